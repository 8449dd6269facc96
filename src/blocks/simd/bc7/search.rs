//! Searches all eight BC7 modes for each block's best encoding.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::super::LANES;
use super::super::plane::{self, Plane, RULED_OUT, Texels};
use super::fit::{Line, Subset};
use super::modes::{Block, MODES, Quantization};
use super::partitions::subset_mask;
use super::{ranking, rotate};

/// How many candidates the BC7 search tries.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// How many two-subset partitions are tried, and how many three-subset partitions.
    pub partitions: [usize; 2],
    /// The squared error that a block must still have for modes 0, 2 and 4 to be tried. Their colour
    /// endpoints have only five bits, so they seldom improve a block that is already close.
    pub least_error_for_coarse: f32,
    /// How many rotations (swaps of alpha with a colour channel) are tried in modes 4 and 5.
    pub rotations: usize,
    /// The number of least-squares iterations for each subset.
    pub iterations: u32,
}

/// One encoding of each of sixteen blocks, with its squared error. The fields are as in [`Block`].
#[derive(Clone, Copy)]
struct Candidate<S: Simd> {
    mode: i32x16<S>,
    selector: i32x16<S>,
    codes: [[[f32x16<S>; 2]; 4]; 3],
    indices: [Plane<S>; 2],
    error: f32x16<S>,
}

/// Runs `$body` in a separate function that is compiled for the instruction set of `$simd`.
macro_rules! vectorized {
    ($simd:expr, $body:expr) => {
        $simd.vectorize(
            #[inline(always)]
            || $body,
        )
    };
}

#[inline(never)]
pub(super) fn encode<S: Simd>(texels: &Texels<S>, effort: Effort) -> [[u8; 16]; LANES] {
    let best = vectorized!(texels[0].simd, search(texels, effort));
    std::array::from_fn(|lane| best.block(lane).bytes())
}

#[cfg_attr(optimized, inline(always))]
fn search<S: Simd>(texels: &Texels<S>, effort: Effort) -> Candidate<S> {
    let simd = texels[0].simd;
    let planes =
        [plane::of(texels, 0), plane::of(texels, 1), plane::of(texels, 2), plane::of(texels, 3)];
    let (zero, all) = (f32x16::splat(simd, 0.0), [f32x16::splat(simd, 1.0); 16]);
    let (mut best, none) =
        (Candidate::new(6, i32x16::splat(simd, 0), zero), i32x16::splat(simd, 0));
    let [r, g, b, a] = &planes;
    let whole = subset([r, g, b, a], &all, none + 3);
    best.add(0, 0, &fit(&whole, MODES[6].line, effort));

    // Where alpha varies, try rotation 0 first, which gives alpha its own indices. No other
    // rotation can always keep alphas of 0 and 255 exact.
    let mut rotations = ranking::rotations(&whole.covariance);
    let varies = whole.covariance[3][3].simd_gt(0.0);
    rotations[0] = varies.select(none, rotations[0]);
    for &rotation in &ranking::best(&rotations)[..effort.rotations] {
        // The scalar channel, which has its own indices, is alpha or the colour channel that
        // `rotation` swaps with alpha.
        let (mut rotated, alpha) = (planes, (rotation + 3) & 3);
        rotate(&mut rotated, rotation);
        let line = subset([&rotated[0], &rotated[1], &rotated[2]], &all, alpha);
        let scalar = subset([&rotated[3]], &all, alpha - 3);
        for (mode, swap) in [(5, 0), (4, 0), (4, 4)] {
            // Mode 4 is also worth trying for the finer indices that it can give alpha.
            let least: f32 = if mode == 4 { effort.least_error_for_coarse } else { 0.0 };
            let is_tried = varies | best.error.simd_gt(least);
            if !is_tried.any_true() {
                break;
            }
            let penalty = is_tried.select(zero, zero + RULED_OUT);
            let (mut candidate, quants) =
                (Candidate::new(mode, rotation + swap, penalty), MODES[mode].quants(swap as usize));
            candidate.add(0, 0, &fit(&line, quants.0, effort));
            candidate.add(0, 3, &fit(&scalar, quants.1.unwrap_or(quants.0), effort));
            best.keep_better(&candidate);
        }
    }

    // Modes 0 to 3 decode alpha as 255, so their error starts at `alpha_error`. Mode 7 cannot beat
    // them on an opaque block.
    let mut alpha_error = zero;
    for &alpha in a {
        alpha_error +=
            alpha.simd_eq(0.0).select(zero + RULED_OUT, (alpha - 255.0) * (alpha - 255.0));
    }
    // Also skip mode 7 where only alpha varies, as in a glyph. Its coarse endpoints would speckle
    // the colour for the sake of alpha.
    let spread = whole.covariance[0][0] + whole.covariance[1][1] + whole.covariance[2][2];
    let suits = alpha_error.simd_gt(0.0) & spread.simd_gt(0.0);
    if (suits & best.error.simd_gt(0.0)).any_true() {
        let penalty = suits.select(zero, zero + RULED_OUT);
        for selector in &ranking::best(&keys(&planes, 2))[..effort.partitions[0]] {
            best.try_partition([r, g, b, a], &[7], *selector, penalty, effort);
        }
    }
    let color = [*r, *g, *b];
    if alpha_error.simd_lt(best.error).any_true() {
        for selector in &ranking::best(&keys(&color, 2))[..effort.partitions[0]] {
            best.try_partition([r, g, b], &[1, 3], *selector, alpha_error, effort);
        }
    }
    let needs_three = (alpha_error + effort.least_error_for_coarse).simd_lt(best.error);
    if needs_three.any_true() {
        // The penalty keeps each block's result independent of the other blocks in the batch.
        let (keys, penalty) = (keys(&color, 3), needs_three.select(alpha_error, zero + RULED_OUT));
        for (keys, mode) in [(&keys[..], 2), (&keys[..16], 0)] {
            for selector in &ranking::best(keys)[..effort.partitions[1]] {
                best.try_partition([r, g, b], &[mode], *selector, penalty, effort);
            }
        }
    }
    best
}

impl<S: Simd> Candidate<S> {
    #[cfg_attr(optimized, inline(always))]
    fn new(mode: usize, selector: i32x16<S>, error: f32x16<S>) -> Self {
        let zero = f32x16::splat(selector.simd, 0.0);
        Self {
            mode: i32x16::splat(selector.simd, mode as i32),
            selector,
            codes: [[[zero; 2]; 4]; 3],
            indices: [[zero; 16]; 2],
            error,
        }
    }

    /// Adds one subset's endpoints, indices and error to this encoding. `first` is the first
    /// channel that `line` covers: 0, or 3 for the scalar channel of modes 4 and 5.
    #[cfg_attr(optimized, inline(always))]
    fn add<const N: usize>(&mut self, subset_index: usize, first: usize, line: &Line<S, N>) {
        self.codes[subset_index][first..first + N].copy_from_slice(&line.codes);
        for (index, &found) in self.indices[usize::from(first > 0)].iter_mut().zip(&line.indices) {
            *index += found;
        }
        self.error += line.error;
    }

    #[cfg_attr(optimized, inline(always))]
    fn keep_better(&mut self, other: &Self) {
        let is_better = other.error.simd_lt(self.error);
        if !is_better.any_true() {
            return;
        }
        (self.mode, self.selector) = (
            is_better.select(other.mode, self.mode),
            is_better.select(other.selector, self.selector),
        );
        let fields = [
            (
                self.codes.as_flattened_mut().as_flattened_mut(),
                other.codes.as_flattened().as_flattened(),
            ),
            (self.indices.as_flattened_mut(), other.indices.as_flattened()),
        ];
        for (olds, news) in fields {
            for (old, &new) in olds.iter_mut().zip(news) {
                *old = is_better.select(new, *old);
            }
        }
        self.error = self.error.min(other.error);
    }

    /// Tries one or two `modes` with the same number of subsets, and keeps any improvement.
    /// `selector` is each block's partition number, and `penalty` is added to the error.
    #[cfg_attr(optimized, inline(always))]
    fn try_partition<const N: usize>(
        &mut self,
        planes: [&Plane<S>; N],
        modes: &[usize],
        selector: i32x16<S>,
        penalty: f32x16<S>,
        effort: Effort,
    ) {
        let (simd, count) = (selector.simd, MODES[modes[0]].subsets);
        let mut candidates = [
            Self::new(modes[0], selector, penalty),
            Self::new(modes[modes.len() - 1], selector, penalty),
        ];
        for number in 0..count {
            let texels = i32x16::load_array(
                simd,
                selector
                    .to_array()
                    .map(|selector| subset_mask(count, selector as usize, number).texels.into()),
            );
            let mut members = [penalty; 16];
            for (texel, member) in (0_u32..).zip(&mut members) {
                *member = (texels >> texel & 1).to_float();
            }
            let subset = subset(planes, &members, i32x16::splat(simd, 3));
            for (candidate, &mode) in candidates.iter_mut().zip(modes) {
                candidate.add(number, 0, &fit(&subset, MODES[mode].line, effort));
            }
        }
        for candidate in &candidates[..modes.len()] {
            self.keep_better(candidate);
        }
    }

    fn block(&self, lane: usize) -> Block {
        let byte = |values: &f32x16<S>| values.as_array()[lane] as u8;
        Block {
            mode: self.mode.as_array()[lane] as usize,
            selector: self.selector.as_array()[lane] as usize,
            codes: self.codes.each_ref().map(|subset_index| {
                subset_index.each_ref().map(|endpoints| endpoints.each_ref().map(byte))
            }),
            indices: self.indices.each_ref().map(|indices| indices.each_ref().map(byte)),
        }
    }
}

// The functions below are large and have several callers, so each is compiled once, not inlined.

#[inline(never)]
fn subset<'a, S: Simd, const N: usize>(
    planes: [&'a Plane<S>; N],
    members: &'a Plane<S>,
    alpha: i32x16<S>,
) -> Subset<'a, S, N> {
    vectorized!(members[0].simd, Subset::new(planes, members, alpha))
}

#[inline(never)]
fn fit<S: Simd, const N: usize>(
    subset: &Subset<'_, S, N>,
    quant: Quantization,
    effort: Effort,
) -> Line<S, N> {
    vectorized!(subset.simd(), subset.fit(quant, effort.iterations))
}

#[inline(never)]
fn keys<S: Simd, const N: usize>(planes: &[Plane<S>; N], count: usize) -> [i32x16<S>; 64] {
    vectorized!(planes[0][0].simd, ranking::keys(planes, count))
}
