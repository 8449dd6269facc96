// One level, with any footprint. Each invocation builds one texel, or a short row or column in turn.
//
// Needs: carry_on, end_column, filter_at, is_written, params, store, COLUMNS, GROUP_HEIGHT
// Needs: GROUP_WIDTH, ROWS
// Gives: main

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let corner = params.spans[0].start + vec3i(id * vec3u(COLUMNS, ROWS, 1u));
    for (var i = 0u; i < COLUMNS * ROWS; i++) {
        let p = corner + vec3i(vec3u(i % COLUMNS, i / COLUMNS, 0u));
        if !is_written(0u, p) {
            break;
        }
        let texel = filter_at(p);
        store(0u, p, texel);
        carry_on(p, texel);
    }
    end_column(corner);
}
