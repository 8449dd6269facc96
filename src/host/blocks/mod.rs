//! Compressed blocks, from and to texels.

#[cfg(feature = "bc")]
mod bc;
#[cfg(feature = "bc")]
mod bc6h;
#[cfg(feature = "bc")]
pub(super) mod cutout;

#[cfg(feature = "bc")]
pub(super) use self::bc::{decode, encode};
#[cfg(not(feature = "bc"))]
pub(super) use {needs_feature as decode, needs_feature as encode};

#[cfg(not(feature = "bc"))]
pub(super) fn needs_feature(
    format: &crate::format::Format,
    _size: [u32; 3],
    _data: &[u8],
) -> crate::Result<Vec<u8>> {
    let reason = "block compression needs mipchain's `bc` feature";
    Err(crate::Error::UnsupportedFormat { format: format.wgpu, reason })
}
