//! ETC2 and EAC. Each part of a block is one big-endian number of 64 bits, whose indices run down each
//! column in turn.

pub(super) mod color;
pub(super) mod eac;
mod fields;
mod planar;

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

/// The number of a texel in rows, from its number in columns, or the other way.
const fn transposed(texel: usize) -> usize {
    texel % 4 * 4 + texel / 4
}

/// The high word and the low one, as they are stored.
#[cfg_attr(optimized, inline(always))]
fn big_endian<S: Simd>(mut words: [i32x16<S>; 2]) -> [i32x16<S>; 2] {
    for word in &mut words {
        let pairs = (*word & 0x00ff_00ff) << 8 | *word >> 8 & 0x00ff_00ff;
        *word = pairs << 16 | pairs >> 16 & 0xffff;
    }
    words
}
