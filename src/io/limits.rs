//! How large a file may claim to be.

/// What a file may hold. One that claims more is refused before any large allocation.
///
/// ```
/// let uploads = mipchain::io::Limits::default().with_max_side(4096).with_max_bytes(64 << 20);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Limits {
    /// The longest side. The default is also the most: [`Shape::MAX_SIDE`](crate::Shape::MAX_SIDE).
    pub max_side: u32,
    /// The most layers, counting each face of a cube. The default is 2048.
    pub max_layers: u32,
    /// The most bytes of all stored levels, once decoded. The default is 4 GiB.
    pub max_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_side: crate::Shape::MAX_SIDE, max_layers: 2048, max_bytes: 4 << 30 }
    }
}

impl Limits {
    /// Sets the longest side.
    pub fn with_max_side(self, max_side: u32) -> Self {
        Self { max_side, ..self }
    }

    /// Sets the most layers.
    pub fn with_max_layers(self, max_layers: u32) -> Self {
        Self { max_layers, ..self }
    }

    /// Sets the most decoded bytes.
    pub fn with_max_bytes(self, max_bytes: u64) -> Self {
        Self { max_bytes, ..self }
    }

    #[cfg(any(
        feature = "astc",
        feature = "etc2",
        feature = "dds",
        feature = "image",
        feature = "ktx2"
    ))]
    pub(super) fn check(
        &self,
        shape: crate::Shape,
        format: wgpu::TextureFormat,
    ) -> crate::Result<()> {
        use crate::error::check_limit;
        // Many devices have to decode these, to as much as 36 times their size.
        let stored = crate::format::Format::of(format)?;
        let format = if stored.is_etc2_or_astc() { stored.uncompressed().wgpu } else { format };
        let longest = shape.layer_dims(0).into_iter().fold(0, u32::max);
        check_limit("the longest side", longest, "the file limit", self.max_side)?;
        check_limit("the layer count", shape.layer_count(), "the file limit", self.max_layers)?;
        check_limit(
            "the decoded size in bytes",
            shape.chain_bytes(format)?,
            "the file limit",
            self.max_bytes,
        )
    }
}
