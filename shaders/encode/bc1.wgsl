// Colour, with texels that fail the alpha test left transparent.
//
// Needs: at_least, color_half, params, Planes
// Gives: encode_block

fn encode_block(texels: Planes) -> vec4u {
    return vec4u(color_half(texels, at_least(texels.a, params.passing)), 0u, 0u);
}
