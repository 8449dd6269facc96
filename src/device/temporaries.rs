//! GPU objects that one piece of work alone uses.

use wgpu::{Buffer, Texture};

/// A browser frees what is only dropped when it next collects garbage, so the calls that submit
/// destroy these.
#[derive(Clone, Debug, Default)]
pub(crate) struct Temporaries {
    pub buffers: Vec<Buffer>,
    pub textures: Vec<Texture>,
}

impl Temporaries {
    pub fn append(&mut self, mut other: Self) {
        self.buffers.append(&mut other.buffers);
        self.textures.append(&mut other.textures);
    }

    pub fn texture_bytes(&self) -> u64 {
        self.textures
            .iter()
            .map(|texture| texture.format().theoretical_memory_footprint(texture.size()))
            .sum()
    }

    /// Work that is already submitted still runs.
    pub fn destroy(&self) {
        self.buffers.iter().for_each(Buffer::destroy);
        self.textures.iter().for_each(Texture::destroy);
    }
}
