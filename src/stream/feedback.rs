//! The buffer that shaders write their wishes to, and reading it back without waiting.

use wgpu::{Buffer, BufferUsages, CommandEncoder, Device};

use super::memory::Wish;
use crate::Result;
use crate::device::{Mapping, allocating};

/// Wishes are fetched once in this many frames. They gather meanwhile, so none is lost.
const INTERVAL: u64 = 4;

#[derive(Debug)]
pub(super) struct Feedback {
    pub wishes: Buffer,
    copy: Buffer,
    state: State,
    /// The first frame that may fetch again.
    next_frame: u64,
}

#[derive(Debug)]
enum State {
    Idle,
    Recorded,
    Mapping(Mapping),
}

impl Feedback {
    pub fn new(device: &Device, capacity: u32) -> Result<Self> {
        let buffer = |usage: BufferUsages| {
            let size = u64::from(capacity) * size_of::<Wish>() as u64;
            let descriptor = wgpu::BufferDescriptor {
                label: Some("mipchain wishes"),
                size,
                usage: usage | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            };
            allocating(device, "the buffer of wishes", || device.create_buffer(&descriptor))
        };
        let (wishes, copy) = (
            buffer(BufferUsages::STORAGE | BufferUsages::COPY_SRC)?,
            buffer(BufferUsages::MAP_READ)?,
        );
        Ok(Self { wishes, copy, state: State::Idle, next_frame: 0 })
    }

    /// Hands over the wishes that have arrived, if any have.
    pub fn receive(&mut self, hear: impl FnOnce(&[Wish])) {
        let State::Mapping(mapping) = &self.state else { return };
        let Some(outcome) = mapping.try_finish() else { return };
        // A lost device has no more wishes.
        if outcome.is_ok() {
            if let Ok(bytes) = self.copy.get_mapped_range(..) {
                match bytemuck::try_cast_slice(&bytes) {
                    Ok(wishes) => hear(wishes),
                    Err(_) => hear(&bytemuck::pod_collect_to_vec(&bytes)),
                }
            }
            self.copy.unmap();
        }
        self.state = State::Idle;
    }

    pub fn is_due(&self, frame: u64) -> bool {
        matches!(self.state, State::Idle) && frame >= self.next_frame
    }

    /// Call [`Self::submitted`] after it.
    pub fn fetch(&mut self, encoder: &mut CommandEncoder, frame: u64) {
        encoder.copy_buffer_to_buffer(&self.wishes, 0, &self.copy, 0, self.copy.size());
        encoder.clear_buffer(&self.wishes, 0, None);
        (self.state, self.next_frame) = (State::Recorded, frame + INTERVAL);
    }

    pub fn submitted(&mut self) {
        if matches!(self.state, State::Recorded) {
            self.state = State::Mapping(Mapping::start(&self.copy));
        }
    }
}
