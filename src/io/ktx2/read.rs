//! Reading KTX2.

use ktx2::ColorModel;
use wgpu::TextureFormat as T;

use super::contents::Contents;
use super::supercompression::Scheme;
use crate::format::{Encoding, Format};
use crate::io::layout::Layout;
use crate::io::{Input, Limits, Opened, Takes, lacks_feature, remedy, unsupported};
use crate::{Error, HostChain, Result};

/// `VK_FORMAT_BC1_RGB_UNORM_BLOCK` and its sRGB form.
const OPAQUE_BC1: [u32; 2] = [131, 132];

#[cfg_attr(not(feature = "basis"), expect(unused_variables))]
pub(crate) fn open<'a>(
    input: &'a mut dyn Input,
    length: u64,
    limits: &Limits,
    takes: Takes<'_>,
) -> Result<Opened<'a>> {
    let mut contents = Contents::read(input, length)?;
    let named = match (contents.header.format, contents.model) {
        (Some(named), _) => named,
        #[cfg(feature = "basis")]
        (None, Some(ColorModel::ETC1S | ColorModel::UASTC)) => {
            return super::basis::open(input, contents, limits, takes);
        }
        (None, model) => return Err(nameless(model)),
    };
    let (shape, scheme) = (contents.shape, Scheme::of(contents.header.supercompression_scheme)?);
    let mut layout = layout(named)?;
    if contents.is_srgb(layout.format)? {
        layout = layout.into_srgb()?;
        contents.metadata.srgb = !layout.format.is_srgb();
    }
    contents.metadata.hints.lacks_space = contents.transfer.is_none()
        && !layout.format.is_srgb()
        && layout.format.encoding == Encoding::Unorm;

    let format = layout.format.wgpu;
    // Many devices have to decode these, to as much as 36 times their size.
    let largest =
        if layout.format.is_read_only() { layout.format.uncompressed() } else { layout.format };
    limits.check(shape, largest.wgpu)?;
    contents.check_capacity(input, scheme, &layout)?;
    let read = move || {
        let mut chain = HostChain::new(shape, format)?;
        for (level, target) in contents.levels.iter().zip(&mut chain.levels) {
            scheme.read(input, level, &layout, target)?;
        }
        if OPAQUE_BC1.contains(&named.value())
            && chain.levels.iter().flat_map(|level| level.as_chunks().0).any(has_transparent_texel)
        {
            return Err(unsupported(
                "BC1_RGB with black texels that wgpu's BC1 would show as transparent",
                remedy::ENCODE_AGAIN,
            ));
        }
        chain.metadata = contents.metadata;
        Ok(chain)
    };
    Ok(Opened { shape, format, read: Box::new(read) })
}

/// The refusal of a file that only its colour model describes.
fn nameless(model: Option<ColorModel>) -> Error {
    match model.map_or(0, |model| model.value()) {
        163 | 166 => lacks_feature("Basis Universal", "basis"),
        167 | 168 => unsupported("Basis Universal's UASTC HDR", remedy::ENCODE_HDR_AGAIN),
        169 => unsupported("Basis Universal's XUASTC", remedy::OLDER_BASIS),
        170 => unsupported("Basis Universal's XUBC7", remedy::OLDER_BASIS),
        number => unsupported(
            format!("a KTX2 file with no Vulkan format and colour model number {number}"),
            remedy::ENCODE_AGAIN,
        ),
    }
}

fn layout(named: ktx2::Format) -> Result<Layout> {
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
        _ => Err(unsupported(
            format!("the KTX2 format {}", super::name_of(named, vulkan)),
            remedy::ENCODE_AGAIN,
        )),
    }
}

/// Whether a BC1 block is in three-colour mode and uses the fourth index.
fn has_transparent_texel(block: &[u8; 8]) -> bool {
    let block = u64::from_le_bytes(*block);
    let indices = (block >> 32) as u32;
    block as u16 <= (block >> 16) as u16 && indices & indices >> 1 & 0x5555_5555 != 0
}
