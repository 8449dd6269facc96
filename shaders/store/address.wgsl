// Where a texel goes in the scratch buffer, which is laid out for a copy to the texture.
fn byte_address(slot: u32, p: vec3i) -> u32 {
    let offset = vec3u(p - params.slots[slot].start);
    let rows = offset.y * params.slots[slot].row_bytes + offset.z * params.slots[slot].image_bytes;
    return params.slots[slot].offset + rows + offset.x * TEXEL_BYTES;
}
