//! One image's chain, which stands in its `GpuImage` for the texture that Bevy made.

use bevy::render::render_resource::{Texture, TextureId};
use bevy::render::renderer::RenderDevice;
use bevy::render::texture::GpuImage;
use mipchain::wgpu::{self, CommandEncoder, TextureFormat, TextureUsages, TextureViewDimension};
use mipchain::{Compression, Generator, Ineligible, Kind, MipTexture, Options};

type Descriptor = wgpu::wgt::TextureDescriptor<Option<&'static str>, &'static [TextureFormat]>;

/// Why an image has no chain of ours.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error(transparent)]
    Ineligible(#[from] Ineligible),
    #[error(
        "it is compressed; turn compression on, or bake its mips into the file as `mipchain generate` does"
    )]
    Compressed,
    #[error("it has no data, so whatever fills it later would leave its mips behind")]
    NoData,
    #[error(transparent)]
    Library(#[from] mipchain::Error),
}

impl Refusal {
    /// Whether the image has every level that it should, all the same.
    pub fn is_harmless(&self) -> bool {
        matches!(self, Self::Ineligible(Ineligible::HasMips | Ineligible::Size))
    }
}

/// The chain that an image should have.
#[derive(Clone, PartialEq)]
pub(crate) struct Wish {
    pub options: Options,
    pub compression: Option<Compression>,
}

impl Wish {
    /// An image that is viewed in other formats has to stay in its own.
    fn compression_of(&self, image: &GpuImage) -> Option<Compression> {
        let names_format =
            image.texture_view_descriptor.as_ref().is_some_and(|view| view.format.is_some());
        self.compression
            .filter(|_| image.texture_descriptor.view_formats.is_empty() && !names_format)
    }
}

/// What one frame's work is recorded with.
pub(crate) struct Recorder<'a> {
    pub device: &'a RenderDevice,
    pub generator: &'a Generator,
    pub encoder: Option<CommandEncoder>,
}

impl Recorder<'_> {
    fn encoder(&mut self) -> &mut CommandEncoder {
        let descriptor = wgpu::CommandEncoderDescriptor { label: Some("mipchain") };
        self.encoder.get_or_insert_with(|| self.device.create_command_encoder(&descriptor))
    }

    /// Submits what has been recorded. Metal loses the device if a whole level's images share an encoder.
    pub fn submit(&mut self, queue: &wgpu::Queue) {
        if let Some(encoder) = self.encoder.take() {
            queue.submit([encoder.finish()]);
        }
    }

    /// Gives `image` a new texture, with its level 0 and as many more as `descriptor` has.
    fn replace(
        &mut self,
        image: &mut GpuImage,
        descriptor: Descriptor,
        options: &Options,
    ) -> mipchain::Result<()> {
        let texture = self.device.create_texture(&descriptor);
        let target = self.wrap(&texture, image)?;
        self.generator.generate_from(self.encoder(), &image.texture, &target, options)?;
        install(image, texture, descriptor);
        Ok(())
    }

    /// Gives `image` a new chain from its level 0, in blocks if the device can encode them. If it has
    /// blocks already, the chain has the same ones.
    fn compress(
        &mut self,
        image: &mut GpuImage,
        compression: Compression,
        options: &Options,
    ) -> mipchain::Result<()> {
        let (generator, source) = (self.generator, self.wrap(&image.texture, image)?);
        let texture = if !source.format().is_compressed() {
            generator.compress(self.encoder(), &source, compression, options)?.texture().clone()
        } else {
            if source.shape().level_count() > 1 {
                self.keep_top(image);
            }
            generator
                .record_add_mips(self.encoder(), &image.texture, source.shape().kind(), options)?
                .texture
        };
        let (format, usage, mip_level_count) =
            (texture.format(), texture.usage(), texture.mip_level_count());
        install(
            image,
            texture.into(),
            Descriptor { format, usage, mip_level_count, ..image.texture_descriptor.clone() },
        );
        Ok(())
    }

    /// Leaves an image that we compressed with the blocks of level 0 alone.
    fn keep_top(&mut self, image: &mut GpuImage) {
        let descriptor = Descriptor { mip_level_count: 1, ..image.texture_descriptor.clone() };
        let texture = self.device.create_texture(&descriptor);
        self.encoder().copy_texture_to_texture(
            image.texture.as_image_copy(),
            texture.as_image_copy(),
            descriptor.size,
        );
        install(image, texture, descriptor);
    }

    /// The texture, as the kind that the image is viewed as.
    fn wrap(&self, texture: &Texture, image: &GpuImage) -> mipchain::Result<MipTexture> {
        let view = image.texture_view_descriptor.as_ref().and_then(|view| view.dimension);
        let kind = match (view, texture.dimension(), texture.depth_or_array_layers()) {
            (Some(TextureViewDimension::Cube), _, 6) => Kind::Cube,
            (Some(TextureViewDimension::CubeArray), ..) => Kind::CubeArray,
            (_, wgpu::TextureDimension::D3, _) => Kind::D3,
            (.., 1) => Kind::D2,
            _ => Kind::D2Array,
        };
        MipTexture::from_texture(self.device.wgpu_device(), wgpu::Texture::clone(texture), kind)
    }
}

fn install(image: &mut GpuImage, texture: Texture, descriptor: Descriptor) {
    let view = image.texture_view_descriptor.clone().unwrap_or_default();
    image.texture_view = texture.create_view(&view);
    (image.texture, image.texture_descriptor) = (texture, descriptor);
}

pub(crate) struct Chain {
    texture: TextureId,
    /// The image's own descriptor, and the chain's.
    original: Descriptor,
    full: Descriptor,
    wish: Wish,
}

impl Chain {
    /// Puts a chain in place of the image's texture. On failure the image is as it was.
    pub fn build(
        recorder: &mut Recorder<'_>,
        image: &mut GpuImage,
        wish: &Wish,
    ) -> Result<Self, Refusal> {
        let original = image.texture_descriptor.clone();
        Generator::can_add_mips(&original)?;
        if let Some(compression) = wish.compression_of(image).filter(|_| image.had_data) {
            recorder.compress(image, compression, &wish.options)?;
        } else if original.format.is_compressed() {
            return Err(Refusal::Compressed);
        } else if !image.had_data {
            return Err(Refusal::NoData);
        } else {
            let mut usage = recorder.generator.usage_for(original.format)?;
            if !original.view_formats.is_empty() {
                // A view inherits the usage, which an sRGB view cannot have.
                usage.remove(TextureUsages::STORAGE_BINDING);
            }
            let full = Descriptor {
                mip_level_count: original.size.max_mips(original.dimension),
                usage: original.usage | usage | TextureUsages::COPY_SRC | TextureUsages::COPY_DST,
                ..original.clone()
            };
            recorder.replace(image, full, &wish.options)?;
        }
        Ok(Self {
            texture: image.texture.id(),
            original,
            full: image.texture_descriptor.clone(),
            wish: wish.clone(),
        })
    }

    /// Whether the image still has this chain. Bevy makes a new texture for a new size or format.
    pub fn is_in(&self, image: &GpuImage) -> bool {
        self.texture == image.texture.id()
    }

    /// Bevy writes a changed image into its texture if the descriptor is the image's own. Then
    /// nothing is allocated, and every bind group stays good. A compressed chain is built anew.
    pub fn lend(&self, image: &mut GpuImage) {
        if self.full.format == self.original.format && !self.full.format.is_compressed() {
            image.texture_descriptor = self.original.clone();
        }
    }

    /// Generates the levels again, if the chain has been lent or the wish is new.
    pub fn refresh(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &mut GpuImage,
        wish: &Wish,
    ) -> Result<(), Refusal> {
        if image.texture_descriptor == self.full && *wish == self.wish {
            return Ok(());
        }
        image.texture_descriptor = self.full.clone();
        let newly =
            wish.compression_of(image).filter(|_| wish.compression != self.wish.compression);
        if self.full.format.is_compressed() || newly.is_some() {
            recorder.compress(image, newly.unwrap_or_default(), &wish.options)?;
        } else {
            let target = recorder.wrap(&image.texture, image)?;
            recorder.generator.generate(recorder.encoder(), &target, &wish.options)?;
        }
        (self.texture, self.full, self.wish) =
            (image.texture.id(), image.texture_descriptor.clone(), wish.clone());
        Ok(())
    }

    /// Gives the image a texture of one level again.
    pub fn remove(self, recorder: &mut Recorder<'_>, image: &mut GpuImage) -> Result<(), Refusal> {
        if self.full.format.is_compressed() {
            recorder.keep_top(image);
        } else {
            let (usage, format) = (self.original.usage | TextureUsages::COPY_DST, self.full.format);
            recorder.replace(
                image,
                Descriptor { usage, format, ..self.original },
                &Options::default(),
            )?;
        }
        image.had_data = true;
        Ok(())
    }
}
