// One level, one texel per invocation. Works with every footprint.
//
// Needs: carry_on, filter_at, is_written, params, store, GROUP_HEIGHT, GROUP_WIDTH
// Gives: main

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let p = params.spans[0].start + vec3i(id);
    if is_written(0u, p) {
        let texel = filter_at(p);
        store(0u, p, texel);
        carry_on(p, texel);
    }
}
