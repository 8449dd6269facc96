//! From a file, an image or a chain to a texture with every level, in one call.

mod options;
mod source;

use std::borrow::Cow;

use wgpu::{Queue, TextureFormat};

pub use self::options::LoadOptions;
pub use self::source::LoadSource;
use crate::format::Format;
use crate::options::Job;
use crate::texture::LABEL;
use crate::{Generator, HostChain, MipTexture, Options, Result, Shape};

impl Generator {
    /// A texture with its full chain, from a [path, a file's bytes, an image or a chain](LoadSource).
    ///
    /// The levels that the source has are uploaded as they are, and the rest are generated. This
    /// submits its own work, and never waits for the device.
    ///
    /// ```
    /// # let (device, queue) = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/doctest_device.rs"));
    /// # #[cfg(feature = "image")] {
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("bricks.png");
    /// # mipchain::image::RgbaImage::new(256, 128).save(&path).unwrap();
    /// use mipchain::{Generator, LoadOptions};
    ///
    /// let generator = Generator::new(&device);
    /// let bricks = generator.load(&queue, &path, &LoadOptions::color().with_label("bricks"))?;
    /// assert_eq!(bricks.view()?.levels(), 0..9);
    /// # }
    /// # Ok::<(), mipchain::Error>(())
    /// ```
    ///
    /// The texture is always in a format that this device's samplers can filter:
    ///
    /// | Source | Becomes |
    /// |---|---|
    /// | 16-bit integers or 32-bit floats, without their device feature | Half floats, which saturate at 65,504 |
    /// | sRGB in a format with no sRGB form | Half floats in linear light |
    /// | BGRA, where it cannot be written, as on WebGL2 | RGBA |
    /// | Blocks that the device cannot take | What they [decode](MipTexture::decoded_from) to |
    ///
    /// Every level of a [`HostChain`] counts as authored. To have them all generated, pass
    /// `chain.with_levels(1)?`.
    ///
    /// # Errors
    /// Those of [`io::load`](crate::io::load), [`MipTexture::with_usage`] and [`Self::generate`].
    /// A file that is too large for the device is refused from its header. Adding levels to blocks
    /// needs the `bc` feature.
    pub fn load<'a>(
        &self,
        queue: &Queue,
        source: impl Into<LoadSource<'a>>,
        options: &LoadOptions,
    ) -> Result<MipTexture> {
        let source: LoadSource<'a> = source.into();
        let label = options.label.clone().or(source.name());
        let chain = source.into_chain(
            &options.limits,
            &|shape, format| self.keeps_blocks(shape, format),
            |shape| self.abilities.check_shape(shape),
        )?;
        self.complete(queue, options.interpret(chain)?, label.as_deref().unwrap_or(LABEL), options)
    }

    fn complete(
        &self,
        queue: &Queue,
        (mut chain, missing): (Cow<'_, HostChain>, Options),
        label: &str,
        options: &LoadOptions,
    ) -> Result<MipTexture> {
        let (shape, from) = (chain.shape().with_full_chain(), chain.format);
        let job = Job::new(shape, from, &missing)?;
        let to = Format::of(self.filterable_form(&chain))?;
        let stored =
            if options.srgb_view { self.abilities.storable_form(to.wgpu) } else { to.wgpu };
        let mut texture =
            MipTexture::labelled(&self.device, label, shape, [stored, to.wgpu], options.usage)?;
        texture.decoded_from = (from.is_compressed() && from != to).then_some(from.wgpu);

        // Shaders write no blocks, and would take unsigned normals in a float for signed ones.
        let needs_host = to.is_compressed() || job.normals && from.is_signed() != to.is_signed();
        if needs_host && !job.is_empty() {
            let levels = if from.is_read_only() { chain.decoded()? } else { chain.into_owned() };
            let mut whole = levels.with_full_chain()?;
            crate::cpu::generate(&mut whole, &missing)?;
            chain = Cow::Owned(whole);
        }
        if from != to {
            log::debug!("loading {label} as {}, from {}", to.name, from.name);
            chain = Cow::Owned(chain.convert(to.wgpu)?);
        }
        self.submit(queue, |encoder| {
            if chain.shape() != shape {
                self.generate(encoder, &texture, &missing.for_blocks_of(from))?;
            }
            texture.write_chain(queue, &chain)
        })?;
        Ok(texture)
    }

    /// Whether the device takes these levels in this format, and those that they lack can join them.
    fn keeps_blocks(&self, shape: Shape, format: &Format) -> bool {
        self.abilities.check_blocks(shape, format).is_ok()
            && (!format.is_read_only() || shape == shape.with_full_chain())
    }

    /// The format nearest to the chain's in which a sampler gives filtered, linear values.
    fn filterable_form(&self, chain: &HostChain) -> TextureFormat {
        let format = if self.keeps_blocks(chain.shape(), chain.format) {
            chain.format
        } else {
            chain.format.uncompressed()
        };
        if self.abilities.check_copy_to(format).is_err() {
            return if format.is_srgb() {
                TextureFormat::Rgba8UnormSrgb
            } else {
                TextureFormat::Rgba8Unorm
            };
        }
        let shows_its_space = chain.is_srgb() == format.is_srgb();
        if shows_its_space && self.abilities.can_filter(format.wgpu) {
            return format.wgpu;
        }
        format.half_floats()
    }
}
