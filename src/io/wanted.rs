//! What a caller wants of a file.

use std::ops::Range;

use crate::Shape;
use crate::format::Format;

/// Each question comes with the shape of all that the file stores.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "basis"), allow(dead_code))]
pub(crate) struct Wanted<'a> {
    /// The levels to read, as far as the file has them. If it has none of them, its last is read.
    pub levels: &'a dyn Fn(Shape) -> Range<u32>,
    /// Whether Basis Universal may become these blocks. It is decoded if none will do.
    pub takes: &'a dyn Fn(Shape, &'static Format) -> bool,
}

impl Wanted<'_> {
    /// Every level, and Basis Universal as texels.
    pub const ALL: Wanted<'static> = Wanted { levels: &|_| 0..u32::MAX, takes: &|_, _| false };

    /// The levels that are read of these, of which there is at least one.
    pub fn levels_of(&self, stored: Shape) -> Range<u32> {
        let Range { start, end } = (self.levels)(stored);
        let start = start.min(stored.level_count() - 1);
        start..end.clamp(start + 1, stored.level_count())
    }
}
