//! Keeping the share of texels that pass an alpha test, from a histogram of each layer.

use super::rows::{self, Texel};
use crate::options::Job;
use crate::options::coverage::{ALPHA_STEPS, Cutoff};
use crate::{HostChain, parallel};

/// The texels decoded or encoded at a time.
const RUN: usize = 1024;

/// The share of level 0 that passes, in each of the job's layers. Empty with no coverage to keep.
pub(super) fn shares(job: &Job, chain: &HostChain) -> Vec<f64> {
    let Some(cutoff) = job.coverage else { return Vec::new() };
    let size = job.format.block_bytes() as usize;
    let mut buffer = [[0.0; 4]; RUN];
    let tops = chain.subresources().take(job.layers.end as usize).skip(job.layers.start as usize);
    tops.map(|top| {
        let passing = top.data.chunks(RUN * size).map(|run| {
            let texels = &mut buffer[..run.len() / size];
            rows::decode(job, run, texels);
            texels.iter().filter(|texel| texel[3] >= cutoff.value).count()
        });
        passing.sum::<usize>() as f64 / (top.data.len() / size) as f64
    })
    .collect()
}

/// Stores the job's layers of a level with their alpha scaled, if there is coverage to keep.
pub(super) fn store(job: &Job, level: u32, texels: &[Texel], shares: &[f64], bytes: &mut [u8]) {
    let Some(cutoff) = job.coverage else { return };
    let size = job.format.block_bytes() as usize;
    let layer_bytes = job.format.bytes(job.shape.layer_dims(level)) as usize;
    let stored = bytes.chunks_mut(layer_bytes).skip(job.layers.start as usize);
    for ((layer, bytes), share) in texels.chunks(layer_bytes / size).zip(stored).zip(shares) {
        let threshold = threshold(layer, cutoff, share * layer.len() as f64);
        let boundary = (threshold as f32 - 0.5) / ALPHA_STEPS as f32;
        let scale = if threshold == cutoff.step() { 1.0 } else { cutoff.value / boundary };
        let scaled = |&[r, g, b, a]: &Texel| -> Texel {
            let scaled = (a * scale).min(a.max(1.0));
            let passes = step(a, cutoff) >= threshold;
            [r, g, b, if passes { scaled.max(cutoff.passing) } else { scaled.min(cutoff.failing) }]
        };
        parallel::for_each(
            layer.chunks(16 * RUN).zip(bytes.chunks_mut(16 * RUN * size)),
            |(run, bytes)| {
                rows::encode(job, &run.iter().map(scaled).collect::<Vec<_>>(), bytes);
            },
        );
    }
}

fn step(alpha: f32, cutoff: Cutoff) -> u32 {
    let nearest = (alpha.clamp(0.0, 1.0) * ALPHA_STEPS as f32 + 0.501) as u32;
    if alpha >= cutoff.value { nearest.max(cutoff.step()) } else { nearest.min(cutoff.step() - 1) }
}

/// The step from which nearest to `wanted` texels pass; of several, the one that scales least.
fn threshold(layer: &[Texel], cutoff: Cutoff, wanted: f64) -> u32 {
    let mut histogram = vec![0_u64; ALPHA_STEPS as usize + 2];
    layer.iter().for_each(|texel| histogram[step(texel[3], cutoff) as usize] += 1);
    let (mut passing, mut best, mut least) = (0, cutoff.step(), (f64::INFINITY, 0));
    for threshold in (1..=ALPHA_STEPS + 1).rev() {
        passing += histogram[threshold as usize];
        let cost = ((passing as f64 - wanted).abs(), threshold.abs_diff(cutoff.step()));
        if cost < least {
            (best, least) = (threshold, cost);
        }
    }
    best
}
