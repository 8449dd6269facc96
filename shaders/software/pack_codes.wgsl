// An integer version of `pack_floats.wgsl`, for the plain mean of linear RGBA8 texels from the
// staging texture. Alternate bytes of a word are summed together in 16-bit lanes, which have room
// for sixteen values. The CPU version is `src/cpu/planar/bytes/`.
//
// Needs: fetch_words, params
// Gives: pack_block

const BYTES: vec4u = vec4u(0x00ff00ffu);
const ONES: vec4u = vec4u(0x00010001u);

// Returns the 2x2 sums for two adjacent outputs: red and blue of each in xy, green and alpha in zw.
fn sum_pair(p: vec3i) -> vec4u {
    let upper = fetch_words(vec3i(2 * p.xy, p.z));
    let lower = fetch_words(vec3i(2 * p.x, min(2 * p.y + 1, params.source_size.y - 1), p.z));
    let low = (upper & BYTES) + (lower & BYTES);
    let high = ((upper >> vec4u(8u)) & BYTES) + ((lower >> vec4u(8u)) & BYTES);
    return vec4u(low.xz + low.yw, high.xz + high.yw);
}

// Divides sums by 2^shift, and packs two RGBA8 texels. An exact half rounds up only if the quotient
// is odd, so ties round to even.
fn mean_words(sums: vec4u, shift: u32) -> vec2u {
    let rounded = sums + ONES * ((1u << (shift - 1u)) - 1u) + ((sums >> vec4u(shift)) & ONES);
    let means = (rounded >> vec4u(shift)) & BYTES;
    return means.xy | (means.zw << vec2u(8u));
}

fn pack_block(top: vec3i, bottom: vec3i) -> array<vec4u, 2> {
    let upper = sum_pair(top);
    let lower = sum_pair(bottom);
    let columns = upper + lower;
    return array(vec4u(mean_words(upper, 2u), mean_words(lower, 2u)), mean_words(columns + columns.yxwz, 4u).xxxx);
}
