//! One value for each texel of sixteen blocks.
//!
//! This folder has loops where it might have closures, which would be compiled without the
//! caller's instruction set.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

/// The four bytes of each.
pub(super) type Texels<S> = [i32x16<S>; 16];
pub(super) type Plane<S> = [f32x16<S>; 16];

/// One byte of each texel.
#[cfg_attr(optimized, inline(always))]
pub(super) fn of<S: Simd>(texels: &Texels<S>, byte: u32) -> Plane<S> {
    let mut plane = [f32x16::splat(texels[0].simd, 0.0); 16];
    for (value, &texel) in plane.iter_mut().zip(texels) {
        *value = (texel >> (8 * byte) & 255).to_float();
    }
    plane
}

#[cfg_attr(optimized, inline(always))]
pub(super) fn sum<S: Simd>(plane: &Plane<S>) -> f32x16<S> {
    let mut total = plane[0];
    for &value in &plane[1..] {
        total += value;
    }
    total
}

#[cfg_attr(optimized, inline(always))]
pub(super) fn inner<S: Simd>(left: &Plane<S>, right: &Plane<S>) -> f32x16<S> {
    let mut total = f32x16::splat(left[0].simd, 0.0);
    for (&left, &right) in left.iter().zip(right) {
        total = left.mul_add(right, total);
    }
    total
}

#[cfg_attr(optimized, inline(always))]
pub(super) fn extremes<S: Simd>(plane: &Plane<S>) -> [f32x16<S>; 2] {
    let mut found = [plane[0]; 2];
    for &value in &plane[1..] {
        found = [found[0].min(value), found[1].max(value)];
    }
    found
}
