// Loads a source texel in linear light, from the texture or from its unrounded copy, the carry. The
// fetch itself decodes sRGB formats.
//
// Needs: fetch, linear_to_srgb_code, load_carry, params, reads_carry, srgb_code_to_linear
// Needs: srgb_to_linear, CONVERTS, DECODE_SRGB, FITTED_SRGB, HIGHEST, IS_FLOAT, LOWEST, REDECODE_SRGB
// Gives: load, load_four

// llvmpipe decodes sRGB with a cubic that is off by up to half an 8-bit step, always in the same
// direction, so a chain would drift. This function recovers the stored 8-bit value and decodes it
// accurately. Each texel is corrected separately, because correcting one bilinear fetch afterwards
// still drifts.
fn redecoded(texel: vec4f) -> vec4f {
    return vec4f(srgb_code_to_linear(round(linear_to_srgb_code(texel.rgb))), texel.a);
}

fn decoded(texel: vec4f) -> vec4f {
    @if(FITTED_SRGB) return vec4f(srgb_code_to_linear(texel.rgb * 255.0), texel.a);
    @if(!FITTED_SRGB) return srgb_to_linear(texel);
}

// Brings a texel of another format into the range of the chain's format. In a float chain, NaN and
// infinity are left for the filter to deal with.
fn in_range(texel: vec4f) -> vec4f {
    let bits = bitcast<vec4u>(texel);
    let magnitude = bits & vec4u(0x7fffffffu);
    let clamped = bitcast<vec4u>(clamp(texel, LOWEST, HIGHEST));
    @if(IS_FLOAT) return bitcast<vec4f>(select(clamped, bits, magnitude >= vec4u(0x7f800000u)));
    @if(!IS_FLOAT) return bitcast<vec4f>(select(clamped, vec4u(0u), magnitude > vec4u(0x7f800000u)));
}

fn load(p: vec3i) -> vec4f {
    if reads_carry(p) {
        return load_carry(p);
    }
    var texel = fetch(p);
    @if(REDECODE_SRGB) texel = redecoded(texel);
    @if(DECODE_SRGB) texel = decoded(texel);
    @if(CONVERTS) texel = in_range(texel);
    return texel;
}

// Loads four texels of a row, starting at a multiple of 4. A row of one or two texels repeats, and
// a longer row is clamped at its end.
fn load_four(p: vec3i) -> array<vec4f, 4> {
    let last = params.source_size.x - 1;
    let x = min((p.x + vec4i(0, 1, 2, 3)) & vec4i(select(-1, last, last < 2)), vec4i(last));
    return array(load(vec3i(x.x, p.yz)), load(vec3i(x.y, p.yz)), load(vec3i(x.z, p.yz)), load(vec3i(x.w, p.yz)));
}
