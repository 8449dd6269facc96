//! A streamer's memory budget, upload limit and other settings.

use crate::error::check_limit;
use crate::{Error, Result};

/// The settings of a [`Streamer`](super::Streamer).
///
/// ```
/// let phone = mipchain::stream::StreamOptions::new(64 << 20).with_upload_bytes(1 << 20).with_threads(1);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct StreamOptions {
    pub(crate) budget: u64,
    pub(crate) upload_bytes: u64,
    pub(super) max_textures: u32,
    pub(super) tail_side: u32,
    pub(super) fade_frames: u32,
    pub(super) retention_frames: u32,
    pub(crate) threads: usize,
    pub(crate) uses_feedback: bool,
    pub(super) counts_padding: bool,
}

impl StreamOptions {
    /// Returns the default settings with a memory budget, in bytes, for the texels of all textures.
    #[doc(alias("memory budget", "streaming pool"))]
    pub fn new(budget: u64) -> Self {
        Self {
            budget,
            upload_bytes: 4 << 20,
            max_textures: 16_384,
            tail_side: 32,
            fade_frames: 8,
            retention_frames: 60,
            threads: if cfg!(feature = "threads") { 2 } else { 0 },
            uses_feedback: true,
            counts_padding: false,
        }
    }

    /// Sets the maximum bytes of texel data uploaded in one frame. The default is 4 MiB.
    pub fn with_upload_bytes(self, upload_bytes: u64) -> Self {
        Self { upload_bytes, ..self }
    }

    /// Sets how many textures the streamer can hold at once. The default is 16,384, and the maximum
    /// is 262,144.
    pub fn with_max_textures(self, max_textures: u32) -> Self {
        Self { max_textures, ..self }
    }

    /// Sets the size of the mip tail: levels with no side longer than `texels` are always resident.
    /// The default is 32.
    #[doc(alias = "mip tail")]
    pub fn with_mip_tail_size(self, texels: u32) -> Self {
        Self { tail_side: texels, ..self }
    }

    /// Sets how many frames a new level takes to fade in. Several levels together take at most
    /// twice as long. The default is 8; 0 turns fading off.
    pub fn with_fade_frames(self, fade_frames: u32) -> Self {
        Self { fade_frames, ..self }
    }

    /// Sets how long a request or a preload stays in force: for at least `frames` frames, and at
    /// most twice that. The default is 60, and the minimum is 8. Once a level has left the screen,
    /// it only gets memory that visible levels do not need.
    pub fn with_retention_frames(self, frames: u32) -> Self {
        Self { retention_frames: frames.max(8), ..self }
    }

    /// Sets how many threads read and decode levels, up to 64. The default is 2, or 0 without the
    /// `threads` feature.
    ///
    /// With no threads, as is always so in a browser, you must run the reads yourself with a
    /// [`Reader`](super::Reader).
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Counts the driver's known padding against the budget. Direct3D 12 rounds each texture up to
    /// 64 KiB, so there 10,000 mip tails take 625 MiB. Other back ends are not affected.
    pub fn with_padding_counted(self) -> Self {
        Self { counts_padding: true, ..self }
    }

    /// Turns [inline feedback](super::Feedback::Inline) off on every device, so that shaders write
    /// to no buffer. Draw a [feedback pass](super::Streamer::begin_feedback_pass) or call
    /// [`Streamer::request`](super::Streamer::request) in each frame instead.
    pub fn without_feedback(self) -> Self {
        Self { uses_feedback: false, ..self }
    }

    /// Deprecated name of [`Self::with_mip_tail_size`].
    #[deprecated(note = "use `with_mip_tail_size`")]
    pub fn with_smallest_side(self, tail_side: u32) -> Self {
        self.with_mip_tail_size(tail_side)
    }

    /// Deprecated name of [`Self::with_retention_frames`].
    #[deprecated(note = "use `with_retention_frames`")]
    pub fn with_memory_frames(self, frames: u32) -> Self {
        self.with_retention_frames(frames)
    }

    /// Deprecated name of [`Self::without_feedback`].
    #[deprecated(note = "use `without_feedback`")]
    pub fn without_shader_wishes(self) -> Self {
        self.without_feedback()
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.max_textures == 0 {
            return Err(Error::options("a streamer needs room for one texture or more"));
        }
        check_limit("the number of streamed textures", self.max_textures, "mipchain", 1_u32 << 18)?;
        check_limit("the number of threads", self.threads as u64, "mipchain", 64_u32)
    }
}
