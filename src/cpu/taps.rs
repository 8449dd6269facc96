//! The weights of a filter along one axis.

use std::f64::consts::PI;

use crate::{Edge, Filter};

/// For each output, the first source texel and the weights from there on. They add up to 1.
pub(super) struct Axis {
    firsts: Vec<i64>,
    weights: Vec<f32>,
    /// The taps per output. An output with fewer ends in weights of zero.
    pub width: usize,
}

impl Axis {
    pub fn new(filter: Filter, from: u32, to: u32) -> Self {
        let spans: Vec<_> = (0..to).map(|index| filter.footprint(from, to, index)).collect();
        let width = spans.iter().map(|span| (span.end - span.start) as usize).max().unwrap_or(1);
        let mut weights = vec![0.0; spans.len() * width];
        let mut exact = Vec::new();
        for ((index, span), row) in (0..).zip(&spans).zip(weights.chunks_mut(width)) {
            // When an axis halves exactly, every output has the weights of the first.
            if index == 0 || from != 2 * to {
                exact.clear();
                exact.extend(
                    span.clone().map(|tap| weight(filter, from.into(), to.into(), index, tap)),
                );
            }
            let total: f64 = exact.iter().sum();
            row.iter_mut().zip(&exact).for_each(|(weight, exact)| *weight = (exact / total) as f32);
        }
        Self { firsts: spans.iter().map(|span| span.start).collect(), weights, width }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> (i64, &[f32]) {
        (self.firsts[index], &self.weights[index * self.width..][..self.width])
    }

    /// The taps of an output that have any weight.
    pub fn taps(&self, index: usize) -> impl Iterator<Item = (i64, f32)> {
        let (first, weights) = self.get(index);
        (first..).zip(weights.iter().copied()).filter(|&(_, weight)| weight != 0.0)
    }
}

fn weight(filter: Filter, from: i64, to: i64, index: i64, tap: i64) -> f64 {
    if filter.radius().is_none() || from == to {
        return (((index + 1) * from).min((tap + 1) * to) - (index * from).max(tap * to)) as f64;
    }
    let offset = ((2 * tap + 1) * to - (2 * index + 1) * from).abs();
    let t = offset as f64 / (2 * from) as f64;
    let sinc = |t: f64| if offset == 0 { 1.0 } else { (PI * t).sin() / (PI * t) };
    match filter {
        Filter::Triangle => 1.0 - t,
        _ if offset > 0 && offset % (2 * from) == 0 => 0.0,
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

/// The texel that `index` stands for, on an axis of `size`.
pub(super) fn address(edge: Edge, index: i64, size: u32) -> u32 {
    let size = i64::from(size);
    (match edge {
        Edge::Clamp => index.clamp(0, size - 1),
        Edge::Wrap => index.rem_euclid(size),
        Edge::Mirror if index.div_euclid(size) % 2 == 0 => index.rem_euclid(size),
        Edge::Mirror => size - 1 - index.rem_euclid(size),
    }) as u32
}
