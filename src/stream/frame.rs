//! [`Streamer::update`]: carries out the scheduler's decisions on the GPU, once a frame.

use std::ops::Range;
use std::sync::atomic::Ordering;

use wgpu::{CommandEncoder, Device, Queue};

use super::feedback::{Collectors, FeedbackBuffer};
use super::history::Reporter;
use super::policy::TopLevel;
use super::read_queue::may_pass;
use super::reader::{ReadRequest, Reader};
use super::scheduler::Executor;
use super::slots::Slots;
use super::upload::{Allowance, SubChain, Upload};
use super::{StreamId, Streamer};
use crate::{Error, MipTexture};

/// After this many frames with textures but no request of any kind, the streamer warns.
const SILENT_FRAMES: u32 = 60;

/// What changed during one call of [`Streamer::update`].
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Update {
    /// The textures that have a new [view](Streamer::view). Their old views may have been
    /// destroyed, so recreate their bind groups before you draw.
    pub changed: Vec<StreamId>,
    /// The textures whose source failed, or for which the device ran out of memory. Each is
    /// reported once, and gains no more levels unless you [retry](Streamer::retry) it.
    pub failed: Vec<(StreamId, Error)>,
    /// The bytes of texel data uploaded in this frame.
    pub uploaded_bytes: u64,
    /// The bytes that wgpu cleared on the GPU in this frame. It clears a level that is too large
    /// for one frame's upload before the first part is written. A frame starts at most one such
    /// level.
    pub cleared_bytes: u64,
}

/// The state of one call of [`Streamer::update`].
struct Frame<'a> {
    device: &'a Device,
    queue: &'a Queue,
    slots: &'a mut Slots,
    reader: &'a Reader,
    encoder: Option<CommandEncoder>,
    allowance: Allowance,
    /// Replaced textures, to be destroyed once the commands that copy from them are submitted.
    retired: Vec<MipTexture>,
    update: Update,
}

impl Streamer {
    /// Advances streaming by one frame: collects feedback and finished reads, uploads and evicts
    /// levels, and starts the next reads.
    ///
    /// Call it once a frame, after submitting the previous frame and before recording the next. It
    /// submits its own commands, and never waits for the GPU or for a source.
    #[must_use = "the bind groups of changed textures have to be made again"]
    pub fn update(&mut self, queue: &Queue) -> Update {
        self.frame += 1;
        self.scheduler.freed(self.freed.swap(0, Ordering::Relaxed));
        self.receive_feedback();
        if self.frame.is_multiple_of(self.options.retention_frames.into()) {
            self.scheduler.start_period();
        }
        self.fade();
        let failed: Vec<(StreamId, Error)> = self.take_replies();

        let mut frame = Frame {
            device: &self.device,
            queue,
            slots: &mut self.slots,
            reader: &self.reader,
            encoder: None,
            allowance: Allowance::new(self.options.upload_bytes),
            retired: Vec::new(),
            update: Update { failed, ..Update::default() },
        };
        self.scheduler.run(&mut frame);
        self.collectors.record_copies(
            self.frame,
            FeedbackBuffer::words_for(frame.slots.capacity()),
            &mut frame.encoder,
            frame.device,
        );
        let Frame { encoder, allowance, retired, mut update, .. } = frame;
        (update.uploaded_bytes, update.cleared_bytes) =
            (allowance.uploaded_bytes, allowance.cleared_bytes);
        update.changed.sort_unstable();
        update.changed.dedup();
        update.changed.iter().for_each(|&id| self.start_fade(id));

        let (has_written, bytes) = (self.table.flush(queue), self.scheduler.take_retired());
        if encoder.is_some() || has_written || update.uploaded_bytes > 0 || bytes > 0 {
            queue.submit(encoder.map(CommandEncoder::finish));
        }
        self.collectors.start_mapping();
        retired.iter().for_each(|old| old.texture.destroy());
        if bytes > 0 {
            let freed = self.freed.clone();
            queue.on_submitted_work_done(move || _ = freed.fetch_add(bytes, Ordering::Relaxed));
        }
        update
    }

    fn receive_feedback(&mut self) {
        let mut has_heard: bool = false;
        let (Collectors { buffer, pass }, count) = (&mut self.collectors, self.slots.capacity());
        let inline = buffer.as_mut().and_then(|buffer| buffer.receive(count, &mut self.table));
        let drawn =
            pass.as_mut().and_then(|it| it.receive(|rows| self.sightings.read(rows, count)));
        for (reporter, lods) in
            [(Reporter::FeedbackBuffer, inline), (Reporter::FeedbackPass, drawn)]
        {
            let Some(lods) = lods else { continue };
            has_heard |= lods.iter().any(|&lod| lod > 0);
            self.scheduler.report(reporter, &lods);
        }
        let is_waiting: bool = self.slots.capacity() > 0;
        self.silent_frames =
            self.silent_frames.filter(|_| !has_heard).map(|count| count + u32::from(is_waiting));
        if self.silent_frames.take_if(|count| *count >= SILENT_FRAMES).is_some() {
            let cause: &str = if self.has_feedback() {
                ""
            } else {
                " Inline feedback is off, or this device lacks it."
            };
            log::warn!(
                "after {SILENT_FRAMES} frames, no streamed texture has had feedback or a request, so \
                 all stay at their mip tails.{cause} If they are being drawn, draw a feedback pass or \
                 call Streamer::request."
            );
        }
    }

    /// Gives each finished read to its texture, and returns the failures to report.
    fn take_replies(&mut self) -> Vec<(StreamId, Error)> {
        let mut failed: Vec<(StreamId, Error)> = Vec::new();
        for (ReadRequest { id, feed, levels, .. }, outcome) in self.reader.queue.take_replies() {
            let Some(entry) = self.slots.get_mut(id) else { continue };
            entry.feed = Some(feed);
            match outcome {
                Ok(chain) => {
                    entry.pending = Some(SubChain { first: levels.start, levels: chain });
                    self.scheduler.read_finished(id.index as usize);
                }
                Err(error) if self.scheduler.read_failed(id.index as usize, may_pass(&error)) => {
                    failed.push((id, error));
                }
                Err(error) => log::debug!("a read of {id:?} will be tried again: {error}"),
            }
        }
        failed
    }

    /// Updates the table for a texture that has a new view, and starts to fade in any new levels.
    pub(super) fn start_fade(&mut self, id: StreamId) {
        let Some(entry) = self.slots.get_mut(id) else { return };
        let first: f32 = entry.bound().map_or(entry.min_lod, |bound| bound.first as f32);
        entry.min_lod =
            if self.options.fade_frames == 0 { first } else { entry.min_lod.max(first) };
        if entry.min_lod > first {
            if entry.fade_step == 0.0 {
                self.fading.push(id);
            }
            // Set the pace by the whole way to the target, which may arrive in several steps.
            let levels: f32 =
                entry.min_lod - first.min(self.scheduler.target_level(id.index as usize) as f32);
            entry.fade_step =
                entry.fade_step.max((levels / 2.0).max(1.0) / self.options.fade_frames as f32);
        }
        self.table.set_residency(id.index, entry);
    }

    fn fade(&mut self) {
        self.fading.retain(|&id| {
            let Some(entry) = self.slots.get_mut(id) else { return false };
            let first: f32 = entry.bound().map_or(entry.min_lod, |bound| bound.first as f32);
            // Allow for rounding, so that the steps end in the frame in which they should.
            let is_fading: bool = entry.min_lod - entry.fade_step > first + 1e-3;
            (entry.min_lod, entry.fade_step) = if is_fading {
                (entry.min_lod - entry.fade_step, entry.fade_step)
            } else {
                (first, 0.0)
            };
            self.table.set_residency(id.index, entry);
            is_fading
        });
    }
}

impl Frame<'_> {
    /// Binds `texture`, or the mip tail if it is `None`, and lists the texture as changed.
    fn bind(&mut self, index: usize, texture: Option<SubChain<MipTexture>>) {
        let Some((id, entry)) = self.slots.at(index) else { return };
        self.retired.extend(entry.bind(texture));
        self.update.changed.push(id);
    }
}

impl Executor for Frame<'_> {
    fn read(&mut self, index: usize, levels: Range<u32>, is_decoded: bool) {
        if let Some((id, entry)) = self.slots.at(index)
            && let Some(feed) = entry.feed.take()
        {
            self.reader.queue.send(ReadRequest { id, feed, levels, is_decoded });
        }
    }

    fn is_queued(&self, index: usize) -> bool {
        self.reader.is_queued(index)
    }

    fn cancel_read(&mut self, index: usize) -> bool {
        let Some((id, entry)) = self.slots.at(index) else { return false };
        entry.feed = self.reader.cancel(id).map(|request| request.feed);
        entry.feed.is_some()
    }

    fn discard_read(&mut self, index: usize) {
        self.slots.at(index).into_iter().for_each(|(_, entry)| entry.pending = None);
    }

    fn allocate(&mut self, index: usize, top: TopLevel, first_copied: u32) -> bool {
        let Some((id, entry)) = self.slots.at(index) else { return false };
        match entry.allocate(self.device, top.level, entry.formats[usize::from(top.is_decoded)]) {
            Ok(texture) => entry.upload = Some(Upload::new(texture, first_copied)),
            Err(error) => self.update.failed.push((id, error)),
        }
        entry.upload.is_some()
    }

    fn upload(&mut self, index: usize) -> bool {
        let Some((_, entry)) = self.slots.at(index) else { return false };
        let advance = |upload: &mut Upload| {
            upload.advance(self.queue, entry.pending.as_ref(), &mut self.allowance)
        };
        let Some(upload) = entry.upload.take_if(advance) else { return false };
        if let Some(old) = entry.bound().filter(|_| upload.needs_copy()) {
            upload.copy_remaining_levels(encoder(&mut self.encoder, self.device), old);
        }
        self.bind(index, Some(upload.texture));
        true
    }

    fn cancel_upload(&mut self, index: usize) {
        let upload: Option<Upload> =
            self.slots.at(index).and_then(|(_, entry)| entry.upload.take());
        self.retired.extend(upload.map(|upload| upload.texture.levels));
    }

    fn evict(&mut self, index: usize) {
        self.bind(index, None);
    }
}

/// Returns the frame's encoder, which is created only if a frame has commands.
pub(super) fn encoder<'a>(
    slot: &'a mut Option<CommandEncoder>,
    device: &Device,
) -> &'a mut CommandEncoder {
    let descriptor = wgpu::CommandEncoderDescriptor { label: Some("mipchain stream") };
    slot.get_or_insert_with(|| device.create_command_encoder(&descriptor))
}
