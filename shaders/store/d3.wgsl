// Stores to the levels themselves. Each line that names the slot placeholder is repeated per level.

@group(0) @binding(10 + SLOT) var level_SLOT: texture_storage_3d<STORAGE_FORMAT, write>;

fn store(slot: u32, p: vec3i, linear: vec4f) {
    let texel = quantize(keep_coverage(linear, p));
    if slot == SLOT { textureStore(level_SLOT, p, texel); }
}
