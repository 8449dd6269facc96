//! Combines the taps of a filter into one value, along either axis.
//!
//! A mean is computed as a running mean, not as a weighted sum, so that a constant float image
//! stays exact whatever the weights. A tap's share, or blend factor, is its weight divided by the
//! total weight of the taps so far, including itself.

use fearless_simd::prelude::*;

use crate::Filter;
use crate::cpu::taps::Axis;
use crate::format::planes::BATCH_LEN;

/// The most taps per output that a [`Fold`] combines: the triangle filter needs five to shrink
/// three texels to one.
pub(super) const MOST_TAPS: usize = 5;

/// How a filter combines its taps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fold {
    Mean,
    /// The minimum. Like `Max`, it ignores NaN.
    Min,
    Max,
}

impl Fold {
    pub fn of(filter: Filter) -> Self {
        match filter {
            Filter::Min => Self::Min,
            Filter::Max => Self::Max,
            _ => Self::Mean,
        }
    }

    /// Starts a running mean, minimum or maximum from the first tap's `value`.
    #[cfg_attr(optimized, inline(always))]
    pub fn start<S: Simd, V: SimdFloat<S, Element = f32>>(self, simd: S, value: V) -> V {
        match self {
            Self::Mean => value,
            Self::Min => self.join(V::splat(simd, f32::INFINITY), value, value),
            Self::Max => self.join(V::splat(simd, f32::NEG_INFINITY), value, value),
        }
    }

    /// Adds a tap to the running mean, minimum or maximum. `share` is the tap's fraction of the
    /// total weight so far.
    #[cfg_attr(optimized, inline(always))]
    pub fn join<S: Simd, V: SimdFloat<S, Element = f32>>(self, so_far: V, value: V, share: V) -> V {
        match self {
            Self::Mean => (value - so_far).mul_add(share, so_far),
            Self::Min => value.simd_lt(so_far).select(value, so_far),
            Self::Max => value.simd_gt(so_far).select(value, so_far),
        }
    }
}

/// One filter tap's blend factor in the running mean, for each of [`BATCH_LEN`] consecutive
/// outputs.
#[repr(align(64))]
#[derive(Clone, Copy)]
pub(super) struct Shares(pub [f32; BATCH_LEN]);

/// The weights of an [`Axis`] that halves, rearranged as blend factors for SIMD. The taps of output
/// i are at fixed offsets from source texel 2i.
#[derive(Default)]
pub(super) struct Taps {
    /// The tap offsets, from the middle outward so that the total weight so far, which divides each
    /// blend factor, is never near 0. The first tap has non-zero weight in every output.
    pub offsets: Vec<i64>,
    /// The blend factors of each tap, for each run of [`BATCH_LEN`] outputs. Only one run is stored
    /// if all outputs have the same weights.
    shares: Vec<Shares>,
}

impl Taps {
    pub fn new(filter: Filter, from: u32, to: u32) -> Self {
        let (first, last) = (filter.footprint(from, to, 0), filter.footprint(from, to, to - 1));
        let end = first.end.max(last.end - 2 * i64::from(to - 1));
        let mut offsets: Vec<i64> = (first.start..end).collect();
        offsets.sort_by_key(|offset| (4 * offset - 3).abs());

        let (axis, count) =
            (Axis::new(filter, from, to), if from == 2 * to { 1 } else { to as usize });
        let mut shares = vec![Shares([0.0; BATCH_LEN]); count.div_ceil(BATCH_LEN) * offsets.len()];
        for index in 0..count {
            let (run, mut so_far) = (&mut shares[index / BATCH_LEN * offsets.len()..], 0.0_f32);
            for (shares, offset) in run.iter_mut().zip(&offsets) {
                if let Some(weight) = axis.weight(index, 2 * index as i64 + offset) {
                    so_far += weight;
                    shares.0[index % BATCH_LEN] = weight / so_far;
                }
            }
        }
        if count == 1 {
            shares.iter_mut().for_each(|Shares(shares)| *shares = [shares[0]; BATCH_LEN]);
        }
        Self { offsets, shares }
    }

    /// Returns each tap's blend factors for the `run`th group of [`BATCH_LEN`] outputs. A factor of
    /// 0 skips the tap.
    #[cfg_attr(optimized, inline(always))]
    pub fn shares(&self, run: usize) -> &[Shares] {
        let len = self.offsets.len();
        if self.shares.len() == len { &self.shares } else { &self.shares[run * len..][..len] }
    }

    /// Returns the source texels of output `index`, with their blend factors.
    pub fn of(&self, index: u32) -> impl Iterator<Item = (i64, f32)> {
        let shares = self
            .shares(index as usize / BATCH_LEN)
            .iter()
            .map(move |run| run.0[index as usize % BATCH_LEN]);
        let taps = self.offsets.iter().map(move |offset| 2 * i64::from(index) + offset);
        taps.zip(shares).filter(|&(_, share)| share != 0.0)
    }
}
