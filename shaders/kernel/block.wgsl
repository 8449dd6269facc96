// Two levels of even size, a 4x4 block of the source per invocation, with no barrier.
//
// Needs: build_1, is_written, params, GROUP_HEIGHT, GROUP_WIDTH
// Gives: main

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let p = params.spans[1].start + vec3i(id);
    if is_written(1u, p) {
        build_1(p);
    }
}
