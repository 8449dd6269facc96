// A texel of span 0 or 1, built in registers along with everything under it.
// Each side halves exactly, or is 1 and is read twice.
//
// Needs: add, add_built, begin, finish, is_written, load, params, store, CLIPPED
// Gives: reduce_four, build_1

fn reduce_loaded(a: vec4f, b: vec4f, c: vec4f, d: vec4f) -> vec4f {
    return finish(add(add(add(add(begin(), a, 0.25), b, 0.25), c, 0.25), d, 0.25));
}

fn reduce_four(a: vec4f, b: vec4f, c: vec4f, d: vec4f) -> vec4f {
    return finish(add_built(add_built(add_built(add_built(begin(), a, 0.25), b, 0.25), c, 0.25), d, 0.25));
}

// The four texels under p, in a level of `size`.
fn children(p: vec3i, size: vec3i) -> array<vec3i, 4> {
    let low = 2 * p.xy;
    let high = min(low + 1, size.xy - 1);
    return array(vec3i(low, p.z), vec3i(high.x, low.y, p.z), vec3i(low.x, high.y, p.z), vec3i(high, p.z));
}

fn build_0(p: vec3i) -> vec4f {
    let under = children(p, params.source_size);
    let texel = reduce_loaded(load(under[0]), load(under[1]), load(under[2]), load(under[3]));
    if !CLIPPED || (is_written(0u, p) && all(p >= params.spans[0].start)) {
        store(0u, p, texel);
    }
    return texel;
}

fn build_1(p: vec3i) -> vec4f {
    let under = children(p, params.spans[0].size);
    let texel = reduce_four(build_0(under[0]), build_0(under[1]), build_0(under[2]), build_0(under[3]));
    store(1u, p, texel);
    return texel;
}
