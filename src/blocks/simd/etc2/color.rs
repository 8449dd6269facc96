//! Encodes the colour of ETC2. Every mode except planar has two base colours, and a table of
//! modifiers that are added equally to red, green and blue.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16};

use super::super::line::{Point, TexelStats, principal_axis};
use super::super::plane::{self, Plane, RULED_OUT, Texels, inner, sum, unquantize};
use super::{big_endian, fields, planar, transposed};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Individual or differential mode: two subblocks, each with a base colour and four modifiers.
    /// `Stacked` is the same with the flip bit set.
    SideBySide,
    Stacked,
    /// Each texel uses either base colour, plus or minus a distance.
    H,
    /// Each texel uses the first base colour, or the second plus or minus a distance, or the second
    /// unchanged.
    T,
}

const SMALL_MODIFIERS: [f32; 8] = [2.0, 5.0, 9.0, 13.0, 18.0, 24.0, 33.0, 47.0];
const LARGE_MODIFIERS: [f32; 8] = [8.0, 17.0, 29.0, 42.0, 60.0, 80.0, 106.0, 183.0];
const DISTANCES: [f32; 8] = [3.0, 6.0, 11.0, 16.0, 23.0, 32.0, 41.0, 64.0];

/// The squared error that a block must still have for T and H modes to be tried. Their base colours
/// have only four bits, so they seldom improve a block that is already close.
const LEAST_ERROR_FOR_T_AND_H: f32 = 384.0;

impl Mode {
    fn has_subblocks(self) -> bool {
        matches!(self, Self::SideBySide | Self::Stacked)
    }

    /// Describes the four colours that a texel's index can select. Each is a base colour (0 or 1),
    /// and a modifier to add to its channels.
    fn palette(self, subblock: usize, table: usize) -> [(usize, f32); 4] {
        let (small, large, distance) =
            (SMALL_MODIFIERS[table], LARGE_MODIFIERS[table], DISTANCES[table]);
        match self {
            Self::H => [(0, distance), (0, -distance), (1, distance), (1, -distance)],
            Self::T => [(0, 0.0), (1, distance), (1, 0.0), (1, -distance)],
            _ => [(subblock, small), (subblock, large), (subblock, -small), (subblock, -large)],
        }
    }

    /// Returns the row-major position in the block of texel `number` (0 to 7) of a subblock.
    fn texel(self, subblock: usize, number: usize) -> usize {
        if self == Self::SideBySide {
            transposed(8 * subblock + number)
        } else {
            8 * subblock + number
        }
    }
}

#[cfg_attr(optimized, inline(always))]
pub(in super::super) fn encode<S: Simd>(texels: &Texels<S>) -> [i32x16<S>; 2] {
    let planes = [plane::of(texels, 0), plane::of(texels, 1), plane::of(texels, 2)];
    let (mut best, mut least) = planar::encode(&planes);
    let stats = TexelStats::new(planes);
    // H mode splits the texels by hue, because its modifiers already cover brightness.
    let (axis, hue_axis) = (stats.axis, principal_axis(without_grey(stats.covariance)));
    let candidates = [
        (Mode::SideBySide, axis),
        (Mode::Stacked, axis),
        (Mode::H, hue_axis),
        (Mode::T, axis),
        (Mode::T, [-axis[0], -axis[1], -axis[2]]),
    ];
    // Errors leave out the sum of the squared texels.
    let squares = inner(&planes[0], &planes[0])
        + inner(&planes[1], &planes[1])
        + inner(&planes[2], &planes[2]);
    for (mode, axis) in candidates {
        let threshold: f32 = if mode.has_subblocks() { 0.0 } else { LEAST_ERROR_FOR_T_AND_H };
        let is_tried = (least + squares).simd_gt(threshold);
        if !is_tried.any_true() {
            break;
        }
        let bases = bases(&planes, mode, stats.along(axis));
        let (words, error) = encode_mode(&planes, mode, bases);
        let is_better = error.simd_lt(least) & is_tried;
        best = [is_better.select(words[0], best[0]), is_better.select(words[1], best[1])];
        least = is_better.select(error, least);
    }
    big_endian(best)
}

/// Returns the covariance of the texels after each texel's grey level is subtracted from it.
#[cfg_attr(optimized, inline(always))]
fn without_grey<S: Simd>(mut covariance: [Point<S, 3>; 3]) -> [Point<S, 3>; 3] {
    let mut means = covariance[0];
    for (mean, [r, g, b]) in means.iter_mut().zip(covariance) {
        *mean = (r + g + b) / 3.0;
    }
    let whole = (means[0] + means[1] + means[2]) / 3.0;
    for (column, &first) in covariance.iter_mut().zip(&means) {
        for (value, &second) in column.iter_mut().zip(&means) {
            *value += whole - first - second;
        }
    }
    covariance
}

/// Returns the two base colours. Each is a subblock's mean, shifted to midway between its darkest
/// and lightest texels. In T and H modes, one is the mean of the texels with negative `positions`,
/// and the other of those with positive.
#[cfg_attr(optimized, inline(always))]
fn bases<S: Simd>(planes: &[Plane<S>; 3], mode: Mode, positions: Plane<S>) -> [Point<S, 3>; 2] {
    let zero = f32x16::splat(positions[0].simd, 0.0);
    let mut bases = [[zero; 3]; 2];
    for (subblock, base) in bases.iter_mut().enumerate() {
        let mut members = [zero; 16];
        if mode.has_subblocks() {
            for number in 0..8 {
                members[mode.texel(subblock, number)] = zero + 1.0;
            }
        } else {
            for (member, position) in members.iter_mut().zip(positions) {
                *member = position
                    .simd_gt(0.0)
                    .select(zero + subblock as f32, zero + (1 - subblock) as f32);
            }
        }
        let count = sum(&members).max(1.0);
        for (mean, plane) in base.iter_mut().zip(planes) {
            *mean = inner(plane, &members) / count;
        }
        if mode.has_subblocks() {
            let (mut low, mut high) = (zero + 765.0, zero);
            for number in 0..8 {
                let texel = mode.texel(subblock, number);
                let grey = planes[0][texel] + planes[1][texel] + planes[2][texel];
                (low, high) = (low.min(grey), high.max(grey));
            }
            let shift = ((low + high) / 2.0 - base[0] - base[1] - base[2]) / 3.0;
            for mean in base {
                *mean = (*mean + shift).max(0.0).min(255.0);
            }
        }
    }
    bases
}

/// Encodes each block in `mode`. Returns the blocks, and their squared errors minus the sum of the
/// squared texels, which is the same for every mode.
#[cfg_attr(optimized, inline(always))]
fn encode_mode<S: Simd>(
    planes: &[Plane<S>; 3],
    mode: Mode,
    mut bases: [Point<S, 3>; 2],
) -> ([i32x16<S>; 2], f32x16<S>) {
    let (zero, none) = (f32x16::splat(bases[0][0].simd, 0.0), i32x16::splat(bases[0][0].simd, 0));
    // Differential mode has five bits per channel, but needs subblocks with similar base colours.
    // The individual, T and H modes have four bits.
    let mut is_differential = mask32x16::splat(zero.simd, mode.has_subblocks());
    for (first, second) in bases[0].into_iter().zip(bases[1]) {
        let step = (second * (31.0 / 255.0)).round_ties_even()
            - (first * (31.0 / 255.0)).round_ties_even();
        is_differential &= (step + 0.5).abs().simd_lt(4.0);
    }
    let mut codes = [[none; 3]; 2];
    for (value, code) in bases.as_flattened_mut().iter_mut().zip(codes.as_flattened_mut()) {
        let rounded = (*value * is_differential.select(zero + 31.0 / 255.0, zero + 1.0 / 17.0))
            .round_ties_even();
        (*value, *code) =
            (is_differential.select(unquantize(rounded, 31.0), rounded * 17.0), rounded.to_int());
    }

    let (mut tables, mut indices, mut least) = ([none; 2], [none; 2], [zero + RULED_OUT; 2]);
    for table in 0..8 {
        let (mut found, mut errors) = ([none; 2], [zero; 2]);
        for subblock in 0..2 {
            (found[subblock], errors[subblock]) =
                assign_indices(planes, mode, &bases, subblock, table);
        }
        if !mode.has_subblocks() {
            errors = [(errors[0] + errors[1]) / 2.0; 2];
        }
        for subblock in 0..2 {
            let is_better = errors[subblock].simd_lt(least[subblock]);
            tables[subblock] = is_better.select(none + table as i32, tables[subblock]);
            indices[subblock] = is_better.select(found[subblock], indices[subblock]);
            least[subblock] = least[subblock].min(errors[subblock]);
        }
    }

    let (mut indices, mut error) = (indices[0] | indices[1], least[0] + least[1]);
    let fields = match mode {
        Mode::T => fields::t(codes, tables[0]),
        Mode::H => {
            let (first, second) = (fields::pack_444(codes[0]), fields::pack_444(codes[1]));
            let is_swapped = first.simd_gt(second) ^ (tables[0] & 1).simd_eq(1);
            // H mode encodes the table number's lowest bit as the order of its two base colours, so
            // they must differ.
            error = first.simd_eq(second).select(zero + RULED_OUT, error);
            indices = is_swapped.select(indices ^ !0xffff, indices);
            is_swapped
                .select(fields::h([codes[1], codes[0]], tables[0]), fields::h(codes, tables[0]))
        }
        _ => fields::subblocks(codes, tables, is_differential, mode == Mode::Stacked),
    };
    ([fields, indices], error)
}

/// Assigns each texel of a subblock its nearest paint colour (a base colour plus a modifier).
/// Returns the index bits, and the squared error minus the sum of the squared texels.
#[cfg_attr(optimized, inline(always))]
fn assign_indices<S: Simd>(
    planes: &[Plane<S>; 3],
    mode: Mode,
    bases: &[Point<S, 3>; 2],
    subblock: usize,
    table: usize,
) -> (i32x16<S>, f32x16<S>) {
    let (zero, none) = (f32x16::splat(bases[0][0].simd, 0.0), i32x16::splat(bases[0][0].simd, 0));
    // Each candidate colour's sort key is `4 * error + index`, so one `min` finds both the least
    // error and its index. Keys are integers that a float holds exactly.
    let (mut slopes, mut offsets) = ([[zero; 3]; 4], [zero; 4]);
    for (index, (base, modifier)) in mode.palette(subblock, table).into_iter().enumerate() {
        offsets[index] += index as f32;
        for (slope, &base) in slopes[index].iter_mut().zip(&bases[base]) {
            let value = (base + modifier).max(0.0).min(255.0);
            (*slope, offsets[index]) = (value * -8.0, value.mul_add(value * 4.0, offsets[index]));
        }
    }
    let (mut indices, mut error) = (none, none);
    for number in 0..8 {
        let (texel, mut least) = (mode.texel(subblock, number), zero + RULED_OUT);
        for (slopes, mut key) in slopes.iter().zip(offsets) {
            for (plane, &slope) in planes.iter().zip(slopes) {
                key = plane[texel].mul_add(slope, key);
            }
            least = least.min(key);
        }
        let key: i32x16<S> = least.to_int();
        indices |= (key & 1 | (key & 2) << 15) << transposed(texel) as u32;
        error += key >> 2;
    }
    (indices, error.to_float())
}
