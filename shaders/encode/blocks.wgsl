// One invocation reads one block of the source, and writes its bytes to scratch memory.
//
// Needs: encode_block, fetch, linear_to_srgb_code, Plane, Planes, BLOCK_WORDS, IS_SIGNED
// Needs: TO_SRGB
// Gives: params, main

struct Params {
    // In blocks.
    origin: vec3i,
    // Where the first block goes, in words.
    offset: u32,
    size: vec3i,
    row_words: u32,
    // In texels.
    source_size: vec3i,
    slice_words: u32,
    // The least alpha code that passes a test. With no test it is 0, which every texel reaches.
    passing: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(3) var<storage, read_write> words: array<u32>;

// From 0 to 255, or for Snorm the code plus 127. Texels past an edge repeat, so they add no colour.
fn codes_at(p: vec3i) -> vec4f {
    let texel = fetch(min(p, params.source_size - 1));
    if IS_SIGNED {
        return round(clamp(texel, vec4f(-1.0), vec4f(1.0)) * 127.0) + 127.0;
    }
    let unit = saturate(texel);
    if TO_SRGB {
        return round(vec4f(linear_to_srgb_code(unit.rgb), unit.a * 255.0));
    }
    return round(unit * 255.0);
}

// Four texels, with a channel in each column.
fn row_at(p: vec3i) -> mat4x4f {
    let right = vec3i(1, 0, 0);
    return transpose(mat4x4f(codes_at(p), codes_at(p + right), codes_at(p + 2 * right), codes_at(p + 3 * right)));
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if any(vec3i(id) >= params.size) {
        return;
    }
    let corner = (params.origin + vec3i(id)) * vec3i(4, 4, 1);
    let down = vec3i(0, 1, 0);
    let a = row_at(corner);
    let b = row_at(corner + down);
    let c = row_at(corner + 2 * down);
    let d = row_at(corner + 3 * down);
    let block = encode_block(Planes(
        Plane(a[0], b[0], c[0], d[0]),
        Plane(a[1], b[1], c[1], d[1]),
        Plane(a[2], b[2], c[2], d[2]),
        Plane(a[3], b[3], c[3], d[3]),
    ));

    let at = params.offset + id.z * params.slice_words + id.y * params.row_words + id.x * BLOCK_WORDS;
    words[at] = block.x;
    words[at + 1u] = block.y;
    if BLOCK_WORDS == 4u {
        words[at + 2u] = block.z;
        words[at + 3u] = block.w;
    }
}
