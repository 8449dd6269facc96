//! Guarantees that a higher quality never encodes a block with more error than a lower quality.
//!
//! The BC1 to BC5 encoders guarantee this themselves, unless a block has padding or must preserve
//! an alpha test. Those blocks, and all blocks of unsigned BC6H, BC7 and ASTC, are also encoded at
//! each lower quality, and the encoding with the least error is kept.

use half::f16;
use wgpu::TextureFormat as T;

use super::bands::Band;
use super::{Encoder, cutoff, decode, encode_band, has_qualities};
use crate::format::Format;
use crate::{Quality, Result};

/// Replaces each of `blocks` with its encoding at a lower quality, if that has less error. `size`
/// is the width and height of `texels` before they were padded to whole blocks.
pub(super) fn keep_best(
    format: &'static Format,
    encoder: Encoder,
    (texels, size): (&Band<'_>, [usize; 2]),
    blocks: &mut [u8],
) -> Result<()> {
    if !has_qualities(format)
        || format.wgpu == T::Bc6hRgbFloat
        || encoder.quality == Quality::Realtime
    {
        return Ok(());
    }
    let is_astc: bool = matches!(format.wgpu, T::Astc { .. });
    let checks_all: bool = format.is_float()
        || is_astc
        || format.wgpu.remove_srgb_suffix() == T::Bc7RgbaUnorm
        || encoder.cutoff.is_some();
    let (len, columns) = (format.block_bytes() as usize, size[0].div_ceil(texels.block[0]));
    // The width and height of a block, not counting texels past the image's edge.
    let extent = |index: usize| {
        let ([across, down], [x, y]) = (texels.block, [index % columns, index / columns]);
        [across.min(size[0] - x * across), down.min(size[1] - y * down)]
    };
    let chosen: Vec<usize> = (0..blocks.len() / len)
        .filter(|&index| checks_all || extent(index) != texels.block)
        .collect();
    if chosen.is_empty() {
        return Ok(());
    }
    let plain: &Format = format.uncompressed();
    let row = texels.of_blocks(chosen.len(), |at, y| texels.block_row(chosen[at], y));
    let measure = |blocks: &[u8]| -> Result<Vec<Errors>> {
        let decoded = row.with_bytes(decode(format, row.size(), blocks)?);
        let of = |(at, &index): (usize, &usize)| {
            let mut sums: Errors = errors(plain, [&row, &decoded], at, extent(index));
            if is_astc {
                sums[1] = alpha_faults(format, encoder, [&row, &decoded], at);
            }
            sums
        };
        Ok(chosen.iter().enumerate().map(of).collect())
    };
    let encode_at = |quality: Quality| -> Result<Vec<u8>> {
        if quality == encoder.quality {
            return Ok(chosen
                .iter()
                .flat_map(|index| &blocks[index * len..][..len])
                .copied()
                .collect());
        }
        let mut encoded: Vec<u8> = vec![0; chosen.len() * len];
        encode_band(format, Encoder { quality, ..encoder }, &row, &mut encoded).map(|()| encoded)
    };
    let mut best: Vec<u8> = encode_at(Quality::Realtime)?;
    let mut least: Vec<Errors> = measure(&best)?;
    let count: usize = if encoder.quality == Quality::Best { 2 } else { 1 };
    for quality in [Quality::Normal, Quality::Best].into_iter().take(count) {
        let higher: Vec<u8> = encode_at(quality)?;
        for (at, errors) in measure(&higher)?.into_iter().enumerate() {
            if errors[0] <= least[at][0] && errors[1] <= least[at][1] {
                least[at] = errors;
                best[at * len..][..len].copy_from_slice(&higher[at * len..][..len]);
            }
        }
    }
    for (index, block) in chosen.iter().zip(best.chunks(len)) {
        blocks[index * len..][..len].copy_from_slice(block);
    }
    Ok(())
}

/// Two measures of a block's error. The first is the sum of squared errors of its values.
///
/// For BC6H the second is that sum over the bit patterns, which counts errors in dark texels as
/// much as errors in bright texels. For ASTC it is [`alpha_faults`].
type Errors = [f64; 2];

/// Scores the alphas of an ASTC block that ought to be kept, because astcenc trades them for colour.
/// A changed alpha test result outweighs any number of changed alphas of 0 and 255.
fn alpha_faults(format: &Format, encoder: Encoder, bands: [&Band<'_>; 2], index: usize) -> f64 {
    let [crossed, near] =
        encoder.cutoff.map_or([0; 2], |least| cutoff::count_faults(format, least, bands, index));
    let in_row = |y: usize| {
        let [wanted, found] = bands.map(|band| band.block_row(index, y).as_chunks::<4>().0);
        wanted.iter().zip(found).filter(|([.., a], [.., b])| matches!(a, 0 | 255) && a != b).count()
    };
    let inexact: usize = (0..bands[0].block[1]).map(in_row).sum();
    (crossed << 16 | near << 8 | inexact) as f64
}

/// Measures block `index` of two bands that are one block tall.
fn errors(
    plain: &Format,
    bands: [&Band<'_>; 2],
    index: usize,
    [width, height]: [usize; 2],
) -> Errors {
    let mut sums: Errors = [0.0; 2];
    for y in 0..height {
        let [wanted, found] = bands.map(|band| {
            &band.bytes[(y * band.width + index * band.block[0]) * band.texel_bytes..]
                [..width * band.texel_bytes]
        });
        if plain.is_float() {
            for (&wanted, &found) in wanted.as_chunks().0.iter().zip(found.as_chunks().0) {
                let [wanted, found] =
                    [storable(f16::from_le_bytes(wanted)), f16::from_le_bytes(found)];
                sums[0] += (wanted.to_f64() - found.to_f64()).powi(2);
                sums[1] += f64::from(wanted.to_bits().abs_diff(found.to_bits())).powi(2);
            }
        } else {
            let sign: u8 = if plain.is_signed() { 128 } else { 0 };
            let square = |(a, b): (&u8, &u8)| u32::from((a ^ sign).abs_diff(b ^ sign)).pow(2);
            // A whole row of RGBA8 has a fixed length, which the compiler vectorises.
            sums[0] += f64::from(match (wanted.as_array::<16>(), found.as_array::<16>()) {
                (Some(wanted), Some(found)) => wanted.iter().zip(found).map(square).sum::<u32>(),
                _ => wanted.iter().zip(found).map(square).sum(),
            });
        }
    }
    sums
}

/// Returns the nearest value that unsigned BC6H can store.
fn storable(value: f16) -> f16 {
    if value > f16::ZERO { value.min(f16::MAX) } else { f16::ZERO }
}
