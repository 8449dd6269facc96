//! The best of many candidates for each block, from every mode of BC7.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::super::LANES;
use super::super::plane::{self, Plane, RULED_OUT, Texels};
use super::fit::{Line, Subset};
use super::modes::{Block, Grid, MODES};
use super::partitions::part;
use super::{ranking, rotate};

/// How far a search goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Effort {
    /// How many ways to make two parts are tried, and three.
    pub ways: [usize; 2],
    /// How many channels are tried on a ramp of their own.
    pub rotations: usize,
    /// The most times that a line is fitted again.
    pub turns: u32,
}

/// One mode's fields for each block.
#[derive(Clone, Copy)]
struct Candidate<S: Simd> {
    mode: i32x16<S>,
    way: i32x16<S>,
    codes: [[[f32x16<S>; 2]; 4]; 3],
    places: [Plane<S>; 2],
    error: f32x16<S>,
}

/// Runs `$body` as a function of its own, with the instructions of `$simd`.
macro_rules! apart {
    ($simd:expr, $body:expr) => {
        $simd.vectorize(
            #[inline(always)]
            || $body,
        )
    };
}

#[inline(never)]
pub(super) fn encode<S: Simd>(texels: &Texels<S>, effort: Effort) -> [[u8; 16]; LANES] {
    let best = apart!(texels[0].simd, search(texels, effort));
    std::array::from_fn(|lane| best.block(lane).bytes())
}

#[cfg_attr(optimized, inline(always))]
fn search<S: Simd>(texels: &Texels<S>, effort: Effort) -> Candidate<S> {
    let simd = texels[0].simd;
    let planes =
        [plane::of(texels, 0), plane::of(texels, 1), plane::of(texels, 2), plane::of(texels, 3)];
    let (zero, all) = (f32x16::splat(simd, 0.0), [f32x16::splat(simd, 1.0); 16]);
    let (mut best, none) =
        (Candidate::new(6, i32x16::splat(simd, 0), zero), i32x16::splat(simd, 0));
    let [r, g, b, a] = &planes;
    let whole = subset([r, g, b, a], &all, none + 3);
    best.add(0, 0, &fit(&whole, MODES[6].line, effort));

    // Alpha's own ramp is the one that can always keep its extremes.
    let mut rotations = ranking::rotations(&whole.covariance);
    let varies = whole.covariance[3][3].simd_gt(0.0);
    rotations[0] = varies.select(none, rotations[0]);
    for &rotation in &ranking::best(&rotations)[..effort.rotations] {
        // The ramp is alpha's, or that of a colour whose place alpha takes.
        let (mut rotated, alpha) = (planes, (rotation + 3) & 3);
        rotate(&mut rotated, rotation);
        let line = subset([&rotated[0], &rotated[1], &rotated[2]], &all, alpha);
        let ramp = subset([&rotated[3]], &all, alpha - 3);
        for (mode, swap) in [(5, 0), (4, 0), (4, 4)] {
            let (mut candidate, grids) =
                (Candidate::new(mode, rotation + swap, zero), MODES[mode].grids(swap as usize));
            candidate.add(0, 0, &fit(&line, grids.0, effort));
            candidate.add(0, 3, &fit(&ramp, grids.1.unwrap_or(grids.0), effort));
            best.keep_better(&candidate);
        }
    }

    // Modes 0 to 3 have no alpha, and mode 7 is no match for them where none is needed.
    let mut faded = zero;
    for &alpha in a {
        faded += alpha.simd_eq(0.0).select(zero + RULED_OUT, (alpha - 255.0) * (alpha - 255.0));
    }
    // Its coarse ends would also speckle one flat colour, such as that of a glyph, for the sake of alpha.
    let spread = whole.covariance[0][0] + whole.covariance[1][1] + whole.covariance[2][2];
    let suits = faded.simd_gt(0.0) & spread.simd_gt(0.0);
    if (suits & best.error.simd_gt(0.0)).any_true() {
        let handicap = suits.select(zero, zero + RULED_OUT);
        for way in &ranking::best(&keys(&planes, 2))[..effort.ways[0]] {
            best.try_parts([r, g, b, a], &[7], *way, handicap, effort);
        }
    }
    if faded.simd_lt(best.error).any_true() {
        let color = [*r, *g, *b];
        let (two, three) = (keys(&color, 2), keys(&color, 3));
        for (keys, modes, count) in [
            (&two[..], &[1, 3][..], effort.ways[0]),
            (&three, &[2], effort.ways[1]),
            (&three[..16], &[0], effort.ways[1]),
        ] {
            for way in &ranking::best(keys)[..count] {
                best.try_parts([r, g, b], modes, *way, faded, effort);
            }
        }
    }
    best
}

impl<S: Simd> Candidate<S> {
    #[cfg_attr(optimized, inline(always))]
    fn new(mode: usize, way: i32x16<S>, error: f32x16<S>) -> Self {
        let zero = f32x16::splat(way.simd, 0.0);
        Self {
            mode: i32x16::splat(way.simd, mode as i32),
            way,
            codes: [[[zero; 2]; 4]; 3],
            places: [[zero; 16]; 2],
            error,
        }
    }

    /// Takes in the line of a part, whose channels start at `first`.
    #[cfg_attr(optimized, inline(always))]
    fn add<const N: usize>(&mut self, part: usize, first: usize, line: &Line<S, N>) {
        self.codes[part][first..first + N].copy_from_slice(&line.codes);
        for (place, &found) in self.places[usize::from(first > 0)].iter_mut().zip(&line.places) {
            *place += found;
        }
        self.error += line.error;
    }

    #[cfg_attr(optimized, inline(always))]
    fn keep_better(&mut self, other: &Self) {
        let is_better = other.error.simd_lt(self.error);
        if !is_better.any_true() {
            return;
        }
        (self.mode, self.way) =
            (is_better.select(other.mode, self.mode), is_better.select(other.way, self.way));
        let fields = [
            (
                self.codes.as_flattened_mut().as_flattened_mut(),
                other.codes.as_flattened().as_flattened(),
            ),
            (self.places.as_flattened_mut(), other.places.as_flattened()),
        ];
        for (olds, news) in fields {
            for (old, &new) in olds.iter_mut().zip(news) {
                *old = is_better.select(new, *old);
            }
        }
        self.error = self.error.min(other.error);
    }

    /// Tries one or two modes with as many parts, on each block's own way to make them.
    #[cfg_attr(optimized, inline(always))]
    fn try_parts<const N: usize>(
        &mut self,
        planes: [&Plane<S>; N],
        modes: &[usize],
        way: i32x16<S>,
        handicap: f32x16<S>,
        effort: Effort,
    ) {
        let (simd, count) = (way.simd, MODES[modes[0]].parts);
        let mut candidates =
            [Self::new(modes[0], way, handicap), Self::new(modes[modes.len() - 1], way, handicap)];
        for index in 0..count {
            let texels = i32x16::load_array(
                simd,
                way.to_array().map(|way| part(count, way as usize, index).texels.into()),
            );
            let mut members = [handicap; 16];
            for (texel, member) in (0_u32..).zip(&mut members) {
                *member = (texels >> texel & 1).to_float();
            }
            let subset = subset(planes, &members, i32x16::splat(simd, 3));
            for (candidate, &mode) in candidates.iter_mut().zip(modes) {
                candidate.add(index, 0, &fit(&subset, MODES[mode].line, effort));
            }
        }
        for candidate in &candidates[..modes.len()] {
            self.keep_better(candidate);
        }
    }

    fn block(&self, lane: usize) -> Block {
        let byte = |values: &f32x16<S>| values.as_array()[lane] as u8;
        Block {
            mode: self.mode.as_array()[lane] as usize,
            way: self.way.as_array()[lane] as usize,
            codes: self
                .codes
                .each_ref()
                .map(|part| part.each_ref().map(|ends| ends.each_ref().map(byte))),
            places: self.places.each_ref().map(|places| places.each_ref().map(byte)),
        }
    }
}

// These are large, and called from several places, so each is compiled once.

#[inline(never)]
fn subset<'a, S: Simd, const N: usize>(
    planes: [&'a Plane<S>; N],
    members: &'a Plane<S>,
    alpha: i32x16<S>,
) -> Subset<'a, S, N> {
    apart!(members[0].simd, Subset::new(planes, members, alpha))
}

#[inline(never)]
fn fit<S: Simd, const N: usize>(
    subset: &Subset<'_, S, N>,
    grid: Grid,
    effort: Effort,
) -> Line<S, N> {
    apart!(subset.simd(), subset.fit(grid, effort.turns))
}

#[inline(never)]
fn keys<S: Simd, const N: usize>(planes: &[Plane<S>; N], count: usize) -> [i32x16<S>; 64] {
    apart!(planes[0][0].simd, ranking::keys(planes, count))
}
