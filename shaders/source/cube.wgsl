// OpenGL binds a cube only as a cube, which has no textureLoad. So sample at texel centres.
//
// Needs: mipchain_cube_direction, params
// Gives: fetch

@group(0) @binding(1) var source: texture_cube<f32>;
@group(0) @binding(2) var nearest: sampler;

fn fetch(p: vec3i) -> vec4f {
    return textureSampleLevel(source, nearest, mipchain_cube_direction(params.source_size.x, p), 0.0);
}
