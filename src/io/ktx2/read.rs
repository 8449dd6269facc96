//! Reading KTX2.

use std::io::SeekFrom;

use ktx2::dfd::DataFormatFlags;
use ktx2::{ColorModel, ColorPrimaries, Header, LevelIndex, TransferFunction};
use wgpu::TextureFormat as T;

use super::supercompression::Scheme;
use super::{key_values, malformed};
use crate::error::check_limit;
use crate::format::{Encoding, Format};
use crate::host::Metadata;
use crate::io::layout::Layout;
use crate::io::{Input, Limits, Opened, unsupported};
use crate::shape::extent;
use crate::{HostChain, Kind, Result, Shape};

/// The most bytes of a format descriptor or of key-value pairs.
const MOST_METADATA: u32 = 16 << 20;

/// `VK_FORMAT_BC1_RGB_UNORM_BLOCK` and its sRGB form.
const OPAQUE_BC1: [u32; 2] = [131, 132];

pub(crate) fn open<'a>(
    input: &'a mut dyn Input,
    length: u64,
    limits: &Limits,
) -> Result<Opened<'a>> {
    let header =
        Header::from_bytes(&read_array(input)?).map_err(|error| malformed(error.to_string()))?;
    let scheme = Scheme::of(header.supercompression_scheme)?;
    let shape = shape(&header)?;
    let levels = (0..shape.level_count()).map(|_| Ok(LevelIndex::from_bytes(&read_array(input)?)));
    let levels = levels.collect::<Result<Vec<_>>>()?;

    let descriptor =
        section(input, header.index.dfd_byte_offset, header.index.dfd_byte_length, length)?;
    // These four bytes follow the total size and the first block's header. The Vulkan format
    // implies the rest, on which the `ktx2` crate's parser can overflow.
    let Some(&[model, primaries, transfer, flags]) = descriptor.get(12..16) else {
        return Err(malformed("the format descriptor is missing"));
    };
    let mut layout = layout(&header, ColorModel::new(model))?;
    let is_srgb = is_srgb(transfer, layout.format)?;
    if is_srgb {
        layout = layout.into_srgb()?;
    }
    let mut metadata = Metadata {
        premultiplied: flags & DataFormatFlags::ALPHA_PREMULTIPLIED.bits() != 0,
        primaries: ColorPrimaries::new(primaries)
            .filter(|&p| p != ColorPrimaries::BT709)
            .map(|p| p.value()),
        srgb: is_srgb && !layout.format.is_srgb(),
        ..Metadata::default()
    };
    metadata.hints.lacks_space =
        transfer == 0 && !layout.format.is_srgb() && layout.format.encoding == Encoding::Unorm;
    let pairs = section(input, header.index.kvd_byte_offset, header.index.kvd_byte_length, length)?;
    key_values::parse(&pairs, &mut metadata)?;
    metadata.flipped[2] &= shape.kind() == Kind::D3;

    let format = layout.format.wgpu;
    // Many devices have to decode these, to as much as 36 times their size.
    let largest =
        if layout.format.is_read_only() { layout.format.uncompressed() } else { layout.format };
    limits.check(shape, largest.wgpu)?;
    for (number, level) in (0..).zip(&levels) {
        if level.byte_offset.saturating_add(level.byte_length) > length {
            return Err(malformed(format!(
                "cut short: level {number} ends past the file's {length} bytes"
            )));
        }
        let (needed, holds) = (layout.stored_bytes(shape, number), scheme.capacity(input, level)?);
        if holds < needed {
            return Err(malformed(format!(
                "level {number} needs {needed} bytes, but holds at most {holds}"
            )));
        }
    }
    let read = move || {
        let mut chain = HostChain::new(shape, format)?;
        for (level, target) in levels.iter().zip(&mut chain.levels) {
            scheme.read(input, level, &layout, target)?;
        }
        let is_opaque_bc1 =
            header.format.is_some_and(|format| OPAQUE_BC1.contains(&format.value()));
        if is_opaque_bc1
            && chain.levels.iter().flat_map(|level| level.as_chunks().0).any(has_transparent_texel)
        {
            return Err(unsupported(
                "BC1_RGB with black texels that wgpu's BC1 would show as transparent",
            ));
        }
        chain.metadata = metadata;
        Ok(chain)
    };
    Ok(Opened { shape, format, read: Box::new(read) })
}

/// Whether the transfer function is sRGB. Filtering knows no other but the linear one.
fn is_srgb(transfer: u8, format: &Format) -> Result<bool> {
    match TransferFunction::new(transfer) {
        None | Some(TransferFunction::Linear) => Ok(false),
        Some(TransferFunction::SRGB) if format.encoding == Encoding::Unorm => Ok(true),
        Some(other) => {
            Err(unsupported(format!("the transfer function {other:?} in {}", format.name)))
        }
    }
}

fn read_array<const N: usize>(input: &mut dyn Input) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).map_err(|_| malformed("the header is cut short"))?;
    Ok(bytes)
}

fn section(input: &mut dyn Input, offset: u32, bytes: u32, file_length: u64) -> Result<Vec<u8>> {
    if u64::from(offset) + u64::from(bytes) > file_length {
        return Err(malformed("cut short: its metadata ends past the end of the file"));
    }
    check_limit("the metadata's size", bytes, "mipchain", MOST_METADATA)?;
    let mut section = vec![0; bytes as usize];
    input.seek(SeekFrom::Start(offset.into()))?;
    input.read_exact(&mut section)?;
    Ok(section)
}

fn shape(header: &Header) -> Result<Shape> {
    let (kind, third) = match (header.pixel_depth, header.layer_count, header.face_count) {
        (0, 0, 1) => (Kind::D2, 1),
        (0, layers, 1) => (Kind::D2Array, layers),
        (0, 0, 6) => (Kind::Cube, 6),
        (0, cubes, 6) => (Kind::CubeArray, cubes.saturating_mul(6)),
        (depth, 0, 1) => (Kind::D3, depth),
        (_, _, 1) => return Err(unsupported("an array of volumes")),
        (depth, _, faces) => return Err(malformed(format!("{faces} faces at a depth of {depth}"))),
    };
    // A height of 0 is a 1D texture. A level count of 0 stores one level and asks for the rest.
    let size = extent([header.pixel_width, header.pixel_height.max(1), third]);
    Shape::new(kind, size)?.with_levels(header.level_count.max(1))
}

fn layout(header: &Header, model: Option<ColorModel>) -> Result<Layout> {
    let Some(named) = header.format else {
        return Err(unsupported(match model {
            Some(ColorModel::UASTC) => "Basis Universal (UASTC)".to_owned(),
            Some(ColorModel::ETC1S) => "Basis Universal (ETC1S)".to_owned(),
            model => format!("a KTX2 file with no Vulkan format and the colour model {model:?}"),
        }));
    };
    let vulkan = named.value() + if OPAQUE_BC1.contains(&named.value()) { 2 } else { 0 };
    if let Some(format) = Format::all().find(|format| format.vulkan == vulkan) {
        return Ok(Layout::native(format));
    }
    match vulkan {
        1 => Layout::masks(1, [0xf0, 0x0f, 0, 0], false),
        2 => Layout::masks(2, [0xf000, 0x0f00, 0x00f0, 0x000f], false),
        3 => Layout::masks(2, [0x00f0, 0x0f00, 0xf000, 0x000f], false),
        4 => Layout::masks(2, [0xf800, 0x07e0, 0x001f, 0], false),
        5 => Layout::masks(2, [0x001f, 0x07e0, 0xf800, 0], false),
        6 => Layout::masks(2, [0xf800, 0x07c0, 0x003e, 0x0001], false),
        7 => Layout::masks(2, [0x003e, 0x07c0, 0xf800, 0x0001], false),
        8 => Layout::masks(2, [0x7c00, 0x03e0, 0x001f, 0x8000], false),
        1_000_340_000 => Layout::masks(2, [0x0f00, 0x00f0, 0x000f, 0xf000], false),
        1_000_340_001 => Layout::masks(2, [0x000f, 0x00f0, 0x0f00, 0xf000], false),
        1_000_470_000 => Layout::masks(2, [0x001f, 0x03e0, 0x7c00, 0x8000], false),
        1_000_470_001 => Layout::masks(1, [0, 0, 0, 0xff], false),
        // Packed as A8B8G8R8, which is the same bytes.
        51 => Format::of(T::Rgba8Unorm).map(Layout::native),
        52 => Format::of(T::Rgba8Snorm).map(Layout::native),
        57 => Format::of(T::Rgba8UnormSrgb).map(Layout::native),
        58 => Layout::ten_bits(true, true),
        // wgpu has no sRGB form of these. The descriptor says that they are sRGB.
        15 => Format::of(T::R8Unorm).map(Layout::native),
        22 => Format::of(T::Rg8Unorm).map(Layout::native),
        23 => Layout::triples(T::Rgba8Unorm),
        24 => Layout::triples(T::Rgba8Snorm),
        29 => Layout::triples(T::Rgba8UnormSrgb),
        30 => Layout::triples(T::Bgra8Unorm),
        36 => Layout::triples(T::Bgra8UnormSrgb),
        84 => Layout::triples(T::Rgba16Unorm),
        85 => Layout::triples(T::Rgba16Snorm),
        90 => Layout::triples(T::Rgba16Float),
        106 => Layout::triples(T::Rgba32Float),
        _ => Err(unsupported(format!("the KTX2 format {named:?}"))),
    }
}

/// Whether a BC1 block is in three-colour mode and uses the fourth index.
fn has_transparent_texel(block: &[u8; 8]) -> bool {
    let block = u64::from_le_bytes(*block);
    let indices = (block >> 32) as u32;
    block as u16 <= (block >> 16) as u16 && indices & indices >> 1 & 0x5555_5555 != 0
}
