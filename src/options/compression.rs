//! Which blocks a chain is compressed to, and why it may not be.

use wgpu::TextureFormat as T;

use super::coverage::Cutoff;
use super::{Alpha, Bounds, Content, Job, Options};
use crate::error::size_text;
use crate::format::Format;
use crate::{Error, Kind, Result, Shape, words};

/// The blocks that the GPU is to encode. They are sRGB or signed if the texels are.
///
/// | | Channels | Bits a texel |
/// |---|---|---|
/// | BC1 | RGB, and transparent or not | 4 |
/// | BC3, BC7 | RGBA | 8 |
/// | BC4 | R | 4 |
/// | BC5 | RG | 8 |
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// The best that has every channel of the texels, so that no shader has to change: BC4, BC5 or BC7.
    #[default]
    Auto,
    /// For opaque colour and cutouts, at half the memory of BC7.
    Bc1,
    /// For colour with alpha. It is quicker to encode than BC7, and coarser.
    Bc3,
    /// For red alone.
    Bc4,
    /// For red and green. The shader finds the z of a normal for itself.
    Bc5,
    /// For anything, at the best quality.
    Bc7,
}

/// Why a texture that was to be compressed [is not](crate::MipTexture::uncompressed_because).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Uncompressed {
    /// The device lacks `TEXTURE_COMPRESSION_BC`, or for a volume its `SLICED_3D`.
    #[error("the device has no BC for this kind of texture")]
    NoFeature,
    /// The device has no compute shaders.
    #[error("the device has no compute shaders")]
    NoCompute,
    /// The device is OpenGL, which takes blocks from a buffer only with
    /// `UNRESTRICTED_BYTES_PER_ROW`. wgpu 30 has no such feature.
    #[error("OpenGL takes blocks from a buffer only with UNRESTRICTED_BYTES_PER_ROW")]
    NoCopy,
    /// Its sides are not multiples of 4.
    #[error("its sides are not multiples of 4")]
    Size,
    /// Those blocks would clip its floats, or have no sRGB or signed form. Or the texels were blocks
    /// that the GPU does not encode.
    #[error("the GPU encodes no such blocks from {}", words::format(*.0))]
    Format(T),
}

impl Compression {
    /// That of a format, if the GPU encodes it.
    pub fn of(format: T) -> Option<Self> {
        match format.remove_srgb_suffix() {
            T::Bc1RgbaUnorm => Some(Self::Bc1),
            T::Bc3RgbaUnorm => Some(Self::Bc3),
            T::Bc4RUnorm | T::Bc4RSnorm => Some(Self::Bc4),
            T::Bc5RgUnorm | T::Bc5RgSnorm => Some(Self::Bc5),
            T::Bc7RgbaUnorm => Some(Self::Bc7),
            _ => None,
        }
    }

    /// The format that holds texels of `plain`, which may be sRGB colour whatever it says.
    pub(crate) fn format_for(
        self,
        plain: &Format,
        is_srgb: bool,
    ) -> Result<&'static Format, Uncompressed> {
        let format = match (self, plain.channels(), plain.is_signed()) {
            (Self::Bc4, _, false) | (Self::Auto, 1, false) => T::Bc4RUnorm,
            (Self::Bc4, _, true) | (Self::Auto, 1, true) => T::Bc4RSnorm,
            (Self::Bc5, _, false) | (Self::Auto, 2, false) => T::Bc5RgUnorm,
            (Self::Bc5, _, true) | (Self::Auto, 2, true) => T::Bc5RgSnorm,
            (Self::Bc1, ..) => T::Bc1RgbaUnorm,
            (Self::Bc3, ..) => T::Bc3RgbaUnorm,
            (Self::Bc7 | Self::Auto, ..) => T::Bc7RgbaUnorm,
        };
        let format = Format::of(if is_srgb { format.add_srgb_suffix() } else { format }).ok();
        let holds =
            |blocks: &&Format| blocks.encoding == plain.encoding && blocks.is_srgb() == is_srgb;
        format.filter(holds).ok_or(Uncompressed::Format(plain.wgpu))
    }

    /// The same blocks, if the GPU encodes them.
    pub(crate) fn again(format: &'static Format) -> Result<&'static Format, Uncompressed> {
        Self::of(format.wgpu).map(|_| format).ok_or(Uncompressed::Format(format.wgpu))
    }

    pub(crate) fn require(format: &Format) -> Result<Self> {
        format.require_encoder()?;
        let reason = "the GPU encodes only BC1, BC3, BC4, BC5 and BC7";
        Self::of(format.wgpu).ok_or(Error::UnsupportedFormat { format: format.wgpu, reason })
    }
}

/// A valid request to encode the texels of one texture as the blocks of another.
#[derive(Clone, Debug)]
pub(crate) struct BlockJob {
    pub shape: Shape,
    pub format: &'static Format,
    pub compression: Compression,
    /// Whether the values that a shader reads are to be stored as sRGB.
    pub to_srgb: bool,
    /// The least alpha code that passes a test. With no test it is 0.
    pub passing: u8,
    /// The boxes of texels to encode, each with its level.
    pub parts: Vec<(u32, Bounds)>,
}

impl BlockJob {
    pub fn new(
        (source, from): (Shape, &'static Format),
        (target, format): (Shape, &'static Format),
        options: &Options,
    ) -> Result<Self> {
        let compression = Compression::require(format)?;
        from.require_uncompressed(
            "blocks are encoded from texels; Generator::generate_from decodes these",
        )?;
        let is_volume = |shape: Shape| shape.kind() == Kind::D3;
        if source.size() != target.size()
            || is_volume(source) != is_volume(target)
            || source.level_count() < target.level_count()
        {
            let expected = format!(
                "a source of {} with {} levels or more",
                size_text(&target.size()),
                target.level_count()
            );
            return Err(Error::mismatch(expected, format!("a {source}")));
        }
        let shape = source.with_levels(target.level_count())?;
        let job = Job::new(shape, from, options)?;
        if job.normals
            && (from.is_signed() != format.is_signed() || from.channels() < format.channels())
        {
            return Err(Error::options(format!(
                "normals are not stored alike in {} and {}",
                from.name, format.name
            )));
        }

        let mut written = job.written();
        if options.levels.within("level", shape.level_count())?.contains(&0) {
            let whole = job.whole(0);
            written[0] = vec![
                job.region.as_ref().map_or(whole.clone(), |region| region.intersection(&whole)),
            ];
        }
        let parts = (0..)
            .zip(written)
            .flat_map(|(level, boxes)| boxes.into_iter().map(move |bounds| (level, bounds)));
        let passing = match options.coverage {
            Some(cutoff) => Cutoff::new(cutoff, format)?.passing_code(),
            None if format.has_one_bit_alpha()
                && (options.alpha == Alpha::Straight || options.filter.is_extreme()) =>
            {
                128
            }
            None => 0,
        };
        let is_called_srgb = options.content == Content::Srgb;
        let to_srgb = if is_called_srgb { from.is_srgb() } else { format.is_srgb() };
        let parts = parts.filter(|(_, bounds)| !bounds.is_empty()).collect();
        Ok(Self { shape, format, compression, to_srgb, passing, parts })
    }
}
