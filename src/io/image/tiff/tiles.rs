//! Reads single tiles of a pyramidal TIFF file, in any order. A strip counts as a wide tile.

use std::ops::Range;

use tiff::tags::Tag;

use super::color_model::ColorModel;
use super::decode::decode_chunk;
use super::directory::File;
use super::layout::Layout;
use super::mask::Mask;
use crate::io::image::color_info::Alpha;
use crate::io::image::page::Context;
use crate::io::image::recognize;
use crate::io::image::rows::sample;
use crate::io::{self, Input, Limits, Wanted};
use crate::shape::is_level_size;
use crate::{HostChain, Note, Result};

/// The most texels in a tile that is read on its own.
const MAX_TILE_TEXELS: u64 = 4096 * 4096;

pub(crate) struct TiledTiff {
    /// As [`Rows::sample`](crate::io::Rows::sample).
    pub sample: HostChain,
    context: Context,
    model: ColorModel,
    levels: Vec<(Layout, Option<Mask>)>,
}

impl TiledTiff {
    /// Opens the first page. Returns `None` for a file that is better decoded whole, or has to be:
    /// one that is not a TIFF, has neither tiles nor levels, or is turned or premultiplied.
    pub fn open(input: &mut dyn Input) -> Result<Option<Self>> {
        let (start, length) = io::peek(input)?;
        let limits: Limits = Limits::default().with_max_bytes(u64::MAX);
        let context: Context = match recognize(&start, length, &limits, Wanted::ALL) {
            Ok(context) if context.kind == image::ImageFormat::Tiff => context,
            _ => return Ok(None),
        };
        let mut file: File<'_> = File::open(input, context)?;
        let page = file.pages()?.0.swap_remove(0);
        let mut tags = file.tags(page.full)?;
        let top: Layout = Layout::read(&mut tags)?;
        let (model, colors, mut notes) = ColorModel::read(&mut tags, &top)?;
        if tags.is_turned()
            || colors.alpha == Alpha::Premultiplied
            || !tags.has(Tag::TileOffsets) && page.reduced.is_empty()
        {
            return Ok(None);
        }

        let mut layouts: Vec<Layout> = (page.reduced.iter())
            .filter_map(|&directory| Layout::read(&mut file.tags(directory).ok()?).ok())
            .filter(|other| other.has_samples_like(&top))
            .collect();
        let mut masks: Vec<Mask> = (page.masks.iter().filter(|_| !model.has_alpha()))
            .filter_map(|&directory| Mask::read_tags(&mut file.tags(directory).ok()?))
            .collect();
        let (size, is_masked) = (top.size, masks.iter().any(|mask| mask.size() == top.size));
        layouts.insert(0, top);
        let mut levels: Vec<(Layout, Option<Mask>)> = Vec::new();
        while levels.last().is_none_or(|(last, _)| last.size != [1, 1]) {
            let is_next = |layout: &Layout| {
                let texels: u64 = u64::from(layout.chunk_size[0]) * u64::from(layout.chunk_size[1]);
                is_level_size(size, levels.len() as u32, layout.size)
                    && texels <= MAX_TILE_TEXELS
                    && layout.stored_bytes(layout.chunk_size[1] as usize) <= 32 * MAX_TILE_TEXELS
            };
            let Some(index) = layouts.iter().position(is_next) else { break };
            let layout: Layout = layouts.remove(index);
            let mask: Option<usize> = masks.iter().position(|mask| mask.has_chunks_like(&layout));
            if is_masked && mask.is_none() {
                break;
            }
            levels.push((layout, mask.filter(|_| is_masked).map(|index| masks.remove(index))));
        }
        notes.extend((levels.len() <= page.reduced.len()).then_some(Note::UnusableLevels));
        let has_alpha: bool = model.has_alpha() || model.no_data.is_some() || is_masked;
        let sample: HostChain =
            sample(model.format, [model.is_grey(), has_alpha], (colors, notes))?;
        Ok((!levels.is_empty()).then_some(Self { sample, context, model, levels }))
    }

    pub fn is_grey(&self) -> bool {
        self.model.is_grey()
    }

    pub fn level_sizes(&self) -> Vec<[u32; 2]> {
        self.levels.iter().map(|(layout, _)| layout.size).collect()
    }

    pub fn tile_size(&self, level: u32) -> [u32; 2] {
        self.levels[level as usize].0.chunk_size
    }

    /// Returns a tile as RGBA, cropped to its level. `fetch` reads bytes of the file.
    pub fn read(
        &self,
        level: u32,
        place: [u32; 2],
        fetch: &mut dyn FnMut(Range<u64>) -> Result<Vec<u8>>,
    ) -> Result<Vec<u8>> {
        let (layout, mask) = &self.levels[level as usize];
        let mut texels: Vec<u8> = decode_chunk((layout, &self.model), self.context, place, fetch)?;
        if let Some(mask) = mask {
            mask.apply_to_chunk(self.context, place, fetch, &mut texels)?;
            // Heights are kept with no alpha, so mark what is masked as no data is marked.
            if self.model.format == wgpu::TextureFormat::Rgba32Float {
                let masked =
                    texels.as_chunks_mut::<16>().0.iter_mut().filter(|it| it[12..] == [0; 4]);
                masked.for_each(|texel| texel[..12].fill(0xff));
            }
        }
        Ok(texels)
    }
}
