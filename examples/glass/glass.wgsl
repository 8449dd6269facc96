// Puts a pane of glass in front of the scene, adds bloom, and maps the result to the display's range.

@group(0) @binding(0) var trilinear: sampler;
@group(0) @binding(1) var scene: texture_2d<f32>;
@group(0) @binding(2) var glow: texture_2d<f32>;

const PANE_CENTRE: vec2f = vec2f(330.0, 290.0);
const PANE_HALF_SIZE: vec2f = vec2f(280.0, 190.0);

// Returns the blur at a pixel, in pixels. The pane gets rougher to the right, and has a polished ring.
fn sigma_at(p: vec2f) -> f32 {
    let across = 0.5 + 0.5 * (p.x - PANE_CENTRE.x) / PANE_HALF_SIZE.x;
    let ring = abs(distance(p, PANE_CENTRE + vec2f(130.0, 0.0)) - 80.0);
    return (1.0 + 30.0 * across * across) * smoothstep(14.0, 22.0, ring);
}

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    let outside = abs(pixel.position.xy - PANE_CENTRE) - PANE_HALF_SIZE;
    let edge = max(outside.x, outside.y);
    let is_pane = edge < 0.0;
    var light = mipchain_blur_2d(scene, trilinear, pixel.uv, select(0.0, sigma_at(pixel.position.xy), is_pane)).rgb;
    light = select(light, light * vec3f(0.85, 0.95, 1.0) + select(0.02, 0.5, edge > -2.0), is_pane);

    let bloom = mipchain_blur_2d(glow, trilinear, pixel.uv, 3.0) + mipchain_blur_2d(glow, trilinear, pixel.uv, 9.0)
        + mipchain_blur_2d(glow, trilinear, pixel.uv, 27.0);
    light = mix(light, bloom.rgb / 3.0, 0.15);
    return vec4f(1.0 - exp(-1.6 * light), 1.0);
}
