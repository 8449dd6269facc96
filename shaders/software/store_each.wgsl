// Stores four texels of a row one at a time, skipping any past the end of the region being written.
//
// Needs: is_written, store, COLUMN_I
// Gives: store_four

fn store_four(p: vec3i, texels: array<vec4f, 4>) {
    if is_written(0u, p + vec3i(COLUMN_I, 0, 0)) { store(0u, p + vec3i(COLUMN_I, 0, 0), texels[COLUMN_I]); }
}
