//! Image files. Each format's module turns a file into a [`Page`], and `page.rs` turns that into a
//! chain.

mod animation;
mod cmyk;
mod color_info;
mod completeness;
mod jpeg;
mod open_exr;
mod page;
mod png;
#[cfg(feature = "virtual-texture")]
mod png_rows;
mod radiance;
#[cfg(feature = "virtual-texture")]
pub(super) mod rows;
pub(super) mod tiff;
mod via_image;

use image::ImageFormat;

use self::page::{Context, Page};
pub(super) use self::png::write as write_png;
use super::{Input, Limits, Opened, Part, Wanted, remedy, unsupported};
use crate::error::check_limit;
use crate::{Note, Result};

/// Opens a file's first page or frame. `start` is the file's first bytes.
pub(super) fn open<'a>(
    input: &'a mut dyn Input,
    (start, length): (&[u8], u64),
    limits: &Limits,
    wanted: Wanted<'_>,
) -> Result<Opened<'a>> {
    let context: Context = recognize(start, length, limits, wanted)?;
    let mut page: Page<'a> = first_page(input, start, context)?;
    page.notes.extend((page.page_count > 1).then_some(Note::OtherPages(page.page_count)));
    let (shape, format) = (page.shape()?, page.format());
    let levels: std::ops::Range<u32> = wanted.levels_of(shape);
    Ok(Opened { shape, format, read: Box::new(move || page.read(levels)) })
}

/// Reads every page or frame, if the file has several and `takes_all` accepts their count.
/// Otherwise returns an empty list.
pub(super) fn read_pages(
    input: &mut dyn Input,
    (start, length): (&[u8], u64),
    limits: &Limits,
    (wanted, takes_all): (Wanted<'_>, &dyn Fn(u32) -> bool),
) -> Result<Vec<Part>> {
    let context: Context = recognize(start, length, limits, wanted)?;
    let count: u32 = first_page(input, start, context)?.page_count;
    if count == 1 || !takes_all(count) {
        return Ok(Vec::new());
    }
    check_limit("the page count", count, "the file limit", limits.max_layers)?;
    let (mut parts, mut bytes): (Vec<Part>, u64) = (Vec::new(), 0);
    let mut read = |page: Page<'_>| {
        let (shape, pages_left) = (page.shape()?, u64::from(count) - parts.len() as u64);
        let own: u64 = shape.chain_bytes(page.format())?;
        // Pages are usually of one size. Assuming so refuses a huge file before it is decoded.
        let expected: u64 = bytes + own * pages_left.max(1);
        check_limit("the decoded size in bytes", expected, "the file limit", limits.max_bytes)?;
        bytes += own;
        let levels: std::ops::Range<u32> = wanted.levels_of(shape);
        parts.push(Part { stored: shape, first: levels.start, chain: page.read(levels)? });
        Ok(())
    };
    input.rewind()?;
    match context.kind {
        ImageFormat::Tiff => tiff::for_each_page(input, context, &mut read)?,
        _ => animation::for_each_frame(input, start, (context, count), &mut read)?,
    }
    Ok(parts)
}

fn first_page<'a>(input: &'a mut dyn Input, start: &[u8], context: Context) -> Result<Page<'a>> {
    match context.kind {
        ImageFormat::Tiff => tiff::open(input, context),
        ImageFormat::Jpeg => jpeg::open(input, context),
        ImageFormat::OpenExr => open_exr::open(input, start, context),
        ImageFormat::Hdr => radiance::open(input, start, context),
        _ => via_image::open(input, start, context),
    }
}

fn recognize(start: &[u8], length: u64, limits: &Limits, wanted: Wanted<'_>) -> Result<Context> {
    let kind: ImageFormat = match start.get(..17).unwrap_or(start) {
        // TGA has no signature, and its usual first bytes are also those of an icon file. So
        // recognise it first, by plausible values in its header fields.
        [
            _,
            0 | 1,
            1..=3 | 9..=11,
            _,
            _,
            _,
            _,
            0 | 15 | 16 | 24 | 32,
            ..,
            8 | 15 | 16 | 24 | 32,
        ] if start.len() >= 17 => ImageFormat::Tga,
        [b'#', b'?', ..] => ImageFormat::Hdr,
        // BigTIFF.
        [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..] => ImageFormat::Tiff,
        _ => image::guess_format(start).map_err(|_| {
            let known =
                "KTX, DDS, Basis, ASTC, PKM, PNG, JPEG, TGA, BMP, WebP, TIFF, GIF, QOI, HDR or EXR";
            unsupported(format!("this file's format (none of {known})"), remedy::EXPORT)
        })?,
    };
    let name: &'static str = match kind {
        ImageFormat::Png => "PNG",
        ImageFormat::Jpeg => "JPEG",
        ImageFormat::Tga => "TGA",
        ImageFormat::Bmp => "BMP",
        ImageFormat::WebP => "WebP",
        ImageFormat::Tiff => "TIFF",
        ImageFormat::Gif => "GIF",
        ImageFormat::Qoi => "QOI",
        ImageFormat::Hdr => "Radiance HDR",
        ImageFormat::OpenExr => "EXR",
        other => {
            let name =
                other.extensions_str().first().map_or("image".into(), |name| name.to_uppercase());
            return Err(unsupported(format!("the {name} format"), remedy::EXPORT));
        }
    };
    Ok(Context { kind, name, length, limits: *limits, converts_colors: wanted.converts_colors })
}
