//! The vertical filter pass, which decodes source rows and combines them in one loop.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8, f32x16};

use super::fold::Fold;
use super::rule::premultiply;
use crate::format::planes::{Batch, BatchBuffer, Codec, LANES, prefetch, with_codec};

/// Source rows of equal length, each with its blend factor for [`Fold::join`].
pub(super) type Rows<'a> = [(&'a [u8], f32)];

/// How the filtered columns are arranged in each output plane.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Columns {
    InOrder,
    /// Each pair of columns is combined. At an even width, that is the whole horizontal pass of a
    /// box, min or max filter.
    Halved,
    /// The even columns come first, and the odd columns start at this offset.
    Deinterleaved(usize),
}

/// The settings of a vertical pass.
#[derive(Clone, Copy)]
pub(super) struct VerticalPass {
    pub simd: Level,
    /// Whether the rows are in a stored level, and so have to be prefetched from memory.
    pub is_stored: bool,
    /// Whether colour is first multiplied by alpha.
    pub premultiplies: bool,
    pub columns: Columns,
    /// The offset from one output plane to the next.
    pub stride: usize,
}

impl VerticalPass {
    /// Filters one `f32` channel of `rows` vertically into `plane`. Each row must hold a multiple
    /// of 64 values.
    pub fn plane(self, fold: Fold, rows: &Rows<'_>, plane: &mut [f32]) {
        match fold {
            Fold::Mean => self.batches(Codec::PLANE, rows, plane),
            Fold::Min => {
                dispatch!(self.simd, simd => self.fold(simd, Fold::Min, Codec::PLANE, rows, plane))
            }
            Fold::Max => {
                dispatch!(self.simd, simd => self.fold(simd, Fold::Max, Codec::PLANE, rows, plane))
            }
        }
    }

    /// Decodes and averages the rows of stored texels that a box filter reads: at most three in
    /// each of three slices.
    pub fn stored(self, codec: Codec, rows: &Rows<'_>, planes: &mut [f32]) {
        self.batches(codec, rows, planes);
        let (len, batches) = (codec.batch_bytes(), rows[0].0.len() / codec.batch_bytes());
        if batches * len < rows[0].0.len() {
            let mut buffers: [BatchBuffer; 9] = [[0; _]; 9];
            let mut ends = [(&[][..], 0.0); 9];
            for ((end, buffer), &(row, share)) in ends.iter_mut().zip(&mut buffers).zip(rows) {
                *end = (codec.padded(&row[batches * len..], buffer), share);
            }
            self.batches(codec, &ends[..rows.len()], &mut planes[batches * self.advance(codec)..]);
        }
    }

    fn batches(self, codec: Codec, rows: &Rows<'_>, planes: &mut [f32]) {
        with_codec!(self.simd, simd, codec => self.fold(simd, Fold::Mean, codec, rows, planes), RGBA8, SRGBA8, R16, RGBA16, RGBA16F, PLANE);
    }

    /// Returns how far one batch of source texels advances in each output plane, or in each half of
    /// a deinterleaved plane.
    #[cfg_attr(optimized, inline(always))]
    fn advance(self, codec: Codec) -> usize {
        codec.batch_texels() >> u32::from(self.columns != Columns::InOrder)
    }

    #[cfg_attr(optimized, inline(always))]
    fn fold<S: Simd>(self, simd: S, fold: Fold, codec: Codec, rows: &Rows<'_>, planes: &mut [f32]) {
        let places =
            codec.vector_offsets(self.stride, LANES >> u32::from(self.columns != Columns::InOrder));
        let (len, advance) = (codec.batch_bytes(), self.advance(codec));
        let [(first, _), others @ ..] = rows else { return };
        for (index, bytes) in first.chunks_exact(len).enumerate() {
            let [a, b, c, d] = self.decode(simd, codec, bytes, first.len());
            let mut folded = [
                fold.start(simd, a),
                fold.start(simd, b),
                fold.start(simd, c),
                fold.start(simd, d),
            ];
            for &(row, share) in others {
                let batch = self.decode(simd, codec, &row[index * len..][..len], first.len());
                for (so_far, value) in folded.iter_mut().zip(batch) {
                    *so_far = fold.join(*so_far, value, f32x16::splat(simd, share));
                }
            }
            let planes = &mut planes[index * advance..];
            match self.columns {
                Columns::InOrder => {
                    for (values, place) in folded.into_iter().zip(places) {
                        values.store_slice(&mut planes[place..][..LANES]);
                    }
                }
                Columns::Halved => {
                    for (values, place) in folded.into_iter().zip(places) {
                        let (even, odd) = deinterleaved(values);
                        fold.join(even, odd, f32x8::splat(simd, 0.5))
                            .store_slice(&mut planes[place..][..LANES / 2]);
                    }
                }
                Columns::Deinterleaved(apart) => {
                    for (values, place) in folded.into_iter().zip(places) {
                        let (even, odd) = deinterleaved(values);
                        even.store_slice(&mut planes[place..][..LANES / 2]);
                        odd.store_slice(&mut planes[place + apart..][..LANES / 2]);
                    }
                }
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn decode<S: Simd>(self, simd: S, codec: Codec, bytes: &[u8], row_len: usize) -> Batch<S> {
        if self.is_stored {
            // Prefetch the source of the next output row, which is two rows further down.
            prefetch(simd, bytes, 2 * row_len);
        }
        let batch = codec.decode(simd, bytes);
        if codec.planes() == 4 && self.premultiplies { premultiply(batch) } else { batch }
    }
}

#[cfg_attr(optimized, inline(always))]
fn deinterleaved<S: Simd>(values: f32x16<S>) -> (f32x8<S>, f32x8<S>) {
    let (left, right) = values.split();
    left.deinterleave(right)
}
