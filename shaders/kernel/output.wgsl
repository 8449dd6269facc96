// The end of a sum, for the kernels that walk down columns.
//
// Needs: finish, is_written, store, Sum
// Gives: store_output

fn store_output(p: vec3i, sum: Sum) {
    if is_written(0u, p) {
        store(0u, p, finish(sum));
    }
}
