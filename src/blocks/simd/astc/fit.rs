//! The ends and weights of a block in one form.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::super::channel;
use super::super::line::{Cloud, Fit, Point, dot};
use super::super::plane::{Plane, RULED_OUT, is_extreme};
use super::forms::Form;

pub(super) struct Fitted<S: Simd> {
    /// The codes of each channel's ends. A scaled form has its scale in the first red.
    pub codes: [[f32x16<S>; 2]; 4],
    /// How many steps each texel is along the line, and along the ramp of the channel that is apart.
    pub places: [Plane<S>; 2],
    pub error: f32x16<S>,
}

/// `apart` is the channel that a dual form gives a ramp. The line goes through the rest.
#[cfg_attr(optimized, inline(always))]
pub(super) fn fit<S: Simd>(planes: &[Plane<S>; 4], form: Form, apart: f32x16<S>) -> Fitted<S> {
    let zero = f32x16::splat(apart.simd, 0.0);
    let (mut rest, mut alone) = (*planes, [zero; 16]);
    if form.is_dual() {
        for (number, plane) in (0_u8..).zip(&mut rest) {
            let is_apart = apart.simd_eq(f32::from(number));
            for (value, alone) in plane.iter_mut().zip(&mut alone) {
                (*value, *alone) = (is_apart.select(zero, *value), is_apart.select(*value, *alone));
            }
        }
    }
    let cloud = Cloud::new(rest);
    let (codes, ends) =
        if form.is_scaled { scaled_ends(&cloud, form) } else { free_ends(&cloud, form) };
    let (line, error) = cloud.place(ends, zero + form.steps());
    let mut fitted = Fitted { codes, places: [line; 2], error };
    if form.is_dual() {
        let [low, high] = channel::fit(&alone, form.steps(), 255.0);
        let ramp = [form.code(low), form.code(high)];
        let (places, error) =
            channel::place(&alone, [form.value(ramp[0]), form.value(ramp[1])], form.steps());
        (fitted.places[1], fitted.error) = (places, fitted.error + error);
        for (number, pair) in (0_u8..).zip(&mut fitted.codes) {
            let is_apart = apart.simd_eq(f32::from(number));
            *pair = [is_apart.select(ramp[0], pair[0]), is_apart.select(ramp[1], pair[1])];
        }
    } else {
        // It is ruled out if a clear texel would show, or an opaque one be seen through.
        let (start, stride) = (ends[0][3], (ends[1][3] - ends[0][3]) / form.steps());
        for (&place, &wanted) in line.iter().zip(&planes[3]) {
            let has_moved = (place.mul_add(stride, start) - wanted).abs().simd_gt(0.01);
            fitted.error += (is_extreme(wanted) & has_moved).select(zero + RULED_OUT, zero);
        }
    }
    fitted
}

/// Codes, and the two points that they stand for.
type Ends<S> = ([[f32x16<S>; 2]; 4], [Point<S, 4>; 2]);

/// The darker end comes first. A decoder would take the other order as a request to change their blue.
#[cfg_attr(optimized, inline(always))]
fn free_ends<S: Simd>(cloud: &Cloud<S, 4>, form: Form) -> Ends<S> {
    let zero = f32x16::splat(cloud.mean[0].simd, 0.0);
    let fit = cloud.fit(zero + form.steps(), 128.0 / form.top());
    let (mut codes, mut rise) = ([[zero; 2]; 4], zero);
    for (c, pair) in codes.iter_mut().enumerate() {
        *pair = nearest_codes(&fit, c, form);
        if c < 3 {
            rise += form.value(pair[1]) - form.value(pair[0]);
        }
    }
    let (is_turned, mut ends) = (rise.simd_lt(0.0), [[zero; 4]; 2]);
    for (c, pair) in codes.iter_mut().enumerate() {
        *pair = [is_turned.select(pair[1], pair[0]), is_turned.select(pair[0], pair[1])];
        (ends[0][c], ends[1][c]) = (form.value(pair[0]), form.value(pair[1]));
    }
    (codes, ends)
}

/// The levels are uneven, so each end is tried rounded both ways, by its true value.
#[cfg_attr(optimized, inline(always))]
fn nearest_codes<S: Simd>(fit: &Fit<S, 4>, channel: usize, form: Form) -> [f32x16<S>; 2] {
    let below = form.code_below(fit.ideal(channel)[0]);
    let (mut best, mut least) = ([below; 2], f32x16::splat(below.simd, f32::MAX));
    for first in [below, below + 1.0] {
        let start = form.value(first);
        let below = form.code_below(fit.second(channel, start));
        for second in [below, below + 1.0] {
            let error = fit.error(channel, [start, form.value(second)]);
            let is_better = error.simd_lt(least);
            best = [is_better.select(first, best[0]), is_better.select(second, best[1])];
            least = least.min(error);
        }
    }
    best
}

/// Both ends have the hue of the mean. Alpha is not on such a line.
#[cfg_attr(optimized, inline(always))]
fn scaled_ends<S: Simd>(cloud: &Cloud<S, 4>, form: Form) -> Ends<S> {
    let zero = f32x16::splat(cloud.mean[0].simd, 0.0);
    let fit = cloud.fit(zero + form.steps(), 0.5);
    let length = dot(cloud.mean, cloud.mean).max(1e-3).sqrt();
    let (mut hue, mut reach) = (cloud.mean, [zero; 2]);
    for (c, part) in hue.iter_mut().enumerate() {
        *part /= length;
        let ideal = fit.ideal(c);
        reach = [ideal[0].mul_add(*part, reach[0]), ideal[1].mul_add(*part, reach[1])];
    }
    let (mut codes, mut ends) = ([[zero; 2]; 4], [[zero; 4]; 2]);
    for c in 0..3 {
        codes[c][1] = form.code(hue[c] * reach[0].max(reach[1]));
        ends[1][c] = form.value(codes[c][1]);
    }
    codes[0][0] = form.code(reach[0].min(reach[1]) * 256.0 / dot(ends[1], hue).max(1.0));
    let scale = form.value(codes[0][0]) / 256.0;
    ends[0] = ends[1];
    for value in &mut ends[0] {
        *value = (*value * scale).floor();
    }
    (codes, ends)
}
