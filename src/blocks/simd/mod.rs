//! Our own encoders, with one block in each lane. In real time they take one principal axis, and one
//! least-squares fit.

// Each family's feature brings its own encoders, which use a share of the rest.
#![cfg_attr(not(all(feature = "astc", feature = "bc", feature = "etc2")), allow(dead_code))]

#[cfg(feature = "astc")]
mod astc;
#[cfg(feature = "bc")]
pub(super) mod bc7;
mod channel;
mod color;
#[cfg(feature = "etc2")]
mod etc2;
mod line;
mod plane;
#[cfg(all(test, feature = "astc", feature = "bc", feature = "etc2"))]
mod tests;
mod writer;

use std::slice::ChunksMut;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i32x16, u8x64};

use self::plane::Texels;

const LANES: usize = 16;

/// What some bytes of a block hold. A block is one or two of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// Transparent where alpha is under this code, which only BC1 can show.
    Color { least_opaque: u8 },
    /// BC2's four bits of each alpha.
    PlainAlpha,
    /// This byte of each texel.
    Channel(u32),
    /// The same, for bytes that hold Snorm codes plus 127.
    SignedChannel(u32),
    /// A whole block of BC7.
    Bc7,
    /// A whole block of ASTC 4x4.
    Astc,
    /// ETC2's colour.
    Etc2,
    /// Channel 0 or 1 of texels of 16 bits a channel, or 3 for the alpha of RGBA8.
    Eac { channel: u32, is_signed: bool },
}

/// Encodes texels of four bytes, whose width and height are multiples of 4.
pub(super) fn encode(level: Level, parts: &[Part], texels: &[u8], width: usize, blocks: &mut [u8]) {
    let block_bytes = blocks.len() / (texels.len() / 64);
    for (texels, blocks) in
        texels.chunks(16 * width).zip(blocks.chunks_mut(width / 4 * block_bytes))
    {
        for (batch, blocks) in blocks.chunks_mut(LANES * block_bytes).enumerate() {
            for (place, &part) in parts.iter().enumerate() {
                encode_batch(
                    level,
                    part,
                    texels,
                    batch,
                    blocks[8 * place..].chunks_mut(block_bytes),
                );
            }
        }
    }
}

fn encode_batch(level: Level, part: Part, rows: &[u8], batch: usize, blocks: ChunksMut<'_, u8>) {
    // Each encoder is a function of its own. Inlined into one, they take three times as long to compile.
    macro_rules! encode {
        ($texels:ident => $words:expr) => {
            dispatch!(level, simd => {
                let $texels = &gather(simd, rows, batch);
                scatter($words, blocks)
            })
        };
    }
    match part {
        Part::Color { least_opaque } => encode!(texels => color::encode(texels, least_opaque)),
        Part::PlainAlpha => encode!(texels => channel::plain(&plane::of(texels, 3))),
        Part::Channel(byte) | Part::SignedChannel(byte) => {
            encode!(texels => channel::encode(&plane::of(texels, byte), part != Part::Channel(byte)));
        }
        #[cfg(feature = "bc")]
        Part::Bc7 => encode!(texels => bc7::quick::encode(texels)),
        #[cfg(feature = "astc")]
        Part::Astc => encode!(texels => astc::encode(texels)),
        #[cfg(feature = "etc2")]
        Part::Etc2 => encode!(texels => etc2::color::encode(texels)),
        #[cfg(feature = "etc2")]
        Part::Eac { channel, is_signed } => {
            encode!(texels => etc2::eac::encode(texels, channel, is_signed));
        }
        #[cfg(not(all(feature = "astc", feature = "bc", feature = "etc2")))]
        _ => unreachable!("a format whose feature is off is refused before this"),
    }
}

/// The texels of sixteen blocks side by side, from four rows. Past their end they are zero.
#[cfg_attr(optimized, inline(always))]
fn gather<S: Simd>(simd: S, texels: &[u8], batch: usize) -> Texels<S> {
    let mut words = [i32x16::splat(simd, 0); 16];
    for (row, words) in texels.chunks_exact(texels.len() / 4).zip(words.as_chunks_mut::<4>().0) {
        let (rest, mut padded) = (&row[batch * 16 * LANES..], [0; 16 * LANES]);
        let run: &[u8; 16 * LANES] = rest.first_chunk().unwrap_or_else(|| {
            padded[..rest.len()].copy_from_slice(rest);
            &padded
        });
        for (word, bytes) in words.iter_mut().zip(run.as_chunks::<64>().0) {
            *word = u8x64::from_slice(simd, bytes).bitcast();
        }
        let (left, right) = (words[0].deinterleave(words[1]), words[2].deinterleave(words[3]));
        (words[0], words[2]) = left.0.deinterleave(right.0);
        (words[1], words[3]) = left.1.deinterleave(right.1);
    }
    words
}

/// Starts each block with its lane of `words`.
#[cfg_attr(optimized, inline(always))]
fn scatter<S: Simd, const N: usize>(words: [i32x16<S>; N], blocks: ChunksMut<'_, u8>) {
    let mut lanes = [[0; LANES]; N];
    for (lanes, word) in lanes.iter_mut().zip(words) {
        *lanes = word.to_array();
    }
    for (lane, block) in (0..LANES).zip(blocks) {
        for (bytes, word) in block[..4 * N].as_chunks_mut().0.iter_mut().zip(&lanes) {
            *bytes = word[lane].to_le_bytes();
        }
    }
}
