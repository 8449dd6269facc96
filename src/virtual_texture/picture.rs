//! An opened source: gathers any rectangle of any level, from memory or from the source's tiles.

use std::collections::HashMap;
use std::ops::Range;

use super::Tile;
use super::page::LevelSizes;
use super::source::AnyTiles;
use super::tile_cache::{Texels, TileCache};
use crate::format::Format;
use crate::host::allocate;
use crate::{Error, Result};

pub(super) struct Picture {
    pub format: &'static Format,
    pub is_premultiplied: bool,
    pub levels: Vec<Level>,
    /// The source of the levels that are not in memory.
    pub tiles: Option<Box<dyn AnyTiles>>,
    pub cache: TileCache,
}

pub(super) struct Level {
    pub size: [u32; 2],
    pub tile_size: [u32; 2],
    /// All the texels, if the level is in memory. It then counts as a single tile.
    pub whole: Option<Texels>,
}

impl Level {
    pub fn in_memory(size: [u32; 2], texels: Vec<u8>) -> Self {
        Self { size, tile_size: size, whole: Some(texels.into()) }
    }
}

/// The columns, or the rows, to gather from a level.
pub(super) struct Lines {
    pub places: Vec<u32>,
    /// Which of `places` must be read. The others are a border, where the nearest of these stands
    /// in for a tile that has failed.
    pub needed: Range<usize>,
}

impl From<Range<u32>> for Lines {
    fn from(range: Range<u32>) -> Self {
        Self { needed: 0..range.len(), places: range.collect() }
    }
}

impl Lines {
    /// Returns the tile of each line, without repeats, and whether that tile is needed.
    fn tiles(&self, tile_side: u32) -> Vec<(u32, bool)> {
        let of = |index: usize| (self.places[index] / tile_side, self.needed.contains(&index));
        let mut tiles: Vec<(u32, bool)> = (0..self.places.len()).map(of).collect();
        tiles.sort_unstable_by_key(|&(tile, is_needed)| (!is_needed, tile));
        tiles.dedup();
        tiles
    }

    fn nearest_needed(&self, index: usize) -> u32 {
        self.places[index.clamp(self.needed.start, self.needed.end - 1)]
    }
}

pub(super) enum Gathered {
    Whole(Vec<u8>),
    /// Part of the border is a stand-in.
    Patched(Vec<u8>),
    Failed(Tile),
}

impl Picture {
    pub fn sizes(&self) -> LevelSizes {
        LevelSizes(self.levels.iter().map(|level| level.size).collect())
    }

    /// Returns the tile that holds a texel.
    pub fn tile_at(&self, level: u32, [x, y]: [u32; 2]) -> Tile {
        let [width, height] = self.levels[level as usize].tile_size;
        Tile { level, x: x / width, y: y / height }
    }

    /// Gathers the texels where `columns` and `rows` cross. Returns an error only for a failure that
    /// may pass, or if memory runs out.
    pub async fn gather(
        &self,
        level: u32,
        [columns, rows]: &[Lines; 2],
        is_last_try: bool,
    ) -> Result<Gathered> {
        let [tile_width, tile_height] = self.levels[level as usize].tile_size;
        let mut tiles: HashMap<Tile, (Texels, usize)> = HashMap::new();
        let (across, mut is_patched) = (columns.tiles(tile_width), false);
        for (y, is_row_needed) in rows.tiles(tile_height) {
            for &(x, is_column_needed) in &across {
                let tile = Tile { level, x, y };
                match self.tile(tile, is_last_try).await? {
                    Some(found) => _ = tiles.insert(tile, found),
                    None if is_row_needed && is_column_needed => return Ok(Gathered::Failed(tile)),
                    None => is_patched = true,
                }
            }
        }

        let bytes: usize = self.format.block_bytes() as usize;
        let from = |x: u32, y: u32| {
            let (texels, width) = tiles.get(&self.tile_at(level, [x, y]))?;
            Some(
                &texels[((y % tile_height) as usize * width + (x % tile_width) as usize) * bytes..],
            )
        };
        let is_next = |&left: &u32, &right: &u32| right == left + 1 && right % tile_width != 0;
        let runs: Vec<&[u32]> = columns.places.chunk_by(is_next).collect();
        let row_bytes: usize = columns.places.len() * bytes;
        let mut gathered: Vec<u8> = allocate(row_bytes as u64 * rows.places.len() as u64)?;
        for (j, (row, &y)) in gathered.chunks_mut(row_bytes).zip(&rows.places).enumerate() {
            let mut start: usize = 0;
            for run in &runs {
                let target: &mut [u8] = &mut row[start * bytes..][..run.len() * bytes];
                if let Some(source) = from(run[0], y) {
                    target.copy_from_slice(&source[..target.len()]);
                } else {
                    for (i, texel) in (start..).zip(target.chunks_mut(bytes)) {
                        let source = from(columns.nearest_needed(i), rows.nearest_needed(j));
                        source.into_iter().for_each(|it| texel.copy_from_slice(&it[..bytes]));
                    }
                }
                start += run.len();
            }
        }
        Ok(if is_patched { Gathered::Patched(gathered) } else { Gathered::Whole(gathered) })
    }

    /// Returns a tile's texels and the number in each row, or `None` if the tile has failed.
    async fn tile(&self, tile: Tile, is_last_try: bool) -> Result<Option<(Texels, usize)>> {
        let Level { size, tile_size, whole } = &self.levels[tile.level as usize];
        let (None, Some(source)) = (whole, &self.tiles) else {
            return Ok(whole.clone().map(|texels| (texels, size[0] as usize)));
        };
        let [width, height] = [(0, tile.x), (1, tile.y)]
            .map(|(axis, at)| tile_size[axis].min(size[axis] - at * tile_size[axis]));
        let padded: u64 = self.format.bytes([tile_size[0], tile_size[1], 1]);
        let read = async {
            let texels: Vec<u8> = source.read_boxed(tile).await?;
            let (needed, given) = (self.format.bytes([width, height, 1]), texels.len() as u64);
            if given != needed && given != padded {
                return Err(Error::DataLength { what: "a tile of the source", needed, given });
            }
            Ok(texels)
        };
        Ok(self.cache.get(tile, is_last_try, read).await?.map(|texels| {
            let row: u32 = if texels.len() as u64 == padded { tile_size[0] } else { width };
            (texels, row as usize)
        }))
    }

    /// Returns the error of a tile that has failed, for a caller that cannot go on without it.
    pub fn take_error(&self, tile: Tile) -> Error {
        let failures = self.cache.take_failures().into_iter();
        failures.rev().find(|(failed, _)| *failed == tile).map_or(unreadable(tile), |(_, it)| it)
    }
}

pub(super) fn unreadable(tile: Tile) -> Error {
    std::io::Error::other(format!("{tile} cannot be read")).into()
}
