// Bilinear filtering of the cache by the texture unit.
//
// Needs: mipchain_virtual_cache, mipchain_virtual_info, mipchain_virtual_sampler
// Gives: mipchain_virtual_bilinear

// Samples at `position` in the page whose first texel is `corner`.
fn mipchain_virtual_bilinear(corner: vec2f, position: vec2f) -> vec4f {
    let uv = (corner + position) * mipchain_virtual_info.cache_texel;
    return textureSampleLevel(mipchain_virtual_cache, mipchain_virtual_sampler, uv, 0.0);
}
