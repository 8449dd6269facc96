//! The one rule for what an input holds. `docs/files.md` has it as a table.

use std::borrow::Cow;
use std::fmt;

use wgpu::TextureFormat;

use super::HostChain;
use crate::format::{Encoding, Format};
use crate::{Alpha, Content, Filter, Options, Result};

/// What texels stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Holds {
    /// Colour: sRGB in unsigned integers, and linear light in anything else.
    Color,
    /// Linear values.
    Data,
    /// Unit vectors.
    Normals,
}

/// What the caller knows of an input and wants from it, for [`HostChain::interpret`].
/// Whatever is not set is left to the file, and then to a guess.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Intent {
    holds: Option<Holds>,
    alpha: Option<Alpha>,
    format: Option<TextureFormat>,
    filter: Filter,
}

/// Something about [an interpretation](HostChain::interpret) that a user would want to be told.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Note {
    /// The file names no colour space, and is taken as sRGB because the target is.
    TakenAsSrgb,
    /// The file names no colour space, and is taken as linear.
    TakenAsLinear,
    /// An image keeps its codes, because a target of one or two channels holds data.
    TakenAsData,
    /// sRGB colour goes into linear integers, whose codes are lower.
    Darkens,
    /// Linear integers go into an sRGB format, whose codes are higher.
    Brightens,
    /// Float normals are unit vectors only as `2v - 1`, and are taken so.
    Unbiased,
    /// The file stores its channels in other places, and they were moved back.
    Unswizzled,
}

/// The result of [`HostChain::interpret`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interpreted {
    /// The input, labelled with its colour space and with its channels in their places.
    pub chain: HostChain,
    /// The filter and content rules to generate and [convert](HostChain::convert_with) with. For a
    /// chain that [is sRGB](HostChain::is_srgb) in a format that is not, add [`Content::Srgb`].
    pub options: Options,
    /// Each guess that was made, and each change of brightness that nobody asked for.
    pub notes: Vec<Note>,
}

impl HostChain {
    /// Decides what the chain holds, from `intent`, what its file said, and the target format.
    ///
    /// ```
    /// # #[cfg(feature = "image")] {
    /// use mipchain::{HostChain, Intent, Note, image::GrayImage, wgpu::TextureFormat};
    ///
    /// let roughness = HostChain::from_image(GrayImage::from_pixel(4, 4, [128].into()))?;
    /// let input = roughness.interpret(&Intent::default().with_format(TextureFormat::R8Unorm))?;
    /// assert_eq!(input.chain.convert(TextureFormat::R8Unorm)?.level(0, 0)?, [128; 16]);
    /// assert_eq!(input.notes, [Note::TakenAsData]);
    /// # }
    /// # Ok::<(), mipchain::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::convert`].
    pub fn interpret(self, intent: &Intent) -> Result<Interpreted> {
        let (chain, options, notes) = intent.apply(Cow::Owned(self))?;
        Ok(Interpreted { chain: chain.into_owned(), options, notes })
    }
}

impl Intent {
    /// Says what the input holds, whatever its file says.
    pub fn with_holds(self, holds: Holds) -> Self {
        Self { holds: Some(holds), ..self }
    }

    /// Says how alpha bears on colour, whatever the file says.
    pub fn with_alpha(self, alpha: Alpha) -> Self {
        Self { alpha: Some(alpha), ..self }
    }

    /// Sets the format that the input will be converted to. The default is its own.
    pub fn with_format(self, format: TextureFormat) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Sets the filter that it will be generated with. Min and max weight by no alpha.
    pub fn with_filter(self, filter: Filter) -> Self {
        Self { filter, ..self }
    }

    pub(crate) fn apply<'a>(
        &self,
        mut chain: Cow<'a, HostChain>,
    ) -> Result<(Cow<'a, HostChain>, Options, Vec<Note>)> {
        let (from, mut notes) = (chain.format, Vec::new());
        let to = self.format.map_or(Ok(from), Format::of)?;
        let holds = self.holds.unwrap_or_else(|| {
            let (holds, note) = self.guess(&chain, to);
            notes.extend(note);
            holds
        });
        if chain.stored_swizzle().is_some() && (holds == Holds::Normals || from != to) {
            chain = Cow::Owned(chain.with_keys_applied()?);
            notes.push(Note::Unswizzled);
        }
        let is_srgb = holds == Holds::Color && from.encoding == Encoding::Unorm;
        if is_srgb != chain.is_srgb() {
            let owned = chain.into_owned();
            chain = Cow::Owned(if is_srgb { owned.assume_srgb()? } else { owned.assume_linear() });
        }
        if holds == Holds::Normals
            && from.encoding == Encoding::Float
            && !from.is_compressed()
            && is_biased(&chain)
        {
            let unbias =
                |[x, y, z, alpha]: [f64; 4]| [2.0 * x - 1.0, 2.0 * y - 1.0, 2.0 * z - 1.0, alpha];
            chain = Cow::Owned(chain.restated(chain.format, unbias)?);
            notes.push(Note::Unbiased);
        }
        let content = if holds == Holds::Normals { Content::Normals } else { Content::AsFormat };
        let alpha = self.alpha.unwrap_or(self.usual_alpha(&chain, holds, [from, to]));
        let options =
            Options::default().with_filter(self.filter).with_content(content).with_alpha(alpha);
        Ok((chain, options, notes))
    }

    fn guess(&self, chain: &HostChain, to: &Format) -> (Holds, Option<Note>) {
        let (from, hints) = (chain.format, chain.metadata.hints);
        let can_hold_normals =
            to.channels() >= 2 && !to.is_srgb() && (to.is_signed() || !to.is_float());
        let stays_swizzled = from == to && chain.stored_swizzle().is_some();
        if hints.is_normals && can_hold_normals && !stays_swizzled && !self.filter.is_extreme() {
            (Holds::Normals, None)
        } else if from.encoding != Encoding::Unorm {
            (Holds::Data, None)
        } else if hints.is_picture && to.channels() <= 2 {
            (Holds::Data, chain.is_srgb().then_some(Note::TakenAsData))
        } else if chain.is_srgb() {
            let darkens = from != to && !to.is_srgb() && !to.is_float();
            (Holds::Color, darkens.then_some(Note::Darkens))
        } else if to.is_srgb() && hints.lacks_space {
            (Holds::Color, Some(Note::TakenAsSrgb))
        } else if to.is_srgb() {
            (Holds::Data, Some(Note::Brightens))
        } else {
            let may_be_color = hints.lacks_space && from.channels().min(to.channels()) > 2;
            (Holds::Data, may_be_color.then_some(Note::TakenAsLinear))
        }
    }

    fn usual_alpha(&self, chain: &HostChain, holds: Holds, formats: [&Format; 2]) -> Alpha {
        // BC1's alpha can only be transparency.
        let is_seen = holds == Holds::Color
            || holds == Holds::Data && formats.iter().any(|format| format.has_one_bit_alpha());
        let is_straight = is_seen
            && formats[1].channels() == 4
            && chain.metadata.hints.alpha.may_be_transparency()
            && !(chain.is_premultiplied()
                || chain.stored_swizzle().is_some()
                || self.filter.is_extreme());
        if is_straight { Alpha::Straight } else { Alpha::Independent }
    }
}

/// Whether float normals were stored as an image would store them, as `n / 2 + 0.5`.
fn is_biased(chain: &HostChain) -> bool {
    const MOST_SAMPLES: usize = 4093;
    let (format, size) = (chain.format, chain.format.block_bytes() as usize);
    let stride = (chain.levels[0].len() / size / MOST_SAMPLES) | 1;
    let texels =
        chain.levels[0].chunks_exact(size).step_by(stride).map(|bytes| format.decode(bytes));
    // Black stands for no normal at all, as round the islands of a baked map.
    let vectors = texels
        .map(|[x, y, z, _]| [x, y, z])
        .filter(|vector| vector.iter().all(|v| v.is_finite()) && *vector != [0.0; 3]);
    // How far the vectors are from the expected, as they are and as 2v - 1.
    let mut errors = [0.0; 2];
    for vector in vectors {
        if vector.iter().any(|&value| value < -0.05) {
            return false;
        }
        for (error, [x, y, z]) in
            errors.iter_mut().zip([vector, vector.map(|value| 2.0 * value - 1.0)])
        {
            // Any x and y make a unit vector with some z, but they lean little on the whole.
            *error +=
                if format.channels() == 2 { x.hypot(y) } else { (x.hypot(y).hypot(z) - 1.0).abs() };
        }
    }
    errors[1] < errors[0] / 2.0
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TakenAsSrgb => {
                "it names no colour space, and is taken as sRGB like the target format"
            }
            Self::TakenAsLinear => "it names no colour space, and is taken as linear",
            Self::TakenAsData => {
                "a format of one or two channels holds data, so its codes are kept"
            }
            Self::Darkens => {
                "it is sRGB colour and the target format is linear, so its codes get darker"
            }
            Self::Brightens => {
                "it is linear and the target format is sRGB, so its codes get brighter"
            }
            Self::Unbiased => "its floats are unit vectors only as 2v - 1, and are taken so",
            Self::Unswizzled => "it stores its channels in other places, and they are moved back",
        })
    }
}
