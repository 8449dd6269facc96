//! The names that formats have in the legacy header.

use dds::header::{FourCC, PixelFormatFlags as Flags, RawPixelFormat};
use wgpu::TextureFormat as T;

use super::NORMALS;
use super::pixel_format::SWIZZLES;
use crate::HostChain;

/// The pixel format that stands for a chain's.
pub(super) struct Name {
    pub pixel_format: RawPixelFormat,
    /// Whether the `ddsfile` crate, and Bevy through it, takes it for the same format.
    pub is_well_known: bool,
    /// Whether it also says that colour is premultiplied, or where channels are stored.
    pub says_premultiplied: bool,
    pub says_swizzle: bool,
}

pub(super) fn name(chain: &HostChain) -> Option<Name> {
    let (format, premultiplied) = (chain.format().remove_srgb_suffix(), chain.is_premultiplied());
    let (pixel_format, is_well_known) = match format {
        T::Bc1RgbaUnorm => (letters(b"DXT1"), true),
        T::Bc2RgbaUnorm => (letters(if premultiplied { b"DXT2" } else { b"DXT3" }), true),
        T::Bc3RgbaUnorm => (letters(if premultiplied { b"DXT4" } else { b"DXT5" }), true),
        T::Bc4RUnorm => (letters(b"ATI1"), true),
        T::Bc5RgUnorm => (letters(b"ATI2"), true),
        T::Rgba8Unorm => (masks(Flags::RGBA, 32, [0xff, 0xff00, 0xff_0000, 0xff00_0000]), true),
        T::Bgra8Unorm => (masks(Flags::RGBA, 32, [0xff_0000, 0xff00, 0xff, 0xff00_0000]), true),
        T::Rgba16Unorm => (number(36), true),
        T::R16Float => (number(111), true),
        T::Rg16Float => (number(112), true),
        T::Rgba16Float => (number(113), true),
        T::R32Float => (number(114), true),
        T::Rg32Float => (number(115), true),
        T::Rgba32Float => (number(116), true),
        T::Bc4RSnorm => (letters(b"BC4S"), false),
        T::Bc5RgSnorm => (letters(b"BC5S"), false),
        T::Rgba16Snorm => (number(110), false),
        T::R8Unorm => (masks(Flags::LUMINANCE, 8, [0xff, 0, 0, 0]), false),
        T::R16Unorm => (masks(Flags::LUMINANCE, 16, [0xffff, 0, 0, 0]), false),
        T::Rg8Unorm => (masks(Flags::RGB, 16, [0xff, 0xff00, 0, 0]), false),
        T::Rg16Unorm => (masks(Flags::RGB, 32, [0xffff, 0xffff_0000, 0, 0]), false),
        // Swapped, as D3DX wrote them.
        T::Rgb10a2Unorm => {
            (masks(Flags::RGBA, 32, [0x3ff0_0000, 0xf_fc00, 0x3ff, 0xc000_0000]), false)
        }
        T::Rg8Snorm => (masks(Flags::BUMP_DUDV, 16, [0xff, 0xff00, 0, 0]), false),
        T::Rg16Snorm => (masks(Flags::BUMP_DUDV, 32, [0xffff, 0xffff_0000, 0, 0]), false),
        T::Rgba8Snorm => {
            (masks(Flags::BUMP_DUDV, 32, [0xff, 0xff00, 0xff_0000, 0xff00_0000]), false)
        }
        _ => return None,
    };
    let says_premultiplied = matches!(format, T::Bc2RgbaUnorm | T::Bc3RgbaUnorm);
    let mut name = Name { pixel_format, is_well_known, says_premultiplied, says_swizzle: false };
    let is_stored = |swizzle: &str| swizzle.parse().ok() == chain.stored_swizzle();
    let swizzle = SWIZZLES.iter().find(|(_, swizzle)| is_stored(swizzle));
    if let Some(&(code, _)) = swizzle.filter(|_| format == T::Bc3RgbaUnorm && !premultiplied) {
        let mut marked =
            RawPixelFormat { rgb_bit_count: u32::from_le_bytes(*code), ..letters(b"DXT5") };
        marked.flags.set(Flags::from_bits_retain(NORMALS), code == b"A2D5");
        (name.pixel_format, name.says_swizzle) =
            (if code == b"RXGB" { letters(code) } else { marked }, true);
    }
    Some(name)
}

pub(super) fn letters(code: &[u8; 4]) -> RawPixelFormat {
    number(u32::from_le_bytes(*code))
}

fn number(code: u32) -> RawPixelFormat {
    RawPixelFormat { four_cc: FourCC(code), ..masks(Flags::FOURCC, 0, [0; 4]) }
}

fn masks(
    flags: Flags,
    rgb_bit_count: u32,
    [r_bit_mask, g_bit_mask, b_bit_mask, a_bit_mask]: [u32; 4],
) -> RawPixelFormat {
    RawPixelFormat {
        size: 32,
        flags,
        four_cc: FourCC(0),
        rgb_bit_count,
        r_bit_mask,
        g_bit_mask,
        b_bit_mask,
        a_bit_mask,
    }
}
