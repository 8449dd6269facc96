//! Builds the rows of one level within one thread's band of rows, pulling rows from the level
//! before on demand. Rows are numbered as in [`bands`](crate::cpu::bands).

use std::sync::atomic::Ordering;

use bytemuck::{cast_slice, cast_slice_mut, zeroed_vec};

use super::bytes::IntegerBuilder;
use super::fold::Fold;
use super::horizontal::{HorizontalPass, MARGIN};
use super::rule::Rule;
use super::vertical::{Columns, VerticalPass};
use super::weights::{LevelWeights, MOST_ROWS, Place};
use super::{Planar, stride};
use crate::Filter;
use crate::cpu::bands::StoredRows;
use crate::cpu::sharp::{Halver, Limiter, SourceRow};
use crate::format::planes::{BATCH_LEN, LANES, Vector};

/// Where a [`LevelBuilder`] gets the rows of the level before, in one layer.
pub(super) enum Source<'a> {
    Stored(&'a [u8]),
    /// Unrounded `f32` rows, kept from the previous pass over the image.
    Unrounded(&'a [Vector]),
    Integer(IntegerBuilder<'a>),
    Builder(Box<LevelBuilder<'a>>),
}

impl Source<'_> {
    /// Builds row `y` into `row`, as one unrounded `f32` plane per channel. Does nothing if the
    /// source is a finished level.
    pub fn build(&mut self, y: u32, row: &mut [f32]) {
        match self {
            Self::Integer(bytes) => bytes.build(y, row),
            Self::Builder(builder) => builder.build(y, row),
            Self::Stored(_) | Self::Unrounded(_) => {}
        }
    }

    /// Returns source row `y`, as one `f32` plane per channel. The planes are written to `scratch`,
    /// except that an `Unrounded` source is borrowed directly.
    fn read<'a>(
        &'a mut self,
        planar: &Planar<'_>,
        weights: &LevelWeights,
        y: u32,
        scratch: &'a mut [f32],
    ) -> &'a [f32] {
        match self {
            Self::Unrounded(layer) => return cast_slice(weights.row_of(layer, y)),
            Self::Stored(layer) => {
                let premultiplies = planar.rule == Rule::Premultiplied;
                let down = VerticalPass {
                    simd: planar.simd,
                    is_stored: true,
                    premultiplies,
                    columns: Columns::InOrder,
                    stride: stride(weights.from[0]),
                };
                down.stored(planar.codec, &[(weights.row_of(layer, y), 1.0)], scratch);
                planar.prepare_source_row(scratch);
            }
            Self::Integer(_) | Self::Builder(_) => self.build(y, scratch),
        }
        scratch
    }
}

/// Builds and stores the rows of one level, keeping only the source rows that it still needs.
pub(super) struct LevelBuilder<'a> {
    planar: &'a Planar<'a>,
    weights: &'a LevelWeights,
    source: Source<'a>,
    /// A ring buffer of source rows as planes, each tagged with its place. The ring is empty if
    /// the source is read in place.
    ring: Vec<(Option<Place>, Vec<Vector>)>,
    /// The horizontal pass, if one is needed, and the buffer that it reads.
    across: Option<(HorizontalPass<'a>, Vec<Vector>)>,
    /// A Kaiser or Lanczos filter, and a buffer for one source row. When this is set, `ring` and
    /// `across` are unused.
    sharp: Option<(Halver<'a>, Vec<Vector>)>,
    /// Scratch space for one output row.
    spare: Vec<Vector>,
    output: StoredRows<'a>,
    /// Receives the unrounded alpha, as `f32` from 0 to 255, when the job preserves alpha coverage.
    alphas: Option<StoredRows<'a>>,
}

impl<'a> LevelBuilder<'a> {
    pub fn new(
        planar: &'a Planar<'a>,
        weights: &'a LevelWeights,
        source: Source<'a>,
        output: StoredRows<'a>,
        alphas: Option<StoredRows<'a>>,
    ) -> Self {
        let (job, [width, ..]) = (planar.job, weights.from);
        let is_in_place = match source {
            // Only the box filter reads stored rows in place, decoding as it filters. A wider
            // filter would decode each row too many times.
            Source::Stored(_) => {
                job.filter == Filter::Box && planar.rule != Rule::TwoChannelNormals
            }
            Source::Unrounded(_) => true,
            Source::Integer(_) | Source::Builder(_) => false,
        };
        let slots = if is_in_place { 0 } else { weights.slot_count() };
        let ring =
            (0..slots).map(|_| (None, zeroed_vec(planar.row_vectors(weights.level - 1)))).collect();
        let across = weights.across.as_ref().map(|taps| {
            (
                HorizontalPass::new(taps, job.edge, width),
                zeroed_vec(planar.planes() * 2 * HorizontalPass::half(width) / LANES),
            )
        });
        let spare = zeroed_vec(planar.row_vectors(weights.level));
        let sharp = weights.sharp.as_ref().map(|halving| {
            let opaque = (planar.rule == Rule::StraightAlpha).then(|| planar.codec.unit(3));
            let limiter =
                Limiter { simd: planar.simd, planes: planar.planes(), opaque, has_missing: false };
            (Halver::new(limiter, halving), zeroed_vec(planar.row_vectors(weights.level - 1)))
        });
        Self { planar, weights, source, ring, across, sharp, spare, output, alphas }
    }

    /// Builds row `y` into `row`, as one unrounded `f32` plane per channel. Also writes the row to
    /// the chain, unless it belongs to another thread's band.
    fn build(&mut self, y: u32, row: &mut [f32]) {
        let (planar, job) = (self.planar, self.planar.job);
        let mut spare = std::mem::take(&mut self.spare);
        let scratch: &mut [f32] = cast_slice_mut(&mut spare);
        if let Some((halver, planes)) = &mut self.sharp {
            let weights: &LevelWeights = self.weights;
            let read = |place: Place, row: &mut SourceRow| {
                let y: u32 = weights.source_row(place);
                let planes = self.source.read(planar, weights, y, cast_slice_mut(planes));
                row.fill(planar.simd, planes, stride(weights.from[0]), job.edge);
                false
            };
            halver.build(weights.position(y), read, row);
        } else {
            self.fill_ring(y);
            self.fold(Fold::of(job.filter), y, row);
        }
        if !planar.finish_row(row) {
            planar.has_missing.store(true, Ordering::Relaxed);
        }
        let stride = row.len() / planar.planes();
        self.output.store(y, |stored| {
            if !stored.is_empty() {
                planar.codec.write(planar.simd, planar.row_to_encode(row, scratch), stride, stored);
            }
        });
        if let Some(alphas) = &mut self.alphas {
            alphas.store(y, |it| it.copy_from_slice(&cast_slice(&row[3 * stride..])[..it.len()]));
        }
        self.spare = spare;
    }

    /// Loads the source rows of output row `y` that are not yet in the ring buffer, from the top
    /// down.
    fn fill_ring(&mut self, y: u32) {
        let weights: &LevelWeights = self.weights;
        if self.ring.is_empty() {
            return;
        }
        for place in weights.reach(y) {
            let (held, row) = &mut self.ring[weights.slot(place)];
            if held.replace(place) != Some(place) {
                self.source.read(
                    self.planar,
                    weights,
                    weights.source_row(place),
                    cast_slice_mut(row),
                );
            }
        }
    }

    fn fold(&mut self, fold: Fold, y: u32, output: &mut [f32]) {
        let (planar, weights, width) = (self.planar, self.weights, self.weights.from[0]);
        let (mut rows, mut count): ([(&[u8], f32); MOST_ROWS], usize) = ([(&[], 0.0); _], 0);
        weights.each_tap(y, |place, share| {
            let row: &[u8] = match &self.source {
                Source::Stored(layer) if self.ring.is_empty() => {
                    weights.row_of(layer, weights.source_row(place))
                }
                Source::Unrounded(layer) => {
                    cast_slice(weights.row_of(layer, weights.source_row(place)))
                }
                _ => cast_slice(&self.ring[weights.slot(place)].1),
            };
            (rows[count], count) = ((row, share), count + 1);
        });
        let (rows, to_stride) = (&rows[..count], output.len() / planar.planes());
        let (columns, stride) = match (&self.across, HorizontalPass::half(width)) {
            (None, _) => (Columns::Halved, to_stride),
            (Some(_), half) => (Columns::Deinterleaved(half), 2 * half),
        };
        let down = VerticalPass {
            simd: planar.simd,
            is_stored: matches!(self.source, Source::Stored(_)) && self.ring.is_empty(),
            premultiplies: planar.rule == Rule::Premultiplied,
            columns,
            stride,
        };
        // `folded` runs the vertical pass. It writes straight to `output` if no horizontal pass
        // follows.
        let mut finish = |output: &mut [f32], folded: &dyn Fn(&mut [f32])| {
            let Some((across, columns)) = &mut self.across else { return folded(output) };
            let columns: &mut [f32] = cast_slice_mut(columns);
            folded(&mut columns[MARGIN..]);
            for (plane, output) in columns.chunks_mut(down.stride).zip(output.chunks_mut(to_stride))
            {
                across.run(planar.simd, fold, plane, output);
            }
        };
        if down.is_stored {
            return finish(output, &|planes| down.stored(planar.codec, rows, planes));
        }
        let (mut planes, len) =
            ([(&[][..], 0.0); MOST_ROWS], 4 * (width as usize).next_multiple_of(BATCH_LEN));
        for (index, output) in output.chunks_mut(to_stride).enumerate() {
            for (plane, &(row, share)) in planes.iter_mut().zip(rows) {
                *plane = (&row[4 * index * super::stride(width)..][..len], share);
            }
            finish(output, &|plane| down.plane(fold, &planes[..count], plane));
        }
    }
}
