//! A buffer that the GPU copies into, and that the host reads some frames later.

use wgpu::{Buffer, BufferUsages, Device};

use crate::Result;
use crate::device::{Mapping, allocating};

#[derive(Debug)]
pub(crate) struct ReadBack {
    buffer: Buffer,
    state: State,
    /// Whether the copy that is under way is no longer wanted.
    is_discarded: bool,
}

#[derive(Debug)]
enum State {
    Idle,
    Recorded,
    Mapping(Mapping),
}

impl ReadBack {
    pub fn new(device: &Device, size: u64) -> Result<Self> {
        let buffer: Buffer = create_buffer(device, size, BufferUsages::MAP_READ)?;
        Ok(Self { buffer, state: State::Idle, is_discarded: false })
    }

    pub fn is_idle(&self) -> bool {
        matches!(self.state, State::Idle)
    }

    /// Returns the buffer to record a copy into. Call [`Self::start_mapping`] once that is submitted.
    pub fn begin(&mut self) -> &Buffer {
        (self.state, self.is_discarded) = (State::Recorded, false);
        &self.buffer
    }

    pub fn start_mapping(&mut self) {
        if matches!(self.state, State::Recorded) {
            self.state = State::Mapping(Mapping::start(&self.buffer));
        }
    }

    pub fn discard(&mut self) {
        self.is_discarded = true;
    }

    /// If the copy has finished, passes its words to `read`.
    pub fn receive<T>(&mut self, read: impl FnOnce(&[u32]) -> T) -> Option<T> {
        let State::Mapping(mapping) = &self.state else { return None };
        let outcome = mapping.try_finish()?;
        self.state = State::Idle;
        // Mapping fails on a lost device, which has no more feedback to report.
        outcome.ok()?;
        let bytes = self.buffer.get_mapped_range(..).ok().filter(|_| !self.is_discarded);
        let result: Option<T> = bytes.map(|bytes| match bytemuck::try_cast_slice(&bytes) {
            Ok(words) => read(words),
            Err(_) => read(&bytemuck::pod_collect_to_vec(&bytes)),
        });
        self.buffer.unmap();
        result
    }
}

pub(super) fn create_buffer(device: &Device, size: u64, usage: BufferUsages) -> Result<Buffer> {
    let (label, usage) = (Some("mipchain stream feedback"), usage | BufferUsages::COPY_DST);
    let descriptor = wgpu::BufferDescriptor { label, size, usage, mapped_at_creation: false };
    allocating(device, "the feedback buffer", || device.create_buffer(&descriptor))
}
