// Alpha, then colour.
//
// Needs: channel_half, color_half, filled, params, Planes
// Gives: encode_block

fn encode_block(texels: Planes) -> vec4u {
    return vec4u(channel_half(texels.a, params.passing), color_half(texels, filled(1.0)));
}
