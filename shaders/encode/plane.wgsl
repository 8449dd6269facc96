// Holds a block's sixteen texels as packed bytes, so that the whole block fits in 16 registers.
// Loops convert one row at a time to floats.
//
// Needs: params
// Gives: Plane, Planes, loop_count, filled, masked, at_least, plane_sum, row_of, rows_of, bytes_of
// Gives: word_of, with_row, channel_of, plane_bits

// One byte per texel of a block, such as a channel or the indices. Word y holds row y. A mask is a
// plane with 1 or 0 in each byte.
alias Plane = vec4u;

struct Planes {
    r: Plane,
    g: Plane,
    b: Plane,
    a: Plane,
}

const EVEN_BYTES: Plane = Plane(0x00ff00ffu);

// Returns `count` in a way that the compiler cannot evaluate. With a known count, a compiler would
// unroll the loop and keep the block's 64 floats in registers between loops, and Direct3D's FXC
// compiler would spend compile time on every iteration.
fn loop_count(count: u32) -> u32 {
    return count + params.zero;
}

fn filled(value: f32) -> Plane {
    return Plane(u32(value) * 0x01010101u);
}

fn masked(a: Plane, mask: Plane) -> Plane {
    return a & (mask * 255u);
}

// Returns a mask of the values that are `least` or more. `least` is an integer up to 256.
fn at_least(a: Plane, least: f32) -> Plane {
    let rest = (256u - u32(least)) * 0x00010001u;
    let even = ((a & EVEN_BYTES) + rest) & ~EVEN_BYTES;
    let odd = (((a >> vec4u(8u)) & EVEN_BYTES) + rest) & ~EVEN_BYTES;
    return (even >> vec4u(8u)) | odd;
}

fn plane_sum(a: Plane) -> f32 {
    let halves = dot((a & EVEN_BYTES) + ((a >> vec4u(8u)) & EVEN_BYTES), vec4u(1u));
    return f32((halves & 0xffffu) + (halves >> 16u));
}

fn bytes_of(word: u32) -> vec4f {
    return vec4f(vec4i((vec4u(word) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u)));
}

fn row_of(a: Plane, y: u32) -> vec4f {
    return bytes_of(a[y]);
}

// Returns row `y` as a matrix with one channel per column. Texels outside `mask` are zero.
fn rows_of(texels: Planes, mask: Plane, y: u32) -> mat4x4f {
    let words = vec4u(texels.r[y], texels.g[y], texels.b[y], texels.a[y]) & vec4u(mask[y] * 255u);
    return mat4x4f(bytes_of(words.r), bytes_of(words.g), bytes_of(words.b), bytes_of(words.a));
}

// Packs four integers up to 255 into a word. This is the inverse of `bytes_of`.
fn word_of(bytes: vec4f) -> u32 {
    // Adding 2^23 puts an integer in the float's lowest bits, and avoids the clamps of a
    // float-to-integer conversion.
    let halves = bitcast<vec2u>(bytes.xz + 256.0 * bytes.yw + 8388608.0);
    return (halves.x & 0xffffu) | (halves.y << 16u);
}

// Appends the integers in `row` as the last row of `a`, and drops its first row. Four calls fill
// all four rows in order.
fn with_row(a: Plane, row: vec4f) -> Plane {
    return Plane(a.yzw, word_of(row));
}

fn channel_of(texels: Planes, channel: u32) -> Plane {
    return select(select(texels.r, texels.g, channel == 1u), select(texels.b, texels.a, channel == 3u), channel >= 2u);
}

// Packs a block's sixteen values into fields of `width` bits (4 at most), from the lowest bit up.
// The first word holds the top two rows, and the second word the bottom two.
fn plane_bits(a: Plane, width: u32) -> vec2u {
    let pairs = (a | (a >> vec4u(8u - width))) & vec4u(((1u << (2u * width)) - 1u) * 0x00010001u);
    let rows = (pairs | (pairs >> vec4u(16u - 2u * width))) & vec4u((1u << (4u * width)) - 1u);
    return rows.xz | (rows.yw << vec2u(4u * width));
}
