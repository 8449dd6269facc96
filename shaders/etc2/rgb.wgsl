// Colour alone.
//
// Needs: bytes_reversed, etc2_half, Planes
// Gives: encode_block

fn encode_block(texels: Planes) -> vec4u {
    return bytes_reversed(vec4u(etc2_half(texels), 0u, 0u));
}
