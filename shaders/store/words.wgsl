// Stores texels of four bytes or more to the scratch buffer.
//
// Needs: byte_address, keep_coverage, pack, TEXEL_BYTES
// Gives: store

@group(0) @binding(3) var<storage, read_write> scratch: array<u32>;

fn store(span: u32, p: vec3i, linear: vec4f) {
    let words = pack(keep_coverage(span, p, linear));
    let first = byte_address(span, p) >> 2u;
    scratch[first] = words.x;
    if TEXEL_BYTES > 4u {
        scratch[first + 1u] = words.y;
    }
    if TEXEL_BYTES > 8u {
        scratch[first + 2u] = words.z;
        scratch[first + 3u] = words.w;
    }
}
