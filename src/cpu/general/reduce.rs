//! One output row from weighted source rows, by the rules of `src/reference/reduce.rs`.
//!
//! Every rule there is a ratio of weighted sums, or a least or greatest value, and each of those
//! is separable. So this convolves only the quantities that a job needs, and then combines them.

use fearless_simd::Simd;

use super::convolve::{Fold, Row, Term, convolve};
use crate::Filter;
use crate::cpu::taps::Axis;
use crate::cpu::texels::Texel;
use crate::format::Encoding;
use crate::options::Job;

/// Keeps sums of the largest floats finite. It is divided out at the end.
const HEADROOM: f32 = 0.25;

/// A source row with its margins, ready to filter.
#[derive(Clone, Default)]
pub(super) struct Prepared {
    /// A texel that does not count is NaN throughout.
    pub texels: Row,
    /// Colour times alpha, and alpha.
    visible: Row,
    has_gaps: bool,
}

impl Prepared {
    /// Derives the rest from `texels`, as they were decoded.
    #[cfg_attr(optimized, inline(always))]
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
            self.visible.fit_like(&self.texels);
            for (visible, &[r, g, b, a]) in self.visible.iter_mut().zip(self.texels.iter()) {
                let weight = a.clamp(0.0, 1.0);
                *visible = if a.is_nan() {
                    [0.0; 4]
                } else {
                    [r * weight, g * weight, b * weight, weight]
                };
            }
        }
    }
}

/// A row of each convolved quantity. Pairs are under the weights, then under their magnitudes.
pub(super) struct Reducer {
    column: Row,
    plain: [Vec<Texel>; 2],
    counted: [Vec<Texel>; 2],
    visible: [Vec<Texel>; 2],
    lowest: Vec<Texel>,
    highest: Vec<Texel>,
}

impl Reducer {
    pub fn new(source_width: usize, width: usize) -> Self {
        let row = || vec![[0.0; 4]; width];
        let pair = || [row(), row()];
        let mut column = Row::default();
        column.fit(source_width);
        Self {
            column,
            plain: pair(),
            counted: pair(),
            visible: pair(),
            lowest: row(),
            highest: row(),
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn reduce<S: Simd>(
        &mut self,
        simd: S,
        job: &Job,
        rows: &[(&Prepared, f32)],
        axis: &Axis,
        output: &mut [Texel],
    ) {
        let texels = weighted(rows, |row| &row.texels);
        let holds_range = job.format.is_float() && !job.normals && !job.filter.is_extreme();
        if holds_range || job.filter == Filter::Min {
            convolve(simd, Fold::Least, &texels, axis, (&mut self.column, &mut self.lowest));
        }
        if holds_range || job.filter == Filter::Max {
            convolve(simd, Fold::Most, &texels, axis, (&mut self.column, &mut self.highest));
        }
        match job.filter {
            Filter::Min => output.copy_from_slice(&self.lowest),
            Filter::Max => output.copy_from_slice(&self.highest),
            _ => self.average(simd, job, rows, axis, output),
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

    #[cfg_attr(optimized, inline(always))]
    fn average<S: Simd>(
        &mut self,
        simd: S,
        job: &Job,
        rows: &[(&Prepared, f32)],
        axis: &Axis,
        output: &mut [Texel],
    ) {
        let texels = weighted(rows, |row| &row.texels);
        let (sharp, column) = (job.filter.is_sharp(), &mut self.column);
        if rows.iter().any(|(row, _)| row.has_gaps) {
            for (term, sums) in [(Term::Present, &mut self.plain), (Term::Count, &mut self.counted)]
            {
                sum_pair(simd, term, &texels, axis, (column, sums), sharp);
            }
            for (x, texel) in output.iter_mut().enumerate() {
                let (sums, weights) =
                    (pair_at(&self.plain, x, sharp), pair_at(&self.counted, x, sharp));
                *texel = mean(sums, weights.map(|weight| weight[0])).unwrap_or_default();
            }
        } else {
            sum_pair(simd, Term::Value, &texels, axis, (column, &mut self.plain), false);
            for (value, sum) in
                output.as_flattened_mut().iter_mut().zip(self.plain[0].as_flattened())
            {
                *value = sum * (1.0 / HEADROOM);
            }
        }
        if job.straight_alpha {
            let visible = weighted(rows, |row| &row.visible);
            sum_pair(simd, Term::Value, &visible, axis, (column, &mut self.visible), sharp);
            for (x, texel) in output.iter_mut().enumerate() {
                let sums = pair_at(&self.visible, x, sharp);
                if let Some([r, g, b, _]) = mean(sums, [sums[0][3], sums[1][3]]) {
                    *texel = [r, g, b, texel[3]];
                }
            }
        }
    }

    /// Keeps a float constant exact, and ringing from going below the darkest input.
    #[cfg_attr(optimized, inline(always))]
    fn hold_in_range(&self, sharp: bool, output: &mut [Texel]) {
        let ranges = self.lowest.as_flattened().iter().zip(self.highest.as_flattened());
        for (value, (&low, &high)) in output.as_flattened_mut().iter_mut().zip(ranges) {
            if sharp && low < high {
                *value = value.max(low);
            } else if low <= high {
                *value = value.max(low).min(high);
            }
        }
    }
}

fn weighted<'a>(rows: &[(&'a Prepared, f32)], part: fn(&Prepared) -> &Row) -> Vec<(&'a Row, f32)> {
    rows.iter().map(|&(row, weight)| (part(row), weight * HEADROOM)).collect()
}

/// Sums `term` of each value under the weights and, if `both`, under their magnitudes.
#[cfg_attr(optimized, inline(always))]
fn sum_pair<S: Simd>(
    simd: S,
    term: Term,
    rows: &[(&Row, f32)],
    axis: &Axis,
    (column, [signed, magnitude]): (&mut Row, &mut [Vec<Texel>; 2]),
    both: bool,
) {
    convolve(simd, Fold::Sum { term, magnitudes: false }, rows, axis, (column, signed));
    if both {
        convolve(simd, Fold::Sum { term, magnitudes: true }, rows, axis, (column, magnitude));
    }
}

/// With no negative weight, the two sums of a pair are the same.
#[cfg_attr(optimized, inline(always))]
fn pair_at(pair: &[Vec<Texel>; 2], x: usize, sharp: bool) -> [Texel; 2] {
    [pair[0][x], pair[usize::from(sharp)][x]]
}

#[cfg_attr(optimized, inline(always))]
fn mean([signed, magnitudes]: [Texel; 2], [weight, magnitude]: [f32; 2]) -> Option<Texel> {
    let lift = (0.25 - weight / magnitude).max(0.0);
    let total = weight + lift * magnitude;
    let value = |channel: usize| (signed[channel] + lift * magnitudes[channel]) / total;
    (total > 0.0).then(|| [value(0), value(1), value(2), value(3)])
}

#[cfg_attr(optimized, inline(always))]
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
