// One level of an array, or of a cube that is bound as one.
//
// Gives: fetch

@group(0) @binding(1) var source: texture_2d_array<f32>;

fn fetch(p: vec3i) -> vec4f {
    return textureLoad(source, p.xy, p.z, 0);
}
