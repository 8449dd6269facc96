//! The first levels of linear 8-bit RGBA, in integers. Most of the work is there, and 16-bit lanes
//! do it in half the operations that floats take.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, i32x16, u16x32};

use super::lanes::{self, LANES};
use super::output::Output;

/// Builds a row two levels down from four rows of linear codes whose width is a multiple of 4,
/// storing the two rows between if asked.
pub(super) fn row_of_quarters(
    level: Level,
    rows: [&[u8]; 4],
    between: Option<&mut [u8]>,
    output: Output<'_>,
) {
    dispatch!(level, simd => sum_codes(simd, rows, between, output));
}

/// Red and blue, or green and alpha: two channels add up in each 32-bit lane, with room to spare.
const PAIR: i32 = 0x00ff_00ff;

#[inline(always)]
fn sum_codes<S: Simd>(
    simd: S,
    rows: [&[u8]; 4],
    between: Option<&mut [u8]>,
    mut output: Output<'_>,
) {
    let (upper, lower) =
        between.map(|bytes| bytes.split_at_mut(bytes.len() / 2)).unwrap_or_default();
    for index in 0..output.blocks.len() {
        let x = 2 * index * LANES;
        let (a, c) = (
            sum_quads(simd, rows[0], rows[1], upper, x),
            sum_quads(simd, rows[2], rows[3], lower, x),
        );
        let (b, d) = (
            sum_quads(simd, rows[0], rows[1], upper, x + LANES),
            sum_quads(simd, rows[2], rows[3], lower, x + LANES),
        );
        let (red_blue, green_alpha) =
            ((a[0] + c[0]).deinterleave(b[0] + d[0]), (a[1] + c[1]).deinterleave(b[1] + d[1]));
        let (red_blue, green_alpha) = (red_blue.0 + red_blue.1, green_alpha.0 + green_alpha.1);
        let texels = [
            mean(red_blue & 0xffff),
            mean(green_alpha & 0xffff),
            mean(red_blue >> 16),
            mean(green_alpha >> 16),
        ];
        output.put::<S, false>(index, texels);
    }
}

/// The sums of sixteen 2x2 quads from number `x` on. Their means go to `stored`, as far as it goes.
#[inline(always)]
fn sum_quads<S: Simd>(
    simd: S,
    top: &[u8],
    bottom: &[u8],
    stored: &mut [u8],
    x: usize,
) -> [i32x16<S>; 2] {
    for row in [top, bottom] {
        lanes::prefetch(simd, row, 2 * x, 4 * row.len());
        lanes::prefetch(simd, row, 2 * x + LANES, 4 * row.len());
    }
    let (a, b) = lanes::load(simd, top, 2 * x).deinterleave(lanes::load(simd, top, 2 * x + LANES));
    let (c, d) =
        lanes::load(simd, bottom, 2 * x).deinterleave(lanes::load(simd, bottom, 2 * x + LANES));
    let red_blue = (a & PAIR) + (b & PAIR) + (c & PAIR) + (d & PAIR);
    let green_alpha = (a >> 8 & PAIR) + (b >> 8 & PAIR) + (c >> 8 & PAIR) + (d >> 8 & PAIR);
    lanes::store(rounded_quarter(red_blue) | rounded_quarter(green_alpha) << 8, stored, x);
    [red_blue, green_alpha]
}

/// A remainder of 2 carries only into an odd quotient, which rounds ties to even.
#[inline(always)]
fn rounded_quarter<S: Simd>(sums: i32x16<S>) -> i32x16<S> {
    const ONES: i32 = 0x0001_0001;
    (sums + ONES + (sums >> 2 & ONES)) >> 2 & PAIR
}

#[inline(always)]
fn mean<S: Simd>(sum_of_sixteen: i32x16<S>) -> f32x16<S> {
    sum_of_sixteen.to_float::<f32x16<S>>() * (1.0 / 16.0)
}

/// A weight of 1.
const WHOLE: u16 = 1 << 15;

/// Builds a row from rows of any width. Values have 7 bits of fraction, and weights 15.
pub(super) fn row_of_halves(level: Level, rows: [&[u8]; 3], weights: [f32; 3], output: Output<'_>) {
    let [_, second, third] = weights.map(|weight| (weight * f32::from(WHOLE)) as u16);
    let weights = [WHOLE - second - third, second, third];
    dispatch!(level, simd => weigh_codes(simd, rows, weights, output));
}

#[inline(always)]
fn weigh_codes<S: Simd>(simd: S, rows: [&[u8]; 3], weights: [u16; 3], mut output: Output<'_>) {
    let width = rows[0].len() / 4;
    let down = [
        u16x32::splat(simd, weights[0]),
        u16x32::splat(simd, weights[1]),
        u16x32::splat(simd, weights[2]),
    ];
    let second = u16x32::splat(simd, ((width / 2 * usize::from(WHOLE)) / width) as u16);
    // A lone weight has to stop just short of the sign bit.
    let whole = WHOLE - u16::from(width == 1);
    // The third weight, (i + 1) / width at an odd width, with 31 bits of fraction.
    let step = if width % 2 == 1 && width > 1 { i32::MAX / width as i32 } else { 0 };
    let mut ramp = i32x16::from_fn(simd, |lane| step.wrapping_mul(lane as i32 + 1));
    let mut left = weigh_columns(simd, rows, down, 0);
    for index in 0..output.blocks.len() {
        let right = weigh_columns(simd, rows, down, (2 * index + 1) * LANES);
        let next = weigh_columns(simd, rows, down, (2 * index + 2) * LANES);
        let third: u16x32<S> = (ramp >> 16 | ramp & !0xffff).bitcast();
        let first = u16x32::splat(simd, whole) - second - third;
        let mut sums = [first; 2];
        for pair in 0..2 {
            let (a, b) = left[pair].deinterleave(right[pair]);
            sums[pair] = scale(a.bitcast(), first)
                + scale(b.bitcast(), second)
                + scale(a.slide::<1>(next[pair]).bitcast(), third);
        }
        let (red_blue, green_alpha): (i32x16<S>, i32x16<S>) =
            (sums[0].bitcast(), sums[1].bitcast());
        output.blocks[index].store([
            low_value(red_blue),
            low_value(green_alpha),
            low_value(red_blue >> 16),
            low_value(green_alpha >> 16),
        ]);
        if let Some(row) = &mut output.stored {
            let codes = nearest_code(sums[0]) | nearest_code(sums[1]) << 8;
            lanes::store(codes.bitcast(), row, index * LANES);
        }
        (left, ramp) = (next, ramp + step.wrapping_mul(LANES as i32));
    }
}

/// Sixteen columns from number `x` on, each weighed down to one texel: red and blue, then the rest.
#[inline(always)]
fn weigh_columns<S: Simd>(
    simd: S,
    rows: [&[u8]; 3],
    weights: [u16x32<S>; 3],
    x: usize,
) -> [i32x16<S>; 2] {
    let mut sums = [u16x32::splat(simd, 0); 2];
    for tap in 0..3 {
        let codes: u16x32<S> = lanes::load(simd, rows[tap], x).bitcast();
        sums = [
            sums[0] + scale(codes << 7 & 0x7f80, weights[tap]),
            sums[1] + scale(codes >> 1 & 0x7f80, weights[tap]),
        ];
    }
    for row in [rows[1], rows[2]] {
        lanes::prefetch(simd, row, x, 2 * row.len());
    }
    [sums[0].bitcast(), sums[1].bitcast()]
}

/// Each value times its weight, rounded. x86 has one instruction for that.
#[inline(always)]
fn scale<S: Simd>(values: u16x32<S>, weights: u16x32<S>) -> u16x32<S> {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{__m256i, __m512i, _mm256_mulhrs_epi16, _mm512_mulhrs_epi16};
        fearless_simd::kernel!(
            fn whole(avx512: Avx512, a: __m512i, b: __m512i) -> __m512i {
                _mm512_mulhrs_epi16(a, b)
            }
        );
        fearless_simd::kernel!(
            fn half(avx2: Avx2, a: __m256i, b: __m256i) -> __m256i {
                _mm256_mulhrs_epi16(a, b)
            }
        );
        let simd = values.simd;
        if let Some(avx512) = simd.level().as_avx512() {
            return whole(avx512, values.into(), weights.into()).simd_into(simd);
        } else if let Some(avx2) = simd.level().as_avx2() {
            let (a, b) = (values.split(), weights.split());
            let low: fearless_simd::u16x16<S> = half(avx2, a.0.into(), b.0.into()).simd_into(simd);
            return low.combine(half(avx2, a.1.into(), b.1.into()));
        }
    }
    let (low, high) = values.widening_mul(weights);
    ((low + (1 << 14)) >> 15).narrow((high + (1 << 14)) >> 15)
}

/// Ties go to even.
#[inline(always)]
fn nearest_code<S: Simd>(values: u16x32<S>) -> u16x32<S> {
    (values + 63 + (values >> 7 & 1)) >> 7
}

#[inline(always)]
fn low_value<S: Simd>(pair: i32x16<S>) -> f32x16<S> {
    (pair & 0xffff).to_float::<f32x16<S>>() * (1.0 / 128.0)
}
