//! The triangle, Kaiser and Lanczos filters on 8-bit RGBA, sixteen texels at a time.
//!
//! Each source row is filtered across once, and the half-width results are summed down the rows.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use super::across::{Across, Planes};
use super::bands::{StoredRows, bands};
use super::lanes::{self, LANES};
use super::output::{Block, Output};
use super::rule::Rule;
use super::taps::{Axis, address};
use crate::host::allocate;
use crate::options::Job;
use crate::{HostChain, Result, parallel};

/// The levels of one pass. Bands overlap by twice as much for each one more.
const DEPTH: u32 = 2;

/// The rule by which this path would build `chain`, if it can.
pub(super) fn rule(job: &Job, chain: &HostChain) -> Option<Rule> {
    let suits = job.has_whole_rgba8_layers()
        && job.filter.radius().is_some()
        && !job.crosses_faces()
        && job.coverage.is_none();
    let rule = suits.then(|| Rule::of(job, &chain.levels[job.levels.start as usize - 1]))?;
    // Negative lobes can cancel weights of alpha, which takes more sums to mend.
    rule.filter(|&rule| rule != Rule::Weighted || !job.filter.is_sharp())
}

pub(super) fn generate(simd: Level, job: &Job, rule: Rule, chain: &mut HostChain) -> Result<()> {
    let passes = || {
        let starts = job.levels.clone().step_by(DEPTH as usize);
        starts.map(|level| level..job.levels.end.min(level + DEPTH))
    };
    let layer_blocks = |level: u32| row_blocks(job, level) * job.shape.dims(level)[1] as usize;
    // Allocated first, so that running out of memory leaves the chain as it was.
    let kept = passes()
        .map(|levels| allocate(layer_blocks(levels.end - 1) as u64 * job.layers.len() as u64))
        .collect::<Result<Vec<Vec<Block>>>>()?;

    let mut previous: Option<Vec<Block>> = None;
    for (levels, mut kept) in passes().zip(kept) {
        let (above, below) = chain.levels.split_at_mut(levels.start as usize);
        let weights: Vec<Weights> = levels.clone().map(|level| Weights::new(job, level)).collect();
        let (stored, len) = (&above[above.len() - 1], row_blocks(job, levels.end - 1));
        let mut spare = kept.as_mut_slice();
        let work = bands(job, levels.clone(), below).map(|band| {
            let kept = spare.split_off_mut(..band.rows.len() * len).unwrap_or_default();
            (band, kept)
        });
        parallel::for_each(work, |(band, kept)| {
            let mut source = match &previous {
                Some(blocks) => {
                    let layer = (band.z - job.layers.start) as usize;
                    Upstream::Kept(&blocks[layer * layer_blocks(levels.start - 1)..])
                }
                None => {
                    let layer_bytes = stored.len() / job.shape.layer_count() as usize;
                    Upstream::Stored(&stored[band.z as usize * layer_bytes..])
                }
            };
            for ((level, weights), output) in levels.clone().zip(&weights).zip(band.outputs) {
                let row = || bytemuck::zeroed_vec(row_blocks(job, level));
                let ring = (0..weights.down.width).map(|_| (None, row())).collect();
                let planes = Planes::new(job.shape.dims(level - 1)[0]);
                let link = Link { simd, job, rule, level, weights, source, planes, ring, output };
                source = Upstream::Link(Box::new(link), row());
            }
            if let Upstream::Link(mut last, _) = source {
                band.rows.zip(kept.chunks_mut(len)).for_each(|(y, row)| last.build(y, row));
            }
        });
        previous = Some(kept);
    }
    Ok(())
}

fn row_blocks(job: &Job, level: u32) -> usize {
    (job.shape.dims(level)[0] as usize).div_ceil(LANES)
}

struct Weights {
    across: Across,
    down: Axis,
}

impl Weights {
    fn new(job: &Job, level: u32) -> Self {
        let (from, to) = (job.shape.dims(level - 1), job.shape.dims(level));
        let [across, down] = [0, 1].map(|axis| Axis::new(job.filter, from[axis], to[axis]));
        Self { across: Across::new(&across, from[0], to[0]), down }
    }
}

/// One layer of the level before.
enum Upstream<'a> {
    Stored(&'a [u8]),
    Kept(&'a [Block]),
    /// With room for one of its rows.
    Link(Box<Link<'a>>, Vec<Block>),
}

/// Builds rows of one level, and remembers the source rows that the next row will need again.
struct Link<'a> {
    simd: Level,
    job: &'a Job,
    rule: Rule,
    level: u32,
    weights: &'a Weights,
    source: Upstream<'a>,
    planes: Planes,
    /// Source rows that have been filtered across, each with its y before edges are applied.
    ring: Vec<(Option<i64>, Vec<Block>)>,
    output: StoredRows<'a>,
}

impl Link<'_> {
    fn build(&mut self, y: u32, blocks: &mut [Block]) {
        let down = &self.weights.down;
        let slot = |tap: i64| tap.rem_euclid(down.width as i64) as usize;
        for (tap, _) in down.taps(y as usize) {
            if self.ring[slot(tap)].0.replace(tap) != Some(tap) {
                self.fill(slot(tap), tap);
            }
        }
        let rows: Vec<(&[Block], f32)> = down
            .taps(y as usize)
            .map(|(tap, weight)| (&self.ring[slot(tap)].1[..], weight))
            .collect();
        let output =
            Output { blocks, stored: self.output.rows(y, 1), alphas: None, rule: self.rule };
        dispatch!(self.simd, simd => sum_rows(simd, &rows, self.job.srgb, output));
    }

    fn fill(&mut self, slot: usize, tap: i64) {
        let Self { simd, job, rule, planes, .. } = self;
        let [width, height, _] = job.shape.dims(self.level - 1);
        let y = address(job.edge, tap, height);
        match &mut self.source {
            Upstream::Stored(layer) => {
                let len = 4 * width as usize;
                planes.decode(*simd, &layer[y as usize * len..][..len], job.srgb, *rule);
            }
            Upstream::Kept(layer) => {
                let len = row_blocks(job, self.level - 1);
                planes.split(*simd, &layer[y as usize * len..][..len]);
            }
            Upstream::Link(link, row) => {
                link.build(y, row);
                planes.split(*simd, row);
            }
        }
        planes.extend(job.edge);
        self.weights.across.filter(*simd, planes, &mut self.ring[slot].1);
    }
}

#[inline(always)]
fn sum_rows<S: Simd>(simd: S, rows: &[(&[Block], f32)], srgb: bool, mut output: Output<'_>) {
    for index in 0..output.blocks.len() {
        let mut sums = [f32x16::splat(simd, 0.0); 4];
        for &(row, weight) in rows {
            for (sum, values) in sums.iter_mut().zip(&row[index].0) {
                *sum = f32x16::load_array_ref(simd, values).mul_add(weight, *sum);
            }
        }
        // Ringing may leave the format's range. Normals are brought back by their length instead.
        let color = if srgb { lanes::SRGB_WHITE } else { 255.0 };
        let (low, high) = match output.rule {
            Rule::Plain => (0.0, color),
            Rule::Weighted | Rule::Normals(_) => (f32::MIN, f32::MAX),
        };
        let [r, g, b, a] = sums;
        let held = [
            r.max(low).min(high),
            g.max(low).min(high),
            b.max(low).min(high),
            a.max(0.0).min(255.0),
        ];
        if srgb {
            output.put::<S, true>(index, held);
        } else {
            output.put::<S, false>(index, held);
        }
    }
}
