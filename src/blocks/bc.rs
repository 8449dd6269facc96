//! BC1 to BC7 blocks from and to the texels of [`Format::uncompressed`].
//!
//! The `dds` crate does the work, but for encoding BC6H, BC7, and in real time.

use std::borrow::Cow;

use dds::{Channels, ColorFormat, CompressionQuality, ImageView, ImageViewMut, Precision, Size};
use fearless_simd::Level;
use half::f16;
use wgpu::TextureFormat as T;

use super::bands::recode;
use super::simd::{self, Part};
use super::{Encoder, bc6h};
use crate::format::{Encoding, Format};
use crate::{Error, Quality, Result};

pub(super) fn decode(format: &'static Format, size: [u32; 3], blocks: &[u8]) -> Result<Vec<u8>> {
    recode([format, format.uncompressed()], size, blocks, |blocks, texels| {
        decode_band(format, size[0], blocks, texels).ok_or_else(|| refused(format))
    })
}

/// Encodes rows of whole blocks of BC6H, or of any other format above real time.
pub(super) fn encode(
    format: &'static Format,
    encoder: Encoder,
    width: u32,
    texels: &[u8],
    blocks: &mut [u8],
) -> Result<()> {
    if format.is_float() {
        let halves = texels.as_chunks().0.iter().map(|&bytes| f16::from_le_bytes(bytes));
        bc6h::encode(halves.collect(), width, format.is_signed(), encoder.quality, blocks);
    } else if format.wgpu.remove_srgb_suffix() == T::Bc7RgbaUnorm {
        simd::bc7::encode(Level::new(), encoder.quality, texels, width as usize, blocks);
    } else {
        let size = Size::new(width, texels.len() as u32 / format.uncompressed().row_bytes(width));
        encode_band(format, encoder, size, Cow::Borrowed(texels), blocks)
            .and_then(|()| mend_extremes(format, size, texels, blocks))
            .ok_or_else(|| refused(format))?;
    }
    Ok(())
}

fn decode_band(
    format: &'static Format,
    width: u32,
    blocks: &[u8],
    texels: &mut [u8],
) -> Option<()> {
    let ((codec, color), plain) = (codec(format)?, format.uncompressed());
    let size = Size::new(width, texels.len() as u32 / plain.row_bytes(width));
    let options = dds::DecodeOptions::default();
    if plain.is_rgba8() {
        let ordered = (codec == dds::Format::BC3_UNORM).then(|| with_ordered_endpoints(blocks));
        let blocks = ordered.as_deref().unwrap_or(blocks);
        let image = ImageViewMut::new(texels, size, color)?;
        return dds::decode(&mut &*blocks, image, codec, &options).ok();
    }
    let mut values = vec![[0_f32; 4]; size.pixels() as usize];
    let image = ImageViewMut::new(bytemuck::cast_slice_mut(&mut values), size, color)?;
    dds::decode(&mut &*blocks, image, codec, &options).ok()?;
    for (value, bytes) in values.iter().zip(texels.chunks_exact_mut(plain.block_bytes() as usize)) {
        // The crate gives signed values from 0 to 1.
        let signed = format.encoding == Encoding::Snorm;
        plain.encode(value.map(|v| f64::from(if signed { v * 2.0 - 1.0 } else { v })), bytes);
    }
    Some(())
}

/// BC3 always has four colours, but the crate gives it BC1's three unless the first endpoint is the
/// greater. These blocks hold the same texels, and never depend on that.
fn with_ordered_endpoints(blocks: &[u8]) -> Vec<u8> {
    let mut ordered = blocks.to_vec();
    for block in ordered.as_chunks_mut::<16>().0 {
        let (endpoints, indices) = block[8..].split_at_mut(4);
        let [first, second] =
            [0, 2].map(|at| u16::from_le_bytes([endpoints[at], endpoints[at + 1]]));
        if first == second {
            indices.fill(0);
        } else if first < second {
            endpoints.rotate_left(2);
            indices.iter_mut().for_each(|four| *four ^= 0b0101_0101);
        }
    }
    ordered
}

fn encode_band(
    format: &'static Format,
    encoder: Encoder,
    size: Size,
    mut texels: Cow<'_, [u8]>,
    mut blocks: &mut [u8],
) -> Option<()> {
    let ((codec, color), plain) = (codec(format)?, format.uncompressed());
    if format.has_one_bit_alpha() {
        for [.., alpha] in texels.to_mut().as_chunks_mut::<4>().0 {
            *alpha = if *alpha >= encoder.least_opaque { 255 } else { 0 };
        }
    }
    let values: Vec<[f32; 4]>;
    let data: &[u8] = if plain.is_rgba8() {
        &texels
    } else {
        let unsigned = |v: f64| if format.is_signed() { v / 2.0 + 0.5 } else { v } as f32;
        let texels = texels.chunks_exact(plain.block_bytes() as usize);
        values = texels.map(|bytes| plain.decode(bytes).map(unsigned)).collect();
        bytemuck::cast_slice(&values)
    };
    let mut options = dds::EncodeOptions::default();
    if encoder.quality == Quality::Best {
        options.quality = CompressionQuality::High;
    }
    dds::encode(&mut blocks, ImageView::new(data, size, color)?, codec, None, &options).ok()
}

/// The crate lets alphas of 0 and 255 drift in BC3. Where one has, the block takes the real-time encoder's alpha.
fn mend_extremes(
    format: &'static Format,
    size: Size,
    texels: &[u8],
    blocks: &mut [u8],
) -> Option<()> {
    if format.wgpu.remove_srgb_suffix() != T::Bc3RgbaUnorm {
        return Some(());
    }
    let (width, mut decoded) = (size.width as usize, vec![0; texels.len()]);
    decode_band(format, size.width, blocks, &mut decoded)?;
    let mut exact: Vec<u8> = Vec::new();
    for (index, (wanted, found)) in texels.chunks_exact(4).zip(decoded.chunks_exact(4)).enumerate()
    {
        if matches!(wanted[3], 0 | 255) && found[3] != wanted[3] {
            if exact.is_empty() {
                exact.resize(blocks.len(), 0);
                simd::encode(Level::new(), &[Part::Channel(3)], texels, width, &mut exact);
            }
            let start = 16 * (index / width / 4 * (width / 4) + index % width / 4);
            blocks[start..][..8].copy_from_slice(&exact[start..][..8]);
        }
    }
    Some(())
}

/// The crate's name for a format, and the texels to exchange with it.
fn codec(format: &'static Format) -> Option<(dds::Format, ColorFormat)> {
    let codec = dds::Format::from_dxgi(format.dxgi.try_into().ok()?)?;
    let precision = if format.uncompressed().is_rgba8() { Precision::U8 } else { Precision::F32 };
    Some((codec, ColorFormat::new(Channels::Rgba, precision)))
}

fn refused(format: &Format) -> Error {
    Error::UnsupportedFormat { format: format.wgpu, reason: "the block codec refused the data" }
}
