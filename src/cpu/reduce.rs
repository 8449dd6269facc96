//! One output row from weighted source rows, by the rules of `src/reference/reduce.rs`.
//!
//! Every rule there is a ratio of weighted sums, or a least or greatest value, and each of those
//! is separable. So this convolves only the quantities that a job needs, and then combines them.

use super::convolve::convolve;
use super::rows::Texel;
use super::taps::Axis;
use crate::Filter;
use crate::format::Encoding;
use crate::options::Job;

/// Keeps sums of the largest floats finite. It is divided out at the end.
const HEADROOM: f32 = 0.25;

/// A source row with its margins, ready to filter.
#[derive(Clone, Default)]
pub(super) struct Prepared {
    /// A texel that does not count is NaN throughout.
    pub texels: Vec<Texel>,
    /// Colour times alpha, and alpha.
    visible: Vec<Texel>,
    has_gaps: bool,
}

impl Prepared {
    /// Derives the rest from `texels`, as they were decoded.
    #[inline(always)]
    pub fn finish(&mut self, job: &Job) {
        let may_have_gaps =
            (job.format.is_float() || job.crosses_faces()) && !job.filter.is_extreme();
        self.has_gaps = may_have_gaps
            && !self.texels.as_flattened().iter().fold(true, |all, v| all & v.is_finite());
        if self.has_gaps {
            let gaps = self.texels.iter_mut().filter(|texel| texel.iter().any(|v| !v.is_finite()));
            gaps.for_each(|texel| *texel = [f32::NAN; 4]);
        }
        if job.normals {
            let (scale, offset) =
                if job.format.encoding == Encoding::Unorm { (2.0, -1.0) } else { (1.0, 0.0) };
            let derives_z = job.format.channels() == 2;
            for texel in self.texels.iter_mut().filter(|texel| !texel[0].is_nan()) {
                let [x, y, z] = [0, 1, 2].map(|channel| texel[channel] * scale + offset);
                *texel = [
                    x,
                    y,
                    if derives_z { (1.0 - x * x - y * y).max(0.0).sqrt() } else { z },
                    texel[3],
                ];
            }
        }
        if job.straight_alpha {
            self.visible.clear();
            self.visible.extend(self.texels.iter().map(|&[r, g, b, a]| {
                let weight = a.clamp(0.0, 1.0);
                if a.is_nan() { [0.0; 4] } else { [r * weight, g * weight, b * weight, weight] }
            }));
        }
    }
}

/// A row of each convolved quantity. Pairs are under the weights, then under their magnitudes.
pub(super) struct Reducer {
    column: Vec<Texel>,
    plain: [Vec<Texel>; 2],
    counted: [Vec<Texel>; 2],
    visible: [Vec<Texel>; 2],
    lowest: Vec<Texel>,
    highest: Vec<Texel>,
}

impl Reducer {
    pub fn new(padded_source_width: usize, width: usize) -> Self {
        let row = || vec![[0.0; 4]; width];
        let pair = || [row(), row()];
        let column = vec![[0.0; 4]; padded_source_width];
        Self {
            column,
            plain: pair(),
            counted: pair(),
            visible: pair(),
            lowest: row(),
            highest: row(),
        }
    }

    #[inline(always)]
    pub fn reduce(
        &mut self,
        job: &Job,
        rows: &[(&Prepared, f32)],
        axis: &Axis,
        output: &mut [Texel],
    ) {
        let texels = || rows.iter().map(|(row, weight)| (&row.texels[..], weight * HEADROOM));
        let holds_range = job.format.is_float() && !job.normals && !job.filter.is_extreme();
        // A comparison with NaN is false, so these pass over it.
        if holds_range || job.filter == Filter::Min {
            let least = |old: f32, new: f32, weight: f32| {
                if new < old && weight != 0.0 { new } else { old }
            };
            convolve(
                texels(),
                axis,
                (&mut self.column, &mut self.lowest),
                f32::INFINITY,
                least,
                least,
            );
        }
        if holds_range || job.filter == Filter::Max {
            let most = |old: f32, new: f32, weight: f32| {
                if new > old && weight != 0.0 { new } else { old }
            };
            convolve(
                texels(),
                axis,
                (&mut self.column, &mut self.highest),
                f32::NEG_INFINITY,
                most,
                most,
            );
        }
        match job.filter {
            Filter::Min => output.copy_from_slice(&self.lowest),
            Filter::Max => output.copy_from_slice(&self.highest),
            _ => self.average(job, rows, axis, output),
        }
        if holds_range {
            self.hold_in_range(job.filter.is_sharp(), output);
        }
        if job.normals {
            renormalize(job.format.encoding == Encoding::Unorm, output);
        }
        let low = [0, 1, 2, 3].map(|channel| job.format.range(channel).0 as f32);
        let high = [0, 1, 2, 3].map(|channel| job.format.range(channel).1 as f32);
        for texel in output {
            for channel in 0..4 {
                texel[channel] = texel[channel].max(low[channel]).min(high[channel]);
            }
        }
    }

    #[inline(always)]
    fn average(&mut self, job: &Job, rows: &[(&Prepared, f32)], axis: &Axis, output: &mut [Texel]) {
        let texels = || rows.iter().map(|(row, weight)| (&row.texels[..], weight * HEADROOM));
        let (sharp, column) = (job.filter.is_sharp(), &mut self.column[..]);
        if rows.iter().any(|(row, _)| row.has_gaps) {
            sum_pair(texels, axis, column, &mut self.plain, sharp, |v| {
                if v.is_nan() { 0.0 } else { v }
            });
            sum_pair(texels, axis, column, &mut self.counted, sharp, |v| {
                if v.is_nan() { 0.0 } else { 1.0 }
            });
            for (x, texel) in output.iter_mut().enumerate() {
                let (sums, weights) =
                    (pair_at(&self.plain, x, sharp), pair_at(&self.counted, x, sharp));
                *texel = mean(sums, weights.map(|weight| weight[0])).unwrap_or_default();
            }
        } else {
            sum_pair(texels, axis, column, &mut self.plain, false, |v| v);
            for (value, sum) in
                output.as_flattened_mut().iter_mut().zip(self.plain[0].as_flattened())
            {
                *value = sum * (1.0 / HEADROOM);
            }
        }
        if job.straight_alpha {
            let visible = || rows.iter().map(|(row, weight)| (&row.visible[..], weight * HEADROOM));
            sum_pair(visible, axis, column, &mut self.visible, sharp, |v| v);
            for (x, texel) in output.iter_mut().enumerate() {
                let sums = pair_at(&self.visible, x, sharp);
                if let Some([r, g, b, _]) = mean(sums, [sums[0][3], sums[1][3]]) {
                    *texel = [r, g, b, texel[3]];
                }
            }
        }
    }

    /// Keeps a float constant exact, and ringing from making non-negative input negative.
    #[inline(always)]
    fn hold_in_range(&self, sharp: bool, output: &mut [Texel]) {
        let ranges = self.lowest.as_flattened().iter().zip(self.highest.as_flattened());
        for (value, (&low, &high)) in output.as_flattened_mut().iter_mut().zip(ranges) {
            if sharp && low < high {
                *value = value.max(low.min(0.0));
            } else if low <= high {
                *value = value.max(low).min(high);
            }
        }
    }
}

/// Sums `term` of each value under the weights and, if `both`, under their magnitudes.
#[inline(always)]
fn sum_pair<'a, I: Iterator<Item = (&'a [Texel], f32)>>(
    rows: impl Fn() -> I,
    axis: &Axis,
    column: &mut [Texel],
    [signed, magnitude]: &mut [Vec<Texel>; 2],
    both: bool,
    term: impl Fn(f32) -> f32,
) {
    convolve(
        rows(),
        axis,
        (column, signed),
        0.0,
        |sum, v, w| sum + term(v) * w,
        |sum, v, w| sum + v * w,
    );
    if both {
        let down = |sum: f32, v: f32, w: f32| sum + term(v) * w.abs();
        convolve(rows(), axis, (column, magnitude), 0.0, down, |sum, v, w| sum + v * w.abs());
    }
}

/// With no negative weight, the two sums of a pair are the same.
#[inline(always)]
fn pair_at(pair: &[Vec<Texel>; 2], x: usize, sharp: bool) -> [Texel; 2] {
    [pair[0][x], pair[usize::from(sharp)][x]]
}

#[inline(always)]
fn mean([signed, magnitudes]: [Texel; 2], [weight, magnitude]: [f32; 2]) -> Option<Texel> {
    let lift = (0.25 - weight / magnitude).max(0.0);
    let total = weight + lift * magnitude;
    let value = |channel: usize| (signed[channel] + lift * magnitudes[channel]) / total;
    (total > 0.0).then(|| [value(0), value(1), value(2), value(3)])
}

#[inline(always)]
fn renormalize(unorm: bool, texels: &mut [Texel]) {
    let (scale, offset) = if unorm { (0.5, 0.5) } else { (1.0, 0.0) };
    for texel in texels {
        let [x, y, z] =
            [0, 1, 2].map(|channel| f64::from(texel[channel].clamp(f32::MIN, f32::MAX)));
        let length = (x * x + y * y + z * z).sqrt();
        let normal =
            if length < 0.01 { [0.0, 0.0, 1.0] } else { [x / length, y / length, z / length] };
        texel[..3].copy_from_slice(&normal.map(|v| (v * scale + offset) as f32));
    }
}
