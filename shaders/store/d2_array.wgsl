// Stores to the levels themselves. Each line that names the span placeholder is repeated per level.
//
// Needs: keep_coverage, quantize, SPAN, STORAGE_FORMAT
// Gives: store

@group(0) @binding(10 + SPAN) var level_SPAN: texture_storage_2d_array<STORAGE_FORMAT, write>;

fn store(span: u32, p: vec3i, linear: vec4f) {
    let texel = quantize(keep_coverage(linear, p));
    if span == SPAN { textureStore(level_SPAN, p.xy, p.z, texel); }
}
