// Leaves alpha as it was filtered.
//
// Gives: keep_coverage

fn keep_coverage(texel: vec4f, p: vec3i) -> vec4f {
    return texel;
}
