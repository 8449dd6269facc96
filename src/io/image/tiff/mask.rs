//! A transparency mask in a directory of its own, as GDAL writes beside JPEG-compressed pixels.

use wgpu::TextureFormat;

use super::color_model::ColorModel;
use super::decode::decode;
use super::directory::{File, Tags};
use super::layout::Layout;
use crate::Result;

pub(super) struct Mask {
    layout: Layout,
    model: ColorModel,
}

impl Mask {
    /// Returns `None` for a mask that is damaged, or deeper than 8 bits.
    pub fn read(tags: &mut Tags<'_, '_>) -> Option<Self> {
        Self::read_tags(tags).filter(|mask| mask.layout.check_data(tags.context()).is_ok())
    }

    /// As [`Self::read`], but does not check that the mask's strips or tiles are in the file.
    pub fn read_tags(tags: &mut Tags<'_, '_>) -> Option<Self> {
        let layout: Layout = Layout::read(tags).ok()?;
        let (model, ..) = ColorModel::read(tags, &layout).ok()?;
        (model.format == TextureFormat::Rgba8UnormSrgb).then_some(Self { layout, model })
    }

    pub fn size(&self) -> [u32; 2] {
        self.layout.size
    }

    /// Clears the alpha of each of the RGBA `texels` that the mask leaves out.
    pub fn apply(&self, file: &mut File<'_>, texels: &mut [u8]) -> Result<()> {
        decode(file, &self.layout, &self.model).map(|mask| clear_alpha(texels, &mask))
    }
}

#[cfg(feature = "virtual-texture")]
impl Mask {
    /// Whether the mask has the size of `image`, and is cut into the same strips or tiles.
    pub fn has_chunks_like(&self, image: &Layout) -> bool {
        (self.layout.size, self.layout.chunk_size) == (image.size, image.chunk_size)
            && self.layout.row_bytes() <= image.chunk_size[0].into()
    }

    /// As [`Self::apply`], for the texels of one chunk.
    pub fn apply_to_chunk(
        &self,
        context: crate::io::image::page::Context,
        place: [u32; 2],
        fetch: &mut dyn FnMut(std::ops::Range<u64>) -> Result<Vec<u8>>,
        texels: &mut [u8],
    ) -> Result<()> {
        let mask = super::decode::decode_chunk((&self.layout, &self.model), context, place, fetch);
        mask.map(|mask| clear_alpha(texels, &mask))
    }
}

fn clear_alpha(texels: &mut [u8], mask: &[u8]) {
    let channel_bytes: usize = texels.len() / mask.len();
    for (texel, shown) in texels.chunks_exact_mut(4 * channel_bytes).zip(mask.iter().step_by(4)) {
        if *shown == 0 {
            texel[3 * channel_bytes..].fill(0);
        }
    }
}
