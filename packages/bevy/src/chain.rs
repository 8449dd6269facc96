//! One image's chain, which stands in its `GpuImage` for the texture that Bevy made.

use bevy::render::render_resource::{Texture, TextureId};
use bevy::render::renderer::RenderDevice;
use bevy::render::texture::GpuImage;
use mipchain::wgpu::{self, CommandEncoder, TextureFormat, TextureUsages, TextureViewDimension};
use mipchain::{Generator, Ineligible, Kind, MipTexture, Options};

type Descriptor = wgpu::wgt::TextureDescriptor<Option<&'static str>, &'static [TextureFormat]>;

/// Why an image has no chain of ours.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error(transparent)]
    Ineligible(#[from] Ineligible),
    #[error("it is compressed; bake its mips into the file, as `mipchain generate` does")]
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
        let view = image.texture_view_descriptor.clone().unwrap_or_default();
        image.texture_view = texture.create_view(&view);
        (image.texture, image.texture_descriptor) = (texture, descriptor);
        Ok(())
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

pub(crate) struct Chain {
    texture: TextureId,
    /// The image's own descriptor, and the chain's.
    original: Descriptor,
    full: Descriptor,
    options: Options,
}

impl Chain {
    /// Puts a chain in place of the image's texture. On failure the image is as it was.
    pub fn build(
        recorder: &mut Recorder<'_>,
        image: &mut GpuImage,
        options: &Options,
    ) -> Result<Self, Refusal> {
        let original = image.texture_descriptor.clone();
        Generator::can_add_mips(&original)?;
        if original.format.is_compressed() {
            return Err(Refusal::Compressed);
        } else if !image.had_data {
            return Err(Refusal::NoData);
        }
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
        recorder.replace(image, full.clone(), options)?;
        Ok(Self { texture: image.texture.id(), original, full, options: options.clone() })
    }

    /// Whether the image still has this chain. Bevy makes a new texture for a new size or format.
    pub fn is_in(&self, image: &GpuImage) -> bool {
        self.texture == image.texture.id()
    }

    /// Bevy writes a changed image into its texture if the descriptor is the image's own. Then
    /// nothing is allocated, and every bind group stays good.
    pub fn lend(&self, image: &mut GpuImage) {
        image.texture_descriptor = self.original.clone();
    }

    /// Generates the levels again, if the chain has been lent or the options are new.
    pub fn refresh(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &mut GpuImage,
        options: &Options,
    ) -> Result<(), Refusal> {
        if image.texture_descriptor != self.full || *options != self.options {
            let target = recorder.wrap(&image.texture, image)?;
            recorder.generator.generate(recorder.encoder(), &target, options)?;
            (image.texture_descriptor, self.options) = (self.full.clone(), options.clone());
        }
        Ok(())
    }

    /// Gives the image a texture of one level again.
    pub fn remove(self, recorder: &mut Recorder<'_>, image: &mut GpuImage) -> Result<(), Refusal> {
        let usage = self.original.usage | TextureUsages::COPY_DST;
        recorder.replace(image, Descriptor { usage, ..self.original }, &Options::default())?;
        image.had_data = true;
        Ok(())
    }
}
