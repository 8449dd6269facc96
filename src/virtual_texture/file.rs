//! Image files as sources: a TIFF by its tiles, and any other image decoded into memory.

use std::fs::File;
use std::io::BufReader;
use std::path::PathBuf;
use std::sync::Mutex;

use wgpu::TextureFormat;

use super::open::{Stored, check_memory};
use super::picture::Level;
use super::{Tile, Tiles};
use crate::error::catching_panics;
use crate::format::{Conversion, Format};
use crate::host::allocate;
use crate::io::{Rows, TiledTiff, in_file, read_span};
use crate::parallel::lock;
use crate::stream::Seekable;
use crate::{Error, HostChain, Intent, Interpreted, Note, Result};

type Input = BufReader<Box<dyn Seekable>>;

pub(super) fn open_path(path: PathBuf, intent: Intent) -> Result<Stored> {
    let file: Result<File> = File::open(&path).map_err(Error::from);
    file.and_then(|file| open(Box::new(file), Some(path.clone()), intent))
        .map_err(|cause| in_file(&path, cause))
}

pub(super) fn open(
    reader: Box<dyn Seekable>,
    path: Option<PathBuf>,
    intent: Intent,
) -> Result<Stored> {
    let mut input: Input = BufReader::new(reader);
    let label: String = path.as_ref().map_or("an image".into(), |path| path.display().to_string());
    if let Some(tiff) = catching_panics(|| TiledTiff::open(&mut input))? {
        let (narrowing, found) = Narrowing::choose(&tiff.sample, tiff.is_grey(), intent, &label)?;
        let tiles = TiffTiles { tiff, narrowing, path, input: Mutex::new(input) };
        return Ok(Stored::of_tiles(Box::new(tiles)).with_alpha_of(&found));
    }
    let decode = |rows: Rows<'_>| decode(rows, intent, &label);
    catching_panics(|| {
        let in_bands: Option<Result<Stored>> = Rows::open(&mut input)?.map(decode);
        in_bands.unwrap_or_else(|| decode(Rows::decoded_whole(&mut input)?))
    })
}

fn decode(mut rows: Rows<'_>, intent: Intent, label: &str) -> Result<Stored> {
    let (narrowing, found) = Narrowing::choose(&rows.sample, rows.is_grey, intent, label)?;
    let bytes: u64 = narrowing.to.bytes([rows.size[0], rows.size[1], 1]);
    check_memory(bytes / 3 * 4)?;
    let (mut texels, mut end): (Vec<u8>, usize) = (allocate(bytes)?, 0);
    while end < texels.len() {
        let band: Vec<u8> = narrowing.apply((rows.read)()?)?;
        texels[end..][..band.len()].copy_from_slice(&band);
        end += band.len();
    }
    let level: Level = Level::in_memory(rows.size, texels);
    Ok(Stored::new(narrowing.to.wgpu, vec![level]).with_alpha_of(&found))
}

/// Converts the RGBA that decoders return to the format that the picture is kept in.
struct Narrowing {
    from: &'static Format,
    is_srgb: bool,
    to: &'static Format,
}

impl Narrowing {
    /// Deep grey is kept as one channel, for heights. 16-bit colour becomes 8-bit sRGB, unless it is
    /// known to be linear. Also returns what the image holds, and logs the notes on it.
    fn choose(
        sample: &HostChain,
        is_grey: bool,
        intent: Intent,
        label: &str,
    ) -> Result<(Self, Interpreted)> {
        let is_deep_color: bool = sample.format() == TextureFormat::Rgba16Unorm && !is_grey;
        let srgb: Option<TextureFormat> = is_deep_color.then_some(TextureFormat::Rgba8UnormSrgb);
        let mut found: Interpreted =
            sample.clone().interpret(&srgb.into_iter().fold(intent, Intent::with_format))?;
        found.notes.retain(|note| !matches!(note, Note::Brightens | Note::OwnLevels));
        Note::log(&found.notes, label);
        let (from, is_srgb) = (found.chain.format, found.chain.is_srgb());
        let to: &Format = Format::of(match from.wgpu {
            _ if is_srgb => TextureFormat::Rgba8UnormSrgb,
            TextureFormat::Rgba16Unorm if is_grey => TextureFormat::R16Unorm,
            TextureFormat::Rgba32Float if is_grey => TextureFormat::R32Float,
            other => other,
        })?;
        Ok((Self { from, is_srgb, to }, found))
    }

    fn apply(&self, rgba: Vec<u8>) -> Result<Vec<u8>> {
        let Self { from, is_srgb, to } = *self;
        if from == to {
            return Ok(rgba);
        }
        let count: u64 = rgba.len() as u64 / u64::from(from.block_bytes());
        let mut texels: Vec<u8> = allocate(count * u64::from(to.block_bytes()))?;
        Conversion::new(fearless_simd::Level::new(), from, is_srgb, to).run(&rgba, &mut texels);
        Ok(texels)
    }
}

struct TiffTiles {
    tiff: TiledTiff,
    narrowing: Narrowing,
    path: Option<PathBuf>,
    /// It is locked to read a tile's bytes, but not to decode them.
    input: Mutex<Input>,
}

impl Tiles for TiffTiles {
    fn format(&self) -> TextureFormat {
        self.narrowing.to.wgpu
    }

    fn level_sizes(&self) -> Vec<[u32; 2]> {
        self.tiff.level_sizes()
    }

    fn tile_size(&self, level: u32) -> [u32; 2] {
        self.tiff.tile_size(level)
    }

    async fn read(&self, Tile { level, x, y }: Tile) -> Result<Vec<u8>> {
        let fetch = &mut |span| read_span(&mut *lock(&self.input), span);
        let rgba: Result<Vec<u8>> = catching_panics(|| self.tiff.read(level, [x, y], fetch));
        rgba.and_then(|rgba| self.narrowing.apply(rgba)).map_err(|cause| match &self.path {
            Some(path) => in_file(path, cause),
            None => cause,
        })
    }
}
