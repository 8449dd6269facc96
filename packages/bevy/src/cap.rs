//! Leaving out an image's top levels, before Bevy uploads it.

use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::renderer::RenderDevice;
use bevy::render::texture::GpuImage;
use mipchain::wgpu::util::TextureDataOrder;
use mipchain::wgpu::{Limits, TextureUsages};
use mipchain::{Error, HostChain, Options, Shape, SizeCap, cpu};

use crate::recorder::{Descriptor, kind_of};
use crate::upload::{Facts, Uploads};
use crate::uses::Feedback;
use crate::wish::{Request, Requests, Settings, View};

/// The levels that an image does without.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Trim {
    count: u32,
    /// What builds the new top level, if the image lacks it.
    options: Options,
}

impl Trim {
    /// What the image should do without.
    pub fn due(
        id: AssetId<Image>,
        (facts, view): (&Facts, &View),
        (requests, settings, limits): (&Requests, &Settings, &Limits),
    ) -> Self {
        let (request, whole) = (requests.mips.get(&id), &facts.whole);
        let wish = request.unwrap_or(&Request::default()).wish(settings, facts, view);
        let written = TextureUsages::RENDER_ATTACHMENT | TextureUsages::STORAGE_BINDING;
        let is_fixed = !facts.has_data
            || whole.usage.intersects(written)
            || wish.refresh.is_some()
            || (view.base_mip_level, view.mip_level_count) != (0, None);
        let Some(shape) = shape_of(whole, view).ok().filter(|_| !is_fixed) else {
            return Self::default();
        };

        let is_free = request.is_some_and(|request| !request.is_measured())
            && !wish.is_exempt
            && !wish.is_blank;
        let usual = if is_free { settings.size_cap } else { SizeCap::default() };
        let mut cap = requests.caps.get(&id).copied().unwrap_or(usual);
        if settings.size_cap == settings.size_cap.with_device_limit() {
            cap = cap.with_device_limit();
        }
        // Bevy has no decoder for blocks, so their top level has to be whole ones.
        let is_whole = |&level: &u32| {
            let size = whole.size.mip_level_size(level, whole.dimension);
            size.physical_size(whole.format) == size
        };
        let count = (0..=cap.first_level(shape, limits)).rfind(is_whole).unwrap_or(0);
        Self {
            count,
            options: if count < shape.level_count() { Options::default() } else { wish.options },
        }
    }

    /// An image of one level is left with one, for the GPU to complete.
    pub fn apply(&self, image: &mut Image) -> mipchain::Result<()> {
        let (Some(data), 1..) = (&image.data, self.count) else { return Ok(()) };
        let descriptor = &image.texture_descriptor;
        let shape =
            shape_of(descriptor, &image.texture_view_descriptor.clone().unwrap_or_default())?;
        let first = self.count.min(shape.level_count() - 1);
        let mut chain = HostChain::new(shape.of_levels(first..)?, descriptor.format)?;

        let (levels, layers) = (shape.level_count(), shape.layer_count());
        let mut rest = &data[..];
        for part in 0..levels * layers {
            let (level, layer) = match image.data_order {
                TextureDataOrder::LayerMajor => (part % levels, part / levels),
                TextureDataOrder::MipMajor => (part / layers, part % layers),
            };
            let bytes = shape.level_bytes(descriptor.format, level)? / u64::from(layers);
            let texels = rest
                .split_off(..bytes as usize)
                .ok_or(Error::Io(std::io::ErrorKind::UnexpectedEof.into()))?;
            if level >= first {
                chain.write_level(level - first, layer, texels)?;
            }
        }
        let chain = cpu::drop_levels(chain, self.count - first, &self.options)?;
        let chain = if levels == 1 { chain.with_levels(1)? } else { chain };
        image.data = Some(chain.subresources().map(|part| part.data).collect::<Vec<_>>().concat());
        image.data_order = TextureDataOrder::MipMajor;
        image.texture_descriptor.size = chain.shape().size();
        image.texture_descriptor.mip_level_count = chain.shape().level_count();
        Ok(())
    }
}

fn shape_of(descriptor: &Descriptor, view: &View) -> mipchain::Result<Shape> {
    let kind = kind_of(descriptor.dimension, descriptor.size, view.dimension);
    Shape::new(kind, descriptor.size)?.with_levels(descriptor.mip_level_count)
}

/// Has the main world send again each image whose cap or use has changed since it was uploaded.
pub(crate) fn ask_again(
    (requests, settings, uploads): (Res<Requests>, Res<Settings>, Res<Uploads>),
    (images, device, feedback): (Res<RenderAssets<GpuImage>>, Res<RenderDevice>, Res<Feedback>),
) {
    if !requests.is_changed() {
        return;
    }
    let limits = device.limits();
    for (&id, facts) in uploads.facts.iter().filter(|(_, facts)| facts.is_kept) {
        let Some(image) = images.get(id) else { continue };
        let view = image.texture_view_descriptor.clone().unwrap_or_default();
        if Trim::due(id, (facts, &view), (&requests, &settings, &limits)) != facts.trim {
            feedback.lock().to_upload.insert(id);
        }
    }
}
