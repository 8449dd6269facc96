//! The colour of BC1 to BC3: two ends of 5, 6 and 5 bits, and two bits for each texel.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::line::Cloud;
use super::plane::{self, Plane, Texels, inner, sum};

#[cfg_attr(optimized, inline(always))]
pub(super) fn encode<S: Simd>(texels: &Texels<S>, least_opaque: u8) -> [i32x16<S>; 2] {
    let (zero, none) = (f32x16::splat(texels[0].simd, 0.0), i32x16::splat(texels[0].simd, 0));
    let mut planes = [plane::of(texels, 0), plane::of(texels, 1), plane::of(texels, 2)];

    // Both bits of the index of each transparent texel.
    let mut holes = none;
    if least_opaque > 0 {
        for (number, &texel) in (0..16).zip(texels) {
            holes |= (((texel >> 24 & 255) - i32::from(least_opaque)) >> 31 & 3) << (2 * number);
        }
    }
    let has_holes = holes.simd_ne(0);
    if has_holes.any_true() {
        for plane in &mut planes {
            fill_holes(plane, holes);
        }
    }
    let steps: f32x16<S> = has_holes.select(zero + 2.0, zero + 3.0);

    let cloud = Cloud::new(planes);
    let (fit, mut codes, mut ends) = (cloud.fit(steps, 4.0), [none; 2], [[zero; 3]; 2]);
    for (channel, (top, shift)) in [(31.0, 11), (63.0, 5), (31.0, 0)].into_iter().enumerate() {
        for (end, code) in fit.codes(channel, top).into_iter().enumerate() {
            codes[end] |= code.to_int::<i32x16<S>>() << shift;
            ends[end][channel] = code * (255.0 / top);
        }
    }

    // The order of the ends says whether there are three colours or four.
    let (is_turned, mut places) = (codes[0].simd_lt(codes[1]) ^ has_holes, none);
    for (number, place) in (0..16).zip(cloud.place(ends, steps).0) {
        places |= is_turned.select(steps - place, place).to_int::<i32x16<S>>() << (2 * number);
    }
    let (low, high) = (places & 0x5555_5555, places >> 1 & 0x5555_5555);
    // Along the line, indices run 0, 2, 3, 1, or with three colours 0, 2, 1.
    let indices: i32x16<S> = has_holes.select(low << 1 | high, (low ^ high) << 1 | high);
    let indices = codes[0].simd_eq(codes[1]).select(none, indices);
    [is_turned.select(codes[1] | codes[0] << 16, codes[0] | codes[1] << 16), indices | holes]
}

/// Gives transparent texels the mean of the rest, where they hardly bear on a fit.
#[cfg_attr(optimized, inline(always))]
fn fill_holes<S: Simd>(plane: &mut Plane<S>, holes: i32x16<S>) {
    let mut seen = *plane;
    for (number, seen) in (0..16).zip(&mut seen) {
        *seen = (!holes >> (2 * number) & 1).to_float();
    }
    let mean = inner(plane, &seen) / sum(&seen).max(1.0);
    for (value, seen) in plane.iter_mut().zip(seen) {
        *value = (*value - mean).mul_add(seen, mean);
    }
}
