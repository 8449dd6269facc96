// Bilinear filtering in the shader, for a cache of floats that the device cannot filter.
//
// Needs: mipchain_virtual_cache
// Gives: mipchain_virtual_bilinear

// Samples at `position` in the page whose first texel is `corner`.
fn mipchain_virtual_bilinear(corner: vec2f, position: vec2f) -> vec4f {
    let first = floor(position - 0.5);
    let weight = position - 0.5 - first;
    let a = vec2i(corner + first);
    // A texel with no weight is not read, because it may be NaN.
    let b = a + vec2i(weight > vec2f(0.0));
    let top = mix(textureLoad(mipchain_virtual_cache, a, 0), textureLoad(mipchain_virtual_cache, vec2i(b.x, a.y), 0), weight.x);
    let bottom = mix(textureLoad(mipchain_virtual_cache, vec2i(a.x, b.y), 0), textureLoad(mipchain_virtual_cache, b, 0), weight.x);
    return mix(top, bottom, weight.y);
}
