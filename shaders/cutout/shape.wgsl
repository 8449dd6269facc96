// Gives alpha the curve that was fitted to its level and layer.
//
// Needs: key_of, params, quantize, read_curve, shaped
// Gives: keep_coverage

@group(0) @binding(4) var curves: texture_2d_array<u32>;

fn keep_coverage(span: u32, p: vec3i, texel: vec4f) -> vec4f {
    let curve = read_curve(textureLoad(curves, vec2u(0u, params.first_level + span), p.z - params.first_layer, 0));
    // The curve was fitted to alpha as it was stored.
    let alpha = quantize(texel).a;
    let key = key_of(saturate(alpha), p.xy, curve.grain);
    let is_changed = curve.steepness > 0.0 && alpha > 0.0 && alpha < 1.0;
    return vec4f(texel.rgb, select(texel.a, shaped(vec4f(key), curve).x, is_changed));
}
