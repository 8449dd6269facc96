//! Reads a PNG file from top to bottom, a few rows at a time.

use image::ColorType;
use png::{BitDepth, DecodingError, Transformations};

use super::color_info::ColorInfo;
use super::completeness::{self, Extent};
use super::page::Context;
use super::png::ColorChunks;
use super::rows::{Rows, check_sides};
use crate::host::{allocate, format_for_image, spread_to_rgba};
use crate::io::Input;
use crate::{Error, Note, Result};

/// How many rows are decoded at once.
const BAND_ROWS: u32 = 64;

/// Returns `None` for a file that has to be decoded whole: one that is interlaced or turned.
pub(super) fn open<'a>(
    input: &'a mut dyn Input,
    start: &[u8],
    context: Context,
) -> Result<Option<Rows<'a>>> {
    let Extent { max_pixels, frames } = completeness::measure(input, start, context)?;
    let chunks: ColorChunks = ColorChunks::read(input, context)?;
    input.rewind()?;
    let mut decoder = png::Decoder::new(input);
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    let header = decoder.read_header_info().map_err(|error| failed(context, "header", error))?;
    let size @ [width, height] = [header.width, header.height];
    check_sides(size)?;
    if u64::from(width) * u64::from(height) > max_pixels {
        return Err(
            context.malformed(format!("cut short: it is too small for {width}x{height} pixels"))
        );
    }
    let mut reader = decoder.read_info().map_err(|error| failed(context, "header", error))?;
    let info = reader.info();
    let orientation =
        info.exif_metadata.as_deref().and_then(image::metadata::Orientation::from_exif_chunk);
    if info.interlaced || orientation.is_some_and(|it| it.to_exif() != 1) {
        return Ok(None);
    }
    let (kind, depth) = reader.output_color_type();
    let (channels, is_deep) = (kind.samples(), depth == BitDepth::Sixteen);
    let color: ColorType = match is_deep {
        false => [ColorType::L8, ColorType::La8, ColorType::Rgb8, ColorType::Rgba8][channels - 1],
        true => {
            [ColorType::L16, ColorType::La16, ColorType::Rgb16, ColorType::Rgba16][channels - 1]
        }
    };
    let space = chunks.declared(info.icc_profile.as_deref().map(<[u8]>::to_vec));
    let colors = ColorInfo::new(space, is_deep && channels > 2);
    let notes: Vec<Note> = (frames > 1).then_some(Note::OtherPages(frames)).into_iter().collect();

    let (row_bytes, mut rows_left) =
        (width as usize * usize::from(color.bytes_per_pixel()), height);
    let read = move || {
        let count: u32 = rows_left.min(BAND_ROWS);
        rows_left -= count;
        // Reserve room for four channels, so that expanding to RGBA does not reallocate.
        let mut samples: Vec<u8> = allocate((count as usize * row_bytes / channels * 4) as u64)?;
        samples.truncate(count as usize * row_bytes);
        for row in samples.chunks_mut(row_bytes) {
            let found =
                reader.read_row(row).map_err(|error| failed(context, "image data", error))?;
            found.ok_or_else(|| context.malformed("cut short"))?;
        }
        if rows_left == 0 {
            // Reading past the last row verifies the last chunk's checksum.
            reader.next_row().map_err(|error| failed(context, "image data", error))?;
        }
        if is_deep {
            samples
                .as_chunks_mut()
                .0
                .iter_mut()
                .for_each(|pair| *pair = u16::from_be_bytes(*pair).to_ne_bytes());
        }
        spread_to_rgba(samples, color)
    };
    Rows::new(
        size,
        format_for_image(color),
        [channels < 3, color.has_alpha()],
        (colors, notes),
        read,
    )
    .map(Some)
}

fn failed(context: Context, part: &str, error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(error) => context.read_error(error),
        error if error.to_string().contains("CRC") => context.malformed("a checksum is wrong"),
        error => context.undecodable(part, error),
    }
}
