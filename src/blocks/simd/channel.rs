//! One channel on its own: a ramp between two ends, or BC2's plain four bits.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::plane::{Plane, extremes, inner, sum};

/// The low and the high end of a ramp. One at 0 or at `top` stays there, so opaque is opaque.
#[cfg_attr(optimized, inline(always))]
pub(super) fn fit<S: Simd>(plane: &Plane<S>, steps: f32, top: f32) -> [f32x16<S>; 2] {
    let [least, most] = extremes(plane);
    let places = place(plane, [least, most], steps).0;
    let (total, mean) = (sum(&places), sum(plane) / 16.0);
    let spread = (inner(&places, &places) - total * total / 16.0).max(0.5);
    let slope = (inner(plane, &places) - mean * total) / spread;
    let low = mean - slope * total / 16.0;
    let high = slope.mul_add(steps, low);
    [
        least.simd_eq(0.0).select(least, low.round_ties_even().max(0.0)),
        most.simd_eq(top).select(most, high.round_ties_even().min(top)),
    ]
}

/// How many steps each value is from the low end, and the sum of the squared errors.
#[cfg_attr(optimized, inline(always))]
pub(super) fn place<S: Simd>(
    plane: &Plane<S>,
    [low, high]: [f32x16<S>; 2],
    steps: f32,
) -> (Plane<S>, f32x16<S>) {
    let stride = (high - low) / steps;
    let (scale, mut places, mut error) =
        (stride.max(1e-3).recip(), *plane, f32x16::splat(low.simd, 0.0));
    for place in &mut places {
        let above = *place - low;
        *place = (above * scale).round_ties_even().max(0.0).min(steps);
        let miss = place.mul_sub(stride, above);
        error = miss.mul_add(miss, error);
    }
    (places, error)
}

/// As BC3, BC4 and BC5 store it: two ends of 8 bits, and three bits for each texel.
#[cfg_attr(optimized, inline(always))]
pub(super) fn encode<S: Simd>(plane: &Plane<S>, is_signed: bool) -> [i32x16<S>; 2] {
    let (top, bias) = if is_signed { (254.0, 127.0) } else { (255.0, 0.0) };
    let [low, high] = fit(plane, 7.0, top);
    let (mut indices, error) = place(plane, [low, high], 7.0);
    for index in &mut indices {
        *index =
            high.simd_gt(low).select(index_of(-*index + 7.0, 7.0), f32x16::splat(low.simd, 0.0));
    }
    let mut ends = [high, low];
    if (error.simd_gt(0.0) & (low.simd_eq(0.0) | high.simd_eq(top))).any_true() {
        let (other_ends, others, other_error) = with_extremes(plane, top, (high - low) / 20.0);
        let is_better = other_error.simd_lt(error);
        for (old, new) in indices.iter_mut().zip(others) {
            *old = is_better.select(new, *old);
        }
        ends = [is_better.select(other_ends[0], high), is_better.select(other_ends[1], low)];
    }
    let [upper, lower] = packed(&indices, 3);
    let [first, second] = [(ends[0] - bias).to_int::<i32x16<S>>(), (ends[1] - bias).to_int()];
    [first & 255 | (second & 255) << 8 | upper << 16, upper >> 16 | lower << 8]
}

/// The ends, indices and error of a ramp of six values. It has its low end first, and leaves
/// indices 6 and 7 for what is `near` to 0 or to `top`.
#[cfg_attr(optimized, inline(always))]
fn with_extremes<S: Simd>(
    plane: &Plane<S>,
    top: f32,
    near: f32x16<S>,
) -> ([f32x16<S>; 2], Plane<S>, f32x16<S>) {
    let zero = f32x16::splat(near.simd, 0.0);
    let (mut low, mut high, mut outer_error) = (zero + top, zero, zero);
    for &value in plane {
        let distance = value.min(-value + top);
        let is_outer = distance.simd_le(near);
        (low, high) =
            (is_outer.select(low, low.min(value)), is_outer.select(high, high.max(value)));
        outer_error += is_outer.select(distance * distance, zero);
    }
    let (ends, mut rest) = ([low.min(high), high], *plane);
    for value in &mut rest {
        *value = value.max(ends[0]).min(high);
    }
    let (mut indices, error) = place(&rest, ends, 5.0);
    for (index, &value) in indices.iter_mut().zip(plane) {
        let upper = (-value + top).simd_le(near).select(zero + 7.0, index_of(*index, 5.0));
        *index = value.simd_le(near).select(zero + 6.0, upper);
    }
    (ends, indices, error + outer_error)
}

/// Along a ramp, indices run 0, 2, 3 and so on, and end with 1.
#[cfg_attr(optimized, inline(always))]
fn index_of<S: Simd>(place: f32x16<S>, steps: f32) -> f32x16<S> {
    let moved = place.min(1.0);
    place.simd_eq(steps).select(moved, place + moved)
}

/// As BC2 stores alpha.
#[cfg_attr(optimized, inline(always))]
pub(super) fn plain<S: Simd>(plane: &Plane<S>) -> [i32x16<S>; 2] {
    let mut codes = *plane;
    for code in &mut codes {
        *code = (*code / 17.0).round_ties_even();
    }
    packed(&codes, 4)
}

/// Whole numbers of `width` bits, from the lowest bit up: the top two rows, then the others.
#[cfg_attr(optimized, inline(always))]
fn packed<S: Simd>(numbers: &Plane<S>, width: u32) -> [i32x16<S>; 2] {
    let mut words = [i32x16::splat(numbers[0].simd, 0); 2];
    for (word, numbers) in words.iter_mut().zip(numbers.as_chunks::<8>().0) {
        for (place, number) in (0..8).zip(numbers) {
            *word |= number.to_int::<i32x16<S>>() << (place * width);
        }
    }
    words
}
