// A texel of span 0 or 1, built in registers along with everything under it.
// Each side halves exactly, or is 1 and is read twice.
//
// Needs: add, add_built, begin, finish, is_written, load_four, params, store, CLIPPED
// Gives: reduce_four, build_1

fn reduce_loaded(a: vec4f, b: vec4f, c: vec4f, d: vec4f) -> vec4f {
    return finish(add(add(add(add(begin(), a, 0.25), b, 0.25), c, 0.25), d, 0.25));
}

fn reduce_four(a: vec4f, b: vec4f, c: vec4f, d: vec4f) -> vec4f {
    return finish(add_built(add_built(add_built(add_built(begin(), a, 0.25), b, 0.25), c, 0.25), d, 0.25));
}

fn store_0(p: vec3i, texel: vec4f) {
    if !CLIPPED || (is_written(0u, p) && all(p >= params.spans[0].start)) {
        store(0u, p, texel);
    }
}

// Two texels of span 0, side by side.
fn build_pair(p: vec3i) -> array<vec4f, 2> {
    let upper = load_four(vec3i(2 * p.xy, p.z));
    let lower = load_four(vec3i(2 * p.x, min(2 * p.y + 1, params.source_size.y - 1), p.z));
    let left = reduce_loaded(upper[0], upper[1], lower[0], lower[1]);
    let right = reduce_loaded(upper[2], upper[3], lower[2], lower[3]);
    store_0(p, left);
    store_0(vec3i(min(p.x + 1, params.spans[0].size.x - 1), p.yz), right);
    return array(left, right);
}

fn build_1(p: vec3i) -> vec4f {
    let upper = build_pair(vec3i(2 * p.xy, p.z));
    let lower = build_pair(vec3i(2 * p.x, min(2 * p.y + 1, params.spans[0].size.y - 1), p.z));
    let texel = reduce_four(upper[0], upper[1], lower[0], lower[1]);
    store(1u, p, texel);
    return texel;
}
