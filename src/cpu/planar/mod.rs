//! The fast CPU path, for layers and volumes of any format. It works on
//! [planes](crate::format::planes): one `f32` array per channel of a row.
//!
//! A band of source rows streams through several levels at once. Each level's [`LevelBuilder`]
//! keeps only the rows that it still needs, so the source is read from memory once and everything
//! else stays in cache. Each row is filtered vertically, then horizontally, and then the [`Rule`]
//! for alpha or normals is applied.

mod bytes;
mod fold;
mod horizontal;
mod level_builder;
mod passes;
mod rule;
mod vertical;
mod weights;

use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::Level;

use self::bytes::IntegerBuilder;
use self::level_builder::{LevelBuilder, Source};
use self::passes::{Pass, passes};
use self::rule::Rule;
use self::weights::LevelWeights;
use super::bands::{bands, row_count};
use super::coverage;
use crate::format::planes::{BATCH_LEN, Codec, LANES, Vector};
use crate::host::allocate;
use crate::options::Job;
use crate::{HostChain, Result, parallel};

/// A mip generation job for the planar path, the fast path that filters each channel as an array.
pub(super) struct Planar<'a> {
    simd: Level,
    job: &'a Job,
    codec: Codec,
    rule: Rule,
    /// Set when a thread meets a float that is not finite.
    has_missing: AtomicBool,
}

/// How the planar path ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Built,
    /// A float was NaN or infinite, and only the general path can leave such texels out of a mean.
    /// The levels that were written are invalid.
    NotFinite,
}

impl<'a> Planar<'a> {
    pub fn new(simd: Level, job: &'a Job, chain: &HostChain) -> Option<Self> {
        let suits = !job.crosses_faces() && (job.coverage.is_none() || job.format.is_rgba8());
        let rule = suits.then(|| Rule::of(job, &chain.levels[job.levels.start as usize - 1]))??;
        // The sRGB curve is monotonic, so min and max filters need not decode it.
        let codec =
            Codec::new(job.format, job.srgb && !job.filter.is_min_or_max()).with_fast_srgb();
        Some(Self { simd, job, codec, rule, has_missing: AtomicBool::new(false) })
    }

    pub fn generate(&self, chain: &mut HostChain) -> Result<Outcome> {
        let job = self.job;
        let passes: Vec<Pass> = passes(job);
        // Allocate first, so that running out of memory leaves the chain unchanged.
        let rows = |level: u32| u64::from(row_count(job, level)) * job.layers.len() as u64;
        let kept = (passes.iter().map(|pass| pass.levels.end - 1))
            .map(|last| allocate(rows(last) * self.row_vectors(last) as u64))
            .collect::<Result<Vec<Vec<Vector>>>>()?;
        // Alpha coverage needs each level's unrounded alpha. An `f32` is the size of an RGBA8
        // texel, so these buffers split into the same bands of rows as the levels.
        let mut alphas = (job.levels.clone().filter(|_| job.coverage.is_some()))
            .map(|level| allocate(chain.levels[level as usize].len() as u64))
            .collect::<Result<Vec<Vec<u8>>>>()?;
        let shares = coverage::shares(self.simd, job, chain);

        let mut previous: Option<Vec<Vector>> = None;
        for (pass, mut kept) in passes.iter().zip(kept) {
            let alphas = alphas.get_mut((pass.levels.start - job.levels.start) as usize..);
            self.run(pass, previous.as_deref(), chain, alphas.unwrap_or_default(), &mut kept);
            if self.has_missing.load(Ordering::Relaxed) {
                return Ok(Outcome::NotFinite);
            }
            previous = (!pass.is_partial).then_some(kept);
        }
        let built = &mut chain.levels[job.levels.start as usize..];
        parallel::for_each(alphas.iter().zip(built), |(alphas, bytes)| {
            coverage::scale_codes(self.simd, job, alphas, &shares, bytes);
        });
        Ok(Outcome::Built)
    }

    /// Builds a pass's levels from `previous`, the unrounded result of the last pass, or else from
    /// the stored level before them. Writes the last level to `kept`, unrounded.
    fn run(
        &self,
        Pass { levels, is_partial }: &Pass,
        previous: Option<&[Vector]>,
        chain: &mut HostChain,
        alphas: &mut [Vec<u8>],
        mut kept: &mut [Vector],
    ) {
        let job = self.job;
        let level_weights: Vec<LevelWeights> =
            levels.clone().map(|level| LevelWeights::new(job, level)).collect();
        let in_integers =
            if previous.is_none() { IntegerBuilder::depth(self, &level_weights) } else { 0 };
        let (above, below) = chain.levels.split_at_mut(levels.start as usize);
        let (stored, len) = (&above[above.len() - 1], self.row_vectors(levels.end - 1));
        let both = bands(job, levels.clone(), below).zip(bands(job, levels.clone(), alphas));
        let work = both.map(|(band, alphas)| {
            let kept = kept.split_off_mut(..band.rows.len() * len).unwrap_or_default();
            (band, alphas.outputs, kept)
        });
        parallel::for_each(work, |(band, alphas, kept)| {
            let rows: Vec<u32> =
                if *is_partial { band.written_rows() } else { band.rows.clone().collect() };
            if rows.is_empty() {
                return;
            }
            let (mut outputs, mut alphas) =
                (level_weights.iter().zip(band.outputs), alphas.into_iter());
            let stored = layer(stored, band.layer, job.shape.layer_count() as usize);
            let mut source = match previous {
                Some(rows) => {
                    Source::Unrounded(layer(rows, band.layer - job.layers.start, job.layers.len()))
                }
                None if in_integers > 0 => Source::Integer(IntegerBuilder::new(
                    self,
                    stored,
                    outputs.by_ref().take(in_integers),
                )),
                None => Source::Stored(stored),
            };
            for (weights, output) in outputs {
                source = Source::Builder(Box::new(LevelBuilder::new(
                    self,
                    weights,
                    source,
                    output,
                    alphas.next(),
                )));
            }
            for row in rows {
                let planes: &mut [Vector] =
                    &mut kept[(row - band.rows.start) as usize * len..][..len];
                if !self.has_missing.load(Ordering::Relaxed) {
                    source.build(row, bytemuck::cast_slice_mut(planes));
                }
            }
        });
    }

    /// Returns the number of `f32` planes per row: those that the format decodes to, plus one for
    /// the z of a two-channel normal map.
    fn planes(&self) -> usize {
        self.codec.planes() + usize::from(self.rule == Rule::TwoChannelNormals)
    }

    fn row_vectors(&self, level: u32) -> usize {
        self.planes() * stride(self.job.shape.dims(level)[0]) / LANES
    }
}

/// Returns the offset from one plane (channel) of a row to the next. One extra SIMD vector stops
/// the planes from mapping to the same cache sets.
fn stride(width: u32) -> usize {
    (width as usize).next_multiple_of(BATCH_LEN) + LANES
}

fn layer<T>(layers: &[T], index: u32, count: usize) -> &[T] {
    let len = layers.len() / count;
    &layers[index as usize * len..][..len]
}
