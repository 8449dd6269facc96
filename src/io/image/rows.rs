//! An image that is read from top to bottom, so that it can be larger than memory.

use image::ImageFormat;
use wgpu::TextureFormat;

use super::color_info::ColorInfo;
use super::{png_rows, recognize, tiff};
use crate::error::check_limit;
use crate::format::Format;
use crate::io::{self, Input, Limits, Wanted, remedy, unsupported};
use crate::{HostChain, Note, Result, Shape};

/// The longest side of an image that is read in rows.
const MAX_SIDE: u32 = 1 << 20;

pub(crate) struct Rows<'a> {
    pub size: [u32; 2],
    pub is_grey: bool,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub has_alpha: bool,
    /// A chain with the image's format and metadata, from which `Intent` decides what it holds.
    pub sample: HostChain,
    /// Returns the next rows as RGBA: at least one, and as many as suit the file.
    pub read: Box<dyn FnMut() -> Result<Vec<u8>> + 'a>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(
        size: [u32; 2],
        format: TextureFormat,
        [is_grey, has_alpha]: [bool; 2],
        declared: (ColorInfo, Vec<Note>),
        read: impl FnMut() -> Result<Vec<u8>> + 'a,
    ) -> Result<Self> {
        let sample: HostChain = sample(format, [is_grey, has_alpha], declared)?;
        Ok(Self { size, is_grey, has_alpha, sample, read: Box::new(read) })
    }

    /// Opens the first page of a PNG or TIFF file. Returns `None` if the file has to be [decoded
    /// whole](Self::decoded_whole).
    pub fn open(input: &'a mut dyn Input) -> Result<Option<Self>> {
        let (start, length) = io::peek(input)?;
        if io::feature_for(&start)? != "image" {
            return Err(unsupported("a texture file, in place of an image,", remedy::EXPORT));
        }
        let context = recognize(&start, length, &Limits::default(), Wanted::ALL)?;
        match context.kind {
            ImageFormat::Png => png_rows::open(input, &start, context),
            ImageFormat::Tiff => tiff::rows::open(input, context),
            _ => Ok(None),
        }
    }

    /// Decodes any image within the default limits, and returns all its rows at once.
    pub fn decoded_whole(input: &mut dyn Input) -> Result<Self> {
        let top = Wanted { levels: &|_| 0..1, ..Wanted::ALL };
        let mut chain: HostChain = io::read_if(input, &Limits::default(), top, |_| Ok(()))?.chain;
        if chain.format.is_float() {
            chain = chain.into_format(Format::of(TextureFormat::Rgba32Float)?)?;
        }
        let (texel_bytes, [width, height, _]) =
            (chain.format.block_bytes() as usize, chain.shape().dims(0));
        let mut sample: HostChain = HostChain::new(Shape::d2(1, 1)?, chain.format())?;
        sample.metadata = chain.metadata.clone();
        sample.set_texel(0, [0; 3], [1.0; 4])?;
        let (channel, texels) = (texel_bytes / 4, || chain.levels[0].chunks(texel_bytes));
        let is_grey: bool =
            texels().all(|texel| texel[..2 * channel] == texel[channel..3 * channel]);
        let has_alpha: bool =
            texels().any(|texel| texel[3 * channel..] != sample.levels[0][3 * channel..]);
        let read = move || Ok(std::mem::take(&mut chain.levels[0]));
        let sample: HostChain = with_typical_texel(sample, [is_grey, has_alpha])?;
        Ok(Self { size: [width, height], is_grey, has_alpha, sample, read: Box::new(read) })
    }
}

/// Returns the value of [`Rows::sample`].
pub(super) fn sample(
    format: TextureFormat,
    traits: [bool; 2],
    (colors, notes): (ColorInfo, Vec<Note>),
) -> Result<HostChain> {
    let mut sample: HostChain = HostChain::new(Shape::d2(1, 1)?, format)?;
    sample.metadata.hints.notes = notes;
    with_typical_texel(colors.apply(sample)?, traits)
}

fn with_typical_texel(mut sample: HostChain, [is_grey, has_alpha]: [bool; 2]) -> Result<HostChain> {
    sample.set_texel(0, [0; 3], [0.0, f64::from(!is_grey), 0.0, f64::from(!has_alpha)])?;
    Ok(sample)
}

pub(super) fn check_sides([width, height]: [u32; 2]) -> Result<()> {
    check_limit("the longest side", width.max(height), "a pyramid", MAX_SIDE)
}
