// The texel at the same place, with a colour from around it if it has no alpha.
//
// Needs: spread, stored
// Gives: filter_at

fn filter_at(p: vec3i) -> vec4f {
    var texel = stored(p);
    // NaN is no hole, and fast math may take it for one.
    if texel.a <= 0.0 && (bitcast<u32>(texel.a) & 0x7fffffffu) <= 0x7f800000u {
        let sum = spread(p);
        texel = select(texel, vec4f(sum.rgb / sum.a, texel.a), sum.a > 0.0);
    }
    return texel;
}
