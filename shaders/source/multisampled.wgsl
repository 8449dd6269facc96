// Fetches from a multisampled texture. z is the sample, so a filter treats the samples as the slices
// of a volume, and reduces them to one.
//
// Gives: fetch

@group(0) @binding(1) var source: texture_multisampled_2d<f32>;

fn fetch(p: vec3i) -> vec4f {
    return textureLoad(source, p.xy, p.z);
}
