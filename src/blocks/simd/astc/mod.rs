//! ASTC 4x4: the best of five [`forms`], or one colour.

mod fit;
mod forms;
mod sequence;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use self::fit::{Fitted, fit};
use self::forms::{Form, OPAQUE, WITH_ALPHA};
use super::line::Cloud;
use super::plane::{self, Texels, is_extreme};
use super::writer::Writer;

#[cfg_attr(optimized, inline(always))]
pub(super) fn encode<S: Simd>(texels: &Texels<S>) -> [i32x16<S>; 4] {
    let (mut best, mut differences) = (one_color(texels[0]), i32x16::splat(texels[0].simd, 0));
    for &texel in texels {
        differences |= texel ^ texels[0];
    }
    let mut planes =
        [plane::of(texels, 0), plane::of(texels, 1), plane::of(texels, 2), plane::of(texels, 3)];
    let cloud = Cloud::new(planes);
    let (zero, is_opaque) = (f32x16::splat(texels[0].simd, 0.0), cloud.mean[3].simd_eq(255.0));
    // Alpha has a ramp to itself if it varies, and otherwise the colour that strays most does.
    let apart = is_extreme(cloud.mean[3]).select(cloud.stray_color(), zero + 3.0);

    let mut least = zero + f32::MAX;
    for (has_alpha, forms) in [(true, WITH_ALPHA), (false, OPAQUE)] {
        let is_due = differences.simd_ne(0) & if has_alpha { !is_opaque } else { is_opaque };
        if !is_due.any_true() {
            continue;
        } else if !has_alpha {
            planes[3] = [zero; 16];
        }
        for form in forms {
            let apart = if form.is_scaled { zero + 3.0 } else { apart };
            let fitted = fit(&planes, form, apart);
            let is_better = is_due & fitted.error.simd_lt(least);
            if is_better.any_true() {
                for (old, new) in best.iter_mut().zip(write(&fitted, form, has_alpha, apart)) {
                    *old = is_better.select(new, *old);
                }
                least = is_better.select(fitted.error, least);
            }
        }
    }
    best
}

/// A "void extent" with no bounds, and four channels of 16 bits.
#[cfg_attr(optimized, inline(always))]
fn one_color<S: Simd>(texel: i32x16<S>) -> [i32x16<S>; 4] {
    let ones = i32x16::splat(texel.simd, -1);
    let (low, high) =
        (texel & 255 | (texel & 0xff00) << 8, texel >> 16 & 255 | texel >> 8 & 0xff_0000);
    [ones ^ 0x203, ones, low | low << 8, high | high << 8]
}

#[cfg_attr(optimized, inline(always))]
fn write<S: Simd>(
    fitted: &Fitted<S>,
    form: Form,
    has_alpha: bool,
    apart: f32x16<S>,
) -> [i32x16<S>; 4] {
    let (zero, [r, g, b, a]) = (f32x16::splat(apart.simd, 0.0), fitted.codes);
    let count = 6 + 2 * usize::from(has_alpha) - 2 * usize::from(form.is_scaled);
    let ends = match form.is_scaled {
        true => [r[1], g[1], b[1], r[0], a[0], a[1], zero, zero],
        false => [r[0], r[1], g[0], g[1], b[0], b[1], a[0], a[1]],
    };
    let colors: u32 = 8 + 4 * u32::from(has_alpha) - 2 * u32::from(form.is_scaled);
    let mut block = Writer::new(zero + (u32::from(form.mode) | colors << 13) as f32, 17);

    let (planes, mut weights) = (1 + usize::from(form.is_dual()), [zero; 32]);
    for (number, weight) in weights[..16 * planes].iter_mut().enumerate() {
        *weight = fitted.places[number % planes][number / planes];
    }
    // The weights run down from the block's last bit, and after them comes the channel that is apart.
    let mut backwards = Writer::new(zero, 0);
    for (writer, numbers, levels) in [
        (&mut block, &ends[..count], form.ends),
        (&mut backwards, &weights[..16 * planes], form.weights),
    ] {
        sequence::push(writer, numbers, levels);
    }
    if form.is_dual() {
        block.at = 126 - backwards.at;
        block.push(apart, 2);
    }
    for (word, &other) in block.words.iter_mut().rev().zip(&backwards.words) {
        *word |= reversed(other);
    }
    block.words
}

#[cfg_attr(optimized, inline(always))]
fn reversed<S: Simd>(mut word: i32x16<S>) -> i32x16<S> {
    for (width, mask) in
        [(1_u32, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f), (8, 0x00ff_00ff), (16, 0xffff)]
    {
        word = (word & mask) << width | word >> width & mask;
    }
    word
}
