//! Encodes BC7, as the Khronos Data Format Specification defines it. Real-time quality uses
//! [`quick`], and the higher qualities [`search`] every mode.

mod fit;
mod modes;
mod partitions;
pub(super) mod quick;
mod ranking;
mod search;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i32x16};

use self::search::Effort;
use super::LANES;
use super::plane::Plane;
use crate::Quality;

/// Encodes an RGBA8 image at normal or best quality. Its width and height must be multiples of 4.
pub(in super::super) fn encode(
    level: Level,
    quality: Quality,
    texels: &[u8],
    width: usize,
    blocks: &mut [u8],
) {
    let effort = match quality {
        Quality::Best => Effort {
            partitions: [ranking::MAX_RANKED, 4],
            least_error_for_coarse: 0.0,
            rotations: 4,
            iterations: 3,
        },
        _ => Effort {
            partitions: [2, 1],
            least_error_for_coarse: 128.0,
            rotations: 1,
            iterations: 1,
        },
    };
    let (words, blocks) = (texels.as_chunks::<4>().0, blocks.as_chunks_mut::<16>().0);
    let block = |index: usize| -> [i32; 16] {
        let first = 4 * (index / (width / 4) * width + index % (width / 4));
        std::array::from_fn(|texel| {
            i32::from_le_bytes(words[first + texel / 4 * width + texel % 4])
        })
    };
    // A BC7 mode is tried on all sixteen blocks of a SIMD batch if any of them might benefit, so
    // batch similar blocks together.
    let mut order: Vec<usize> = (0..blocks.len()).collect();
    order.sort_by_cached_key(|&index| {
        let texels = block(index);
        let opacity: u32 = texels.iter().map(|texel| texel.cast_unsigned() >> 24).sum();
        (texels == [texels[0]; 16], opacity)
    });
    for batch in order.chunks(LANES) {
        let mut lanes = [[0; LANES]; 16];
        for lane in 0..LANES {
            let texels = block(batch[lane.min(batch.len() - 1)]);
            lanes.iter_mut().zip(texels).for_each(|(lanes, texel)| lanes[lane] = texel);
        }
        let encoded = dispatch!(level, simd => search::encode(&lanes.map(|lanes| i32x16::load_array(simd, lanes)), effort));
        batch.iter().zip(encoded).for_each(|(&index, bytes)| blocks[index] = bytes);
    }
}

/// Swaps alpha with red, green or blue, in each block whose `rotation` is 1, 2 or 3.
#[cfg_attr(optimized, inline(always))]
fn rotate<S: Simd>([color @ .., alpha]: &mut [Plane<S>; 4], rotation: i32x16<S>) {
    for (number, plane) in (1..).zip(color) {
        let swaps = rotation.simd_eq(number);
        for (value, other) in plane.iter_mut().zip(&mut *alpha) {
            (*value, *other) = (swaps.select(*other, *value), swaps.select(*value, *other));
        }
    }
}
