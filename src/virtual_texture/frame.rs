//! What a virtual texture does in each frame: it takes requests and feedback, and uploads pages.

use wgpu::{CommandEncoder, Queue, RenderPass};

use super::page::{Page, SLOT};
use super::policy::Request;
use super::{Tile, VirtualTexture, view};
use crate::stream::feedback::{Collectors, FeedbackTarget};
use crate::stream::upload::Allowance;
use crate::{Error, Result};

/// The length of the buffer of inline feedback, as in `shaders/virtual/report_inline.wgsl`.
pub(super) const FEEDBACK_WORDS: usize = 32_768;

/// What happened during one call of [`VirtualTexture::update`].
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct TileUpdate {
    /// The tiles that are missing or damaged. Each is reported once, and a coarser level shows in
    /// its place until you [retry](VirtualTexture::retry).
    pub failed: Vec<(Tile, Error)>,
    /// The bytes of texel data uploaded in this frame.
    pub uploaded_bytes: u64,
}

impl VirtualTexture {
    /// Requests the pages of a 2D view. `corner` and `size` are its rectangle in texels of level 0,
    /// and `scale` is the screen pixels for each of those texels. If your shader adds a LOD bias,
    /// divide `scale` by 2 to the power of that bias.
    ///
    /// Call it once for each view before an [update](Self::update). Those requests replace any from
    /// earlier frames, and stay in force until others replace them or you
    /// [clear](Self::clear_requests) them.
    ///
    /// # Errors
    /// [`Error::InvalidOptions`] for a number that is not finite, a negative size, or a scale that
    /// is not above 0.
    pub fn request(&mut self, corner: [f64; 2], size: [f64; 2], scale: f64) -> Result<()> {
        let requests = view::requests((self.size(), &self.options.sampler), [corner, size], scale)?;
        self.next_views.get_or_insert_default().extend(requests);
        Ok(())
    }

    /// Withdraws every [request](Self::request). Their pages stay until the cache needs the room.
    pub fn clear_requests(&mut self) {
        self.next_views = Some(Vec::new());
    }

    /// Advances by one frame: collects feedback and finished reads, uploads pages within the upload
    /// limit, and starts the next reads.
    ///
    /// Call it once a frame, after submitting the previous frame and before recording the next. It
    /// submits its own commands, and never waits for the GPU or for the source.
    pub fn update(&mut self, queue: &Queue) -> TileUpdate {
        self.frame += 1;
        self.receive_feedback();
        if let Some(views) = self.next_views.take() {
            self.views = views;
        }
        let reported = self.histories.iter().flat_map(|history| history.pages());
        let reported = reported.map(|page| Request::of_page(&self.sizes, page));
        if self.policy.update(self.views.iter().cloned().chain(reported).collect()) {
            self.cache.want(&self.policy.wanted);
        }
        self.loader.receive(self.frame);
        self.bindings.info.cache_bias = self.policy.bias();
        self.bindings.info.seed = (self.frame as u32).wrapping_mul(0x9e37_79b9) ^ 0x632b_e5ab | 1;
        let uploaded_bytes: u64 = self.upload(queue, self.options.stream.upload_bytes);
        self.loader.queue_reads(&self.policy.wanted, &self.cache, self.frame);

        let mut encoder: Option<CommandEncoder> = None;
        self.collectors.record_copies(self.frame, FEEDBACK_WORDS, &mut encoder, &self.device);
        queue.submit(encoder.map(CommandEncoder::finish));
        self.collectors.start_mapping();
        TileUpdate { failed: self.picture().cache.take_failures(), uploaded_bytes }
    }

    /// Writes up to `limit` bytes of the pages that have been read, and then the page table. Returns
    /// the bytes of pages written.
    pub(super) fn upload(&mut self, queue: &Queue, limit: u64) -> u64 {
        let (mut allowance, grid) = (Allowance::new(limit), self.cache.grid);
        let page_bytes: u64 = self.bindings.format.bytes([SLOT, SLOT, 1]);
        self.loader.place(
            &mut self.cache,
            || allowance.take_rows(1, page_bytes, false) == 1,
            |slot, texels| self.bindings.write_page(queue, grid.corner(slot), texels),
        );
        self.bindings.flush(queue, &mut self.cache);
        allowance.uploaded_bytes
    }

    fn receive_feedback(&mut self) {
        let (Collectors { buffer, pass }, [inline, drawn]) =
            (&mut self.collectors, &mut self.histories);
        // Each word is a page's key plus 1. A shader with NaN for coordinates can name any page.
        let page =
            |&word: &u32| word.checked_sub(1).map(Page::from_key).filter(|&it| self.sizes.has(it));
        if let Some(buffer) = buffer {
            buffer.read_back.receive(|words| inline.record(words.iter().filter_map(page)));
        }
        if let Some(pass) = pass {
            pass.receive(|rows| {
                // Most pixels repeat their neighbour.
                let pixels = rows.flat_map(|row| row.chunk_by(|left, right| left == right));
                drawn.record(pixels.flat_map(|run| &run[0]).filter_map(page));
            });
        }
    }

    /// Begins a pass in which you draw the scene again, with shaders that were compiled for
    /// [`Feedback::Pass`](crate::stream::Feedback::Pass).
    ///
    /// It is like [the streamer's](crate::stream::Streamer::begin_feedback_pass), and has the same
    /// formats. Its shaders call `mipchain_virtual_feedback_position` and
    /// `mipchain_virtual_feedback_output`.
    ///
    /// # Errors
    /// Those of the streamer's pass.
    pub fn begin_feedback_pass<'a>(
        &mut self,
        queue: &Queue,
        encoder: &'a mut CommandEncoder,
        screen: [u32; 2],
        clear_depth: f32,
    ) -> Result<Option<RenderPass<'a>>> {
        let (slot, gpu) = (&mut self.collectors.pass, (&self.device, &self.capabilities));
        let Some(target) = FeedbackTarget::prepare(slot, gpu, screen, clear_depth)? else {
            return Ok(None);
        };
        let info = &mut self.bindings.info;
        (info.jitter, info.feedback_bias) = (target.jitter(), target.lod_bias());
        self.bindings.flush(queue, &mut self.cache);
        Ok(Some(target.begin(encoder, clear_depth)))
    }
}
