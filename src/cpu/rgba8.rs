//! The box filter on 8-bit RGBA, which is most textures.
//!
//! A band of the source streams through four levels at once. Each level keeps only its last three
//! rows, so the source is read from memory once and everything else stays in cache.

use std::ops::Range;

use fearless_simd::Level;

use super::codes;
use super::halve::{self, Rows};
use super::lanes::LANES;
use super::output::{Block, Output};
use super::pass::{Band, bands};
use crate::host::allocate;
use crate::options::Job;
use crate::{HostChain, Kind, Result, parallel};

/// The levels of the first pass. What is left after it is 1/256 of the work.
const FIRST_PASS: u32 = 4;

pub(super) fn suits(job: &Job, chain: &HostChain) -> bool {
    let source = chain.levels[job.levels.start as usize - 1].as_chunks::<4>().0;
    // Weighting by alpha changes nothing where alpha is all the same.
    let alpha_is_flat = || {
        source
            .chunks(1024)
            .all(|run| run.iter().fold(0, |odd, texel| odd | (texel[3] ^ source[0][3])) == 0)
    };
    job.format.is_rgba8()
        && job.shape.kind() != Kind::D3
        && job.region.is_none()
        && Job { straight_alpha: false, ..job.clone() }.is_plain_box()
        && (!job.straight_alpha || alpha_is_flat())
}

pub(super) fn generate(simd: Level, job: &Job, chain: &mut HostChain) -> Result<()> {
    let Range { start, end } = job.levels;
    let middle = end.min(start + FIRST_PASS);
    let [width, height, _] = job.shape.dims(middle - 1);
    let row_blocks = blocks_for(width);
    let mut kept: Vec<Block> =
        allocate(row_blocks as u64 * u64::from(height) * job.layers.len() as u64)?;

    let (above, below) = chain.levels.split_at_mut(start as usize);
    let (first, rest) = below.split_at_mut((middle - start) as usize);
    let source = &above[start as usize - 1];
    let source_row = job.format.row_bytes(job.shape.dims(start - 1)[0]) as usize;
    let source_layer = source.len() / job.shape.layer_count() as usize;
    let mut spare = kept.as_mut_slice();
    let work = bands(job, start..middle, first).map(|band| {
        let kept = spare.split_off_mut(..band.rows.len() * row_blocks).unwrap_or_default();
        (band, kept)
    });
    parallel::for_each(work, |(band, kept)| {
        let layer = &source[band.z as usize * source_layer..][..source_layer];
        Cascade::new(simd, job, start, FirstLayer::Bytes(layer, source_row), band).run(kept);
    });

    if middle < end {
        let layer_blocks = row_blocks * height as usize;
        parallel::for_each(bands(job, middle..end, rest), |band| {
            let layer =
                &kept[(band.z - job.layers.start) as usize * layer_blocks..][..layer_blocks];
            Cascade::new(simd, job, middle, FirstLayer::Blocks(layer, row_blocks), band)
                .run(&mut []);
        });
    }
    Ok(())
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
    simd: Level,
    job: &'a Job,
    first_level: u32,
    source: FirstLayer<'a>,
    band: Band<'a>,
    rings: Vec<Ring>,
}

/// The last three rows of a level. Row y is at y % 3.
struct Ring {
    rows: [Vec<Block>; 3],
    next_row: u32,
}

impl<'a> Cascade<'a> {
    fn new(
        simd: Level,
        job: &'a Job,
        first_level: u32,
        source: FirstLayer<'a>,
        band: Band<'a>,
    ) -> Self {
        let ring = |(level, output): (u32, &super::pass::StoredRows<'_>)| Ring {
            rows: std::array::from_fn(|_| {
                bytemuck::zeroed_vec(blocks_for(job.shape.dims(level)[0]))
            }),
            next_row: output.rows.start,
        };
        let rings = (first_level..).zip(&band.outputs).map(ring).collect();
        Self { simd, job, first_level, source, band, rings }
    }

    /// The source's bytes and row length, if integers can take it two levels down at once.
    fn quarterable(&self) -> Option<(&'a [u8], usize)> {
        let FirstLayer::Bytes(layer, len) = self.source else { return None };
        let [width, height, _] = self.job.shape.dims(self.first_level - 1);
        (!self.job.srgb && width % 4 == 0 && height % 4 == 0).then_some((layer, len))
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
        let [width, height, _] = self.job.shape.dims(self.first_level + index as u32 - 1);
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
                    self.simd,
                    rows,
                    between.rows(2 * y, 2),
                    Output { blocks, stored: output.rows(y, 1) },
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
            let output = Output { blocks, stored: self.band.outputs[index].rows(y, 1) };
            halve::row(self.simd, self.job.srgb, width, rows, weights, output);
        }
    }
}
