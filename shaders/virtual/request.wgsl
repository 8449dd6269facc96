// The parts of feedback that both modes share.
//
// Needs: mipchain_virtual_address, mipchain_virtual_info, mipchain_virtual_locate
// Gives: mipchain_virtual_random, mipchain_virtual_request

// Returns a number that differs from pixel to pixel and from frame to frame, and is best in its
// high bits.
fn mipchain_virtual_random(offset: vec2f) -> u32 {
    let bits = bitcast<vec2u>(offset);
    let sum = bits.x * 0x27d4eb2fu + bits.y * 0x165667b1u + mipchain_virtual_info.seed;
    return (sum ^ (sum >> 16u)) * 0x9e3779b1u;
}

// Returns 1 plus the key of the page that a diagonal neighbour of the pixel samples, for a `corner`
// from 0 to 3. Those four surround the pixel's probes, and find a page that is only just in view.
fn mipchain_virtual_request(origin: vec2i, offset: vec2f, ddx: vec2f, ddy: vec2f, level: u32, corner: u32) -> u32 {
    let moved = offset + select(ddx, -ddx, (corner & 1u) == 0u) + select(ddy, -ddy, (corner & 2u) == 0u);
    return mipchain_virtual_locate(mipchain_virtual_address(origin, moved), level).key + 1u;
}
