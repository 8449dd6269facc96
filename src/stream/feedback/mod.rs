//! Feedback: how the LODs that shaders sample reach the host, without ever blocking it.

mod buffer;
mod pass;
mod read_back;
mod sightings;
mod target;

use wgpu::{CommandEncoder, Device};

pub(crate) use self::buffer::FeedbackBuffer;
pub(super) use self::sightings::Sightings;
pub(crate) use self::target::FeedbackTarget;
use super::frame::encoder;

/// How a shader reports the levels that it samples. Pass it to
/// [`Streamer::wgsl_with`](super::Streamer::wgsl_with).
///
/// The WGSL functions are the same in every mode, so one material can be compiled for several
/// passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "sampler feedback")]
pub enum Feedback {
    /// Fragment and compute shaders write to a buffer, if the [device allows
    /// it](super::Streamer::has_feedback).
    ///
    /// A fragment shader that writes to a buffer loses early depth rejection. It then runs for
    /// hidden surfaces, which ask for memory too, unless it is marked `@early_depth_test(force)`.
    Inline,
    /// Shaders only sample, and have no side effect. This suits shadow passes, vertex shaders, and
    /// the materials of a renderer that draws a feedback pass.
    Off,
    /// The fragment shader of a [feedback pass](super::Streamer::begin_feedback_pass) returns its
    /// report as its output. This works on every device, and only visible surfaces report.
    Pass,
}

/// The places that feedback is collected in.
#[derive(Debug)]
pub(crate) struct Collectors {
    pub buffer: Option<FeedbackBuffer>,
    pub pass: Option<FeedbackTarget>,
}

impl Collectors {
    /// Records the read-backs that are due, of the pass and of the buffer's first `words`. Call
    /// [`Self::start_mapping`] once they are submitted.
    pub fn record_copies(
        &mut self,
        frame: u64,
        words: usize,
        slot: &mut Option<CommandEncoder>,
        device: &Device,
    ) {
        if let Some(buffer) = self.buffer.as_mut().filter(|buffer| buffer.is_due(frame)) {
            buffer.record_copy(encoder(slot, device), frame, words);
        }
        if let Some(pass) = self.pass.as_mut().filter(|pass| pass.is_drawn) {
            pass.record_copy(encoder(slot, device));
        }
    }

    pub fn start_mapping(&mut self) {
        self.buffer.iter_mut().for_each(|buffer| buffer.read_back.start_mapping());
        self.pass.iter_mut().for_each(|pass| pass.read_back.start_mapping());
    }

    /// Drops the feedback of the frames that have been drawn so far.
    pub fn discard(&mut self) {
        self.buffer.iter_mut().for_each(FeedbackBuffer::discard);
        self.pass.iter_mut().for_each(FeedbackTarget::discard);
    }
}
