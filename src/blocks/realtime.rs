//! Handing a band of texels to the [`simd`] encoders.

use std::borrow::Cow;

use fearless_simd::Level;
use wgpu::TextureFormat as T;

use super::Encoder;
use super::simd::{self, Part};
use crate::format::Format;

/// `texels` are rows of whole blocks.
pub(super) fn encode(
    format: &'static Format,
    encoder: Encoder,
    width: u32,
    texels: &[u8],
    blocks: &mut [u8],
) {
    let texels = four_bytes_each(format.uncompressed(), texels);
    simd::encode(Level::new(), &parts(format, encoder), &texels, width as usize, blocks);
}

fn parts(format: &Format, encoder: Encoder) -> Vec<Part> {
    let (channels, is_signed) = (0..format.channels() as u32, format.is_signed());
    match format.wgpu.remove_srgb_suffix() {
        T::Bc1RgbaUnorm => vec![Part::Color { least_opaque: encoder.least_opaque }],
        T::Bc2RgbaUnorm => vec![Part::PlainAlpha, Part::Color { least_opaque: 0 }],
        T::Bc3RgbaUnorm => vec![Part::Channel(3), Part::Color { least_opaque: 0 }],
        T::Bc7RgbaUnorm => vec![Part::Bc7],
        bc if bc.is_bcn() => {
            channels.map(if is_signed { Part::SignedChannel } else { Part::Channel }).collect()
        }
        T::Astc { .. } => vec![Part::Astc],
        T::Etc2Rgb8Unorm => vec![Part::Etc2],
        T::Etc2Rgba8Unorm => vec![Part::Eac { channel: 3, is_signed }, Part::Etc2],
        _ => channels.map(|channel| Part::Eac { channel, is_signed }).collect(),
    }
}

/// Widens texels of one or two bytes, and adds 127 to Snorm codes of one.
fn four_bytes_each<'a>(plain: &Format, texels: &'a [u8]) -> Cow<'a, [u8]> {
    let is_moved = plain.is_signed() && plain.bits[0] == 8;
    let code = |byte: u8| if is_moved { (byte ^ 128).saturating_sub(1) } else { byte };
    let word =
        |low: u8, high: u8| (u32::from(code(low)) | u32::from(code(high)) << 8).to_le_bytes();
    let wide: Vec<[u8; 4]> = match plain.block_bytes() {
        1 => texels.iter().map(|&red| word(red, red)).collect(),
        2 => texels.as_chunks().0.iter().map(|&[low, high]| word(low, high)).collect(),
        _ => return texels.into(),
    };
    wide.into_flattened().into()
}
