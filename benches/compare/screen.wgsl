// The usual downsample for bloom: five overlapping boxes from 13 bilinear fetches.

@group(0) @binding(0) var larger: texture_2d<f32>;
@group(0) @binding(1) var linear: sampler;

struct Pixel {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) i: u32) -> Pixel {
    let uv = vec2f(vec2u(i & 1u, i >> 1u)) * 2.0;
    return Pixel(vec4f(uv * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0), uv);
}

fn tap(uv: vec2f) -> vec4f {
    return textureSample(larger, linear, uv);
}

// Sums the fetches at `offset` texels, and at that offset turned by each right angle.
fn ring(uv: vec2f, offset: vec2f) -> vec4f {
    let texel = 1.0 / vec2f(textureDimensions(larger));
    let along = offset * texel;
    let across = vec2f(-offset.y, offset.x) * texel;
    return tap(uv + along) + tap(uv - along) + tap(uv + across) + tap(uv - across);
}

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    let inner = tap(pixel.uv) + ring(pixel.uv, vec2f(1.0));
    return inner / 8.0 + ring(pixel.uv, vec2f(2.0, 0.0)) / 16.0 + ring(pixel.uv, vec2f(2.0)) / 32.0;
}
