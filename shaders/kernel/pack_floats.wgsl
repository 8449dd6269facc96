// The words of a block, by any rule.
//
// Needs: pack, reduce_four, reduce_pair
// Gives: pack_block

// The pairs of span 0 at `top` and `bottom`, and then the texel of span 1 over them.
fn pack_block(top: vec3i, bottom: vec3i) -> array<vec4u, 2> {
    let upper = reduce_pair(top);
    let lower = reduce_pair(bottom);
    let larger = vec4u(pack(upper[0]).x, pack(upper[1]).x, pack(lower[0]).x, pack(lower[1]).x);
    return array(larger, pack(reduce_four(upper[0], upper[1], lower[0], lower[1])));
}
