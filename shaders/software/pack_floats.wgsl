// Filters a 4x4 source block in floats, with any rule from `reduce/`, and packs the results into
// words.
//
// Needs: keep_coverage, pack, reduce_four, reduce_pair
// Gives: pack_block

fn pack_pair(p: vec3i, pair: array<vec4f, 2>) -> vec2u {
    return vec2u(pack(keep_coverage(0u, p, pair[0])).x, pack(keep_coverage(0u, p + vec3i(1, 0, 0), pair[1])).x);
}

// Returns packed texels: first the larger output level's pairs at `top` and `bottom`, then the one
// texel of the smaller level that those four reduce to.
fn pack_block(top: vec3i, bottom: vec3i) -> array<vec4u, 2> {
    let upper = reduce_pair(top);
    let lower = reduce_pair(bottom);
    let smaller = keep_coverage(1u, vec3i(top.xy / 2, top.z), reduce_four(upper[0], upper[1], lower[0], lower[1]));
    return array(vec4u(pack_pair(top, upper), pack_pair(bottom, lower)), pack(smaller));
}
