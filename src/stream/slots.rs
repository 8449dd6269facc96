//! Numbering the textures, so that a number can be used again and an old name cannot.

use super::entry::Entry;

/// The name of one streamed texture. Once that is removed, it names none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreamId {
    pub(super) index: u32,
    generation: u32,
}

impl StreamId {
    /// The number that shaders know the texture by. A later texture may get it once this one is removed.
    pub fn index(self) -> u32 {
        self.index
    }
}

#[derive(Debug, Default)]
pub(super) struct Slots {
    /// Each with its generation.
    entries: Vec<(u32, Option<Entry>)>,
    free: Vec<u32>,
}

impl Slots {
    /// The number that the next entry gets.
    pub fn next_index(&self) -> u32 {
        self.free.last().copied().unwrap_or(self.entries.len() as u32)
    }

    pub fn insert(&mut self, entry: Entry) -> StreamId {
        let index = self.free.pop().unwrap_or_else(|| {
            self.entries.push((0, None));
            self.entries.len() as u32 - 1
        });
        let (generation, slot) = &mut self.entries[index as usize];
        *slot = Some(entry);
        StreamId { index, generation: *generation }
    }

    pub fn remove(&mut self, id: StreamId) -> Option<Entry> {
        self.get(id)?;
        let (generation, slot) = &mut self.entries[id.index as usize];
        *generation = generation.wrapping_add(1);
        self.free.push(id.index);
        slot.take()
    }

    pub fn get(&self, id: StreamId) -> Option<&Entry> {
        self.entries.get(id.index as usize).filter(|slot| slot.0 == id.generation)?.1.as_ref()
    }

    pub fn get_mut(&mut self, id: StreamId) -> Option<&mut Entry> {
        self.at(id.index as usize).filter(|(found, _)| *found == id).map(|(_, entry)| entry)
    }

    pub fn at(&mut self, index: usize) -> Option<(StreamId, &mut Entry)> {
        let (generation, slot) = self.entries.get_mut(index)?;
        Some((StreamId { index: index as u32, generation: *generation }, slot.as_mut()?))
    }
}
