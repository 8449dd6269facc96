//! Computes one fixed-point output row from its source rows.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i16x32, u8x16, u8x64};

use super::fixed_point::{
    FRACTION_BITS, RUN, Run, deinterleaved, join, join_each, load_run, nearest, share, store_run,
};
use crate::cpu::planar::fold::{Fold, Taps};
use crate::format::planes::prefetch;

/// Byte shuffles, for texels of 1, 2 and 4 bytes, that put each channel beside the same channel of
/// the next texel.
const PAIRED: [[u8; 16]; 3] = [
    [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15],
    [0, 2, 1, 3, 4, 6, 5, 7, 8, 10, 9, 11, 12, 14, 13, 15],
    [0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15],
];

/// The blend factors of the left and right filter taps, for [`RUN`] output values. Only an odd
/// source width needs them, since its weights differ from one output to the next.
#[derive(Clone, Copy)]
pub(super) struct Shares([[i16; RUN]; 2]);

impl Shares {
    pub fn of(taps: &Taps, width: u32, channels: usize) -> Vec<Self> {
        let mut runs = vec![Self([[0; RUN]; 2]); (width as usize * channels).div_ceil(RUN)];
        for (x, at) in (0..width).zip((0..).step_by(channels)) {
            for (shares, (_, weight)) in runs[at / RUN].0.iter_mut().zip(taps.of(x).skip(1)) {
                shares[at % RUN..][..channels].fill(share(weight));
            }
        }
        runs
    }
}

/// A row of 8-bit source texels, split into runs of [`RUN`] bytes. The partial last run is a
/// zero-padded copy, so the loops need no special case for it.
pub(super) struct Codes<'a> {
    whole: &'a [[u8; RUN]],
    end: [u8; RUN],
}

impl<'a> Codes<'a> {
    pub fn new(row: &'a [u8]) -> Self {
        let ((whole, rest), mut end) = (row.as_chunks(), [0; RUN]);
        if !rest.is_empty() {
            end[..rest.len()].copy_from_slice(rest);
        }
        Self { whole, end }
    }
}

/// The source rows of an output row, each with its blend factor in the running mean. There are two
/// or three, from each of as many slices in a volume.
#[derive(Clone, Copy)]
pub(super) enum Rows<'a> {
    Codes(&'a [(Codes<'a>, i16)]),
    FixedPoint(&'a [(&'a [[i16; RUN]], i16)]),
}

/// The inputs for computing one output row.
#[derive(Clone, Copy)]
pub(super) struct Halving<'a> {
    pub channels: usize,
    /// The offset that makes every stored value non-negative: 128 for Snorm, otherwise 0.
    pub bias: u8,
    pub rows: Rows<'a>,
    /// The blend factors of the horizontal filter. Empty if the source width is even.
    pub across: &'a [Shares],
}

impl Halving<'_> {
    /// Writes the output row twice: to `fixed` in fixed point, and to `stored` rounded to 8 bits.
    /// `columns` is scratch space for one source row.
    pub fn run(
        self,
        level: Level,
        fold: Fold,
        columns: &mut [[i16; RUN]],
        fixed: &mut [[i16; RUN]],
        stored: &mut [u8],
    ) {
        let ((whole, rest), mut end) = (stored.as_chunks_mut(), [0; RUN]);
        let output = Output { fixed, whole, end: &mut end };
        match fold {
            Fold::Mean => {
                dispatch!(level, simd => self.run_with(simd, Fold::Mean, columns, output))
            }
            Fold::Min => {
                dispatch!(level, simd => self.run_with(simd, Fold::Min, columns, output))
            }
            Fold::Max => {
                dispatch!(level, simd => self.run_with(simd, Fold::Max, columns, output))
            }
        }
        rest.copy_from_slice(&end[..rest.len()]);
    }

    #[cfg_attr(optimized, inline(always))]
    fn run_with<S: Simd>(
        self,
        simd: S,
        fold: Fold,
        columns: &mut [[i16; RUN]],
        mut output: Output<'_>,
    ) {
        match (self.rows, self.across) {
            (Rows::Codes([(top, _), (bottom, _)]), []) => {
                for index in 0..output.fixed.len() {
                    let run = [
                        self.quads(simd, fold, [top, bottom], 2 * index),
                        self.quads(simd, fold, [top, bottom], 2 * index + 1),
                    ];
                    output.put(run, index, self.bias);
                }
            }
            (Rows::FixedPoint(&[(top, _), (bottom, _)]), []) => {
                let runs = top.as_chunks::<2>().0.iter().zip(bottom.as_chunks::<2>().0);
                for (index, ([a, b], [c, d])) in (0..output.fixed.len()).zip(runs) {
                    let run = [
                        self.fixed_point_quads(simd, fold, [a, c]),
                        self.fixed_point_quads(simd, fold, [b, d]),
                    ];
                    output.put(run, index, self.bias);
                }
            }
            // A volume of even size: the 2x2 quads of two slices.
            (Rows::Codes([(a, _), (b, _), (c, _), (d, _)]), []) => {
                let half = [i16x32::splat(simd, share(0.5)); 2];
                for index in 0..output.fixed.len() {
                    let front = [
                        self.quads(simd, fold, [a, b], 2 * index),
                        self.quads(simd, fold, [a, b], 2 * index + 1),
                    ];
                    let back = [
                        self.quads(simd, fold, [c, d], 2 * index),
                        self.quads(simd, fold, [c, d], 2 * index + 1),
                    ];
                    output.put(join_each(fold, front, back, half), index, self.bias);
                }
            }
            (Rows::FixedPoint(&[(a, _), (b, _), (c, _), (d, _)]), []) => {
                let half = [i16x32::splat(simd, share(0.5)); 2];
                for index in 0..output.fixed.len() {
                    let (left, right) = (2 * index, 2 * index + 1);
                    let front = [
                        self.fixed_point_quads(simd, fold, [&a[left], &b[left]]),
                        self.fixed_point_quads(simd, fold, [&a[right], &b[right]]),
                    ];
                    let back = [
                        self.fixed_point_quads(simd, fold, [&c[left], &d[left]]),
                        self.fixed_point_quads(simd, fold, [&c[right], &d[right]]),
                    ];
                    output.put(join_each(fold, front, back, half), index, self.bias);
                }
            }
            _ => {
                let (evens, odds) =
                    columns.as_flattened_mut().split_at_mut((output.fixed.len() + 1) * RUN);
                self.down(simd, fold, evens, odds);
                self.along(simd, fold, [evens, odds], output);
            }
        }
    }

    /// Reduces each 2x2 quad to one texel, over [`RUN`] bytes of two 8-bit rows of even width. Most
    /// chains spend most of their time here.
    #[cfg_attr(optimized, inline(always))]
    fn quads<S: Simd>(
        self,
        simd: S,
        fold: Fold,
        [top, bottom]: [&Codes<'_>; 2],
        index: usize,
    ) -> i16x32<S> {
        let (top, bottom) = (self.paired(simd, top, index), self.paired(simd, bottom, index));
        if fold == Fold::Mean {
            let sums = top.pairwise_widening_add() + bottom.pairwise_widening_add();
            return (sums << (FRACTION_BITS - 2)).bitcast();
        }
        let picked = if fold == Fold::Min { top.min(bottom) } else { top.max(bottom) };
        let [even, odd] = widened(picked);
        join(fold, even, odd, odd)
    }

    #[cfg_attr(optimized, inline(always))]
    fn fixed_point_quads<S: Simd>(
        self,
        simd: S,
        fold: Fold,
        [top, bottom]: [&[i16; RUN]; 2],
    ) -> i16x32<S> {
        let (top, bottom) = (load_run(simd, top), load_run(simd, bottom));
        if fold == Fold::Mean {
            // The sum of four values needs all 16 bits, so add them as unsigned.
            let [even, odd] =
                deinterleaved([top[0] + bottom[0], top[1] + bottom[1]], self.channels);
            return ((even.cast_unsigned() + odd.cast_unsigned() + 2) >> 2).cast_signed();
        }
        let [even, odd] = deinterleaved(join_each(fold, top, bottom, bottom), self.channels);
        join(fold, even, odd, odd)
    }

    /// Filters the rows vertically, and splits the result into even and odd texels. The result
    /// includes the last column of an odd width, which the last output reads as its third tap.
    #[cfg_attr(optimized, inline(always))]
    fn down<S: Simd>(self, simd: S, fold: Fold, evens: &mut [i16], odds: &mut [i16]) {
        let (evens, odds) = (evens.as_chunks_mut().0, odds.as_chunks_mut().0);
        let places = (0..evens.len() - 1).zip(evens.iter_mut().zip(odds));
        match self.rows {
            Rows::Codes(rows) => {
                for (index, (even, odd)) in places {
                    let mut run = widened(self.paired(simd, &rows[0].0, index));
                    for (row, share) in &rows[1..] {
                        run = join_each(
                            fold,
                            run,
                            widened(self.paired(simd, row, index)),
                            [i16x32::splat(simd, *share); 2],
                        );
                    }
                    run[0].store_array(even);
                    run[1].store_array(odd);
                }
            }
            Rows::FixedPoint(rows) => {
                for (index, (even, odd)) in places {
                    let mut run = load_run(simd, &rows[0].0[index]);
                    for (row, share) in &rows[1..] {
                        run = join_each(
                            fold,
                            run,
                            load_run(simd, &row[index]),
                            [i16x32::splat(simd, *share); 2],
                        );
                    }
                    let run = deinterleaved(run, self.channels);
                    run[0].store_array(even);
                    run[1].store_array(odd);
                }
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn along<S: Simd>(
        self,
        simd: S,
        fold: Fold,
        [evens, odds]: [&[i16]; 2],
        mut output: Output<'_>,
    ) {
        let half = [i16x32::splat(simd, share(0.5)); 2];
        for index in 0..output.fixed.len() {
            let at = index * RUN;
            let (before, mut run) = (load_run(simd, &evens[at..]), load_run(simd, &odds[at..]));
            if let Some(Shares([first, last])) = self.across.get(index) {
                let after = load_run(simd, &evens[at + self.channels..]);
                run = join_each(fold, run, before, load_run(simd, first));
                run = join_each(fold, run, after, load_run(simd, last));
            } else {
                run = join_each(fold, run, before, half);
            }
            output.put(run, index, self.bias);
        }
    }

    /// Loads the `index`th [`RUN`] bytes of a row, offsets Snorm values to be non-negative, and
    /// shuffles the bytes by [`PAIRED`]. Values past the end of the row are meaningless.
    #[cfg_attr(optimized, inline(always))]
    fn paired<S: Simd>(self, simd: S, row: &Codes<'_>, index: usize) -> u8x64<S> {
        let bytes = row.whole.get(index).unwrap_or(&row.end);
        // Prefetch the source of the next output row, which is two rows further down. Short rows,
        // as in a volume, need more lead than that.
        prefetch(simd, bytes, (2 * RUN * row.whole.len()).max(2048));
        // In Snorm, -128 and -127 both mean -1.
        let codes = (u8x64::load_array_ref(simd, bytes) ^ self.bias).max(self.bias >> 7);
        codes.swizzle_dyn_within_blocks(u8x64::block_splat(u8x16::load_array(
            simd,
            PAIRED[self.channels / 2],
        )))
    }
}

/// Splits bytes that were shuffled by [`PAIRED`] into even and odd texels, in fixed point.
#[cfg_attr(optimized, inline(always))]
fn widened<S: Simd>(paired: u8x64<S>) -> Run<S> {
    let pairs: i16x32<S> = paired.bitcast();
    [(pairs & 255) << FRACTION_BITS, pairs >> (8 - FRACTION_BITS) & 255 << FRACTION_BITS]
}

struct Output<'a> {
    fixed: &'a mut [[i16; RUN]],
    /// The 8-bit output row, in whole chunks of [`RUN`] bytes. The remainder goes to `end`.
    whole: &'a mut [[u8; RUN]],
    end: &'a mut [u8; RUN],
}

impl Output<'_> {
    #[cfg_attr(optimized, inline(always))]
    fn put<S: Simd>(&mut self, run: Run<S>, index: usize, bias: u8) {
        store_run(run, &mut self.fixed[index]);
        let codes = nearest(run[0]).saturating_narrow(nearest(run[1])) ^ bias;
        let row_len = RUN * self.whole.len();
        let stored = self.whole.get_mut(index).unwrap_or(self.end);
        // Prefetch the next output row, since a store stalls on a cache miss just as a load does.
        prefetch(codes.simd, stored, row_len);
        codes.store_array(stored);
    }
}
