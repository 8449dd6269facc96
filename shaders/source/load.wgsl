// A source texel in linear light. sRGB formats are decoded by the fetch itself.
fn load(p: vec3i) -> vec4f {
    let texel = fetch(p);
    if SOURCE_SRGB && FITTED_SRGB {
        // llvmpipe decodes sRGB with a cubic that is off by up to half a code, always the same way,
        // and a chain would drift. That is near enough to tell the code, and decode it again.
        let codes = select(round(linear_to_srgb_code(texel.rgb)), texel.rgb * 255.0, DECODE_SRGB);
        return vec4f(srgb_code_to_linear(codes), texel.a);
    }
    if DECODE_SRGB {
        return srgb_to_linear(texel);
    }
    return texel;
}
