// Red, then green, with 11 bits each. EAC's R is the first half alone.
//
// Needs: bytes_reversed, eac_half, turns, Planes, Scale, BLOCK_WORDS, IS_SIGNED
// Gives: encode_block

fn encode_block(texels: Planes) -> vec4u {
    let scale = Scale(select(2047.0, 2046.0, IS_SIGNED), select(4.0, 7.0, IS_SIGNED), 8.0, select(0, -127, IS_SIGNED));
    var block = vec4u(0u);
    for (var word = 0u; word < turns(BLOCK_WORDS); word += 2u) {
        let half = eac_half(select(texels.g, texels.r, word == 0u), select(texels.a, texels.b, word == 0u), scale, 0.0);
        block = select(vec4u(block.xy, half), vec4u(half, half), word == 0u);
    }
    return bytes_reversed(block);
}
