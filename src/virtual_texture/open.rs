//! Opens a [`TileSource`]: finds its levels, and checks them.

use wgpu::TextureFormat;

use super::page::SLOT;
use super::picture::{Level, Picture};
use super::source::{AnyTiles, Origin};
use super::tile_cache::TileCache;
use super::{TileSource, VirtualTexture};
use crate::cpu::Weighting;
use crate::error::check_limit;
use crate::format::Format;
use crate::shape::{extent, is_level_size};
use crate::{Alpha, Error, Holds, HostChain, Intent, Interpreted, Kind, Result};

/// The most bytes of levels that are decoded or generated into memory.
const MAX_MEMORY_BYTES: u64 = 4 << 30;
/// The most bytes of the tiles that one page is gathered from.
const MAX_GATHERED_BYTES: u64 = 1 << 30;
/// How many bytes of tiles are kept in memory, unless two pages need more.
const TILE_CACHE_BYTES: u64 = 32 << 20;

/// The levels that a source has, before they are checked.
pub(super) struct Stored {
    pub format: TextureFormat,
    pub levels: Vec<Level>,
    pub tiles: Option<Box<dyn AnyTiles>>,
    pub has_straight_alpha: bool,
    pub is_premultiplied: bool,
}

impl Stored {
    /// Texels that come with only a format have straight alpha if they are sRGB.
    pub fn new(format: TextureFormat, levels: Vec<Level>) -> Self {
        let has_straight_alpha: bool = format != format.remove_srgb_suffix();
        Self { format, levels, tiles: None, has_straight_alpha, is_premultiplied: false }
    }

    pub fn of_tiles(tiles: Box<dyn AnyTiles>) -> Self {
        let (format, levels) = tiles.describe();
        let level = |[size, tile_size]: [[u32; 2]; 2]| Level { size, tile_size, whole: None };
        Self { tiles: Some(tiles), ..Self::new(format, levels.into_iter().map(level).collect()) }
    }

    pub fn with_alpha_of(self, input: &Interpreted) -> Self {
        let has_straight_alpha: bool = input.options.alpha == Alpha::Straight;
        Self { has_straight_alpha, is_premultiplied: input.chain.is_premultiplied(), ..self }
    }

    fn of_texels(size: [u32; 2], format: TextureFormat, texels: Vec<u8>) -> Result<Self> {
        check_size(size)?;
        let (needed, given) =
            (uncompressed(format)?.bytes([size[0], size[1], 1]), texels.len() as u64);
        if given != needed {
            return Err(Error::DataLength { what: "the picture", needed, given });
        }
        Ok(Self::new(format, vec![Level::in_memory(size, texels)]))
    }

    fn of_chain(chain: HostChain, intent: Intent) -> Result<Self> {
        if chain.shape().kind() != Kind::D2 {
            return Err(Error::mismatch("a 2D chain", format!("a {chain}")));
        }
        let chain: HostChain = if chain.format.is_compressed() { chain.decoded()? } else { chain };
        let mut input = chain.interpret(&intent.with_upright_texels().with_metadata_applied())?;
        if input.chain.is_srgb() && !input.chain.format.is_srgb() {
            input.chain = input.chain.convert(TextureFormat::Rgba8UnormSrgb)?;
        }
        let levels = (0..).zip(std::mem::take(&mut input.chain.levels)).map(|(level, texels)| {
            let [width, height, _] = input.chain.shape().dims(level);
            Level::in_memory([width, height], texels)
        });
        Ok(Self::new(input.chain.format(), levels.collect()).with_alpha_of(&input))
    }

    /// Checks the sizes of the levels. Returns the most bytes of tiles that one page needs.
    fn check(&self, format: &Format) -> Result<u64> {
        let top: [u32; 2] = self.levels.first().map_or([0; 2], |level| level.size);
        check_size(top)?;
        let (mut most, mut previous): (u64, [u32; 2]) = (0, [0; 2]);
        for (number, Level { size, tile_size, whole }) in (0..).zip(&self.levels) {
            let [[width, height], [top_width, top_height]] = [*size, top];
            if previous == [1, 1] || !is_level_size(top, number, *size) {
                let expected = format!("level {number} of a {top_width}x{top_height} picture");
                return Err(Error::mismatch(expected, format!("{width}x{height} texels")));
            }
            check_size(*tile_size)?;
            // A page can straddle two tiles at least, and three if it wraps round the picture.
            let [across, down] = [0, 1].map(|axis: usize| {
                let tiles: u32 = size[axis].div_ceil(tile_size[axis]);
                tiles.min(SLOT.div_ceil(tile_size[axis]) + 2) * tile_size[axis]
            });
            most = most.max(if whole.is_some() { 0 } else { format.bytes([across, down, 1]) });
            previous = *size;
        }
        let what: &str = "the size in bytes of the tiles round one page";
        check_limit(what, most, "a virtual texture", MAX_GATHERED_BYTES).map(|()| most)
    }
}

fn uncompressed(format: TextureFormat) -> Result<&'static Format> {
    let format: &Format = Format::of(format)?;
    let reason: &str =
        "a virtual texture's source has texels; with_compression compresses its cache";
    format.require_uncompressed(reason).map(|()| format)
}

fn check_size([width, height]: [u32; 2]) -> Result<()> {
    if width == 0 || height == 0 {
        return Err(Error::ZeroSize { size: extent([width, height, 1]) });
    }
    check_limit(
        "the longest side",
        width.max(height),
        "a virtual texture",
        VirtualTexture::MAX_SIDE,
    )
}

/// Checks the size of the levels that are about to be decoded or generated.
pub(super) fn check_memory(bytes: u64) -> Result<()> {
    let what: &str = "the size in bytes of the levels to keep in memory";
    check_limit(what, bytes, "a virtual texture", MAX_MEMORY_BYTES).map_err(|error| {
        error.with_remedy("give it smaller levels to read, as `mipchain pyramid` writes them")
    })
}

impl Picture {
    pub async fn open(TileSource { origin, is_linear_data }: TileSource) -> Result<Self> {
        let holds: Option<Holds> = is_linear_data.then_some(Holds::Data);
        let intent: Intent = holds.into_iter().fold(Intent::default(), Intent::with_holds);
        let stored: Stored = match origin {
            #[cfg(feature = "image")]
            Origin::Path(path) => super::file::open_path(path, intent)?,
            #[cfg(feature = "image")]
            Origin::Reader(reader) => super::file::open(reader, None, intent)?,
            Origin::Texels(size, format, texels) => Stored::of_texels(size, format, texels)?,
            Origin::Chain(chain) => Stored::of_chain(chain, intent)?,
            Origin::Custom(tiles) => Stored::of_tiles(tiles),
        };
        let linear: TextureFormat = stored.format.remove_srgb_suffix();
        let format: &Format = uncompressed(if is_linear_data { linear } else { stored.format })?;
        let cache = TileCache::new(TILE_CACHE_BYTES.max(2 * stored.check(format)?));
        let is_weighted: bool = stored.has_straight_alpha && format.has_alpha() && !is_linear_data;
        let Stored { levels, tiles, is_premultiplied, .. } = stored;
        let mut picture = Self { format, is_premultiplied, levels, tiles, cache };
        let weighting: Weighting = if is_weighted { Weighting::Straight } else { Weighting::None };
        let generated: Vec<Level> = super::generate::remaining_levels(&picture, weighting).await?;
        picture.levels.extend(generated);
        Ok(picture)
    }
}
