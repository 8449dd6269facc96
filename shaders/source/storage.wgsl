// A 2D level bound as storage, which lavapipe reads a tenth faster than a sampled one.
//
// Needs: STORAGE_FORMAT
// Gives: fetch

@group(0) @binding(1) var source: texture_storage_2d<STORAGE_FORMAT, read>;

fn fetch(p: vec3i) -> vec4f {
    return textureLoad(source, p.xy);
}
