// Two levels of even size, a 4x4 block of the source per invocation, with no barrier.
//
// Needs: build_1, params, GROUP_HEIGHT, GROUP_WIDTH
// Gives: main

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(global_invocation_id) id: vec3u) {
    // A spare invocation repeats the last one's work, which takes less time than a branch.
    build_1(min(params.spans[1].start + vec3i(id), params.spans[1].end - 1));
}
