//! A new chain of blocks from level 0 of a texture, in the caller's encoder.

use wgpu::{CommandEncoder, Texture, TextureUsages};

use super::Generator;
use crate::device::Life;
use crate::format::Format;
use crate::options::Job;
use crate::texture::{LABEL, Target};
use crate::{Compression, Content, Error, MipTexture, Options, Result, Shape, Uncompressed};

impl Generator {
    /// A new compressed texture with a full chain. This records the commands that build it from
    /// level 0 of `source`, which may be drawn earlier in the same encoder.
    ///
    /// Where there can be no such blocks the chain is uncompressed, and
    /// [`MipTexture::uncompressed_because`] says why. `source` needs `TEXTURE_BINDING`. If it has those
    /// blocks already, and `COPY_SRC`, level 0 keeps them bit for bit.
    ///
    /// An uncompressed chain exists until the commands have run. To compress every frame, keep one
    /// of your own, and use [`Self::prepare`] and [`Self::prepare_blocks`].
    ///
    /// ```
    /// # let (device, queue) = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/doctest_device.rs"));
    /// use mipchain::{Compression, Generator, MipTexture, Options, Shape, wgpu::TextureFormat};
    ///
    /// let shape = Shape::d2(256, 256)?.with_levels(1)?;
    /// let canvas = MipTexture::new(&device, shape, TextureFormat::Rgba8UnormSrgb)?;
    /// let mut encoder = device.create_command_encoder(&Default::default());
    /// let small = Generator::new(&device).compress(&mut encoder, &canvas, Compression::Bc1, &Options::color())?;
    /// queue.submit([encoder.finish()]);
    ///
    /// assert_eq!(small.shape().level_count(), 9);
    /// assert!(small.format().is_compressed() || small.uncompressed_because().is_some());
    /// # Ok::<(), mipchain::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Self::generate_from`] and [`MipTexture::new`].
    pub fn compress(
        &self,
        encoder: &mut CommandEncoder,
        source: &impl Target,
        compression: Compression,
        options: &Options,
    ) -> Result<MipTexture> {
        let (source, shape, format) = source.resolve()?;
        let (shape, format) = (shape.with_full_chain(), Format::of(format)?);
        let plain = format.uncompressed();
        let is_srgb = plain.is_srgb() || options.content == Content::Srgb;
        self.chain_from(
            encoder,
            (source, shape, format),
            self.blocks_for(shape, compression.format_for(plain, is_srgb)),
            options,
        )
    }

    /// `blocks`, if this device can encode a chain of `shape` in them.
    pub(crate) fn blocks_for(
        &self,
        shape: Shape,
        blocks: Result<&'static Format, Uncompressed>,
    ) -> Result<&'static Format, Uncompressed> {
        match self.abilities.check_blocks(shape, blocks?) {
            Err(Error::InvalidShape { .. }) => Err(Uncompressed::Size),
            Err(_) => Err(Uncompressed::NoFeature),
            Ok(()) if !self.abilities.has_compute() => Err(Uncompressed::NoCompute),
            Ok(()) if !self.abilities.can_copy_blocks() => Err(Uncompressed::NoCopy),
            Ok(()) => blocks,
        }
    }

    /// As [`Self::compress`], for a source with the chain's shape and the format that it is seen in.
    pub(crate) fn chain_from(
        &self,
        encoder: &mut CommandEncoder,
        (source, shape, format): (&Texture, Shape, &'static Format),
        blocks: Result<&'static Format, Uncompressed>,
        options: &Options,
    ) -> Result<MipTexture> {
        Job::new(shape, format, options)?.require_whole()?;
        let blocks = match blocks {
            Ok(blocks) => blocks,
            Err(reason) => {
                log::warn!("a {shape} in {} gets an uncompressed chain: {reason}", format.name);
                let plain = self.plain_chain(source, shape, format)?;
                self.fill(encoder, source, &plain, options)?;
                let decoded_from = format.is_compressed().then_some(format.wgpu);
                return Ok(MipTexture { decoded_from, uncompressed: Some(reason), ..plain });
            }
        };
        let texture = MipTexture::new(&self.device, shape, blocks.wgpu)?;
        let is_copied = format == blocks && self.abilities.can_copy_from(source);
        self.fill_blocks(encoder, (source, format), &texture, is_copied.into(), options)?;
        if is_copied {
            encoder.copy_texture_to_texture(
                source.as_image_copy(),
                texture.texture.as_image_copy(),
                source.size(),
            );
        }
        Ok(texture)
    }

    /// Builds a chain from level 0 of `source`, and encodes its levels from `first` on.
    pub(crate) fn fill_blocks(
        &self,
        encoder: &mut CommandEncoder,
        (source, format): (&Texture, &'static Format),
        texture: &MipTexture,
        first: u32,
        options: &Options,
    ) -> Result<()> {
        let plain = self.plain_chain(source, texture.shape, format)?;
        let encoding = self.prepare_blocks(
            &plain,
            texture,
            &options.for_blocks_of(format).with_levels(first..),
        )?;
        self.fill(encoder, source, &plain, &options.for_encoding())?;
        encoding.encode(encoder);
        Ok(())
    }

    /// An empty chain for the texels of `source`, stored and seen as they are.
    fn plain_chain(
        &self,
        source: &Texture,
        shape: Shape,
        seen: &'static Format,
    ) -> Result<MipTexture> {
        let formats = [Format::of(source.format())?, seen].map(|format| format.uncompressed().wgpu);
        MipTexture::labelled(
            &self.device,
            LABEL,
            shape,
            formats,
            TextureUsages::empty(),
            Life::Sampled,
        )
    }

    fn fill(
        &self,
        encoder: &mut CommandEncoder,
        source: &Texture,
        plain: &MipTexture,
        options: &Options,
    ) -> Result<()> {
        if plain.format() == plain.texture.format() {
            return self.generate_from(encoder, source, plain, options);
        }
        let stored = MipTexture { format: Format::of(source.format())?, ..plain.clone() };
        self.generate_from(encoder, source, &stored, &options.clone().with_content(Content::Srgb))
    }
}
