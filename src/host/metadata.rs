//! What is known of a chain's texels, besides their format.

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
    pub key_values: std::collections::BTreeMap<String, Vec<u8>>,
}
