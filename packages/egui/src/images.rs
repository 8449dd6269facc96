//! Registers mipmapped textures with egui's renderer, under ids that the application frees.

use std::collections::HashMap;

use egui_wgpu::Renderer;
use epaint::textures::{TextureFilter, TextureOptions, TextureWrapMode};
use epaint::{ColorImage, TextureId};
use mipchain::wgpu::{self, AddressMode, Device, FilterMode, MipmapFilterMode, Queue};
use mipchain::{Generator, HostChain, LoadOptions, MipTexture, Options, Plan, Resize, Shape};

use crate::Error;

/// The format of every texture. It is not sRGB, because egui's shader expects gamma-space values.
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// Uploads, updates and frees the mipmapped images of one [`Renderer`]. Create it once and keep it.
///
/// Levels are averaged as egui blends: in gamma space, with premultiplied alpha. So an image drawn
/// small is the mean of its full-size pixels over any background, and additive colours stay
/// additive.
///
/// Registering or updating an image submits to the queue. wgpu panics if that happens while another
/// thread resizes a surface, so call these methods on the thread that paints.
/// [`MipLoader::load`](crate::MipLoader::load) works on any thread.
///
/// With `predictable_texture_filtering` the renderer reads level 0 only.
///
/// ```
/// use egui::{ColorImage, TextureOptions};
/// use egui_mipchain::{Error, MipImages};
///
/// fn demo(state: &egui_wgpu::RenderState, frames: &[ColorImage; 2]) -> Result<(), Error> {
///     let mut images = MipImages::new(&state.device, &state.queue);
///     let mut renderer = state.renderer.write();
///     let id = images.register(&mut renderer, &frames[0], TextureOptions::LINEAR)?;
///     images.update(&mut renderer, id, &frames[1])?;
///     images.free(&mut renderer, id);
///     Ok(())
/// }
/// ```
#[derive(Debug)]
pub struct MipImages {
    pub(crate) gpu: Gpu,
    generator: Generator,
    options: Options,
    images: HashMap<TextureId, (MipTexture, TextureOptions)>,
}

impl MipImages {
    /// Creates an empty set of images. Pass the device and queue that the renderer uses.
    pub fn new(device: &Device, queue: &Queue) -> Self {
        Self {
            gpu: Gpu { device: device.clone(), queue: queue.clone() },
            generator: Generator::new(device),
            options: Options::default(),
            images: HashMap::new(),
        }
    }

    /// Sets the options for levels that are generated from now on. For example, choose a sharper
    /// [`Filter`](mipchain::Filter), or average opaque pictures in linear light with
    /// [`Content::Srgb`](mipchain::Content::Srgb).
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Uploads an image, generates its levels and returns its id. The mip filter is linear unless
    /// `sampling` sets a `mipmap_mode`.
    ///
    /// # Errors
    /// [`Error::Mipchain`] if the image is empty or too large, or the options are invalid.
    pub fn register(
        &mut self,
        renderer: &mut Renderer,
        image: &ColorImage,
        sampling: TextureOptions,
    ) -> Result<TextureId, Error> {
        let (id, plan) = self.register_unsubmitted(renderer, image, sampling)?;
        self.gpu.submit(&plan);
        Ok(id)
    }

    /// Registers an image without submitting to the queue. Its levels are generated when the
    /// returned plan is passed to [`Gpu::submit`].
    pub(crate) fn register_unsubmitted(
        &mut self,
        renderer: &mut Renderer,
        image: &ColorImage,
        sampling: TextureOptions,
    ) -> Result<(TextureId, Plan), Error> {
        let (texture, plan) = self.upload(image)?;
        let (view, sampler) = (texture.view()?, sampler(sampling));
        let id =
            renderer.register_native_texture_with_sampler_options(&self.gpu.device, &view, sampler);
        self.images.insert(id, (texture, sampling));
        Ok((id, plan))
    }

    /// Replaces an image and keeps its id. The new image can have any size.
    ///
    /// # Errors
    /// [`Error::UnknownImage`] or [`Error::Mipchain`].
    pub fn update(
        &mut self,
        renderer: &mut Renderer,
        id: TextureId,
        image: &ColorImage,
    ) -> Result<(), Error> {
        let known = self.images.get(&id).filter(|_| renderer.texture(&id).is_some());
        let (texture, sampling) = known.ok_or(Error::UnknownImage(id))?;
        if texture.shape().size() == extent(image) {
            self.gpu.submit(&self.write(texture, wgpu::Origin3d::ZERO, image, &self.options)?);
            return Ok(());
        }
        let ((texture, plan), sampling) = (self.upload(image)?, *sampling);
        self.gpu.submit(&plan);
        let (view, sampler) = (texture.view()?, sampler(sampling));
        renderer.update_egui_texture_from_wgpu_texture_with_sampler_options(
            &self.gpu.device,
            &view,
            sampler,
            id,
        );
        self.images.insert(id, (texture, sampling));
        Ok(())
    }

    /// Overwrites part of an image, with the top left corner of `part` at `position`. The cost
    /// depends on the size of the part, not of the image.
    ///
    /// # Errors
    /// [`Error::UnknownImage`] or [`Error::Mipchain`].
    pub fn update_region(
        &mut self,
        id: TextureId,
        position: [usize; 2],
        part: &ColorImage,
    ) -> Result<(), Error> {
        let (texture, _) = self.images.get(&id).ok_or(Error::UnknownImage(id))?;
        let [x, y] = position.map(saturate);
        let origin = wgpu::Origin3d { x, y, z: 0 };
        let options: Options = self.options.clone().with_region(origin, extent(part));
        self.gpu.submit(&self.write(texture, origin, part, &options)?);
        Ok(())
    }

    /// Frees an image. An id that was not registered here is ignored.
    pub fn free(&mut self, renderer: &mut Renderer, id: TextureId) {
        if self.images.remove(&id).is_some() {
            renderer.free_texture(&id);
        }
    }

    /// Returns a copy of the image that is shrunk to the device's size limit, or `None` if it
    /// already fits.
    pub(crate) fn shrink_to_device_limit(
        &self,
        image: &ColorImage,
    ) -> Result<Option<ColorImage>, Error> {
        let (size, limit) = (extent(image), self.gpu.device.limits().max_texture_dimension_2d);
        if size.width.max(size.height) <= limit {
            return Ok(None);
        }
        let mut whole =
            HostChain::new(Shape::new(mipchain::Kind::D2, size)?.with_levels(1)?, FORMAT)?;
        whole.write_level(0, 0, image.as_raw())?;
        let options = LoadOptions::from_options(&self.options).with_resize(Resize::Within(limit));
        let smaller: HostChain = mipchain::bake(whole, &options.with_level_count(1))?.chain;
        let size = [smaller.shape().size().width, smaller.shape().size().height];
        Ok(Some(ColorImage::from_rgba_premultiplied(
            size.map(|side| side as usize),
            smaller.level(0, 0)?,
        )))
    }

    /// Returns the total size in bytes of all the images, including their mips.
    pub(crate) fn bytes(&self) -> u64 {
        self.images
            .values()
            .filter_map(|(texture, _)| texture.shape().chain_bytes(FORMAT).ok())
            .sum()
    }

    fn upload(&self, image: &ColorImage) -> Result<(MipTexture, Plan), Error> {
        let shape = Shape::new(mipchain::Kind::D2, extent(image))?;
        let texture = MipTexture::new(&self.gpu.device, shape, FORMAT)?;
        let plan: Plan = self.write(&texture, wgpu::Origin3d::ZERO, image, &self.options)?;
        Ok((texture, plan))
    }

    /// Queues a write to level 0, and returns the plan that updates the other levels.
    fn write(
        &self,
        texture: &MipTexture,
        origin: wgpu::Origin3d,
        image: &ColorImage,
        options: &Options,
    ) -> Result<Plan, Error> {
        // `prepare` validates the region, so call it before `write_texture`.
        let plan: Plan = self.generator.prepare(texture, options)?;

        let size = extent(image);
        let target = wgpu::TexelCopyTextureInfo { origin, ..texture.texture().as_image_copy() };
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(4 * size.width),
            ..Default::default()
        };
        self.gpu.queue.write_texture(target, image.as_raw(), layout, size);
        Ok(plan)
    }
}

/// The renderer's device and queue.
#[derive(Clone, Debug)]
pub(crate) struct Gpu {
    device: Device,
    queue: Queue,
}

impl Gpu {
    /// Generates one image's levels. Each image has its own submission, because Metal limits the
    /// number of command buffers that are waiting for one.
    pub fn submit(&self, plan: &Plan) {
        let descriptor = wgpu::CommandEncoderDescriptor { label: Some("egui_mipchain") };
        let mut encoder = self.device.create_command_encoder(&descriptor);
        plan.encode(&mut encoder);
        self.queue.submit([encoder.finish()]);
    }
}

fn extent(image: &ColorImage) -> wgpu::Extent3d {
    let [width, height] = image.resolution().map(saturate);
    wgpu::Extent3d { width, height, depth_or_array_layers: 1 }
}

pub(crate) fn saturate(length: usize) -> u32 {
    length.try_into().unwrap_or(u32::MAX)
}

fn sampler(sampling: TextureOptions) -> wgpu::SamplerDescriptor<'static> {
    let filter = |filter: TextureFilter| match filter {
        TextureFilter::Nearest => FilterMode::Nearest,
        TextureFilter::Linear => FilterMode::Linear,
    };
    let address_mode = match sampling.wrap_mode {
        TextureWrapMode::ClampToEdge => AddressMode::ClampToEdge,
        TextureWrapMode::Repeat => AddressMode::Repeat,
        TextureWrapMode::MirroredRepeat => AddressMode::MirrorRepeat,
    };
    wgpu::SamplerDescriptor {
        label: Some("egui_mipchain"),
        address_mode_u: address_mode,
        address_mode_v: address_mode,
        mag_filter: filter(sampling.magnification),
        min_filter: filter(sampling.minification),
        mipmap_filter: match sampling.mipmap_mode {
            Some(TextureFilter::Nearest) => MipmapFilterMode::Nearest,
            Some(TextureFilter::Linear) | None => MipmapFilterMode::Linear,
        },
        ..Default::default()
    }
}
