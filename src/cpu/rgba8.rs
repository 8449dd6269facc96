//! The box filter on 8-bit RGBA, which is most textures.
//!
//! A band of the source streams through four levels at once. Each level keeps only its last three
//! rows, so the source is read from memory once and everything else stays in cache.

use std::ops::Range;

use fearless_simd::Level;

use super::bands::{Band, bands};
use super::halve::{self, Arithmetic, Rows};
use super::lanes::LANES;
use super::output::{Block, Output};
use super::rule::Rule;
use super::{codes, coverage};
use crate::host::allocate;
use crate::options::Job;
use crate::{Filter, HostChain, Result, parallel};

/// The levels of the first pass. What is left after it is 1/256 of the work.
const FIRST_PASS: u32 = 4;

/// The rule by which this path would build `chain`, if it can.
pub(super) fn rule(job: &Job, chain: &HostChain) -> Option<Rule> {
    let suits = job.has_whole_rgba8_layers() && job.filter == Filter::Box;
    suits.then(|| Rule::of(job, &chain.levels[job.levels.start as usize - 1]))?
}

pub(super) fn generate(simd: Level, job: &Job, rule: Rule, chain: &mut HostChain) -> Result<()> {
    let Range { start, end } = job.levels;
    let middle = end.min(start + FIRST_PASS);
    let [width, height, _] = job.shape.dims(middle - 1);
    let row_blocks = blocks_for(width);
    let mut kept: Vec<Block> =
        allocate(row_blocks as u64 * u64::from(height) * job.layers.len() as u64)?;
    // An unrounded alpha takes the room of a texel, so these divide into bands as the levels do.
    let covered = job.levels.clone().filter(|_| job.coverage.is_some());
    let mut alphas = covered
        .map(|level| allocate(job.format.bytes(job.shape.dims(level))))
        .collect::<Result<Vec<Vec<u8>>>>()?;
    let shares = coverage::shares(simd, job, chain);

    let in_integers = rule == Rule::Plain && !job.srgb && job.coverage.is_none();
    let work =
        Work { job, rule, arithmetic: Arithmetic { level: simd, srgb: job.srgb, in_integers } };
    let (above, below) = chain.levels.split_at_mut(start as usize);
    let (first, rest) = below.split_at_mut((middle - start) as usize);
    let split = alphas.len().min(first.len());
    let (first_alphas, other_alphas) = alphas.split_at_mut(split);
    let source = &above[start as usize - 1];
    let source_row = job.format.row_bytes(job.shape.dims(start - 1)[0]) as usize;
    let source_layer = source.len() / job.shape.layer_count() as usize;
    let mut spare = kept.as_mut_slice();
    let pairs = bands(job, start..middle, first).zip(bands(job, start..middle, first_alphas));
    let parts = pairs.map(|pair| {
        let kept = spare.split_off_mut(..pair.0.rows.len() * row_blocks).unwrap_or_default();
        (pair, kept)
    });
    parallel::for_each(parts, |(pair, kept)| {
        let layer = &source[pair.0.z as usize * source_layer..][..source_layer];
        Cascade::new(work, start, FirstLayer::Bytes(layer, source_row), pair).run(kept);
    });

    if middle < end {
        let layer_blocks = row_blocks * height as usize;
        let pairs = bands(job, middle..end, rest).zip(bands(job, middle..end, other_alphas));
        parallel::for_each(pairs, |pair| {
            let layer =
                &kept[(pair.0.z - job.layers.start) as usize * layer_blocks..][..layer_blocks];
            Cascade::new(work, middle, FirstLayer::Blocks(layer, row_blocks), pair).run(&mut []);
        });
    }
    parallel::for_each(alphas.iter().zip(below), |(alphas, bytes)| {
        coverage::scale_codes(simd, job, alphas, &shares, bytes);
    });
    Ok(())
}

/// What every band of a job has in common.
#[derive(Clone, Copy)]
struct Work<'a> {
    job: &'a Job,
    rule: Rule,
    arithmetic: Arithmetic,
}

/// The blocks of an unrounded row, with the spare ones that the next level's last vector reads.
fn blocks_for(width: u32) -> usize {
    (width as usize).div_ceil(LANES) + 2
}

/// One layer of the level that a pass starts from, and the length of its rows.
#[derive(Clone, Copy)]
enum FirstLayer<'a> {
    Bytes(&'a [u8], usize),
    Blocks(&'a [Block], usize),
}

struct Cascade<'a> {
    work: Work<'a>,
    first_level: u32,
    source: FirstLayer<'a>,
    band: Band<'a>,
    /// The same band of each level's unrounded alpha. It has no outputs unless coverage is kept.
    alphas: Band<'a>,
    rings: Vec<Ring>,
}

/// The last three rows of a level. Row y is at y % 3.
struct Ring {
    rows: [Vec<Block>; 3],
    next_row: u32,
}

impl<'a> Cascade<'a> {
    fn new(
        work: Work<'a>,
        first_level: u32,
        source: FirstLayer<'a>,
        (band, alphas): (Band<'a>, Band<'a>),
    ) -> Self {
        let ring = |(level, output): (u32, &super::bands::StoredRows<'_>)| Ring {
            rows: std::array::from_fn(|_| {
                bytemuck::zeroed_vec(blocks_for(work.job.shape.dims(level)[0]))
            }),
            next_row: output.rows.start,
        };
        let rings = (first_level..).zip(&band.outputs).map(ring).collect();
        Self { work, first_level, source, band, alphas, rings }
    }

    /// The source's bytes and row length, if integers can take it two levels down at once.
    fn quarterable(&self) -> Option<(&'a [u8], usize)> {
        let FirstLayer::Bytes(layer, len) = self.source else { return None };
        let [width, height, _] = self.work.job.shape.dims(self.first_level - 1);
        (self.work.arithmetic.in_integers && width % 4 == 0 && height % 4 == 0)
            .then_some((layer, len))
    }

    /// Builds the band, and copies the rows of its last level to `kept` if that has room.
    fn run(mut self, kept: &mut [Block]) {
        let last = self.rings.len() - 1;
        let mut kept = kept.chunks_exact_mut(self.rings[last].rows[0].len());
        for y in self.band.rows.clone() {
            self.advance(last, y);
            if let Some(row) = kept.next() {
                row.copy_from_slice(&self.rings[last].rows[y as usize % 3]);
            }
        }
    }

    /// Builds the rows of the pass's level number `index` up to row `until`.
    fn advance(&mut self, index: usize, until: u32) {
        let Work { job, rule, arithmetic } = self.work;
        let [width, height, _] = job.shape.dims(self.first_level + index as u32 - 1);
        let used = ((width as usize / 2).max(1)).div_ceil(LANES);
        let quarterable = if index == 1 { self.quarterable() } else { None };
        for y in self.rings[index].next_row..=until {
            self.rings[index].next_row = y + 1;
            if let (Some((layer, len)), [between, output, ..]) =
                (quarterable, &mut self.band.outputs[..])
            {
                let rows = [0, 1, 2, 3].map(|row| &layer[(4 * y as usize + row) * len..][..len]);
                let blocks = &mut self.rings[1].rows[y as usize % 3][..used];
                codes::row_of_quarters(
                    arithmetic.level,
                    rows,
                    between.rows(2 * y, 2),
                    Output { blocks, stored: output.rows(y, 1), alphas: None, rule },
                );
                continue;
            }
            let (taps, weights) = halve::vertical_taps(height, y);
            if index > 0 {
                self.advance(index - 1, taps[2] as u32);
            }
            let (above, below) = self.rings.split_at_mut(index);
            let rows = match (above.last(), self.source) {
                (Some(ring), _) => Rows::Blocks(taps.map(|tap| &ring.rows[tap % 3][..])),
                (None, FirstLayer::Blocks(layer, len)) => {
                    Rows::Blocks(taps.map(|tap| &layer[tap * len..][..len]))
                }
                (None, FirstLayer::Bytes(layer, len)) => {
                    Rows::Bytes(taps.map(|tap| &layer[tap * len..][..len]))
                }
            };
            let blocks = &mut below[0].rows[y as usize % 3][..used];
            let stored = self.band.outputs[index].rows(y, 1);
            let alphas = self.alphas.outputs.get_mut(index).and_then(|alphas| alphas.rows(y, 1));
            halve::row(arithmetic, width, rows, weights, Output { blocks, stored, alphas, rule });
        }
    }
}
