// A source texel in linear light. sRGB formats are decoded by the fetch itself.
//
// Needs: fetch, linear_to_srgb_code, load_carry, reads_carry, srgb_code_to_linear, srgb_to_linear
// Needs: DECODE_SRGB, FITTED_SRGB, REDECODE_SRGB
// Gives: load

fn load(p: vec3i) -> vec4f {
    if reads_carry() {
        return load_carry(p);
    }
    let texel = fetch(p);
    if REDECODE_SRGB {
        // llvmpipe decodes sRGB with a cubic that is off by up to half a code, always the same way,
        // and a chain would drift. That is near enough to tell the code, and decode it again.
        return vec4f(srgb_code_to_linear(round(linear_to_srgb_code(texel.rgb))), texel.a);
    }
    if DECODE_SRGB && FITTED_SRGB {
        return vec4f(srgb_code_to_linear(texel.rgb * 255.0), texel.a);
    }
    if DECODE_SRGB {
        return srgb_to_linear(texel);
    }
    return texel;
}
