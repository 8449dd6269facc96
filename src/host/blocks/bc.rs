//! BC1 to BC7 blocks from and to the texels of [`Format::uncompressed`].
//!
//! The `dds` crate does the work, but for encoding BC6H, which it cannot.

use std::sync::{Mutex, PoisonError};

use dds::{Channels, ColorFormat, ImageView, ImageViewMut, Precision, Size};
use half::f16;
use wgpu::TextureFormat;

use super::bc6h;
use crate::format::{Encoding, Format};
use crate::host::allocate;
use crate::{Error, Result, parallel};

/// The rows of texels in one piece of parallel work. A multiple of the block height.
const BAND: usize = 16;

pub(crate) fn decode(format: &'static Format, size: [u32; 3], blocks: &[u8]) -> Result<Vec<u8>> {
    let (codec, color) = codec(format)?;
    let plain = format.uncompressed();
    let mut texels: Vec<u8> = allocate(plain.bytes(size))?;
    let bands = bands(format, size, blocks).zip(bands_mut(plain, size, &mut texels));
    each_band(format, bands, |(blocks, texels)| {
        let size = Size::new(size[0], texels.len() as u32 / plain.row_bytes(size[0]));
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
        for (value, bytes) in
            values.iter().zip(texels.chunks_exact_mut(plain.block_bytes() as usize))
        {
            // The crate gives signed values from 0 to 1.
            let signed = format.encoding == Encoding::Snorm;
            plain.encode(value.map(|v| f64::from(if signed { v * 2.0 - 1.0 } else { v })), bytes);
        }
        Some(())
    })?;
    Ok(texels)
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

pub(crate) fn encode(format: &'static Format, size: [u32; 3], texels: &[u8]) -> Result<Vec<u8>> {
    let (codec, color) = codec(format)?;
    let plain = format.uncompressed();
    let mut blocks: Vec<u8> = allocate(format.bytes(size))?;
    let bands = bands(plain, size, texels).zip(bands_mut(format, size, &mut blocks));
    each_band(format, bands, |(texels, mut blocks)| {
        let (padded, size) = pad_to_blocks(plain, size[0], texels);
        if format.is_float() {
            let halves: Vec<f16> =
                padded.as_chunks().0.iter().map(|&bytes| f16::from_le_bytes(bytes)).collect();
            bc6h::encode(halves, size.width, format.encoding == Encoding::Float, blocks);
            return Some(());
        }
        let values: Vec<[f32; 4]>;
        let data = if plain.is_rgba8() {
            &padded
        } else {
            let signed = format.encoding == Encoding::Snorm;
            let unsigned = |v: f64| if signed { v / 2.0 + 0.5 } else { v } as f32;
            let texels = padded.chunks_exact(plain.block_bytes() as usize);
            values = texels.map(|bytes| plain.decode(bytes).map(unsigned)).collect();
            bytemuck::cast_slice(&values)
        };
        let image = ImageView::new(data, size, color)?;
        dds::encode(&mut blocks, image, codec, None, &dds::EncodeOptions::default()).ok()
    })?;
    Ok(blocks)
}

/// The crate's name for a format, and the texels to exchange with it.
fn codec(format: &'static Format) -> Result<(dds::Format, ColorFormat)> {
    let codec =
        dds::header::DxgiFormat::try_from(format.dxgi).ok().and_then(dds::Format::from_dxgi);
    let precision = if format.uncompressed().is_rgba8() { Precision::U8 } else { Precision::F32 };
    Ok((codec.ok_or_else(|| refused(format.wgpu))?, ColorFormat::new(Channels::Rgba, precision)))
}

fn refused(format: TextureFormat) -> Error {
    Error::UnsupportedFormat { format, reason: "the block codec refused the data" }
}

/// Repeats the last column and row up to whole blocks, so that padding adds no colour to fit.
fn pad_to_blocks(plain: &Format, width: u32, texels: &[u8]) -> (Vec<u8>, Size) {
    let (texel, row_bytes) = (plain.block_bytes() as usize, plain.row_bytes(width) as usize);
    let rows = texels.len() / row_bytes;
    let size = Size::new(width.next_multiple_of(4), rows.next_multiple_of(4) as u32);
    let mut padded = Vec::with_capacity(size.pixels() as usize * texel);
    for y in 0..size.height as usize {
        let row = &texels[y.min(rows - 1) * row_bytes..][..row_bytes];
        padded.extend_from_slice(row);
        (width..size.width).for_each(|_| padded.extend_from_slice(&row[row_bytes - texel..]));
    }
    (padded, size)
}

/// The bytes of one slice, and of one band in it.
fn strides(format: &Format, [width, height, _]: [u32; 3]) -> (usize, usize) {
    (format.bytes([width, height, 1]) as usize, format.bytes([width, BAND as u32, 1]) as usize)
}

fn bands<'a>(
    format: &Format,
    size: [u32; 3],
    data: &'a [u8],
) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    let (slice, band) = strides(format, size);
    data.chunks(slice).flat_map(move |slice| slice.chunks(band))
}

fn bands_mut<'a>(
    format: &Format,
    size: [u32; 3],
    data: &'a mut [u8],
) -> impl Iterator<Item = &'a mut [u8]> + use<'a> {
    let (slice, band) = strides(format, size);
    data.chunks_mut(slice).flat_map(move |slice| slice.chunks_mut(band))
}

fn each_band<T: Send>(
    format: &Format,
    bands: impl Iterator<Item = T>,
    work: impl Fn(T) -> Option<()> + Send + Sync,
) -> Result<()> {
    let outcome = Mutex::new(Ok(()));
    parallel::for_each(bands, |band| {
        if work(band).is_none() {
            *outcome.lock().unwrap_or_else(PoisonError::into_inner) = Err(refused(format.wgpu));
        }
    });
    outcome.into_inner().unwrap_or_else(PoisonError::into_inner)
}
