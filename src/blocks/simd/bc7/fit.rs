//! The best line on a grid for some texels of each block, with its error as a decoder would give it.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16};

use super::super::line::{Point, dot, principal_axis};
use super::super::plane::{Plane, RULED_OUT, inner, is_extreme, sum, widened};
use super::modes::{Grid, Parity};

/// The texels that share a line.
pub(super) struct Subset<'a, S: Simd, const N: usize> {
    planes: [&'a Plane<S>; N],
    /// 1 for each of them, and 0 for the others.
    members: &'a Plane<S>,
    /// For each channel that is alpha in some block.
    extremes: [Option<Extremes<S>>; N],
    count: f32x16<S>,
    mean: Point<S, N>,
    pub covariance: [Point<S, N>; N],
    /// Where each lies on the principal axis, from 0 to 1, and how long that stretch is.
    positions: Plane<S>,
    length: f32x16<S>,
}

/// The blocks in which a member is clear, and those in which one is opaque.
#[derive(Clone, Copy)]
struct Extremes<S: Simd> {
    clear: mask32x16<S>,
    opaque: mask32x16<S>,
}

#[derive(Clone, Copy)]
pub(super) struct Line<S: Simd, const N: usize> {
    /// Both ends of each channel.
    pub codes: [[f32x16<S>; 2]; N],
    /// How many steps each member is from the first end. It is 0 for the others.
    pub places: Plane<S>,
    pub error: f32x16<S>,
}

/// What a least-squares fit needs of each member's share of the second end.
struct Shares<S: Simd, const N: usize> {
    total: f32x16<S>,
    squares: f32x16<S>,
    /// Of each share times the member's offset from the mean.
    leaning: Point<S, N>,
}

impl<'a, S: Simd, const N: usize> Subset<'a, S, N> {
    /// `alpha` has the number of each block's channel of alpha, or of none.
    #[cfg_attr(optimized, inline(always))]
    pub fn new(planes: [&'a Plane<S>; N], members: &'a Plane<S>, alpha: i32x16<S>) -> Self {
        let (zero, count) = (f32x16::splat(members[0].simd, 0.0), sum(members));
        let (mut mean, mut covariance, mut offsets) = ([zero; N], [[zero; N]; N], [*members; N]);
        for c in 0..N {
            mean[c] = inner(planes[c], members) / count;
            for (offset, &value) in offsets[c].iter_mut().zip(planes[c]) {
                *offset *= value - mean[c];
            }
            for d in 0..=c {
                covariance[c][d] = inner(&offsets[c], &offsets[d]);
                covariance[d][c] = covariance[c][d];
            }
        }
        let axis = principal_axis(covariance);
        let (mut positions, mut least, mut most) = ([zero; 16], zero, zero);
        for (texel, position) in positions.iter_mut().enumerate() {
            for c in 0..N {
                *position = offsets[c][texel].mul_add(axis[c], *position);
            }
            (least, most) = (least.min(*position), most.max(*position));
        }
        let scale = (most - least).max(1e-3).recip();
        for position in &mut positions {
            *position = (*position - least) * scale;
        }
        let mut extremes = [None; N];
        for (c, extremes) in extremes.iter_mut().enumerate() {
            let (is_alpha, mut clearest, mut densest) = (alpha.simd_eq(c as i32), zero, zero);
            if is_alpha.any_true() {
                for (&value, &member) in planes[c].iter().zip(members) {
                    (clearest, densest) =
                        (clearest.max((-value + 255.0) * member), densest.max(value * member));
                }
                *extremes = Some(Extremes {
                    clear: is_alpha & clearest.simd_eq(255.0),
                    opaque: is_alpha & densest.simd_eq(255.0),
                });
            }
        }
        Self { planes, members, extremes, count, mean, covariance, positions, length: most - least }
    }

    pub fn simd(&self) -> S {
        self.count.simd
    }

    /// Finds ends for the places, and places for the ends, `turns` times.
    #[cfg_attr(optimized, inline(always))]
    pub fn fit(&self, grid: Grid, turns: u32) -> Line<S, N> {
        let (zero, steps) = (f32x16::splat(self.count.simd, 0.0), top(grid.index_bits));
        // Members that are closer than the ends can be are best met between the two.
        let is_flat = self.length.simd_lt(100.0 / top(grid.bits));
        let mut places = self.positions;
        for place in &mut places {
            *place = is_flat
                .select(zero + ((steps + 1.0) / 3.0).round(), (*place * steps).round_ties_even());
        }
        let mut best = Line { codes: [[zero; 2]; N], places, error: zero + f32::MAX };
        for _ in 0..turns {
            let codes = self.codes(grid, &self.shares(&places, steps));
            let error = self.place(grid, &codes, &mut places);
            let is_better = error.simd_lt(best.error);
            for (old, &new) in best.codes.as_flattened_mut().iter_mut().zip(codes.as_flattened()) {
                *old = is_better.select(new, *old);
            }
            for (old, &new) in best.places.iter_mut().zip(&places) {
                *old = is_better.select(new, *old);
            }
            best.error = best.error.min(error);
        }
        best
    }

    #[cfg_attr(optimized, inline(always))]
    fn shares(&self, places: &Plane<S>, steps: f32) -> Shares<S, N> {
        let mut shares = *places;
        for (share, &member) in shares.iter_mut().zip(self.members) {
            *share = weight(*share, steps) * member;
        }
        let (total, mut leaning) = (sum(&shares), self.mean);
        for (leaning, plane) in leaning.iter_mut().zip(self.planes) {
            *leaning = inner(plane, &shares) - *leaning * total;
        }
        Shares { total, squares: inner(&shares, &shares), leaning }
    }

    /// The best ends for those shares, under each choice of the shared bits.
    #[cfg_attr(optimized, inline(always))]
    fn codes(&self, grid: Grid, shares: &Shares<S, N>) -> [[f32x16<S>; 2]; N] {
        let parities: &[[f32; 2]] = match grid.parity {
            Parity::None => &[[0.0; 2]],
            Parity::ByLine => &[[0.0; 2], [1.0; 2]],
            Parity::ByEnd => &[[0.0; 2], [1.0; 2], [0.0, 1.0], [1.0, 0.0]],
        };
        let zero = f32x16::splat(self.count.simd, 0.0);
        let (mut best, mut least) = ([[zero; 2]; N], zero + f32::MAX);
        for &parities in parities {
            let (mut codes, mut error) = (best, zero);
            for (c, codes) in codes.iter_mut().enumerate() {
                let found = self.channel_codes(c, grid, parities, shares);
                (*codes, error) = (found.0, error + found.1);
            }
            for (old, &new) in best.as_flattened_mut().iter_mut().zip(codes.as_flattened()) {
                *old = error.simd_lt(least).select(new, *old);
            }
            least = least.min(error);
        }
        best
    }

    /// The first end is tried rounded both ways, and the second makes up for it. The error leaves out what
    /// no choice changes.
    #[cfg_attr(optimized, inline(always))]
    fn channel_codes(
        &self,
        c: usize,
        grid: Grid,
        parities: [f32; 2],
        shares: &Shares<S, N>,
    ) -> ([f32x16<S>; 2], f32x16<S>) {
        let Shares { total, squares, ref leaning } = *shares;
        let (zero, top) = (f32x16::splat(total.simd, 0.0), top(grid.bits));
        let pitch: f32 = if grid.parity == Parity::None { 1.0 } else { 2.0 };
        let (scale, last) = (top / 255.0 / pitch, (top + 1.0) / pitch - 1.0);
        let (middle, per_square) = (total / self.count, squares.max(1e-3).recip());
        let slope = leaning[c] / (squares - total * middle).max(1e-3);
        let below = (self.mean[c] - slope * middle)
            .mul_sub(scale, parities[0] / pitch)
            .floor()
            .max(0.0)
            .min(last - 1.0);
        let (mut best, mut least) = ([zero; 2], zero + f32::MAX);
        for first in [below, below + 1.0] {
            let (first, first_miss) =
                self.pinned(c, -slope, first.mul_add(pitch, parities[0]), top, parities[0], pitch);
            let start = widened(first, top);
            let offset = self.mean[c] - start;
            let pull = offset.mul_add(total, leaning[c]);
            let second = pull
                .mul_add(per_square, start)
                .mul_sub(scale, parities[1] / pitch)
                .round_ties_even()
                .max(0.0)
                .min(last);
            let (second, second_miss) =
                self.pinned(c, slope, second.mul_add(pitch, parities[1]), top, parities[1], pitch);
            let span = widened(second, top) - start;
            let error = offset * offset * self.count
                + span * (span * squares - pull * 2.0)
                + (first_miss + second_miss) * 1e6;
            let is_better = error.simd_lt(least);
            best = [is_better.select(first, best[0]), is_better.select(second, best[1])];
            least = least.min(error);
        }
        (best, least)
    }

    /// Moves an end of alpha out to 0 or to `top` if a member is there, and it is the end on that side.
    /// It also says whether the shared bit keeps it from there.
    #[cfg_attr(optimized, inline(always))]
    fn pinned(
        &self,
        c: usize,
        lead: f32x16<S>,
        code: f32x16<S>,
        top: f32,
        parity: f32,
        pitch: f32,
    ) -> (f32x16<S>, f32x16<S>) {
        let zero = f32x16::splat(code.simd, 0.0);
        let Some(Extremes { clear, opaque }) = self.extremes[c] else { return (code, zero) };
        let (is_clear, is_opaque) = (clear & lead.simd_le(0.25), opaque & lead.simd_ge(-0.25));
        let short = pitch - 1.0 - parity;
        (
            is_clear.select(zero + parity, is_opaque.select(zero + (top - short), code)),
            is_clear.select(zero + parity, is_opaque.select(zero + short, zero)),
        )
    }

    /// Gives each member its nearest place between two ends, and sums their squared errors.
    #[cfg_attr(optimized, inline(always))]
    fn place(&self, grid: Grid, codes: &[[f32x16<S>; 2]; N], places: &mut Plane<S>) -> f32x16<S> {
        let (zero, steps) = (f32x16::splat(self.count.simd, 0.0), top(grid.index_bits));
        let (mut start, mut span) = ([zero; N], [zero; N]);
        for c in 0..N {
            start[c] = widened(codes[c][0], top(grid.bits));
            span[c] = widened(codes[c][1], top(grid.bits)) - start[c];
        }
        let (scale, mut error) = ((zero + steps) / dot(span, span).max(1e-3), zero);
        for (texel, place) in places.iter_mut().enumerate() {
            let mut offset = start;
            for c in 0..N {
                offset[c] = self.planes[c][texel] - start[c];
            }
            *place = (dot(offset, span) * scale).round_ties_even().max(0.0).min(steps)
                * self.members[texel];
        }
        let mut weights = *places;
        for place in &mut weights {
            *place = weight(*place, steps);
        }
        for c in 0..N {
            let (mut misses, middle) = (weights, start[c] + 0.5);
            for ((miss, &value), &member) in misses.iter_mut().zip(self.planes[c]).zip(self.members)
            {
                *miss = (miss.mul_add(span[c], middle).floor() - value) * member;
            }
            error += inner(&misses, &misses);
            if let Some(Extremes { clear, opaque }) = self.extremes[c] {
                let mut moved = zero;
                for (miss, &value) in misses.iter().zip(self.planes[c]) {
                    moved += is_extreme(value).select(miss.abs(), zero);
                }
                error += (clear | opaque).select(moved * RULED_OUT, zero);
            }
        }
        error
    }
}

#[cfg_attr(optimized, inline(always))]
fn top(bits: u32) -> f32 {
    ((1 << bits) - 1) as f32
}

/// The second end's share at a place, which is in 64ths.
#[cfg_attr(optimized, inline(always))]
fn weight<S: Simd>(place: f32x16<S>, steps: f32) -> f32x16<S> {
    (place * (64.0 / steps)).round_ties_even() * (1.0 / 64.0)
}
