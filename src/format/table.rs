//! The format table. A new uncompressed format with a known encoding is one more row.

use wgpu::TextureFormat as T;

use super::Encoding::{self, Float, SharedExponent, Snorm, Unorm, UnsignedFloat};
use super::Format;

const fn row(
    wgpu: T,
    name: &'static str,
    encoding: Encoding,
    bits: [u32; 4],
    vulkan: u32,
    dxgi: u32,
) -> Format {
    Format { wgpu, name, encoding, bits, bgra: false, decodes_to: None, vulkan, dxgi }
}

impl Format {
    const fn blue_first(self) -> Self {
        Self { bgra: true, ..self }
    }

    const fn blocks_of(self, decoded: T) -> Self {
        Self { decodes_to: Some(decoded), ..self }
    }
}

#[rustfmt::skip]
pub(super) static FORMATS: [Format; 38] = [
    //                                                                               Vulkan DXGI
    row(T::R8Unorm,          "r8unorm",             Unorm,          [ 8,  0,  0,  0],   9, 61),
    row(T::R8Snorm,          "r8snorm",             Snorm,          [ 8,  0,  0,  0],  10, 63),
    row(T::Rg8Unorm,         "rg8unorm",            Unorm,          [ 8,  8,  0,  0],  16, 49),
    row(T::Rg8Snorm,         "rg8snorm",            Snorm,          [ 8,  8,  0,  0],  17, 51),
    row(T::Rgba8Unorm,       "rgba8unorm",          Unorm,          [ 8,  8,  8,  8],  37, 28),
    row(T::Rgba8UnormSrgb,   "rgba8unorm-srgb",     Unorm,          [ 8,  8,  8,  8],  43, 29),
    row(T::Rgba8Snorm,       "rgba8snorm",          Snorm,          [ 8,  8,  8,  8],  38, 31),
    row(T::Bgra8Unorm,       "bgra8unorm",          Unorm,          [ 8,  8,  8,  8],  44, 87).blue_first(),
    row(T::Bgra8UnormSrgb,   "bgra8unorm-srgb",     Unorm,          [ 8,  8,  8,  8],  50, 91).blue_first(),
    row(T::R16Unorm,         "r16unorm",            Unorm,          [16,  0,  0,  0],  70, 56),
    row(T::R16Snorm,         "r16snorm",            Snorm,          [16,  0,  0,  0],  71, 58),
    row(T::Rg16Unorm,        "rg16unorm",           Unorm,          [16, 16,  0,  0],  77, 35),
    row(T::Rg16Snorm,        "rg16snorm",           Snorm,          [16, 16,  0,  0],  78, 37),
    row(T::Rgba16Unorm,      "rgba16unorm",         Unorm,          [16, 16, 16, 16],  91, 11),
    row(T::Rgba16Snorm,      "rgba16snorm",         Snorm,          [16, 16, 16, 16],  92, 13),
    row(T::R16Float,         "r16float",            Float,          [16,  0,  0,  0],  76, 54),
    row(T::Rg16Float,        "rg16float",           Float,          [16, 16,  0,  0],  83, 34),
    row(T::Rgba16Float,      "rgba16float",         Float,          [16, 16, 16, 16],  97, 10),
    row(T::R32Float,         "r32float",            Float,          [32,  0,  0,  0], 100, 41),
    row(T::Rg32Float,        "rg32float",           Float,          [32, 32,  0,  0], 103, 16),
    row(T::Rgba32Float,      "rgba32float",         Float,          [32, 32, 32, 32], 109,  2),
    row(T::Rgb10a2Unorm,     "rgb10a2unorm",        Unorm,          [10, 10, 10,  2],  64, 24),
    row(T::Rg11b10Ufloat,    "rg11b10ufloat",       UnsignedFloat,  [11, 11, 10,  0], 122, 26),
    row(T::Rgb9e5Ufloat,     "rgb9e5ufloat",        SharedExponent, [ 9,  9,  9,  0], 123, 67),
    row(T::Bc1RgbaUnorm,     "bc1-rgba-unorm",      Unorm,          [ 8,  8,  8,  8], 133, 71).blocks_of(T::Rgba8Unorm),
    row(T::Bc1RgbaUnormSrgb, "bc1-rgba-unorm-srgb", Unorm,          [ 8,  8,  8,  8], 134, 72).blocks_of(T::Rgba8UnormSrgb),
    row(T::Bc2RgbaUnorm,     "bc2-rgba-unorm",      Unorm,          [ 8,  8,  8,  8], 135, 74).blocks_of(T::Rgba8Unorm),
    row(T::Bc2RgbaUnormSrgb, "bc2-rgba-unorm-srgb", Unorm,          [ 8,  8,  8,  8], 136, 75).blocks_of(T::Rgba8UnormSrgb),
    row(T::Bc3RgbaUnorm,     "bc3-rgba-unorm",      Unorm,          [ 8,  8,  8,  8], 137, 77).blocks_of(T::Rgba8Unorm),
    row(T::Bc3RgbaUnormSrgb, "bc3-rgba-unorm-srgb", Unorm,          [ 8,  8,  8,  8], 138, 78).blocks_of(T::Rgba8UnormSrgb),
    row(T::Bc4RUnorm,        "bc4-r-unorm",         Unorm,          [ 8,  0,  0,  0], 139, 80).blocks_of(T::R8Unorm),
    row(T::Bc4RSnorm,        "bc4-r-snorm",         Snorm,          [ 8,  0,  0,  0], 140, 81).blocks_of(T::R8Snorm),
    row(T::Bc5RgUnorm,       "bc5-rg-unorm",        Unorm,          [ 8,  8,  0,  0], 141, 83).blocks_of(T::Rg8Unorm),
    row(T::Bc5RgSnorm,       "bc5-rg-snorm",        Snorm,          [ 8,  8,  0,  0], 142, 84).blocks_of(T::Rg8Snorm),
    row(T::Bc6hRgbUfloat,    "bc6h-rgb-ufloat",     UnsignedFloat,  [16, 16, 16,  0], 143, 95).blocks_of(T::Rgba16Float),
    row(T::Bc6hRgbFloat,     "bc6h-rgb-float",      Float,          [16, 16, 16,  0], 144, 96).blocks_of(T::Rgba16Float),
    row(T::Bc7RgbaUnorm,     "bc7-rgba-unorm",      Unorm,          [ 8,  8,  8,  8], 145, 98).blocks_of(T::Rgba8Unorm),
    row(T::Bc7RgbaUnormSrgb, "bc7-rgba-unorm-srgb", Unorm,          [ 8,  8,  8,  8], 146, 99).blocks_of(T::Rgba8UnormSrgb),
];
