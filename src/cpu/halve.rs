//! One row of 8-bit RGBA from the two or three rows above it, in SIMD floats.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use super::codes;
use super::lanes::{self, Channels, LANES};
use super::output::{Block, Output};
use super::rule::Rule;

#[derive(Clone, Copy)]
pub(super) enum Rows<'a> {
    Bytes([&'a [u8]; 3]),
    Blocks([&'a [Block]; 3]),
}

/// How a job's sums are done.
#[derive(Clone, Copy)]
pub(super) struct Arithmetic {
    pub level: Level,
    pub srgb: bool,
    /// Whether stored codes can be added as they are, in 16 bits.
    pub in_integers: bool,
}

/// The rows under output row `y` and their weights. At an even height the third has none.
pub(super) fn vertical_taps(height: u32, y: u32) -> ([usize; 3], [f32; 3]) {
    let (n, first) = (height / 2, 2 * y as usize);
    match height {
        1 => ([0; 3], [0.5, 0.5, 0.0]),
        _ if height.is_multiple_of(2) => ([first, first + 1, first + 1], [0.5, 0.5, 0.0]),
        _ => (
            [first, first + 1, first + 2],
            [n - y, n, y + 1].map(|part| part as f32 / height as f32),
        ),
    }
}

/// Builds a row from source rows of `width` texels.
pub(super) fn row(
    Arithmetic { level, srgb, in_integers }: Arithmetic,
    width: u32,
    rows: Rows<'_>,
    weights: [f32; 3],
    output: Output<'_>,
) {
    match (rows, srgb) {
        (Rows::Bytes(rows), false) if in_integers => {
            codes::row_of_halves(level, rows, weights, output)
        }
        (Rows::Bytes(rows), false) => {
            dispatch!(level, simd => weigh::<_, _, false>(simd, width, rows, weights, output))
        }
        (Rows::Bytes(rows), true) => {
            dispatch!(level, simd => weigh::<_, _, true>(simd, width, rows, weights, output))
        }
        (Rows::Blocks(rows), false) => {
            dispatch!(level, simd => weigh::<_, _, false>(simd, width, rows, weights, output))
        }
        (Rows::Blocks(rows), true) => {
            dispatch!(level, simd => weigh::<_, _, true>(simd, width, rows, weights, output))
        }
    }
}

/// A row that gives its texels sixteen at a time.
trait Row: Copy {
    fn get<S: Simd, const SRGB: bool>(self, simd: S, rule: Rule, index: usize) -> Channels<S>;
}

impl Row for &[u8] {
    #[inline(always)]
    fn get<S: Simd, const SRGB: bool>(self, simd: S, rule: Rule, index: usize) -> Channels<S> {
        // The next output row reads two rows further down.
        lanes::prefetch(simd, self, index * LANES, 2 * self.len());
        rule.enter(lanes::decode::<S, SRGB>(lanes::load(simd, self, index * LANES)))
    }
}

impl Row for &[Block] {
    #[inline(always)]
    fn get<S: Simd, const SRGB: bool>(self, simd: S, _: Rule, index: usize) -> Channels<S> {
        self[index].load(simd)
    }
}

/// Sixteen columns of the rows, each weighed down to one texel.
#[inline(always)]
fn columns<S: Simd, R: Row, const SRGB: bool>(
    simd: S,
    rows: [R; 3],
    weights: [f32; 3],
    rule: Rule,
    index: usize,
) -> Channels<S> {
    let (mut sum, second) =
        (rows[0].get::<S, SRGB>(simd, rule, index), rows[1].get::<S, SRGB>(simd, rule, index));
    for channel in 0..4 {
        sum[channel] = second[channel].mul_add(weights[1], sum[channel] * weights[0]);
    }
    if weights[2] != 0.0 {
        let third = rows[2].get::<S, SRGB>(simd, rule, index);
        for channel in 0..4 {
            sum[channel] = third[channel].mul_add(weights[2], sum[channel]);
        }
    }
    sum
}

#[inline(always)]
fn weigh<S: Simd, R: Row, const SRGB: bool>(
    simd: S,
    width: u32,
    rows: [R; 3],
    weights: [f32; 3],
    mut output: Output<'_>,
) {
    let (n, share) = ((width / 2) as f32, 1.0 / width as f32);
    let mut i = f32x16::from_fn(simd, |lane| lane as f32);
    let mut left = columns::<S, R, SRGB>(simd, rows, weights, output.rule, 0);
    for index in 0..output.blocks.len() {
        let right = columns::<S, R, SRGB>(simd, rows, weights, output.rule, 2 * index + 1);
        let next = columns::<S, R, SRGB>(simd, rows, weights, output.rule, 2 * index + 2);
        let mut texels = left;
        if width.is_multiple_of(2) {
            for channel in 0..4 {
                let (first, second) = left[channel].deinterleave(right[channel]);
                texels[channel] = (first + second) * 0.5;
            }
        } else if width > 1 {
            let (first_weight, third_weight) = ((-i + n) * share, (i + 1.0) * share);
            for channel in 0..4 {
                let (first, second) = left[channel].deinterleave(right[channel]);
                let third = first.slide::<1>(next[channel]);
                texels[channel] =
                    first.mul_add(first_weight, third.mul_add(third_weight, second * (n * share)));
            }
            i += LANES as f32;
        }
        output.put::<S, SRGB>(index, texels);
        left = next;
    }
}
