// Stores 4-byte texels to the scratch buffer, four at a time. Texels past the end of a row land in
// the row's padding.
//
// Needs: byte_address, keep_coverage, pack, COLUMN_I
// Gives: store_words, store_four

@group(0) @binding(3) var<storage, read_write> scratch: array<vec4u>;

fn store_words(span: u32, p: vec3i, words: vec4u) {
    scratch[byte_address(span, p) / 16u] = words;
}

fn store_four(p: vec3i, texels: array<vec4f, 4>) {
    var words: vec4u;
    words[COLUMN_I] = pack(keep_coverage(0u, p + vec3i(COLUMN_I, 0, 0), texels[COLUMN_I])).x;
    store_words(0u, p, words);
}
