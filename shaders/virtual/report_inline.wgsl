// Inline feedback: a pixel writes a page to a word that is chosen by a hash. Pages that collide do
// not collide again, because the hash changes in every frame.
//
// If every pixel reported, they would contend for a few words. So in each frame one pixel in 64
// does, and one in 4 of those that missed a page, which finds even a sliver within a few frames.
//
// Needs: mipchain_virtual_info, mipchain_virtual_random, mipchain_virtual_request, GROUP
// Gives: mipchain_virtual_report

@group(GROUP) @binding(4) var<storage, read_write> mipchain_virtual_requests: array<atomic<u32>, 32768>;

fn mipchain_virtual_report(origin: vec2i, offset: vec2f, ddx: vec2f, ddy: vec2f, level: u32, miss: vec3f) {
    let random = mipchain_virtual_random(offset);
    if random < select(0x04000000u, 0x40000000u, miss.z > 0.0) {
        let spread = 1.0 - miss.z;
        let request = mipchain_virtual_request(origin, select(offset, miss.xy, miss.z > 0.0), ddx * spread, ddy * spread, level, random >> 24u);
        atomicStore(&mipchain_virtual_requests[(request * mipchain_virtual_info.seed) >> 17u], request);
    }
}
