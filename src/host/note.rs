//! What a user would want to be told of an input.

use std::fmt;

/// Something about [an interpretation](crate::HostChain::interpret) that a user would want to be told.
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
    /// The normals' three colours are equal and their alpha is in use, so they are taken as x and y.
    YInAlpha,
    /// Blocks were decoded in order to turn them upright.
    Turned,
    /// Some floats are above what the target holds.
    Saturates,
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
            Self::YInAlpha => {
                "its colours are equal and its alpha is in use, so they are taken as x and y"
            }
            Self::Turned => "it is stored flipped, so its blocks are decoded and turned upright",
            Self::Saturates => {
                "some of its values are above what the target format holds, and are clipped"
            }
        })
    }
}
