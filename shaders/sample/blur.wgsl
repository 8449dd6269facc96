// A Gaussian blur of any radius, in 16 trilinear fetches of a chain that was built with the triangle
// filter. The level supplies part of the blur, and the spread of the fetches supplies the rest. Both
// change smoothly with the radius, so the result does too.
//
// The constants were fitted together. They minimise the worst RMS difference from a true Gaussian over
// chequerboards and stripes of 2 to 256 texels, and the flicker of one moving pixel. The CPU version
// is `src/reference/blur.rs`.
//
// Gives: mipchain_blur_KIND

// Sums four fetches: at `offset` from `coords`, and at that offset turned by each right angle.
fn mipchain_blur_ring_KIND(t: texture_KIND<f32>, s: sampler, coords: vec2f, INDEX: i32, lod: f32, spread: vec2f, offset: vec2f) -> vec4f {
    let along = offset * spread;
    let across = vec2f(-offset.y, offset.x) * spread;
    return textureSampleLevel(t, s, coords + along, INDEX, lod) + textureSampleLevel(t, s, coords - along, INDEX, lod)
        + textureSampleLevel(t, s, coords + across, INDEX, lod) + textureSampleLevel(t, s, coords - across, INDEX, lod);
}

fn mipchain_blur_KIND(t: texture_KIND<f32>, s: sampler, coords: vec2f, INDEX: i32, sigma: f32) -> vec4f {
    let width = clamp(sigma, 0.0, 1e6);
    let scale = width / 1.098;
    let lod = log2(max(scale, 1.0));
    // The size of a texel of the two levels, in texels of level 0. At odd sizes it is more than
    // 2^level.
    let size = textureDimensions(t);
    let texel = vec4f(size.xyxy) / vec4f(max(size.xyxy >> (u32(lod) + vec4u(0u, 0u, 1u, 1u)), vec4u(1u)));
    let variance_of_level = 0.21 * mix(texel.xy * texel.xy, texel.zw * texel.zw, fract(lod)) - 0.126;
    // Below level 0's own blur, the spread shrinks in proportion to sigma.
    let spread = sqrt(max(width * width - variance_of_level * min(scale * scale, 1.0), vec2f(0.0))) / vec2f(size);
    return 0.081 * mipchain_blur_ring_KIND(t, s, coords, INDEX, lod, spread, vec2f(0.178, 0.428))
        + 0.089 * mipchain_blur_ring_KIND(t, s, coords, INDEX, lod, spread, vec2f(0.950, 0.622))
        + 0.057 * mipchain_blur_ring_KIND(t, s, coords, INDEX, lod, spread, vec2f(0.284, 1.543))
        + 0.023 * mipchain_blur_ring_KIND(t, s, coords, INDEX, lod, spread, vec2f(1.963, 1.085));
}
