//! Image files, through the `image` crate.

mod completeness;
mod grey_exr;

use std::io::Write;

use image::codecs::png::PngEncoder;
use image::metadata::Orientation;
use image::{ImageDecoder, ImageEncoder as _, ImageError, ImageFormat, ImageReader};
use wgpu::TextureFormat;

use super::{Input, Limits, Opened, unsupported};
use crate::host::{allocate, format_for_image};
use crate::{Error, HostChain, Kind, Result, Shape};

/// What a decoder may allocate beyond its picture.
const DECODER_OVERHEAD: u64 = 64 << 20;

pub(super) fn open<'a>(
    input: &'a mut dyn Input,
    start: &[u8],
    length: u64,
    limits: &Limits,
) -> Result<Opened<'a>> {
    let (kind, container) = recognize(start)?;
    let failed = move |error: ImageError| match error {
        ImageError::Unsupported(error) => unsupported(format!("this {container} file ({error})")),
        error => Error::Malformed { container, reason: error.to_string() },
    };
    let malformed = |reason: String| Error::Malformed { container, reason };
    let most_pixels = completeness::most_pixels(kind, input, start, length).map_err(|error| {
        match error.kind() {
            std::io::ErrorKind::UnexpectedEof => malformed("cut short".to_owned()),
            _ => error.into(),
        }
    })?;
    input.rewind()?;
    let admit = |shape: Shape, format: TextureFormat| -> Result<()> {
        limits.check(shape, format)?;
        let [width, height, _] = shape.dims(0);
        if u64::from(width) * u64::from(height) > most_pixels {
            return Err(malformed(format!(
                "cut short: it claims {width}x{height}, but holds at most {most_pixels} pixels"
            )));
        }
        Ok(())
    };
    if kind == ImageFormat::OpenExr
        && let Some(shape) = grey_exr::shape(input)?
    {
        let format = TextureFormat::Rgba32Float;
        admit(shape, format)?;
        return Ok(Opened { shape, format, read: Box::new(move || grey_exr::read(input, shape)) });
    }

    let mut reader = ImageReader::with_format(input, kind);
    let mut decoder_limits = image::Limits::no_limits();
    decoder_limits.max_alloc = Some(limits.max_bytes.saturating_add(DECODER_OVERHEAD));
    reader.limits(decoder_limits);
    let mut decoder = reader.into_decoder().map_err(failed)?;
    let ((width, height), color) = (decoder.dimensions(), decoder.color_type());
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    // EXIF orientations 5 to 8 turn the picture on its side.
    let shape = if orientation.to_exif() >= 5 {
        Shape::d2(height, width)
    } else {
        Shape::d2(width, height)
    };
    let (shape, format) = (shape?.with_levels(1)?, format_for_image(color));
    admit(shape, format)?;

    let read = move || {
        let mut samples: Vec<u8> = allocate(decoder.total_bytes())?;
        decoder.read_image(&mut samples).map_err(failed)?;
        if orientation != Orientation::NoTransforms {
            samples =
                upright(&samples, [width, height], color.bytes_per_pixel().into(), orientation)?;
        }
        HostChain::from_samples(shape, color, samples)
    };
    Ok(Opened { shape, format, read: Box::new(read) })
}

fn recognize(start: &[u8]) -> Result<(ImageFormat, &'static str)> {
    // TGA has no signature, and its usual first bytes are also those of an icon file.
    if let [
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
    ] = start.get(..17).unwrap_or_default()
    {
        return Ok((ImageFormat::Tga, "TGA"));
    }
    let guess = if start.starts_with(b"#?RGBE") {
        Ok(ImageFormat::Hdr)
    } else {
        image::guess_format(start)
    };
    let kind = guess.map_err(|_| {
        unsupported("this file's format (none of KTX2, DDS, PNG, JPEG, TGA, BMP, WebP, HDR or EXR)")
    })?;
    let name = match kind {
        ImageFormat::Png => "PNG",
        ImageFormat::Jpeg => "JPEG",
        ImageFormat::Bmp => "BMP",
        ImageFormat::WebP => "WebP",
        ImageFormat::Hdr => "Radiance HDR",
        ImageFormat::OpenExr => "EXR",
        other => {
            return Err(unsupported(format!("the {} format", format!("{other:?}").to_uppercase())));
        }
    };
    Ok((kind, name))
}

/// Applies an EXIF orientation, failing cleanly where the `image` crate's copy could abort.
fn upright(
    samples: &[u8],
    size: [u32; 2],
    pixel: usize,
    orientation: Orientation,
) -> Result<Vec<u8>> {
    let ([width, height], exif) = (size.map(|side| side as usize), orientation.to_exif());
    let mut turned: Vec<u8> = allocate(samples.len() as u64)?;
    for (index, target) in turned.chunks_exact_mut(pixel).enumerate() {
        let (x, y) = if exif >= 5 {
            (index / height, index % height)
        } else {
            (index % width, index / width)
        };
        let x = if matches!(exif, 2 | 3 | 7 | 8) { width - 1 - x } else { x };
        let y = if matches!(exif, 3 | 4 | 6 | 7) { height - 1 - y } else { y };
        target.copy_from_slice(&samples[(y * width + x) * pixel..][..pixel]);
    }
    Ok(turned)
}

pub(super) fn write_png(writer: &mut dyn Write, chain: &HostChain) -> Result<()> {
    let (shape, format) = (chain.shape(), chain.format().remove_srgb_suffix());
    if (shape.kind(), shape.level_count(), format) != (Kind::D2, 1, TextureFormat::Rgba8Unorm) {
        return Err(unsupported(format!("PNG holds one 2D level of RGBA8, so a {chain}")));
    }
    let (size, color) = (shape.size(), image::ExtendedColorType::Rgba8);
    let written =
        PngEncoder::new(writer).write_image(chain.level(0, 0)?, size.width, size.height, color);
    written.map_err(|error| match error {
        ImageError::IoError(error) => error.into(),
        other => std::io::Error::other(other).into(),
    })
}
