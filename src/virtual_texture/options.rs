//! A virtual texture's cache size, sampler and other settings.

use wgpu::AddressMode;

use crate::sample::name_problem;
use crate::stream::StreamOptions;
use crate::{Compression, Error, Lookup, Result, SamplerState};

/// The settings of a [`VirtualTexture`](super::VirtualTexture).
///
/// ```
/// use mipchain::virtual_texture::VirtualOptions;
/// use mipchain::{Compression, SamplerState};
///
/// let ground = VirtualOptions::new(64 << 20)
///     .with_sampler(SamplerState::default().with_anisotropy(4))
///     .with_compression(Compression::Auto);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct VirtualOptions {
    /// The settings that a streamer also has.
    pub(super) stream: StreamOptions,
    pub(super) sampler: SamplerState,
    pub(super) compression: Option<Compression>,
    pub(super) name: Option<String>,
}

impl VirtualOptions {
    /// Returns the default settings with a budget, in bytes, for the cache and the page table. The
    /// cache is one texture, so the device's size limit can make it smaller than the budget.
    #[doc(alias("cache size", "physical texture"))]
    pub fn new(budget: u64) -> Self {
        let stream: StreamOptions = StreamOptions::new(budget);
        Self { stream, sampler: SamplerState::default(), compression: None, name: None }
    }

    /// Sets the filters, address modes, bias and anisotropy. The default is trilinear, clamped to
    /// the edge. Border addressing and [lookups](Lookup) other than the usual one are refused.
    pub fn with_sampler(self, sampler: SamplerState) -> Self {
        Self { sampler, ..self }
    }

    /// Compresses pages on the reader threads, at real-time quality, so that the cache holds four
    /// to eight times as many. If the device or the source's format does not allow it, a warning is
    /// logged and the cache is not compressed.
    pub fn with_compression(self, compression: Compression) -> Self {
        Self { compression: Some(compression), ..self }
    }

    /// Sets the maximum bytes of texel data uploaded in one frame. The default is 4 MiB, which is
    /// 56 pages of RGBA8.
    pub fn with_upload_bytes(self, bytes: u64) -> Self {
        Self { stream: self.stream.with_upload_bytes(bytes), ..self }
    }

    /// Sets how many threads read tiles, up to 64. The default is 2, or 0 without the `threads`
    /// feature.
    ///
    /// With no threads, as is always so in a browser, you must run the reads yourself with a
    /// [`TileReader`](super::TileReader).
    pub fn with_threads(self, threads: usize) -> Self {
        Self { stream: self.stream.with_threads(threads), ..self }
    }

    /// Turns inline feedback off on every device, so that shaders write to no buffer. Use it if you
    /// only request rectangles, or draw a feedback pass.
    pub fn without_feedback(self) -> Self {
        Self { stream: self.stream.without_feedback(), ..self }
    }

    /// Replaces the prefix `mipchain_virtual` in the texture's WGSL, so that one shader can sample
    /// several virtual textures. With `"terrain"`, the shader calls `terrain_2d`.
    pub fn with_wgsl_name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        self.stream.check()?;
        self.sampler.check()?;
        if self.sampler.address_modes[..2].contains(&AddressMode::ClampToBorder) {
            return Err(Error::sampler("a virtual texture has no border colour"));
        } else if self.sampler.lookup != Lookup::Usual {
            return Err(Error::sampler("a virtual texture has only the usual lookup"));
        }
        match self.name.as_deref().and_then(|name| Some((name, name_problem(name)?))) {
            Some((name, problem)) => Err(Error::options(format!("the name {name:?} {problem}"))),
            None => Ok(()),
        }
    }
}
