//! Transcoding Basis Universal, by the `basisu` crate.

use basisu::TargetFormat as Target;
use wgpu::{AstcBlock, AstcChannel, TextureFormat as T};

use super::bands::recode;
use super::envelope::Envelope;
use super::{Encoder, encode};
use crate::format::Format;
use crate::host::allocate;
use crate::{Quality, Result};

/// `KHR_DF_MODEL_ETC1S` and `KHR_DF_MODEL_UASTC`.
const MODELS: [u8; 2] = [163, 166];

const ASTC: T = T::Astc { block: AstcBlock::B4x4, channel: AstcChannel::Unorm };

/// Which channels matter, of the RGBA that Basis stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Channels {
    Rgb,
    Rgba,
    Red,
    /// Two channels, with the second stored as alpha.
    RedAlpha,
    RedGreen,
}

/// One file's kind of Basis.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    pub is_etc1s: bool,
    /// The channel of each sample of its descriptor.
    pub samples: Vec<u8>,
    pub channels: Channels,
}

impl Basis {
    pub fn name(&self) -> &'static str {
        if self.is_etc1s { "ETC1S" } else { "UASTC" }
    }

    /// The blocks that it can become, best first, and what it decodes to. None is an sRGB form.
    pub fn formats(&self) -> (&'static [T], T) {
        match self.channels {
            Channels::Rgb => (&[T::Bc7RgbaUnorm, ASTC, T::Etc2Rgb8Unorm], T::Rgba8Unorm),
            Channels::Rgba => (&[T::Bc7RgbaUnorm, ASTC, T::Etc2Rgba8Unorm], T::Rgba8Unorm),
            Channels::Red => (&[T::Bc4RUnorm, T::EacR11Unorm], T::R8Unorm),
            Channels::RedAlpha => (&[T::Bc5RgUnorm, T::EacRg11Unorm], T::Rg8Unorm),
            Channels::RedGreen if cfg!(feature = "bc") => (&[T::Bc5RgUnorm], T::Rg8Unorm),
            Channels::RedGreen => (&[], T::Rg8Unorm),
        }
    }

    /// A level in one of its [formats](Self::formats). ETC1S also needs the level's global data.
    pub fn transcode(
        &self,
        to: &'static Format,
        size: [u32; 3],
        level: &[u8],
        globals: &[u8],
    ) -> Result<Vec<u8>> {
        let target = match to.wgpu.remove_srgb_suffix() {
            // The crate takes the second channel only from alpha.
            T::Bc5RgUnorm if self.channels == Channels::RedGreen => {
                let encoder = Encoder { quality: Quality::Realtime, ..Encoder::default() };
                return encode(
                    to,
                    encoder,
                    size,
                    &self.transcode(to.uncompressed(), size, level, globals)?,
                );
            }
            T::R8Unorm | T::Rg8Unorm => {
                let texels = self.transcode(Format::of(T::Rgba8Unorm)?, size, level, globals)?;
                return self.narrowed(to, &texels);
            }
            T::Bc4RUnorm => Target::Bc4R,
            T::Bc5RgUnorm => Target::Bc5Rg,
            T::Bc7RgbaUnorm => Target::Bc7Rgba,
            T::Astc { .. } => Target::Astc4x4Rgba,
            T::Etc2Rgb8Unorm => Target::Etc1Rgb,
            T::Etc2Rgba8Unorm => Target::Etc2Rgba,
            T::EacR11Unorm => Target::EacR11,
            T::EacRg11Unorm => Target::EacRg11,
            _ => Target::Rgba32,
        };
        let (name, model) = (self.name(), MODELS[usize::from(!self.is_etc1s)]);
        let envelope =
            Envelope { name, vulkan: 0, model, block: (4, 4), samples: &self.samples, globals };
        if self.is_etc1s {
            let mut output: Vec<u8> = allocate(to.bytes(size))?;
            return envelope.transcode(size, level, target, &mut output).map(|()| output);
        }
        recode([Format::of(ASTC)?, to], size, level, |blocks, output| {
            let rows = output.len() as u32 / to.row_bytes(size[0]) * to.wgpu.block_dimensions().1;
            envelope.transcode([size[0], rows, 1], blocks, target, output)
        })
    }

    fn narrowed(&self, to: &Format, texels: &[u8]) -> Result<Vec<u8>> {
        let picked: [usize; 2] = [0, if self.channels == Channels::RedAlpha { 3 } else { 1 }];
        let mut narrow: Vec<u8> = allocate((texels.len() / 4 * to.channels()) as u64)?;
        for (narrow, texel) in narrow.chunks_mut(to.channels()).zip(texels.chunks(4)) {
            narrow.iter_mut().zip(picked).for_each(|(byte, channel)| *byte = texel[channel]);
        }
        Ok(narrow)
    }
}
