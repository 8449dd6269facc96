// A source texel in linear light. sRGB formats are decoded by the fetch itself.
fn load(p: vec3i) -> vec4f {
    if DECODE_SRGB {
        return srgb_to_linear(fetch(p));
    }
    return fetch(p);
}
