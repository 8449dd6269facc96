//! [`MemoryStats`].

/// A [`Streamer`](super::Streamer)'s memory use, budget and mip bias, as returned by
/// [`Streamer::memory_stats`](super::Streamer::memory_stats).
///
/// Sizes count tightly packed texel data, unless [padding is
/// counted](super::StreamOptions::with_padding_counted).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MemoryStats {
    /// The memory budget.
    pub budget_bytes: u64,
    /// The bytes of all streamed textures on the GPU. A texture that is being reallocated counts at
    /// both its old and new sizes, until the GPU has finished with the old allocation.
    pub resident_bytes: u64,
    /// The highest value that `resident_bytes` has reached.
    pub peak_bytes: u64,
    /// The bytes of all mip tails, which are always resident. The budget cannot be lower than this.
    pub mip_tail_bytes: u64,
    /// The bytes that the driver is known to add to the textures, if the other sizes leave them
    /// out. Direct3D 12 rounds each texture up to 64 KiB.
    pub uncounted_padding_bytes: u64,
    /// The most levels by which a visible texture is kept coarser than requested, to fit the
    /// budget. It is 0 while all the visible levels fit.
    #[doc(alias("mip bias", "LOD bias"))]
    pub mip_bias: f32,
    /// Deprecated name of [`Self::mip_tail_bytes`].
    #[deprecated(note = "use `mip_tail_bytes`")]
    pub least_bytes: u64,
    /// Deprecated name of [`Self::mip_bias`].
    #[deprecated(note = "use `mip_bias`")]
    pub blur: f32,
}

impl MemoryStats {
    #[expect(deprecated)]
    pub(crate) fn new(
        budget_bytes: u64,
        [resident, peak, mip_tail]: [u64; 3],
        mip_bias: f32,
    ) -> Self {
        Self {
            budget_bytes,
            resident_bytes: resident,
            peak_bytes: peak,
            mip_tail_bytes: mip_tail,
            uncounted_padding_bytes: 0,
            mip_bias,
            least_bytes: mip_tail,
            blur: mip_bias,
        }
    }
}
