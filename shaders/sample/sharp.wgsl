// Pixel art. A pixel that spans the seam between two texels has a share of each, and a bilinear fetch
// gives just that once its coordinate is pushed away from the seam.
//
// Needs: mipchain_bias, mipchain_lod_grad_KIND, MipchainSampler, MipchainView
// Gives: mipchain_MODE_sharp_grad_KIND

fn mipchain_MODE_sharp_grad_KIND(t: texture_KIND<f32>, s: sampler, state: MipchainSampler, view: MipchainView, coords: vec2f, INDEX: i32, ddx: vec2f, ddy: vec2f, bias: f32) -> vec4f {
    let size = vec2f(textureDimensions(t));
    // A turned pixel spreads along an axis as far as an upright one of this width does.
    let spread = clamp(sqrt(ddx * ddx + ddy * ddy) * size * exp2(mipchain_bias(state, bias)), vec2f(1e-4), vec2f(1.0));
    // From level 1 on, the seams of level 0 mean nothing. A width of 1 changes no coordinate.
    let width = mix(spread, vec2f(1.0), saturate(mipchain_lod_grad_KIND(t, state, coords, ddx, ddy, bias)));
    let seam = floor(coords * size + 0.5);
    let pushed = seam + clamp((coords * size - seam) / width, vec2f(-0.5), vec2f(0.5));
    return mipchain_MODE_grad_KIND(t, s, state, view, pushed / size, INDEX, ddx, ddy, bias);
}
