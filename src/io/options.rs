//! Choices in how a file is written.

/// How [`write_with`](super::write_with) and [`save_with`](super::save_with) write. Each container
/// ignores the other's choices.
///
/// ```
/// use mipchain::io::{DdsHeader, WriteOptions};
///
/// let for_the_web = WriteOptions::default().with_zstd().with_dds_header(DdsHeader::Legacy);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct WriteOptions {
    pub(super) dds_header: DdsHeader,
    pub(super) zstd: bool,
}

/// Which header a DDS file has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DdsHeader {
    /// The legacy one where it can say everything and readers agree on it, and otherwise DX10.
    #[default]
    Auto,
    /// The legacy one, for older readers. It cannot say that texels are sRGB, which keep their
    /// codes, nor most alpha modes. Arrays and formats that it has no name for are refused.
    Legacy,
    /// The DX10 one.
    Dx10,
}

impl WriteOptions {
    /// Sets the header of a DDS file.
    pub fn with_dds_header(self, dds_header: DdsHeader) -> Self {
        Self { dds_header, ..self }
    }

    /// Compresses each level of a KTX2 file with Zstandard: at its level 10 with the `zstd` feature, and
    /// otherwise by a pure Rust encoder whose files are larger.
    pub fn with_zstd(self) -> Self {
        Self { zstd: true, ..self }
    }
}
