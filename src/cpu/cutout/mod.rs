//! Shaping the alpha of finished levels, to keep the coverage that a linear sampler draws.

mod curve;
mod points;
mod search;

use fearless_simd::{Level, dispatch};

use self::curve::Curve;
use self::points::{Layer, Survey};
use super::texels::nearest_code;
use crate::format::Format;
use crate::options::Job;
use crate::options::coverage::Cutoff;
use crate::{HostChain, parallel};

/// The rows that one thread takes at a time.
const BAND: usize = 64;

/// What the levels of one layer keep of its level 0.
pub(super) struct Goal {
    cutoff: Cutoff,
    share: f32,
    survey: Survey,
}

/// One for each of the job's layers, from level 0 of `chain`. Empty if the job is no cutout.
pub(super) fn goals(job: &Job, chain: &HostChain) -> Vec<Goal> {
    let Some(cutoff) = job.cutout else { return Vec::new() };
    let tops = chain.subresources().take(job.layers.end as usize).skip(job.layers.start as usize);
    tops.map(|top| {
        let layer = Layer::new(job, chain.shape().dims(0), true, top.data);
        Goal { cutoff, share: layer.drawn_share(cutoff.value), survey: layer.survey() }
    })
    .collect()
}

/// Shapes the job's layers of `levels`, of which the first is number `first`.
pub(super) fn shape(simd: Level, job: &Job, goals: &[Goal], first: u32, levels: &mut [Vec<u8>]) {
    let (mut finer, mut layers) =
        (goals.iter().map(|goal| goal.survey).collect::<Vec<_>>(), Vec::new());
    for (level, bytes) in (first..).zip(levels) {
        let size = job.shape.layer_dims(level);
        let parts =
            bytes.chunks_mut(job.format.bytes(size) as usize).skip(job.layers.start as usize);
        for ((bytes, goal), finer) in parts.zip(goals).zip(&mut finer) {
            let own = Layer::new(job, size, false, bytes).survey();
            let surveys = [goal.survey, std::mem::replace(finer, own), own];
            layers.push((size, bytes, Curve::gauge(goal.cutoff, goal.share, surveys)));
        }
    }
    parallel::for_each(layers.into_iter(), |(size, bytes, (curve, aim))| {
        let layer = Layer::new(job, size, false, bytes);
        let Some(curve) = dispatch!(simd, _simd => search::best(layer, curve, aim)) else { return };
        let row_bytes = job.format.row_bytes(size[0]) as usize;
        parallel::for_each(
            (0..).step_by(BAND).zip(bytes.chunks_mut(BAND * row_bytes)),
            |(top, band): (u32, _)| {
                for (y, row) in (top..).zip(band.chunks_mut(row_bytes)) {
                    dispatch!(simd, _simd => shape_row(job.format, curve, y, row));
                }
            },
        );
    });
}

#[cfg_attr(optimized, inline(always))]
fn shape_row(format: &Format, curve: Curve, y: u32, row: &mut [u8]) {
    if format.is_rgba8() {
        for (x, texel) in row.as_chunks_mut().0.iter_mut().enumerate() {
            let word = u32::from_le_bytes(*texel);
            let alpha = curve.shaped(curve.key((word >> 24) as f32 / 255.0, x as u32, y));
            *texel = (word & 0x00ff_ffff | u32::from(nearest_code(alpha)) << 24).to_le_bytes();
        }
        return;
    }
    for (x, bytes) in (0..).zip(row.chunks_exact_mut(format.block_bytes() as usize)) {
        let [r, g, b, alpha] = format.decode(bytes);
        if alpha > 0.0 && alpha < 1.0 {
            format.encode([r, g, b, curve.shaped(curve.key(alpha as f32, x, y)).into()], bytes);
        }
    }
}
