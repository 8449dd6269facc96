// Alpha, then colour.
//
// Needs: bytes_reversed, eac_half, etc2_half, params, Plane, Planes, Scale
// Gives: encode_block

fn encode_block(texels: Planes) -> vec4u {
    return bytes_reversed(vec4u(eac_half(Plane(), texels.a, Scale(255.0, 0.0, 1.0, 0), params.passing), etc2_half(texels)));
}
