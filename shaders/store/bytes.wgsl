// Stores texels of one or two bytes to the scratch buffer, which starts at zero. Several
// invocations share a word.
//
// Needs: byte_address, pack
// Gives: store

@group(0) @binding(3) var<storage, read_write> scratch: array<atomic<u32>>;

fn store(span: u32, p: vec3i, linear: vec4f) {
    let address = byte_address(span, p);
    atomicOr(&scratch[address / 4u], pack(linear).x << (8u * (address % 4u)));
}
