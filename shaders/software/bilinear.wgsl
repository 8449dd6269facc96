// Averages 2x2 texels with one bilinear sample. Used only where the sampler is known to be exact.
//
// Needs: params, source
// Gives: filter_at

@group(0) @binding(2) var bilinear: sampler;

fn filter_at(p: vec3i) -> vec4f {
    return textureSampleLevel(source, bilinear, (vec2f(p.xy) + 0.5) / vec2f(params.spans[0].size.xy), 0.0);
}
