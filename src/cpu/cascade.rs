//! Builds a box-filtered chain from rows that arrive one at a time, from top to bottom.
//!
//! Each level keeps only the sums of the one or two output rows that are open, so the image can be
//! far larger than a [`Shape`](crate::Shape) or than memory. The results follow the same rules as
//! [`generate`](super::generate): each level is filtered from the unrounded level before it.

use fearless_simd::{Level, dispatch};

use super::taps::Axis;
use crate::Filter;
use crate::format::Format;
use crate::format::planes::{BATCH_LEN, Codec};

/// The weight of a transparent texel's colour. It matters only where no texel is visible.
const LEAST_VISIBILITY: f32 = 1e-20;

/// How alpha affects the colour of a [`Cascade`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Weighting {
    None,
    Straight,
    /// The rows arrive premultiplied. Every level, including level 0, is given straight alpha.
    Unpremultiplied,
}

pub(crate) struct Cascade {
    rule: Rule,
    size: [u32; 2],
    /// Level 0's latest row, as one plane (array) for each channel.
    planes: Vec<f32>,
    levels: Vec<Halver>,
}

/// How the texels of every level are stored and weighted.
struct Rule {
    simd: Level,
    format: &'static Format,
    codec: Codec,
    /// The channels that are filtered. The others hold meaningless values after level 0.
    channels: &'static [usize],
    weighting: Weighting,
    /// The colour of a texel whose whole footprint is NaN or infinite.
    hole: f32,
}

/// Builds one level from the rows of the level before.
struct Halver {
    from: [u32; 2],
    to: [u32; 2],
    across: Axis,
    down: Axis,
    /// How many source rows have arrived, and how many output rows are finished.
    arrived: i64,
    finished: usize,
    /// The weighted column sums of the next two output rows. Each has four planes for the channels,
    /// one for the weight of colour, and one for the weight of alpha.
    sums: [Vec<f32>; 2],
    /// The weights of the latest source row's colour and alpha, and then of the latest output row's.
    weights: [Vec<f32>; 2],
    planes: Vec<f32>,
    stored: Vec<u8>,
}

/// Returns the distance from one plane of a row to the next.
fn stride(width: u32) -> usize {
    (width as usize).next_multiple_of(BATCH_LEN)
}

impl Cascade {
    /// `channels` are those of `format` that are filtered.
    pub fn new(
        size: [u32; 2],
        format: &'static Format,
        is_srgb: bool,
        channels: &'static [usize],
        weighting: Weighting,
    ) -> Self {
        let codec: Codec = Codec::new(format, is_srgb).with_fast_srgb();
        let halved =
            |&from: &[u32; 2]| (from != [1, 1]).then(|| from.map(|side| (side / 2).max(1)));
        let sizes: Vec<[u32; 2]> = std::iter::successors(Some(size), halved).collect();
        Self {
            rule: Rule { simd: Level::new(), format, codec, channels, weighting, hole: 0.0 },
            size,
            planes: vec![0.0; 4 * stride(size[0])],
            levels: sizes.windows(2).map(|pair| Halver::new(pair[0], pair[1], format)).collect(),
        }
    }

    /// Keeps holes in floats: a texel with nothing finite in its footprint becomes NaN, not 0.
    pub fn with_holes(mut self) -> Self {
        self.rule.hole = if self.rule.format.is_float() { f32::NAN } else { 0.0 };
        self
    }

    /// Returns the width and height of every level.
    pub fn sizes(&self) -> Vec<[u32; 2]> {
        [self.size].into_iter().chain(self.levels.iter().map(|level| level.to)).collect()
    }

    /// Takes the next row of level 0. Calls `emit` with that row, and with each row of a smaller
    /// level that it completes.
    pub fn push(&mut self, row: &mut [u8], emit: &mut dyn FnMut(usize, &[u8])) {
        let (rule, stride) = (&self.rule, stride(self.size[0]));
        rule.codec.read(rule.simd, row, &mut self.planes, stride);
        if rule.weighting == Weighting::Unpremultiplied {
            let (color, alpha) = self.planes.split_at_mut(3 * stride);
            let (white, opaque) = (rule.codec.unit(0), rule.codec.unit(3));
            for (value, &alpha) in color.iter_mut().zip(alpha.iter().cycle()) {
                *value = (*value * opaque / alpha.max(1.0)).min(white);
            }
            rule.codec.write(rule.simd, &self.planes, stride, row);
        }
        emit(0, row);
        let mut planes: &[f32] = &self.planes;
        for (number, level) in (1..).zip(&mut self.levels) {
            if !dispatch!(rule.simd, _simd => level.push(rule, planes)) {
                break;
            }
            rule.codec.write(
                rule.simd,
                &level.planes,
                self::stride(level.to[0]),
                &mut level.stored,
            );
            emit(number, &level.stored);
            planes = &level.planes;
        }
    }
}

impl Rule {
    /// Returns whether texels differ in weight. Floats do, because NaN and infinity are skipped.
    fn weighs(&self) -> bool {
        self.weighting != Weighting::None || self.format.is_float()
    }

    /// Fills in the weight of each texel's colour, and of its alpha.
    #[cfg_attr(optimized, inline(always))]
    fn weigh(&self, planes: &[f32], [of_color, of_alpha]: &mut [Vec<f32>; 2]) {
        let stride: usize = planes.len() / 4;
        of_alpha.fill(1.0);
        for plane in planes.chunks(stride).filter(|_| self.format.is_float()) {
            for (weight, value) in of_alpha.iter_mut().zip(plane) {
                *weight = if value.is_finite() { *weight } else { 0.0 };
            }
        }
        let (is_straight, scale) = (self.weighting != Weighting::None, 1.0 / self.codec.unit(3));
        for ((weight, &counts), &alpha) in
            of_color.iter_mut().zip(&*of_alpha).zip(&planes[3 * stride..])
        {
            let visibility: f32 = (alpha * scale).clamp(LEAST_VISIBILITY, 1.0);
            *weight = if is_straight && counts > 0.0 { visibility } else { counts };
        }
    }
}

impl Halver {
    fn new(from: [u32; 2], to: [u32; 2], format: &Format) -> Self {
        let [across, down] = [0, 1].map(|axis| Axis::new(Filter::Box, from[axis], to[axis]));
        let zeros = |planes: usize| vec![0.0; planes * stride(from[0])];
        Self {
            from,
            to,
            across,
            down,
            arrived: 0,
            finished: 0,
            sums: [zeros(6), zeros(6)],
            weights: [zeros(1), zeros(1)],
            planes: vec![0.0; 4 * stride(to[0])],
            stored: vec![0; format.row_bytes(to[0]) as usize],
        }
    }

    /// Adds a source row. Returns whether that completes an output row, which is then in `planes`.
    #[cfg_attr(optimized, inline(always))]
    fn push(&mut self, rule: &Rule, source: &[f32]) -> bool {
        let stride: usize = stride(self.from[0]);
        if rule.weighs() {
            rule.weigh(source, &mut self.weights);
        }
        for (sums, row) in self.sums.iter_mut().zip(self.finished..self.to[1] as usize) {
            let Some(share) = self.down.weight(row, self.arrived) else { continue };
            for &channel in rule.channels {
                let terms =
                    sums[channel * stride..][..stride].iter_mut().zip(&source[channel * stride..]);
                if rule.weighs() {
                    for ((sum, &value), &weight) in terms.zip(&self.weights[channel / 3]) {
                        *sum += if weight > 0.0 { value * (share * weight) } else { 0.0 };
                    }
                } else {
                    for (sum, &value) in terms {
                        *sum += value * share;
                    }
                }
            }
            for (sums, weights) in
                sums[4 * stride..].chunks_mut(stride).zip(&self.weights).filter(|_| rule.weighs())
            {
                for (sum, &weight) in sums.iter_mut().zip(weights) {
                    *sum += share * weight;
                }
            }
        }
        self.arrived += 1;
        let is_complete: bool = self.down.weight(self.finished, self.arrived).is_none();
        if is_complete {
            self.finish_row(rule);
        }
        is_complete
    }

    #[cfg_attr(optimized, inline(always))]
    fn finish_row(&mut self, rule: &Rule) {
        let ([from, to], width) = ([self.from[0], self.to[0]].map(stride), self.to[0] as usize);
        let is_even: bool = self.from[0] == 2 * self.to[0];
        for (sums, totals) in
            self.sums[0][4 * from..].chunks(from).zip(&mut self.weights).filter(|_| rule.weighs())
        {
            filter_across(&self.across, is_even, sums, &mut totals[..width]);
        }
        for &channel in rule.channels {
            let plane: &mut [f32] = &mut self.planes[channel * to..][..width];
            filter_across(&self.across, is_even, &self.sums[0][channel * from..], plane);
            if rule.weighs() {
                let empty: f32 = if channel < 3 { rule.hole } else { 0.0 };
                for (value, &total) in plane.iter_mut().zip(&self.weights[channel / 3]) {
                    *value = if total > 0.0 { *value / total } else { empty };
                }
            }
            let [low, high] = <[f64; 2]>::from(rule.format.range(channel))
                .map(|end| end as f32 * rule.codec.unit(channel));
            for value in plane {
                *value = value.clamp(low, high);
            }
        }
        self.sums[0].fill(0.0);
        self.sums.swap(0, 1);
        self.finished += 1;
    }
}

#[cfg_attr(optimized, inline(always))]
fn filter_across(axis: &Axis, is_even: bool, source: &[f32], output: &mut [f32]) {
    if is_even {
        for (value, [left, right]) in output.iter_mut().zip(source.as_chunks().0) {
            *value = 0.5 * left + 0.5 * right;
        }
        return;
    }
    for (x, value) in output.iter_mut().enumerate() {
        *value = axis.taps(x).map(|(tap, weight)| source[tap as usize] * weight).sum();
    }
}
