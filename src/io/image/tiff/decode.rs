//! Decodes a TIFF image. A *band* is one row of strips or tiles, and bands are decoded in parallel.

use std::ops::Range;

use wgpu::TextureFormat;

use super::color_model::ColorModel;
use super::directory::File;
use super::layout::Layout;
use super::samples;
use crate::host::allocate;
use crate::io::image::page::Context;
use crate::{Result, parallel};

/// About how many bytes of the file are held in memory at once.
const BATCH_BYTES: usize = 16 << 20;

/// The chunks of one band: for each plane that is needed, from left to right. `None` is a chunk
/// that a sparse file leaves out.
type Chunks = Vec<Option<Vec<u8>>>;

pub(super) fn decode(file: &mut File<'_>, layout: &Layout, model: &ColorModel) -> Result<Vec<u8>> {
    decode_bands(file, layout, model, 0..layout.grid()[1])
}

/// Returns the RGBA texels of the `wanted` bands.
pub(super) fn decode_bands(
    file: &mut File<'_>,
    layout: &Layout,
    model: &ColorModel,
    wanted: Range<usize>,
) -> Result<Vec<u8>> {
    let width: u64 = layout.size[0].into();
    let height: usize = wanted.clone().map(|band| layout.rows_in(band)).sum();
    let row_bytes: u64 = width * u64::from(model.format.block_copy_size(None).unwrap_or_default());
    let mut texels: Vec<u8> = allocate(row_bytes * height as u64)?;

    let mut bands =
        wanted.zip(texels.chunks_mut(row_bytes as usize * layout.rows_in(0))).peekable();
    while bands.peek().is_some() {
        let (mut batch, mut bytes): (Vec<(Chunks, &mut [u8])>, usize) = (Vec::new(), 0);
        while let Some((row, band)) = bands.next_if(|_| bytes < BATCH_BYTES) {
            let fetch = &mut |span: Range<u64>| file.read(span);
            let chunks: Chunks = read_chunks((layout, model), row, 0..layout.grid()[0], fetch)?;
            bytes += chunks.iter().flatten().map(Vec::len).sum::<usize>();
            batch.push((chunks, band));
        }
        let context: Context = file.context;
        parallel::try_for_each(batch.into_iter(), |(chunks, band)| {
            decode_into(band, width as usize, chunks, (layout, model), context)
        })?;
    }
    Ok(texels)
}

/// Returns the RGBA texels of one chunk, cropped to the image.
#[cfg(feature = "virtual-texture")]
pub(super) fn decode_chunk(
    (layout, model): (&Layout, &ColorModel),
    context: Context,
    [x, y]: [u32; 2],
    fetch: &mut dyn FnMut(Range<u64>) -> Result<Vec<u8>>,
) -> Result<Vec<u8>> {
    let width: u32 = layout.chunk_size[0].min(layout.size[0] - x * layout.chunk_size[0]);
    let row_bytes: u32 = width * model.format.block_copy_size(None).unwrap_or_default();
    let (x, y) = (x as usize, y as usize);
    let chunks: Chunks = read_chunks((layout, model), y, x..x + 1, &mut |span| {
        if span.end > context.length { Err(context.malformed("cut short")) } else { fetch(span) }
    })?;
    let mut texels: Vec<u8> = allocate(u64::from(row_bytes) * layout.rows_in(y) as u64)?;
    decode_into(&mut texels, width as usize, chunks, (layout, model), context).map(|()| texels)
}

/// Reads the stored bytes of some `columns` of a band. `fetch` reads bytes of the file.
fn read_chunks(
    (layout, model): (&Layout, &ColorModel),
    band: usize,
    columns: Range<usize>,
    fetch: &mut dyn FnMut(Range<u64>) -> Result<Vec<u8>>,
) -> Result<Chunks> {
    let [across, down] = layout.grid();
    let planes: &[usize] = if layout.is_planar { &model.channels } else { &[0] };
    let indices = planes
        .iter()
        .flat_map(|plane| columns.clone().map(move |x| (plane * down + band) * across + x));
    // No method expands data this much, so a length that is wrong costs little memory.
    let most: u64 = layout
        .stored_bytes(layout.chunk_size[1] as usize)
        .saturating_mul(8)
        .saturating_add(1 << 16);
    let read = |index: usize| {
        let span: &Range<u64> = &layout.chunks[index];
        let span: Range<u64> = span.start..span.end.min(span.start.saturating_add(most));
        (span != (0..0)).then(|| fetch(span)).transpose()
    };
    indices.map(read).collect()
}

/// Fills rows of `width` RGBA texels from the stored chunks that cover them.
fn decode_into(
    texels: &mut [u8],
    width: usize,
    chunks: Chunks,
    (layout, model): (&Layout, &ColorModel),
    context: Context,
) -> Result<()> {
    let row_bytes: usize = width * model.format.block_copy_size(None).unwrap_or_default() as usize;
    let rows: usize = texels.len() / row_bytes;
    let decompress =
        |stored: Option<Vec<u8>>| stored.map(|it| unpack(it, rows, layout, context)).transpose();
    let chunks: Chunks = chunks.into_iter().map(decompress).collect::<Result<_>>()?;
    convert(&chunks, (layout, model), width, texels.chunks_mut(row_bytes));
    Ok(())
}

fn unpack(stored: Vec<u8>, rows: usize, layout: &Layout, context: Context) -> Result<Vec<u8>> {
    let damaged =
        || context.malformed(format!("its {} data cannot be decoded", layout.compression.name()));
    let bytes = layout.compression.decompress(stored, layout.stored_bytes(rows), layout)?;
    samples::normalize(bytes.ok_or_else(damaged)?, rows, layout)
}

/// Fills the `rows` of texels from a band's unpacked chunks.
fn convert<'a>(
    chunks: &Chunks,
    (layout, model): (&Layout, &ColorModel),
    width: usize,
    rows: impl Iterator<Item = &'a mut [u8]>,
) {
    let (across, pitch) =
        (width.div_ceil(layout.chunk_size[0] as usize), layout.row_bytes() as usize);
    let mut samples: Vec<Vec<f32>> = vec![vec![0.0; width]; model.channels.len()];
    let mut rgba: [Vec<f32>; 4] = std::array::from_fn(|_| vec![0.0; width]);
    for (y, texels) in rows.enumerate() {
        for (index, (values, &channel)) in samples.iter_mut().zip(&model.channels).enumerate() {
            let (plane, channel) = if layout.is_planar { (index, 0) } else { (0, channel) };
            for (values, chunk) in
                values.chunks_mut(layout.chunk_size[0] as usize).zip(&chunks[plane * across..])
            {
                match chunk {
                    Some(bytes) => {
                        samples::read_channel(&bytes[y * pitch..][..pitch], channel, layout, values)
                    }
                    None => values.fill(model.no_data.unwrap_or(0.0)),
                }
            }
        }
        model.to_rgba(&samples, &mut rgba);
        match model.format {
            TextureFormat::Rgba32Float => store(&rgba, texels, f32::to_le_bytes),
            TextureFormat::Rgba16Unorm => {
                store(&rgba, texels, |value| rounded(value, 65_535.0).to_le_bytes())
            }
            _ => store(&rgba, texels, |value| [rounded(value, 255.0) as u8]),
        }
    }
}

/// Scales a value from 0 to 1 and rounds it. Adding 2^23 leaves the integer in a float's low bits,
/// which vectorises where a saturating cast does not.
fn rounded(value: f32, full_scale: f32) -> u16 {
    (value.clamp(0.0, 1.0) * full_scale + 8_388_608.0).to_bits() as u16
}

fn store<const N: usize>(
    [r, g, b, a]: &[Vec<f32>; 4],
    texels: &mut [u8],
    encode: impl Fn(f32) -> [u8; N],
) {
    let texels: &mut [[[u8; N]; 4]] = texels.as_chunks_mut::<N>().0.as_chunks_mut().0;
    for (texel, (((&r, &g), &b), &a)) in texels.iter_mut().zip(r.iter().zip(g).zip(b).zip(a)) {
        *texel = [encode(r), encode(g), encode(b), encode(a)];
    }
}
