//! Encoding blocks so that the same texels pass an alpha test afterwards.
//!
//! Keeping coverage leaves many alphas just beside the cutoff, and an encoder's error takes some
//! across. Blocks where it does are encoded again, with those alphas moved farther from it.

use crate::blocks::{Encoder, decode, encode};
use crate::format::Format;
use crate::{HostChain, Quality, Result};

type Block = [[u8; 4]; 16];

/// How far each try moves a wrong alpha. The last two move all of the block's.
const MOVES: [u8; 7] = [4, 8, 16, 24, 32, 64, 255];

/// Mends `blocks`, which were encoded from `texels` of RGBA8. An alpha code passes from `least` up.
pub(crate) fn mend(
    texels: &HostChain,
    blocks: &mut HostChain,
    quality: Quality,
    least: u8,
) -> Result<()> {
    let (shape, format) = (blocks.shape, blocks.format);
    let encoder = Encoder { quality, ..Encoder::default() };
    for ((level, source), encoded) in (0..).zip(&texels.levels).zip(&mut blocks.levels) {
        let size = shape.dims(level);
        let decoded = decode(format, size, encoded)?;
        let encoded = encoded.as_chunks_mut::<16>().0;
        let mut wrong: Vec<Attempt> = (0..encoded.len())
            .map(|index| {
                let [wanted, found] = [source, &decoded].map(|level| gather(level, size, index));
                Attempt { index, wanted, found, fewest: errors(&wanted, &found, least) }
            })
            .filter(|attempt| attempt.fewest > 0)
            .collect();
        for (round, distance) in MOVES.into_iter().enumerate() {
            wrong
                .iter_mut()
                .for_each(|attempt| attempt.spread(least, distance, round + 2 >= MOVES.len()));
            for attempts in wrong.chunks_mut(4096) {
                retry(format, encoder, attempts, least, encoded)?;
            }
            wrong.retain(|attempt| attempt.fewest > 0);
        }
    }
    Ok(())
}

/// A block in which some texel is on the wrong side.
struct Attempt {
    index: usize,
    wanted: Block,
    found: Block,
    /// The errors of the best encoding so far, which is the one that is stored.
    fewest: usize,
}

impl Attempt {
    fn spread(&mut self, least: u8, distance: u8, moves_all: bool) {
        for ([.., alpha], [.., found]) in self.wanted.iter_mut().zip(self.found) {
            if moves_all || (*alpha >= least) != (found >= least) {
                *alpha = if *alpha >= least {
                    alpha.saturating_add(distance)
                } else {
                    alpha.saturating_sub(distance)
                };
            }
        }
    }
}

/// Encodes the attempts as one column of blocks, and stores those that came out better.
fn retry(
    format: &'static Format,
    encoder: Encoder,
    attempts: &mut [Attempt],
    least: u8,
    encoded: &mut [[u8; 16]],
) -> Result<()> {
    let size = [4, 4 * attempts.len() as u32, 1];
    let column: Vec<Block> = attempts.iter().map(|attempt| attempt.wanted).collect();
    let blocks = encode(format, encoder, size, bytemuck::cast_slice(&column))?;
    let decoded = decode(format, size, &blocks)?;
    for (index, (attempt, block)) in attempts.iter_mut().zip(blocks.as_chunks().0).enumerate() {
        attempt.found = gather(&decoded, size, index);
        let errors = errors(&attempt.wanted, &attempt.found, least);
        if errors < attempt.fewest {
            (attempt.fewest, encoded[attempt.index]) = (errors, *block);
        }
    }
    Ok(())
}

fn errors(wanted: &Block, found: &Block, least: u8) -> usize {
    wanted
        .iter()
        .zip(found)
        .filter(|(wanted, found)| (wanted[3] >= least) != (found[3] >= least))
        .count()
}

/// The texels of a level's block number `index`. Past an edge they repeat.
fn gather(level: &[u8], size: [u32; 3], index: usize) -> Block {
    let [width, height, _] = size.map(|side| side as usize);
    let (columns, rows) = (width.div_ceil(4), height.div_ceil(4));
    let (left, top, z) = (index % columns * 4, index / columns % rows * 4, index / columns / rows);
    std::array::from_fn(|i| {
        let (x, y) = ((left + i % 4).min(width - 1), (top + i / 4).min(height - 1));
        level.as_chunks().0[(z * height + y) * width + x]
    })
}
