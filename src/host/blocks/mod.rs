//! Compressed blocks, from and to the texels of [`Format::uncompressed`].

#[cfg(feature = "bc")]
mod bands;
#[cfg(feature = "bc")]
mod bc;
#[cfg(feature = "bc")]
mod bc6h;
pub(super) mod cutout;
#[cfg(feature = "bc")]
mod realtime;

use crate::format::Format;
use crate::{Quality, Result};

/// How texels are to become blocks.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "bc"), expect(dead_code))]
pub(super) struct Encoder {
    pub quality: Quality,
    /// The least alpha code that BC1 shows.
    pub least_opaque: u8,
}

impl Default for Encoder {
    fn default() -> Self {
        Self { quality: Quality::default(), least_opaque: 128 }
    }
}

#[cfg_attr(not(feature = "bc"), expect(unused_variables))]
pub(super) fn decode(format: &'static Format, size: [u32; 3], blocks: &[u8]) -> Result<Vec<u8>> {
    #[cfg(feature = "bc")]
    return bc::decode(format, size, blocks);
    #[cfg(not(feature = "bc"))]
    Err(lacks_codec(format))
}

#[cfg_attr(not(feature = "bc"), expect(unused_variables))]
pub(super) fn encode(
    format: &'static Format,
    encoder: Encoder,
    size: [u32; 3],
    texels: &[u8],
) -> Result<Vec<u8>> {
    #[cfg(feature = "bc")]
    return bc::encode(format, encoder, size, texels);
    #[cfg(not(feature = "bc"))]
    Err(lacks_codec(format))
}

#[cfg(not(feature = "bc"))]
fn lacks_codec(format: &Format) -> crate::Error {
    let reason = "block compression needs mipchain's `bc` feature";
    crate::Error::UnsupportedFormat { format: format.wgpu, reason }
}
