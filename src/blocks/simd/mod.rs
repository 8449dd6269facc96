//! Our own encoders, with one block in each lane. In real time they take one principal axis, and one
//! least-squares fit.

pub(super) mod bc7;
mod channel;
mod color;
mod line;
mod plane;
#[cfg(test)]
mod tests;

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
}

/// Encodes texels of four bytes, whose width and height are multiples of 4.
pub(super) fn encode(level: Level, parts: &[Part], texels: &[u8], width: usize, blocks: &mut [u8]) {
    let block_bytes = blocks.len() / (texels.len() / 64);
    for (texels, blocks) in
        texels.chunks(16 * width).zip(blocks.chunks_mut(width / 4 * block_bytes))
    {
        for (batch, blocks) in blocks.chunks_mut(LANES * block_bytes).enumerate() {
            dispatch!(level, simd => encode_batch(parts, &gather(simd, texels, batch), blocks, block_bytes));
        }
    }
}

#[cfg_attr(optimized, inline(always))]
fn encode_batch<S: Simd>(
    parts: &[Part],
    texels: &Texels<S>,
    blocks: &mut [u8],
    block_bytes: usize,
) {
    for (place, &part) in parts.iter().enumerate() {
        let blocks = blocks[8 * place..].chunks_mut(block_bytes);
        match part {
            Part::Color { least_opaque } => scatter(color::encode(texels, least_opaque), blocks),
            Part::PlainAlpha => scatter(channel::plain(&plane::of(texels, 3)), blocks),
            Part::Channel(byte) | Part::SignedChannel(byte) => {
                scatter(
                    channel::encode(&plane::of(texels, byte), part != Part::Channel(byte)),
                    blocks,
                );
            }
            Part::Bc7 => scatter(bc7::quick::encode(texels), blocks),
        }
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
fn scatter<S: Simd, const N: usize>(words: [i32x16<S>; N], blocks: std::slice::ChunksMut<'_, u8>) {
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
