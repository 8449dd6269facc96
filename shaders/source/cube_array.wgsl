// As `cube.wgsl`, for an array of cubes.
//
// Needs: mipchain_cube_direction, params
// Gives: fetch

@group(0) @binding(1) var source: texture_cube_array<f32>;
@group(0) @binding(2) var nearest: sampler;

fn fetch(p: vec3i) -> vec4f {
    let direction = mipchain_cube_direction(params.source_size.x, vec3i(p.xy, p.z % 6));
    return textureSampleLevel(source, nearest, direction, p.z / 6, 0.0);
}
