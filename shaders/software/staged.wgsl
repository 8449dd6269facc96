// Loads RGBA8 texels from the staging texture. Each staging texel holds the raw bytes of four
// source texels, so sRGB is still encoded. Layers are stacked vertically. Replaces `load.wgsl`.
//
// Needs: params, srgb_code_to_linear, BGRA, EDGE, EDGE_WRAP, ENCODE_SRGB
// Gives: fetch_words, load, load_four

@group(0) @binding(1) var source: texture_storage_2d<rgba32uint, read>;

fn fetch_words(p: vec3i) -> vec4u {
    var row = p.y - params.first_staged_row;
    // With wrapping edges, the rows in the staging texture may continue from the bottom of the
    // level to its top.
    if EDGE == EDGE_WRAP && row < 0 {
        row += params.source_size.y;
    }
    return textureLoad(source, vec2i(p.x >> 2u, row + (p.z - params.spans[0].start.z) * params.staged_rows));
}

fn decode_word(word: u32) -> vec4f {
    let bytes = vec4f(vec4i((vec4u(word) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u)));
    let codes = select(bytes, bytes.bgra, BGRA);
    if ENCODE_SRGB {
        return vec4f(srgb_code_to_linear(codes.rgb), codes.a * (1.0 / 255.0));
    }
    return codes * (1.0 / 255.0);
}

fn load(p: vec3i) -> vec4f {
    return decode_word(fetch_words(p)[p.x & 3]);
}

// Loads four texels of a row. Texels past the row's end are arbitrary, and must be given no weight.
fn load_four(p: vec3i) -> array<vec4f, 4> {
    let words = fetch_words(p);
    return array(decode_word(words.x), decode_word(words.y), decode_word(words.z), decode_word(words.w));
}
