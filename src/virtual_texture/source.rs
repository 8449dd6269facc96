//! Where a virtual texture's texels come from.

use std::fmt;
use std::pin::Pin;

use wgpu::{TextureFormat, WasmNotSendSync};

use crate::{HostChain, Result};

/// One tile of a [source](Tiles): its level, and its column and row in that level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Tile {
    /// The mip level. Level 0 is the largest.
    pub level: u32,
    /// The column, from the left.
    pub x: u32,
    /// The row, from the top.
    pub y: u32,
}

impl fmt::Display for Tile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "tile ({}, {}) of level {}", self.x, self.y, self.level)
    }
}

/// A supplier of tiles that your application generates or fetches itself, for example from a map
/// server. Pass it to [`TileSource::custom`].
///
/// ```
/// use mipchain::virtual_texture::{Tile, Tiles};
/// use mipchain::wgpu::TextureFormat;
///
/// /// A chessboard with a million texels a side.
/// struct Board;
///
/// impl Tiles for Board {
///     fn format(&self) -> TextureFormat {
///         TextureFormat::R8Unorm
///     }
///
///     fn level_sizes(&self) -> Vec<[u32; 2]> {
///         (0..=12).map(|level| [1 << (20 - level); 2]).collect()
///     }
///
///     fn tile_size(&self, _level: u32) -> [u32; 2] {
///         [256, 256]
///     }
///
///     async fn read(&self, tile: Tile) -> mipchain::Result<Vec<u8>> {
///         let square = |first: u32, texel: u32| (256 * first + texel) << tile.level >> 17;
///         let shade = |i: u32| 255 * ((square(tile.x, i % 256) + square(tile.y, i / 256)) % 2) as u8;
///         Ok((0..256 * 256).map(shade).collect())
///     }
/// }
/// ```
pub trait Tiles: WasmNotSendSync + 'static {
    /// Returns the format of the texels, which must not be compressed.
    fn format(&self) -> TextureFormat;

    /// Returns the width and height of each level that this source supplies, from level 0 on. Level
    /// `n` has the sides of level 0 divided by 2^`n`, each rounded down or up.
    ///
    /// Smaller levels are generated when the texture is created, from the whole of the last level.
    /// So go on to a level that is quick to read.
    fn level_sizes(&self) -> Vec<[u32; 2]>;

    /// Returns the width and height of a level's tiles. Tiles do not overlap.
    fn tile_size(&self, level: u32) -> [u32; 2];

    /// Reads one tile, tightly packed. A tile at the right or bottom edge may be cropped to the
    /// level, or padded to the full size. This call may block, and runs on several threads at once.
    ///
    /// # Errors
    /// Any error. Wrap an error type of your own with [`std::io::Error::other`]. A failure that may
    /// pass is tried again, as for [`Levels::read`](crate::stream::Levels::read).
    fn read(&self, tile: Tile) -> impl Future<Output = Result<Vec<u8>>>;
}

/// A dyn-compatible form of [`Tiles`].
pub(super) trait AnyTiles: WasmNotSendSync {
    /// Returns the format, and the size and tile size of each level.
    fn describe(&self) -> (TextureFormat, Vec<[[u32; 2]; 2]>);
    fn read_boxed(&self, tile: Tile) -> Pin<Box<dyn Future<Output = Result<Vec<u8>>> + '_>>;
}

impl<T: Tiles> AnyTiles for T {
    fn describe(&self) -> (TextureFormat, Vec<[[u32; 2]; 2]>) {
        let levels = (0..).zip(self.level_sizes());
        (self.format(), levels.map(|(level, size)| [size, self.tile_size(level)]).collect())
    }

    fn read_boxed(&self, tile: Tile) -> Pin<Box<dyn Future<Output = Result<Vec<u8>>> + '_>> {
        Box::pin(self.read(tile))
    }
}

/// The picture of a [`VirtualTexture`](super::VirtualTexture). Nothing is read or checked until the
/// texture is created.
#[must_use]
pub struct TileSource {
    pub(super) origin: Origin,
    pub(super) is_linear_data: bool,
}

pub(super) enum Origin {
    #[cfg(feature = "image")]
    Path(std::path::PathBuf),
    #[cfg(feature = "image")]
    Reader(Box<dyn crate::stream::Seekable>),
    Texels([u32; 2], TextureFormat, Vec<u8>),
    Chain(HostChain),
    Custom(Box<dyn AnyTiles>),
}

impl TileSource {
    /// Creates a source from an image file. Needs the `image` feature.
    ///
    /// A TIFF that is tiled or has reduced levels is read a tile at a time, as it is needed. Any
    /// other image is decoded into memory.
    #[cfg(feature = "image")]
    pub fn file(path: impl Into<std::path::PathBuf>) -> Self {
        Self::of(Origin::Path(path.into()))
    }

    /// As [`Self::file`], from a seekable reader. The file must start at position 0.
    #[cfg(feature = "image")]
    pub fn seekable(
        reader: impl std::io::Read + std::io::Seek + wgpu::WasmNotSend + 'static,
    ) -> Self {
        Self::of(Origin::Reader(Box::new(reader)))
    }

    /// Creates a source from tightly packed texels in memory. Its levels are generated, and take a
    /// third as much memory again.
    pub fn texels(size: [u32; 2], format: TextureFormat, texels: Vec<u8>) -> Self {
        Self::of(Origin::Texels(size, format, texels))
    }

    /// Creates a source from a 2D chain. The levels that it has are kept, and the rest generated.
    pub fn chain(chain: HostChain) -> Self {
        Self::of(Origin::Chain(chain))
    }

    /// Creates a source from your own implementation of [`Tiles`].
    pub fn custom(tiles: impl Tiles) -> Self {
        Self::of(Origin::Custom(Box::new(tiles)))
    }

    /// Says that the picture is not sRGB colour, whatever its file or format says. Shaders then read
    /// its stored values, and alpha does not weight the levels that are generated.
    pub fn with_linear_data(self) -> Self {
        Self { is_linear_data: true, ..self }
    }

    fn of(origin: Origin) -> Self {
        Self { origin, is_linear_data: false }
    }
}

impl fmt::Debug for TileSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TileSource").finish_non_exhaustive()
    }
}
