// Builds two levels that halve exactly, for 4-byte texels that reach the texture through the
// scratch buffer. Each invocation reads four 4x4 source blocks along a row, and stores both levels
// four texels at a time.
//
// Needs: pack_block, params, store_words, GROUP_HEIGHT, GROUP_WIDTH
// Gives: main

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(global_invocation_id) id: vec3u) {
    // An out-of-range invocation repeats the last blocks, which is quicker than a branch.
    let start = params.spans[1].start;
    let last = (params.spans[1].end - start - 1) / vec3i(4, 1, 1);
    let corner = start + min(vec3i(id), last) * vec3i(4, 1, 1);
    let top = vec3i(2 * corner.xy, corner.z);
    let bottom = vec3i(top.x, min(top.y + 1, params.spans[0].size.y - 1), top.z);

    // Each iteration shifts its packed texels into these variables from the right.
    var upper: array<vec4u, 2>;
    var lower: array<vec4u, 2>;
    var smaller: vec4u;
    for (var x = 0; x < 8; x += 2) {
        let block = pack_block(top + vec3i(x, 0, 0), bottom + vec3i(x, 0, 0));
        upper = array(vec4u(upper[0].zw, upper[1].xy), vec4u(upper[1].zw, block[0].xy));
        lower = array(vec4u(lower[0].zw, lower[1].xy), vec4u(lower[1].zw, block[0].zw));
        smaller = vec4u(smaller.yzw, block[1].x);
    }
    store_words(0u, top, upper[0]);
    store_words(0u, top + vec3i(4, 0, 0), upper[1]);
    store_words(0u, bottom, lower[0]);
    store_words(0u, bottom + vec3i(4, 0, 0), lower[1]);
    store_words(1u, corner, smaller);
}
