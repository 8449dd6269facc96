//! Min and max on 8-bit RGBA. They pick a code and never round, so each level is read as stored.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i32x16, u8x64};

use super::bands::bands;
use super::halve::vertical_taps;
use super::lanes::{self, LANES};
use crate::options::Job;
use crate::{Filter, HostChain, parallel};

pub(super) fn suits(job: &Job) -> bool {
    job.has_whole_rgba8_layers() && job.filter.is_extreme()
}

pub(super) fn generate(simd: Level, job: &Job, chain: &mut HostChain) {
    for level in job.levels.clone() {
        let (above, below) = chain.levels.split_at_mut(level as usize);
        let [width, height, _] = job.shape.dims(level - 1);
        let (source, len) = (&above[level as usize - 1], job.format.row_bytes(width) as usize);
        parallel::for_each(bands(job, level..level + 1, below), |mut band| {
            let layer = &source[band.z as usize * height as usize * len..];
            for y in band.rows {
                let rows = vertical_taps(height, y).0.map(|tap| &layer[tap * len..][..len]);
                let output = band.outputs[0].rows(y, 1).unwrap_or_default();
                if job.filter == Filter::Max {
                    dispatch!(simd, simd => pick_row::<_, true>(simd, rows, output));
                } else {
                    dispatch!(simd, simd => pick_row::<_, false>(simd, rows, output));
                }
            }
        });
    }
}

#[inline(always)]
fn pick_row<S: Simd, const MAX: bool>(simd: S, rows: [&[u8]; 3], output: &mut [u8]) {
    let width = rows[0].len() / 4;
    let mut left = pick_columns::<S, MAX>(simd, rows, 0);
    for x in (0..output.len() / 4).step_by(LANES) {
        let right = pick_columns::<S, MAX>(simd, rows, 2 * x + LANES);
        let next = pick_columns::<S, MAX>(simd, rows, 2 * x + 2 * LANES);
        let (first, second) = left.deinterleave(right);
        let mut texels = if width > 1 { pick::<S, MAX>(first, second) } else { first };
        if width > 1 && width % 2 == 1 {
            texels = pick::<S, MAX>(texels, first.slide::<1>(next));
        }
        lanes::store(texels, output, x);
        left = next;
    }
}

#[inline(always)]
fn pick_columns<S: Simd, const MAX: bool>(simd: S, [a, b, c]: [&[u8]; 3], x: usize) -> i32x16<S> {
    let both = pick::<S, MAX>(lanes::load(simd, a, x), lanes::load(simd, b, x));
    pick::<S, MAX>(both, lanes::load(simd, c, x))
}

#[inline(always)]
fn pick<S: Simd, const MAX: bool>(a: i32x16<S>, b: i32x16<S>) -> i32x16<S> {
    let (a, b): (u8x64<S>, u8x64<S>) = (a.bitcast(), b.bitcast());
    if MAX { a.max(b) } else { a.min(b) }.bitcast()
}
