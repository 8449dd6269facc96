//! The buffer of [`Feedback::Inline`](super::Feedback::Inline), where shaders write the LODs that
//! they sample.
//!
//! If every pixel reported, all the pixels of a surface would contend for one word. So only one
//! pixel in 64, chosen by a hash, reports in any case. The host tells shaders the finest level that
//! those pixels found in each texture, and any other pixel reports only if it needs a finer level.
//! Such pixels must be few, since none of them was chosen, and they include every pixel of a small
//! object that the chosen pixels missed.
//!
//! That threshold is two read-backs old. So when the chosen pixels stop seeing a small object, it
//! can be missing from two read-backs in a row, but no more.

use wgpu::{Buffer, BufferUsages, CommandEncoder, Device};

use super::read_back::{ReadBack, create_buffer};
use crate::Result;
use crate::stream::history::{EncodedLod, decode_lod, encode_lod};
use crate::stream::policy::LOD_STEPS;
use crate::stream::table::Table;

/// The number of frames between read-backs. Feedback accumulates in between, so none is lost.
const INTERVAL: u64 = 2;

#[derive(Debug)]
pub(crate) struct FeedbackBuffer {
    pub buffer: Buffer,
    pub read_back: ReadBack,
    /// The earliest frame in which the next read-back may start.
    next_frame: u64,
    /// Whether what the buffer has accumulated is no longer wanted.
    is_outdated: bool,
}

impl FeedbackBuffer {
    /// Returns the words that a streamer's textures take. Each has two: from the chosen pixels, and
    /// from the others. The first two words take the reports of textures that are not streamed.
    pub fn words_for(textures: usize) -> usize {
        2 * (textures + 1)
    }

    pub fn new(device: &Device, words: usize) -> Result<Self> {
        let size: u64 = 4 * words as u64;
        let buffer: Buffer =
            create_buffer(device, size, BufferUsages::STORAGE | BufferUsages::COPY_SRC)?;
        Ok(Self {
            buffer,
            read_back: ReadBack::new(device, size)?,
            next_frame: 0,
            is_outdated: false,
        })
    }

    /// If a read-back has finished, returns the finest LOD of each of the first `count` textures,
    /// and updates their thresholds.
    pub(in super::super) fn receive(
        &mut self,
        count: usize,
        table: &mut Table,
    ) -> Option<Vec<EncodedLod>> {
        self.read_back.receive(|words| {
            let entries: &[[u32; 2]] = &words.as_chunks().0[1..=count];
            for (index, &[chosen, _]) in entries.iter().enumerate() {
                let level = |lod: i32| encode_lod(lod.div_euclid(LOD_STEPS) as f32);
                table.set_threshold(index, decode_lod(chosen as EncodedLod).map_or(0, level));
            }
            entries.iter().map(|&[chosen, others]| chosen.max(others) as EncodedLod).collect()
        })
    }

    pub(super) fn is_due(&self, frame: u64) -> bool {
        self.is_outdated || self.read_back.is_idle() && frame >= self.next_frame
    }

    /// Records commands that copy the first `words` of the buffer, and clear them.
    pub(super) fn record_copy(&mut self, encoder: &mut CommandEncoder, frame: u64, words: usize) {
        let size: u64 = 4 * words as u64;
        if std::mem::take(&mut self.is_outdated) {
            self.next_frame = frame + 1;
        } else {
            encoder.copy_buffer_to_buffer(&self.buffer, 0, self.read_back.begin(), 0, size);
            self.next_frame = frame + INTERVAL;
        }
        encoder.clear_buffer(&self.buffer, 0, Some(size));
    }

    pub(super) fn discard(&mut self) {
        self.read_back.discard();
        self.is_outdated = true;
    }
}
