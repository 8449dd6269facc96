//! How a picture's levels are cut into pages, the squares that the cache holds.

use std::ops::Range;

/// The width and height of a page in texels, without its border. The shaders have the same number.
pub(super) const PAGE: u32 = 128;
/// The texels that a page repeats from each neighbour. Bilinear filtering needs one. Four keep the
/// blocks of a compressed cache aligned with the level, so that neighbours decode alike.
pub(super) const BORDER: u32 = 4;
/// The width and height of a slot in the cache.
pub(super) const SLOT: u32 = PAGE + 2 * BORDER;

/// Pages are ordered from fine to coarse, and then row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Page {
    pub level: u32,
    pub y: u32,
    pub x: u32,
}

impl Page {
    /// Returns the number by which shaders name the page.
    pub fn key(self) -> u32 {
        self.level << 26 | self.y << 13 | self.x
    }

    pub fn from_key(key: u32) -> Self {
        Self { level: key >> 26, y: key >> 13 & 8191, x: key & 8191 }
    }
}

/// The width and height of each level, down to 1x1.
#[derive(Clone, Debug)]
pub(super) struct LevelSizes(pub Vec<[u32; 2]>);

impl LevelSizes {
    pub fn count(&self) -> u32 {
        self.0.len() as u32
    }

    pub fn has(&self, page: Page) -> bool {
        let size: Option<&[u32; 2]> = self.0.get(page.level as usize);
        size.is_some_and(|&[width, height]| page.x * PAGE < width && page.y * PAGE < height)
    }

    /// Returns the columns and rows of its level that a page holds.
    pub fn texels_of(&self, page: Page) -> [Range<u32>; 2] {
        let [width, height] = self.0[page.level as usize];
        [(page.x, width), (page.y, height)].map(|(at, side)| at * PAGE..side.min((at + 1) * PAGE))
    }

    /// Returns the pages of the mip tail, from coarse to fine: the levels that fit in one page.
    pub fn tail(&self) -> impl Iterator<Item = Page> {
        let fits = |level: &u32| self.0[*level as usize].iter().all(|&side| side <= PAGE);
        (0..self.count()).rev().take_while(fits).map(|level| Page { level, y: 0, x: 0 })
    }

    /// Returns a word for each axis, with a bit for each level whose side was rounded up.
    pub fn rounded_up(&self) -> [u32; 2] {
        [0, 1].map(|axis: usize| {
            let excess = |(level, size): (usize, &[u32; 2])| {
                (size[axis] - (self.0[0][axis] >> level)) << level
            };
            self.0.iter().enumerate().map(excess).sum()
        })
    }
}
