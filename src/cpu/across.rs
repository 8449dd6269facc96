//! A wide filter along one row of 8-bit RGBA.
//!
//! Output i has its taps at fixed distances from texel 2i. With the even texels apart from the odd
//! ones, each tap of sixteen outputs is then one shift of two vectors.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use super::lanes::{self, LANES};
use super::output::Block;
use super::rule::Rule;
use super::taps::{Axis, address};
use crate::Edge;

/// The distances from texel 2i at which any output has a tap. Three texels into one reach farthest.
const FIRST: i64 = -7;
const TAPS: usize = 17;

/// A source row, as blocks of sixteen even texels and the odd ones between them, with a pair to
/// spare at either end.
pub(super) struct Planes {
    pairs: Vec<[Block; 2]>,
    width: u32,
}

impl Planes {
    pub fn new(width: u32) -> Self {
        Self { pairs: bytemuck::zeroed_vec((width as usize).div_ceil(2 * LANES) + 2), width }
    }

    pub fn decode(&mut self, level: Level, row: &[u8], srgb: bool, rule: Rule) {
        dispatch!(level, simd => self.decode_with(simd, row, srgb, rule));
    }

    #[inline(always)]
    fn decode_with<S: Simd>(&mut self, simd: S, row: &[u8], srgb: bool, rule: Rule) {
        for (x, pair) in (0..self.width as usize).step_by(2 * LANES).zip(&mut self.pairs[1..]) {
            lanes::prefetch(simd, row, x, row.len());
            lanes::prefetch(simd, row, x + LANES, row.len());
            let (even, odd) =
                lanes::load(simd, row, x).deinterleave(lanes::load(simd, row, x + LANES));
            for (block, texels) in pair.iter_mut().zip([even, odd]) {
                let channels = if srgb {
                    lanes::decode::<S, true>(texels)
                } else {
                    lanes::decode::<S, false>(texels)
                };
                block.store(rule.enter(channels));
            }
        }
    }

    pub fn split(&mut self, level: Level, row: &[Block]) {
        dispatch!(level, simd => self.split_with(simd, row));
    }

    #[inline(always)]
    fn split_with<S: Simd>(&mut self, simd: S, row: &[Block]) {
        for (blocks, pair) in row.chunks(2).zip(&mut self.pairs[1..]) {
            let (mut even, mut odd) = (blocks[0].load(simd), blocks[blocks.len() - 1].load(simd));
            for channel in 0..4 {
                (even[channel], odd[channel]) = even[channel].deinterleave(odd[channel]);
            }
            pair[0].store(even);
            pair[1].store(odd);
        }
    }

    /// Fills in what lies past the ends of the row.
    pub fn extend(&mut self, edge: Edge) {
        let width = i64::from(self.width);
        for x in (FIRST..0).chain(width..width - FIRST) {
            let from = address(edge, x, self.width).into();
            for channel in 0..4 {
                *self.value(x, channel) = *self.value(from, channel);
            }
        }
    }

    fn value(&mut self, x: i64, channel: usize) -> &mut f32 {
        let at = (x + 2 * LANES as i64) as usize;
        &mut self.pairs[at / (2 * LANES)][at % 2].0[channel][at / 2 % LANES]
    }
}

/// The weights along a row.
pub(super) struct Across {
    /// Which taps have a weight in any output.
    is_used: [bool; TAPS],
    /// For each block of outputs, the weights of each tap. One block stands for all if they are alike.
    weights: Vec<[[f32; LANES]; TAPS]>,
}

impl Across {
    pub fn new(axis: &Axis, from: u32, to: u32) -> Self {
        let count = if from == 2 * to { LANES.min(to as usize) } else { to as usize };
        let (mut is_used, mut weights) =
            ([false; TAPS], vec![[[0.0; LANES]; TAPS]; count.div_ceil(LANES)]);
        for i in 0..count {
            for (x, weight) in axis.taps(i) {
                let tap = (x - 2 * i as i64 - FIRST) as usize;
                (is_used[tap], weights[i / LANES][tap][i % LANES]) = (true, weight);
            }
        }
        Self { is_used, weights }
    }

    pub fn filter(&self, level: Level, planes: &Planes, output: &mut [Block]) {
        dispatch!(level, simd => self.filter_with(simd, planes, output));
    }

    #[inline(always)]
    fn filter_with<S: Simd>(&self, simd: S, planes: &Planes, output: &mut [Block]) {
        let blocks = planes.pairs.array_windows().zip(self.weights.iter().cycle());
        for (block, ([before, here, after], weights)) in output.iter_mut().zip(blocks) {
            let mut sums = [f32x16::splat(simd, 0.0); 4];
            // Adds the taps that are `$lanes` into the even or odd texels of two pairs.
            macro_rules! add {
                ($left:ident, $right:ident, $parity:literal: $($tap:literal at $lanes:literal),*) => {
                    let (left, right) = ($left[$parity].load(simd), $right[$parity].load(simd));
                    $(if self.is_used[$tap] {
                        let weight = f32x16::load_array_ref(simd, &weights[$tap]);
                        for channel in 0..4 {
                            sums[channel] = left[channel].slide::<$lanes>(right[channel]).mul_add(weight, sums[channel]);
                        }
                    })*
                };
            }
            add!(before, here, 0: 1 at 13, 3 at 14, 5 at 15);
            add!(here, after, 0: 7 at 0, 9 at 1, 11 at 2, 13 at 3, 15 at 4);
            add!(before, here, 1: 0 at 12, 2 at 13, 4 at 14, 6 at 15);
            add!(here, after, 1: 8 at 0, 10 at 1, 12 at 2, 14 at 3, 16 at 4);
            block.store(sums);
        }
    }
}
