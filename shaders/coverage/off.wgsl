fn keep_coverage(texel: vec4f, p: vec3i) -> vec4f {
    return texel;
}
