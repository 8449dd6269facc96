//! The feedback pass: the scene drawn into a small target, whose pixels say what they sample.

use wgpu::{CommandEncoder, Queue, RenderPass, TextureFormat};

use super::FeedbackTarget;
use crate::Result;
use crate::stream::Streamer;

impl Streamer {
    /// The format of a [feedback pass](Self::begin_feedback_pass)'s one colour target.
    pub const FEEDBACK_FORMAT: TextureFormat = TextureFormat::Rgba32Uint;
    /// The format of a feedback pass's depth buffer.
    pub const FEEDBACK_DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

    /// Begins a pass in which you draw the scene again, with shaders that were compiled for
    /// [`Feedback::Pass`](super::Feedback::Pass). It has one pixel for each 8x8 of a screen of this
    /// size, and its depth is cleared to `clear_depth`: 1, or 0 for reversed depth.
    ///
    /// Call it in every frame, and submit `encoder` before the next [`Self::update`]. It returns
    /// `None` while the last pass is still being read back, which is about every other frame.
    ///
    /// The vertex shader must pass its position through `mipchain_feedback_position`, which moves
    /// the pass over each screen pixel in turn. The fragment shader samples or reports as usual,
    /// and returns `mipchain_feedback_output()`. The manual's page on streaming has an example.
    ///
    /// # Errors
    /// [`Error::ZeroSize`](crate::Error::ZeroSize) or [`Error::TooLarge`](crate::Error::TooLarge)
    /// for such a screen, [`Error::InvalidOptions`](crate::Error::InvalidOptions) for a depth
    /// outside 0 to 1, or [`Error::DeviceRefused`](crate::Error::DeviceRefused).
    pub fn begin_feedback_pass<'a>(
        &mut self,
        queue: &Queue,
        encoder: &'a mut CommandEncoder,
        screen: [u32; 2],
        clear_depth: f32,
    ) -> Result<Option<RenderPass<'a>>> {
        let (slot, gpu) = (&mut self.collectors.pass, (&self.device, &*self.capabilities));
        let Some(target) = FeedbackTarget::prepare(slot, gpu, screen, clear_depth)? else {
            return Ok(None);
        };
        self.table.set_feedback_pass(target.jitter(), target.lod_bias());
        self.table.flush(queue);
        Ok(Some(target.begin(encoder, clear_depth)))
    }
}
