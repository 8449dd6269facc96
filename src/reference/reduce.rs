//! Reduces the texels of a filter's footprint to one output, by the content rules: how alpha,
//! normals and NaN are treated. Shaders: `shaders/reduce/`.

use std::ops::Range;

use super::Texel;
use super::footprint::Footprints;
use crate::Filter;
use crate::format::Encoding;
use crate::options::Job;

/// Fireflies that are brighter than this all get the same weight, which an `f32` can still hold.
const BRIGHTEST: f64 = 1e12;

/// Filters the texels of `source` into `rows` of the output column at `[x, z]`. Pass each result to
/// [`finish`].
pub(crate) fn reduce(
    job: &Job,
    footprints: &Footprints<'_>,
    ([x, z], rows): ([u32; 2], Range<u32>),
    source: impl Fn([u32; 3]) -> Texel,
) -> Vec<Texel> {
    if job.filter.is_sharp() {
        let texels = footprints.sharpen([x, z], rows, &|tap| decode(job, source(tap)));
        return texels.into_iter().map(Option::unwrap_or_default).collect();
    }
    let output = |y: u32| {
        let taps = footprints.of([x, y, z]).map(|(tap, weight)| (source(tap), weight));
        match job.filter {
            // `f64::min` and `f64::max` ignore NaN.
            Filter::Min => extreme(taps, f64::INFINITY, f64::min),
            Filter::Max => extreme(taps, f64::NEG_INFINITY, f64::max),
            _ => {
                average(job, taps.filter_map(|(texel, weight)| Some((decode(job, texel)?, weight))))
            }
        }
    };
    rows.map(output).collect()
}

/// Returns a texel's values for averaging, with normals decoded, or `None` if any channel is not
/// finite.
pub(crate) fn decode(job: &Job, mut texel: Texel) -> Option<Texel> {
    let is_finite = texel.iter().all(|value| value.is_finite());
    if job.normals && job.format.encoding == Encoding::Unorm {
        texel[..3].iter_mut().for_each(|v| *v = *v * 2.0 - 1.0);
    }
    if job.normals && job.format.channels() == 2 {
        texel[2] = (1.0 - texel[0].powi(2) - texel[1].powi(2)).max(0.0).sqrt();
    }
    is_finite.then_some(texel)
}

/// Renormalises a normal, and clamps to what the format can hold. It does not round.
pub(crate) fn finish(job: &Job, mut texel: Texel) -> Texel {
    if job.normals {
        let [x, y, z, _] = texel;
        let length = (x * x + y * y + z * z).sqrt();
        // Opposite normals cancel to mere rounding error, so use +Z instead.
        let normal = if length < 0.01 { [0.0, 0.0, 1.0] } else { [x, y, z].map(|v| v / length) };
        let is_unorm = job.format.encoding == Encoding::Unorm;
        texel[..3].copy_from_slice(&normal.map(|v| if is_unorm { v / 2.0 + 0.5 } else { v }));
    }
    [0, 1, 2, 3].map(|channel| {
        let (low, high) = job.format.range(channel);
        texel[channel].clamp(low, high)
    })
}

fn extreme(
    taps: impl Iterator<Item = (Texel, f64)>,
    start: f64,
    pick: fn(f64, f64) -> f64,
) -> Texel {
    taps.fold([start; 4], |so_far, (texel, _)| [0, 1, 2, 3].map(|c| pick(so_far[c], texel[c])))
}

fn average(job: &Job, taps: impl Iterator<Item = (Texel, f64)>) -> Texel {
    let (mut plain, mut visible) = (Mean::default(), Mean::default());
    for (texel, weight) in taps {
        let brightness: f64 = texel[..3].iter().copied().fold(0.0, f64::max).min(BRIGHTEST);
        let weight: f64 =
            if job.suppresses_fireflies { weight / (1.0 + brightness) } else { weight };
        plain.add(texel, weight);
        visible.add(texel, weight * texel[3].clamp(0.0, 1.0));
    }
    let [r, g, b, alpha] = plain.value().unwrap_or_default();
    match visible.value() {
        Some([r, g, b, _]) if job.straight_alpha => [r, g, b, alpha],
        _ => [r, g, b, alpha],
    }
}

#[derive(Default)]
struct Mean {
    sums: Texel,
    weight: f64,
}

impl Mean {
    fn add(&mut self, texel: Texel, weight: f64) {
        self.sums.iter_mut().zip(texel).for_each(|(sum, value)| *sum += value * weight);
        self.weight += weight;
    }

    fn value(&self) -> Option<Texel> {
        (self.weight > 0.0).then(|| self.sums.map(|sum| sum / self.weight))
    }
}
