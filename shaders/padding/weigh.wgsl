// A texel of the application's as it is stored, and as padding weighs it. Padding mixes sRGB codes as
// they are, since no texel that it writes is seen by itself.
//
// Needs: fetch, linear_to_srgb_code, FETCH_DECODES
// Gives: stored, weighted

fn stored(p: vec3i) -> vec4f {
    let texel = fetch(p);
    if FETCH_DECODES {
        return vec4f(round(linear_to_srgb_code(texel.rgb)) / 255.0, texel.a);
    }
    return texel;
}

// Colour times its weight, and that weight. The faintest alpha still has some.
fn weighted(p: vec3i) -> vec4f {
    // Fast math assumes that what it computes is finite, so test and drop the bits as they were loaded.
    let bits = bitcast<vec4u>(stored(p));
    let exponent = vec4u(0x7f800000u);
    let texel = bitcast<vec4f>(select(vec4u(0u), bits, all((bits & exponent) != exponent)));
    return vec4f(texel.rgb, 1.0) * select(0.0, clamp(texel.a, 1e-6, 1.0), texel.a > 0.0);
}
