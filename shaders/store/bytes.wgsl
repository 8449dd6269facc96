// Stores texels of one or two bytes to the scratch buffer, a whole word at a time. One invocation
// must store all the texels of a word, from left to right.
//
// Needs: byte_address, pack, params, TEXEL_BYTES
// Gives: store

@group(0) @binding(3) var<storage, read_write> scratch: array<u32>;

var<private> pending: u32;

fn store(span: u32, p: vec3i, linear: vec4f) {
    let address = byte_address(span, p);
    let byte = address % 4u;
    pending = select(pending, 0u, byte == 0u) | (pack(linear).x << (8u * byte));
    if byte + TEXEL_BYTES == 4u || p.x + 1 == params.spans[span].end.x {
        scratch[address / 4u] = pending;
    }
}
