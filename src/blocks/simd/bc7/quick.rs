//! The best of the three modes of BC7 that treat a block as a whole.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16};

use super::super::channel;
use super::super::line::Cloud;
use super::super::plane::{self, Plane, RULED_OUT, Texels, is_extreme, widened};
use super::super::writer::Writer;
use super::rotate;

#[cfg_attr(optimized, inline(always))]
pub(in super::super) fn encode<S: Simd>(texels: &Texels<S>) -> [i32x16<S>; 4] {
    let mut planes =
        [plane::of(texels, 0), plane::of(texels, 1), plane::of(texels, 2), plane::of(texels, 3)];
    let cloud = Cloud::new(planes);
    let (mut best, mut least) = mode_6(&cloud, &planes[3]);

    // Alpha has a ramp to itself if it varies, and otherwise the colour that strays most does.
    let alpha = cloud.mean[3];
    let rotation =
        is_extreme(alpha).select(cloud.stray_color() + 1.0, f32x16::splat(alpha.simd, 0.0));
    rotate(&mut planes, rotation.to_int());
    let [color @ .., apart] = &planes;
    let rest = Cloud::new(*color);
    for is_5 in [true, false] {
        let (words, error) = mode_4_or_5(&rest, apart, rotation, is_5);
        for (old, new) in best.iter_mut().zip(words) {
            *old = error.simd_lt(least).select(new, *old);
        }
        least = least.min(error);
    }
    best
}

/// One fine line through all four channels.
#[cfg_attr(optimized, inline(always))]
fn mode_6<S: Simd>(cloud: &Cloud<S, 4>, alphas: &Plane<S>) -> ([i32x16<S>; 4], f32x16<S>) {
    let (zero, alpha) = (f32x16::splat(cloud.mean[0].simd, 0.0), cloud.mean[3]);
    let fit = cloud.fit(zero + 15.0, 0.5);
    let ideal = [fit.ideal(0), fit.ideal(1), fit.ideal(2), fit.ideal(3)];
    let (mut codes, mut ends, mut parities) = ([[zero; 2]; 4], [[zero; 4]; 2], [zero; 2]);
    for end in 0..2 {
        // The channels of an end share their lowest bit. Only odd ends reach 255, and even ones 0.
        let mut oddness = is_extreme(alpha).select(alpha - 127.5, zero);
        for channel in &ideal {
            oddness += (channel[end] - (channel[end] / 2.0).round_ties_even() * 2.0).abs() - 0.5;
        }
        parities[end] = oddness.simd_gt(0.0).select(zero + 1.0, zero);
        for c in 0..4 {
            codes[c][end] =
                ((ideal[c][end] - parities[end]) / 2.0).round_ties_even().max(0.0).min(127.0);
            ends[end][c] = codes[c][end].mul_add(2.0, parities[end]);
        }
    }
    let (places, mut error) = cloud.place(ends, zero + 15.0);
    // It is ruled out if a clear texel would show, or an opaque one be seen through.
    let (start, stride) = (ends[0][3] + 0.5, (ends[1][3] - ends[0][3]) / 64.0);
    for (&place, &wanted) in places.iter().zip(alphas) {
        let found = (place * (64.0 / 15.0)).round_ties_even().mul_add(stride, start).floor();
        error += is_extreme(wanted).select((found - wanted).abs() * RULED_OUT, zero);
    }
    let (mut block, is_turned) = (Writer::new(zero + 64.0, 7), places[0].simd_gt(7.0));
    for pair in codes {
        block.push_ends(pair, 7, is_turned);
    }
    block.push_ends(parities, 1, is_turned);
    block.push_indices(&places, 4, is_turned);
    (block.words, error)
}

/// A line through three channels and a ramp. Mode 5 has the finer ends, and mode 4 more steps.
#[cfg_attr(optimized, inline(always))]
fn mode_4_or_5<S: Simd>(
    rest: &Cloud<S, 3>,
    apart: &Plane<S>,
    rotation: f32x16<S>,
    is_5: bool,
) -> ([i32x16<S>; 4], f32x16<S>) {
    let zero = f32x16::splat(rotation.simd, 0.0);
    let [mode, line_bits, ramp_bits, index_bits]: [u32; 4] =
        if is_5 { [5, 7, 8, 2] } else { [4, 5, 6, 3] };
    let [line_top, ramp_top, steps] =
        [line_bits, ramp_bits, index_bits].map(|bits| ((1 << bits) - 1) as f32);

    let fit = rest.fit(zero + 3.0, 128.0 / line_top);
    let codes = [fit.codes(0, line_top), fit.codes(1, line_top), fit.codes(2, line_top)];
    let mut ends = [[zero; 3]; 2];
    let mut ramp_codes = channel::fit(apart, steps, 255.0);
    let mut ramp_ends = ramp_codes;
    for end in 0..2 {
        for c in 0..3 {
            ends[end][c] = widened(codes[c][end], line_top);
        }
        ramp_codes[end] = (ramp_codes[end] * (ramp_top / 255.0)).round_ties_even();
        ramp_ends[end] = widened(ramp_codes[end], ramp_top);
    }
    let (line, line_error) = rest.place(ends, zero + 3.0);
    let (ramp, ramp_error) = channel::place(apart, ramp_ends, steps);

    let (turns_line, turns_ramp) = (line[0].simd_gt(1.0), ramp[0].simd_gt(steps / 2.0));
    let mut block = Writer::new(rotation.mul_add(2.0, 1.0) * (1 << mode) as f32, 8);
    for pair in codes {
        block.push_ends(pair, line_bits, turns_line);
    }
    block.push_ends(ramp_codes, ramp_bits, turns_ramp);
    block.push_indices(&line, 2, turns_line);
    block.push_indices(&ramp, index_bits, turns_ramp);
    (block.words, line_error + ramp_error)
}

/// Texel 0 is stored without the top bit of its index. Where that would be set, a line is turned.
impl<S: Simd> Writer<S> {
    #[cfg_attr(optimized, inline(always))]
    fn push_ends(&mut self, [first, second]: [f32x16<S>; 2], width: u32, is_turned: mask32x16<S>) {
        self.push(is_turned.select(second, first), width);
        self.push(is_turned.select(first, second), width);
    }

    #[cfg_attr(optimized, inline(always))]
    fn push_indices(&mut self, places: &Plane<S>, width: u32, is_turned: mask32x16<S>) {
        let steps = ((1 << width) - 1) as f32;
        for (texel, &place) in places.iter().enumerate() {
            self.push(is_turned.select(-place + steps, place), width - u32::from(texel == 0));
        }
    }
}
