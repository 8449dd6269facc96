//! Builds pages outside the frame: gathers each with its border, and converts it for the cache.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use wgpu::AddressMode;

use super::page::{BORDER, Page, SLOT};
use super::picture::{Gathered, Lines, Picture, unreadable};
use crate::error::{check_index, check_range};
use crate::format::Format;
use crate::stream::read_queue::{Read, ReadQueue};
use crate::{HostChain, Options, Quality, Result, Shape};

/// A picture, and how its pages are stored in the cache.
pub(super) struct PageBuilder {
    pub picture: Picture,
    pub format: &'static Format,
    pub address_modes: [AddressMode; 3],
}

impl PageBuilder {
    pub async fn build(&self, page: Page, is_last_try: bool) -> Result<Gathered> {
        let (picture, size) = (&self.picture, self.picture.levels[page.level as usize].size);
        let own: [Range<u32>; 2] = picture.sizes().texels_of(page);
        let lines =
            [0, 1].map(|axis| with_border(&own[axis], size[axis], self.address_modes[axis]));
        Ok(match picture.gather(page.level, &lines, is_last_try).await? {
            Gathered::Whole(texels) => Gathered::Whole(self.convert(texels)?),
            Gathered::Patched(texels) => Gathered::Patched(self.convert(texels)?),
            failed => failed,
        })
    }

    fn convert(&self, texels: Vec<u8>) -> Result<Vec<u8>> {
        if self.format == self.picture.format {
            return Ok(texels);
        }
        let shape: Shape = Shape::d2(SLOT, SLOT)?.with_levels(1)?;
        let page: HostChain = HostChain::from_levels(shape, self.picture.format, vec![texels])?;
        // Alpha is transparency in colour, which matters to BC1.
        let options = if self.format.is_srgb() { Options::color() } else { Options::default() };
        let options: Options = options.with_quality(Quality::Realtime);
        Ok(page.convert_with(self.format.wgpu, &options)?.levels.swap_remove(0))
    }
}

/// Returns the lines of a slot whose page has the lines `own` of a level's `side`.
fn with_border(own: &Range<u32>, side: u32, mode: AddressMode) -> Lines {
    let place = |index: u32| {
        // A page at the edge does not fill its slot. Repeat its border over the rest.
        let at: i64 =
            i64::from((own.start + index).min(own.end + 2 * BORDER - 1)) - i64::from(BORDER);
        // Mirroring is applied to coordinates, so only the texel at the edge is read past it.
        match mode {
            AddressMode::Repeat => at.rem_euclid(side.into()) as u32,
            _ => at.clamp(0, i64::from(side) - 1) as u32,
        }
    };
    Lines {
        places: (0..SLOT).map(place).collect(),
        needed: BORDER as usize..BORDER as usize + own.len(),
    }
}

/// A queued read of one page.
pub(super) struct PageRead {
    pub builder: Arc<PageBuilder>,
    pub page: Page,
    pub is_last_try: bool,
    /// How often the texture had been told to retry when this was queued.
    pub retries: u64,
}

impl Read for PageRead {
    type Output = Gathered;

    async fn run(&mut self) -> Result<Gathered> {
        self.builder.build(self.page, self.is_last_try).await
    }
}

/// Reads a [`VirtualTexture`](super::VirtualTexture)'s source without borrowing the texture. Clones
/// share one queue.
///
/// ```
/// async fn read_all(reader: mipchain::virtual_texture::TileReader) {
///     while reader.read_next().await {}
/// }
/// ```
#[derive(Clone)]
pub struct TileReader {
    pub(super) queue: Arc<ReadQueue<PageRead>>,
    pub(super) builder: Arc<PageBuilder>,
}

impl TileReader {
    /// Reads one page that the texture is waiting for, in place of the worker threads or alongside
    /// them. Returns `false` if no read is queued.
    ///
    /// It blocks if the source blocks. Call it between frames, or from a task of your own.
    pub async fn read_next(&self) -> bool {
        self.queue.read_next().await
    }

    /// Reads a rectangle of one level into host memory, in the source's format. Use it to export a
    /// crop, or to look up the height of terrain.
    ///
    /// # Errors
    /// [`Error::OutOfRange`](crate::Error::OutOfRange) if the rectangle is not inside the level,
    /// those of [`Shape::d2`] for its size, or [`Error::Io`](crate::Error::Io) if a tile cannot be
    /// read. [`TileUpdate::failed`](super::TileUpdate::failed) has the cause of a lasting failure.
    pub async fn read_region(
        &self,
        level: u32,
        corner: [u32; 2],
        size: [u32; 2],
    ) -> Result<HostChain> {
        let picture: &Picture = &self.builder.picture;
        check_index("level", level, picture.levels.len() as u32)?;
        let shape: Shape = Shape::d2(size[0], size[1])?.with_levels(1)?;
        let lines = |what: &'static str, axis: usize| {
            let range: Range<u32> = corner[axis]..corner[axis].saturating_add(size[axis]);
            check_range(what, range, picture.levels[level as usize].size[axis]).map(Lines::from)
        };
        match picture.gather(level, &[lines("x", 0)?, lines("y", 1)?], false).await? {
            Gathered::Failed(tile) => Err(unreadable(tile)),
            Gathered::Whole(texels) | Gathered::Patched(texels) => {
                let mut chain = HostChain::from_levels(shape, picture.format, vec![texels])?;
                chain.metadata.premultiplied = picture.is_premultiplied;
                Ok(chain)
            }
        }
    }
}

impl fmt::Debug for TileReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TileReader").finish_non_exhaustive()
    }
}
