// Leaves alpha as it was filtered.
//
// Gives: keep_coverage

fn keep_coverage(span: u32, p: vec3i, texel: vec4f) -> vec4f {
    return texel;
}
