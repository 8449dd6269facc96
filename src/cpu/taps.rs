//! The weights of a filter along one axis.

use std::f64::consts::PI;
use std::ops::Range;

use crate::{Edge, Filter, cube};

/// A filter along one axis: each output's first source texel, and its weights, which sum to 1.
pub(super) struct Axis {
    firsts: Vec<i64>,
    /// `width` weights per output. If the axis halves exactly, all outputs share one stored set.
    weights: Vec<f32>,
    /// The number of taps per output. An output that needs fewer is padded with zero weights.
    pub width: usize,
    /// `weights`, with each weight repeated for four channels. Only [`Self::across`] fills this.
    spread: Vec<[f32; 16]>,
}

impl Axis {
    pub fn new(filter: Filter, from: u32, to: u32) -> Self {
        let spans: Vec<_> = (0..to).map(|index| filter.footprint(from, to, index)).collect();
        let width = spans.iter().map(|span| (span.end - span.start) as usize).max().unwrap_or(1);
        let mut weights = vec![0.0; if from == 2 * to { width } else { spans.len() * width }];
        let mut exact = Vec::new();
        for ((index, span), row) in (0..).zip(&spans).zip(weights.chunks_mut(width)) {
            exact.clear();
            exact
                .extend(span.clone().map(|tap| weight(filter, from.into(), to.into(), index, tap)));
            let total: f64 = exact.iter().sum();
            row.iter_mut().zip(&exact).for_each(|(weight, exact)| *weight = (exact / total) as f32);
        }
        Self {
            firsts: spans.iter().map(|span| span.start).collect(),
            weights,
            width,
            spread: Vec::new(),
        }
    }

    /// Builds a horizontal axis, which also supports [`Self::in_fours`].
    pub fn across(filter: Filter, from: u32, to: u32) -> Self {
        let axis = Self::new(filter, from, to);
        let spread =
            |four: &[f32]| std::array::from_fn(|lane| four.get(lane / 4).copied().unwrap_or(0.0));
        let fours = axis.weights.chunks(axis.width).flat_map(|weights| weights.chunks(4));
        Self { spread: fours.map(spread).collect(), ..axis }
    }

    /// Yields each output's first source texel, and one vector of weights per four taps.
    #[cfg_attr(optimized, inline(always))]
    pub fn in_fours(&self) -> impl Iterator<Item = (i64, &[[f32; 16]])> {
        let count = self.width.div_ceil(4);
        let stride = if self.spread.len() == count { 0 } else { count };
        self.firsts
            .iter()
            .enumerate()
            .map(move |(index, &first)| (first, &self.spread[index * stride..][..count]))
    }

    /// Returns the source texels that output `index` may read.
    pub fn reach(&self, index: usize) -> Range<i64> {
        self.firsts[index]..self.firsts[index] + self.width as i64
    }

    /// Returns the weight of source texel `tap` in output `index`, or `None` if the weight is 0.
    pub fn weight(&self, index: usize, tap: i64) -> Option<f32> {
        let weight = self.weights_of(index).get(usize::try_from(tap - self.firsts[index]).ok()?);
        weight.copied().filter(|&weight| weight != 0.0)
    }

    fn weights_of(&self, index: usize) -> &[f32] {
        let first: usize = if self.weights.len() == self.width { 0 } else { index * self.width };
        &self.weights[first..][..self.width]
    }

    /// Returns the source texels of output `index` that have non-zero weight, with their weights.
    pub fn taps(&self, index: usize) -> impl Iterator<Item = (i64, f32)> {
        (self.firsts[index]..)
            .zip(self.weights_of(index).iter().copied())
            .filter(|&(_, weight)| weight != 0.0)
    }
}

/// Returns the unnormalised weight of source texel `tap`, which must be in the footprint of output
/// `index`.
fn weight(filter: Filter, from: i64, to: i64, index: i64, tap: i64) -> f64 {
    if filter.radius().is_none() || from == to {
        return (((index + 1) * from).min((tap + 1) * to) - (index * from).max(tap * to)) as f64;
    }
    let offset = ((2 * tap + 1) * to - (2 * index + 1) * from).abs();
    // The kernel's distance is in output texels when shrinking, and in source texels when
    // enlarging.
    let unit = 2 * from.max(to);
    window(filter, offset as f64 / unit as f64)
}

/// Evaluates the triangle, Lanczos or Kaiser kernel at a distance `t` within its radius.
pub(super) fn window(filter: Filter, t: f64) -> f64 {
    let sinc = |t: f64| if t == 0.0 { 1.0 } else { (PI * t).sin() / (PI * t) };
    match filter {
        Filter::Triangle => 1.0 - t,
        Filter::Lanczos3 => sinc(t) * sinc(t / 3.0),
        // Kaiser: I0(4 sqrt(1 - (t / 3)^2)), by Horner's rule on its series.
        _ => {
            sinc(t)
                * (1..16)
                    .rev()
                    .fold(1.0, |sum, k| 1.0 + sum * 4.0 * (1.0 - t * t / 9.0) / f64::from(k * k))
        }
    }
}

/// Maps `index` to a texel on an axis of `size` texels, according to `edge`.
pub(super) fn address(edge: Edge, index: i64, size: u32) -> u32 {
    let size = i64::from(size);
    (match edge {
        Edge::Clamp => index.clamp(0, size - 1),
        Edge::Wrap => index.rem_euclid(size),
        Edge::Mirror if index.div_euclid(size) % 2 == 0 => index.rem_euclid(size),
        Edge::Mirror => size - 1 - index.rem_euclid(size),
    }) as u32
}

/// Returns the texel that a filter reads at `(x, y)` of a cube's face, as `[x, y, face]`.
///
/// Past a corner, the triangle filter gets `None` and skips the tap. Kaiser and Lanczos need every
/// tap, so they clamp to the face and its four neighbours. Rows above or below the face are clamped
/// to the face's width.
pub(super) fn cube_tap(filter: Filter, side: u32, face: u32, x: i64, y: i64) -> Option<[u32; 3]> {
    if !filter.is_sharp() {
        return cube::fold(side, face, x, y);
    }
    let n = i64::from(side);
    let reach: i64 = if (0..n).contains(&y) { n } else { 0 };
    cube::fold(side, face, x.clamp(-reach, n - 1 + reach), y.clamp(-n, 2 * n - 1))
}
