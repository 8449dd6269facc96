// A texel of span 1, built in registers and stored along with the four under it.
//
// Needs: is_written, params, reduce_four, reduce_pair, store, CLIPPED
// Gives: build_1

fn store_0(p: vec3i, texel: vec4f) {
    if !CLIPPED || (is_written(0u, p) && all(p >= params.spans[0].start)) {
        store(0u, p, texel);
    }
}

fn build_pair(p: vec3i) -> array<vec4f, 2> {
    let pair = reduce_pair(p);
    store_0(p, pair[0]);
    store_0(vec3i(min(p.x + 1, params.spans[0].size.x - 1), p.yz), pair[1]);
    return pair;
}

fn build_1(p: vec3i) -> vec4f {
    let upper = build_pair(vec3i(2 * p.xy, p.z));
    let lower = build_pair(vec3i(2 * p.x, min(2 * p.y + 1, params.spans[0].size.y - 1), p.z));
    let texel = reduce_four(upper[0], upper[1], lower[0], lower[1]);
    store(1u, p, texel);
    return texel;
}
