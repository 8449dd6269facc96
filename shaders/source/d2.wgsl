// One 2D level.
//
// Gives: source, fetch

@group(0) @binding(1) var source: texture_2d<f32>;

fn fetch(p: vec3i) -> vec4f {
    return textureLoad(source, p.xy, 0);
}
