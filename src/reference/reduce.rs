//! One output from the texels of its footprint. Shaders: `shaders/reduce/`.

use super::Texel;
use crate::Filter;
use crate::format::Encoding;
use crate::options::Job;

/// Reduces weighted texels to one that the format can hold, but does not round it. A mean
/// leaves the taps that it counted, with normals decoded.
pub(crate) fn reduce(job: &Job, taps: &mut Vec<(Texel, f64)>) -> Texel {
    let texel = match job.filter {
        // `f64::min` and `f64::max` pass over NaN.
        Filter::Min => extreme(taps, f64::INFINITY, f64::min),
        Filter::Max => extreme(taps, f64::NEG_INFINITY, f64::max),
        _ => {
            taps.retain(|(texel, weight)| *weight != 0.0 && texel.iter().all(|v| v.is_finite()));
            if job.normals { average_normals(job, taps) } else { average(job, taps) }
        }
    };
    [0, 1, 2, 3].map(|channel| {
        let (low, high) = job.format.range(channel);
        texel[channel].clamp(low, high)
    })
}

fn extreme(taps: &[(Texel, f64)], start: f64, pick: fn(f64, f64) -> f64) -> Texel {
    [0, 1, 2, 3].map(|channel| taps.iter().map(|(texel, _)| texel[channel]).fold(start, pick))
}

fn average(job: &Job, taps: &[(Texel, f64)]) -> Texel {
    let Some(mut mean) = weighted_mean(taps, |_| 1.0) else { return [0.0; 4] };
    if job.straight_alpha
        && let Some(visible) = weighted_mean(taps, |texel| texel[3].clamp(0.0, 1.0))
    {
        mean[..3].copy_from_slice(&visible[..3]);
    }
    if job.format.is_float() && !job.normals {
        // The ringing of a bright light would otherwise blacken what is beside it.
        let lowest = extreme(taps, f64::INFINITY, f64::min);
        mean = [0, 1, 2, 3].map(|channel| mean[channel].max(lowest[channel]));
    }
    mean
}

/// The mean with each tap's weight times its `importance`, unless nothing has any.
///
/// Where few taps count, negative lobes can cancel the sum of the weights, and dividing by it
/// would explode. So the weights move toward their magnitudes, just far enough to keep their sum
/// at a quarter of the sum of the magnitudes.
fn weighted_mean(taps: &[(Texel, f64)], importance: fn(&Texel) -> f64) -> Option<Texel> {
    let weights = || taps.iter().map(|(texel, weight)| (texel, weight * importance(texel)));
    let signed: f64 = weights().map(|(_, weight)| weight).sum();
    let magnitude: f64 = weights().map(|(_, weight)| weight.abs()).sum();
    if magnitude == 0.0 {
        return None;
    }
    let lift = (0.25 - signed / magnitude).max(0.0);
    let total = signed + lift * magnitude;
    Some([0, 1, 2, 3].map(|channel| {
        weights().map(|(texel, w)| texel[channel] * (w + lift * w.abs())).sum::<f64>() / total
    }))
}

fn average_normals(job: &Job, taps: &mut [(Texel, f64)]) -> Texel {
    let unorm = job.format.encoding == Encoding::Unorm;
    for (texel, _) in taps.iter_mut() {
        if unorm {
            texel[..3].iter_mut().for_each(|v| *v = *v * 2.0 - 1.0);
        }
        if job.format.channels() == 2 {
            texel[2] = (1.0 - texel[0].powi(2) - texel[1].powi(2)).max(0.0).sqrt();
        }
    }
    let [x, y, z, alpha] = average(job, taps);
    let length = (x * x + y * y + z * z).sqrt();
    // What is left of opposite normals is rounding error, so face straight out.
    let normal = if length < 0.01 { [0.0, 0.0, 1.0] } else { [x, y, z].map(|v| v / length) };
    let [x, y, z] = if unorm { normal.map(|v| v / 2.0 + 0.5) } else { normal };
    [x, y, z, alpha]
}
