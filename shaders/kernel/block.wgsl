// Two or three levels of even size, a 4x4 or 8x8 block of the source per invocation, with no barrier.
//
// Needs: build_1, children, is_written, params, reduce_four, store, BUILD_LAST, GROUP_HEIGHT
// Needs: GROUP_WIDTH, LEVELS
// Gives: build_2, main

fn build_2(p: vec3i) {
    let under = children(p, params.spans[1].size);
    store(2u, p, reduce_four(build_1(under[0]), build_1(under[1]), build_1(under[2]), build_1(under[3])));
}

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let p = params.spans[LEVELS - 1u].start + vec3i(id);
    if !is_written(LEVELS - 1u, p) {
        return;
    }
    BUILD_LAST(p);
}
