//! Which texels an output reads, and with what weights. Shaders: `shaders/footprint/`.

use std::f64::consts::PI;
use std::ops::Range;

use super::{Texel, cube, mirror, sharp};
use crate::options::Job;
use crate::{Edge, Filter};

/// A source index along one axis, which may lie past an edge, and its weight.
type Tap = (i64, f64);

/// The source texels and weights (the footprint) of every texel of one level.
pub(crate) struct Footprints<'a> {
    job: &'a Job,
    source_size: [u32; 3],
    /// For each axis and each output along it, the taps.
    axes: [Vec<Vec<Tap>>; 3],
    /// For each axis and each output along it, the Kaiser or Lanczos weights. An axis that does not
    /// shrink has none.
    sharp: [Vec<sharp::Output>; 3],
}

impl<'a> Footprints<'a> {
    pub fn new(job: &'a Job, level: u32) -> Self {
        Self::some(job, level, |_, _| true)
    }

    /// Like [`Self::new`], but computes only the footprints for which `is_wanted(axis, index)` is
    /// true on every axis.
    pub fn some(job: &'a Job, level: u32, is_wanted: impl Fn(usize, u32) -> bool) -> Self {
        Self::between(job, [job.shape.dims(level - 1), job.shape.dims(level)], is_wanted)
    }

    /// Like [`Self::some`], between any two sizes. With Kaiser or Lanczos, each axis must halve or
    /// keep its size.
    pub fn between(
        job: &'a Job,
        [from, to]: [[u32; 3]; 2],
        is_wanted: impl Fn(usize, u32) -> bool,
    ) -> Self {
        let axes = [0, 1, 2].map(|axis| {
            let taps = |index| {
                is_wanted(axis, index).then(|| taps(job.filter, from[axis], to[axis], index))
            };
            (0..to[axis]).map(|index| taps(index).unwrap_or_default()).collect()
        });
        let sharp = [0, 1, 2].map(|axis| {
            let Some((_, curve)) = window(job.filter) else { return Vec::new() };
            let count = if job.filter.is_sharp() && from[axis] != to[axis] { to[axis] } else { 0 };
            let output = |index| {
                is_wanted(axis, index).then(|| sharp::Output::new(curve, from[axis], index))
            };
            (0..count).map(|index| output(index).unwrap_or_default()).collect()
        });
        Self { job, source_size: from, axes, sharp }
    }

    /// Returns the source texels of one output. Each weight is the product of the three axes'
    /// weights.
    pub fn of(&self, position: [u32; 3]) -> impl Iterator<Item = ([u32; 3], f64)> {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| &self.axes[axis][position[axis] as usize]);
        let rows = zs.iter().flat_map(move |z| ys.iter().map(move |y| (y, z)));
        rows.flat_map(move |(&(y, wy), &(z, wz))| {
            xs.iter().filter_map(move |&(x, wx)| Some((self.locate([x, y, z])?, wx * wy * wz)))
        })
    }

    /// Applies Kaiser or Lanczos to `rows` of the output column at `[x, z]`. It filters along x,
    /// then z, then y. The limiter that prevents ringing is not linear, so every generator must use
    /// that order.
    pub fn sharpen(
        &self,
        [x, z]: [u32; 2],
        rows: Range<u32>,
        source: &impl Fn([u32; 3]) -> Option<Texel>,
    ) -> Vec<Option<Texel>> {
        let filter_row = |tap_y: i64| {
            self.along(2, z, |tap_z| {
                self.along(0, x, |tap_x| {
                    source(self.locate(self.on_surface([tap_x, tap_y, tap_z]))?)
                })
            })
        };
        let first: i64 = 2 * i64::from(rows.start) - sharp::LEAD;
        let filtered: Vec<Option<Texel>> =
            (first..).take(2 * rows.len() + 11).map(filter_row).collect();
        rows.map(|y| self.along(1, y, |tap_y| filtered[(tap_y - first) as usize])).collect()
    }

    fn along(&self, axis: usize, index: u32, tap: impl Fn(i64) -> Option<Texel>) -> Option<Texel> {
        let index = i64::from(index);
        let Some(output) = self.sharp[axis].get(index as usize) else { return tap(index) };
        let taps = std::array::from_fn(|number| tap(2 * index - sharp::LEAD + number as i64));
        output.filter(&taps, self.job.straight_alpha)
    }

    /// Clamps a tap to a cube's face and its four neighbours. Rows above or below the face are
    /// clamped to the face's width.
    fn on_surface(&self, [x, y, z]: [i64; 3]) -> [i64; 3] {
        if !self.job.crosses_faces() {
            return [x, y, z];
        }
        let side = i64::from(self.source_size[0]);
        let reach = if (0..side).contains(&y) { side } else { 0 };
        [x.clamp(-reach, side - 1 + reach), y.clamp(-side, 2 * side - 1), z]
    }

    fn locate(&self, tap: [i64; 3]) -> Option<[u32; 3]> {
        if self.job.crosses_faces() {
            return cube::walk(self.source_size[0], tap[2] as u32, tap[0], tap[1]);
        }
        Some([0, 1, 2].map(|axis| {
            let size = i64::from(self.source_size[axis]);
            match self.job.edge {
                Edge::Clamp => tap[axis].clamp(0, size - 1) as u32,
                Edge::Wrap => tap[axis].rem_euclid(size) as u32,
                Edge::Mirror => mirror(tap[axis], size) as u32,
            }
        }))
    }
}

/// Returns the taps of output `index` when an axis is resized from `from` texels to `to`.
fn taps(filter: Filter, from: u32, to: u32, index: u32) -> Vec<Tap> {
    let (i, n) = (i64::from(index), i64::from(to));
    if from == to {
        return vec![(i, 1.0)];
    }
    let from = i64::from(from);
    let nearby = (i - 4) * from / n - 4..=(i + 4) * from / n + 4;
    let Some((radius, curve)) = window(filter) else {
        // In units of 1 / n source texels, every boundary is a whole number.
        let overlap = |j: i64| ((i + 1) * from).min((j + 1) * n) - (i * from).max(j * n);
        let covered = nearby.filter(|&j| overlap(j) > 0);
        return covered.map(|j| (j, overlap(j) as f64 / from as f64)).collect();
    };
    // The distance between the centres of source texel j and the output, in the larger of their
    // texels.
    let distance =
        |j: i64| ((2 * j + 1) * n - (2 * i + 1) * from) as f64 / (2 * from.max(n)) as f64;
    let inside = nearby.filter(|&j| distance(j).abs() < radius);
    inside.map(|j| (j, curve(distance(j)))).collect()
}

/// A filter's weight at a distance in output texels.
pub(super) type Curve = fn(f64) -> f64;

/// Returns a filter's radius and kernel, or `None` for the box, min and max filters.
fn window(filter: Filter) -> Option<(f64, Curve)> {
    match filter {
        Filter::Triangle => Some((1.0, |t| 1.0 - t.abs())),
        Filter::Lanczos3 => Some((3.0, |t| sinc(t) * sinc(t / 3.0))),
        Filter::Kaiser => Some((3.0, |t| sinc(t) * bessel_i0(4.0 * (1.0 - t * t / 9.0).sqrt()))),
        Filter::Box | Filter::Min | Filter::Max => None,
    }
}

fn sinc(t: f64) -> f64 {
    if t == 0.0 {
        1.0
    } else if t.fract() == 0.0 {
        0.0
    } else {
        (PI * t).sin() / (PI * t)
    }
}

/// The modified Bessel function of order 0: the sum of ((x / 2)^k / k!)^2.
fn bessel_i0(x: f64) -> f64 {
    let factorial = |k: i32| (1..=k).map(f64::from).product::<f64>();
    (0..20).map(|k| ((x / 2.0).powi(k) / factorial(k)).powi(2)).sum()
}
