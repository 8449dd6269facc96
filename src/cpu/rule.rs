//! The content rules that the 8-bit paths can follow, sixteen texels at a time.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::lanes::Channels;
use crate::Filter;
use crate::options::Job;

/// The weight of an invisible texel. It is too faint to show beside any other, and gives a wholly
/// transparent footprint its plain average.
const FAINTEST: f32 = 1e-20;

/// The code of a normal's zero, and the codes in its unit length.
const HALF: f32 = 127.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    Plain,
    /// Colour is carried times alpha.
    Weighted,
    /// Unit vectors, whose z is in the channel of this number.
    Normals(usize),
}

impl Rule {
    /// The rule of a job on `source`, if it has just one.
    pub fn of(job: &Job, source: &[u8]) -> Option<Self> {
        // Weighting changes nothing where alpha is all the same. An sRGB box is no slower for it.
        let is_flat = || {
            let texels = source.as_chunks::<4>().0;
            let differences = |run: &[[u8; 4]]| {
                run.iter().fold(0, |any, &texel| {
                    any | (u32::from_le_bytes(texel) ^ u32::from_le_bytes(texels[0]))
                })
            };
            texels.chunks(1024).all(|run| differences(run) >> 24 == 0)
        };
        match (job.straight_alpha, job.normals) {
            (true, true) => None,
            (true, false) if job.srgb && job.filter == Filter::Box || !is_flat() => {
                Some(Self::Weighted)
            }
            (false, true) => Some(Self::Normals(if job.format.bgra { 0 } else { 2 })),
            _ => Some(Self::Plain),
        }
    }

    /// From decoded texels to what is averaged.
    #[inline(always)]
    pub fn enter<S: Simd>(self, [r, g, b, a]: Channels<S>) -> Channels<S> {
        if self != Self::Weighted {
            return [r, g, b, a];
        }
        let a = a + FAINTEST;
        [r * a, g * a, b * a, a]
    }

    /// From a mean to what the next level averages.
    #[inline(always)]
    pub fn settle<S: Simd>(self, mean: Channels<S>) -> Channels<S> {
        let Self::Normals(outward) = self else { return mean };
        let [x, y, z] = [mean[0] - HALF, mean[1] - HALF, mean[2] - HALF];
        let length = x.mul_add(x, y.mul_add(y, z * z)).sqrt();
        let (is_short, scale) = (length.simd_lt(0.01 * HALF), f32x16::splat(x.simd, HALF) / length);
        let mut normal = [x, y, z, mean[3]];
        for (channel, value) in normal[..3].iter_mut().enumerate() {
            let facing_out =
                f32x16::splat(x.simd, if channel == outward { 2.0 * HALF } else { HALF });
            *value = is_short.select(facing_out, value.mul_add(scale, HALF));
        }
        normal
    }

    /// From that to what is encoded.
    #[inline(always)]
    pub fn leave<S: Simd>(self, [r, g, b, a]: Channels<S>) -> Channels<S> {
        if self == Self::Weighted { [r / a, g / a, b / a, a] } else { [r, g, b, a] }
    }
}
