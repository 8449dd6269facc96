//! What is known of a chain's texels, besides their format.

use std::collections::BTreeMap;

/// The key whose four letters say where each channel is stored. It serves DDS files too.
pub(crate) const SWIZZLE_KEY: &str = "KTXswizzle";
/// The key with a scale and an offset for float colour.
pub(crate) const RANGE_KEY: &str = "KTXmapRange";

/// What a file said about its texels, kept for the next file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Metadata {
    /// Whether colour is sRGB, in a format that has no sRGB form to say so.
    pub srgb: bool,
    pub premultiplied: bool,
    /// Whether x runs left, y runs up and z runs out of the screen.
    pub flipped: [bool; 3],
    /// KTX2's colour primaries, where they are not BT.709.
    pub primaries: Option<u8>,
    /// KTX2's other key-value pairs.
    pub key_values: BTreeMap<String, Vec<u8>>,
    pub hints: Hints,
}

/// What only some kinds of file can say. Chains that differ only here are equal, so that a chain
/// equals its copy from any container.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints {
    /// It is from an image file, which holds colour or data with nothing to tell them apart.
    pub is_picture: bool,
    /// It holds integers, and its file names no colour space.
    pub lacks_space: bool,
    pub is_normals: bool,
    pub alpha: AlphaUse,
    /// The kind of Basis Universal that it was transcoded from.
    pub basis: Option<&'static str>,
    /// It is a strip or a panorama as OpenEXR lays them out.
    pub is_exr_sky: bool,
}

impl PartialEq for Hints {
    fn eq(&self, _other: &Self) -> bool {
        true
    }
}

impl Eq for Hints {}

/// What alpha is for, unless colour is premultiplied by it. The numbers are those of DDS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(feature = "dds"), allow(dead_code))]
pub(crate) enum AlphaUse {
    #[default]
    Unsaid = 0,
    Straight = 1,
    Opaque = 3,
    /// A fourth channel, and no transparency.
    Custom = 4,
}

impl AlphaUse {
    pub fn may_be_transparency(self) -> bool {
        matches!(self, Self::Unsaid | Self::Straight)
    }
}
