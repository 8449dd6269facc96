//! Mip chains whose level 0 is filled from another texture.

use wgpu::{CommandEncoder, Texture, TextureUsages};

use super::schedule::{BaseSource, Reading, Schedule};
use super::{bind, route};
use crate::format::Format;
use crate::generate::{Generator, Plan};
use crate::options::{Filling, Job, Resampling};
use crate::texture::{Target, require_usage, shape_of};
use crate::{Error, Options, Result, Route, Shape};

impl Generator {
    /// Records the commands that fill level 0 of `texture` from level 0 of `source`, and generate the
    /// rest of `texture`'s levels. Use this to keep a mipmapped copy of a texture that has no mip
    /// levels, such as the screen.
    ///
    /// `source` needs `TEXTURE_BINDING`, and as many layers as `texture`. It may have any other
    /// [format](crate::formats), including a compressed one, and any size up to 16 times level 0's
    /// on each side. Its values are clamped to the range of `texture`'s format, and resized by the
    /// options' filter. If a plain Unorm source holds sRGB colour, as a texture with an sRGB view
    /// does, say so with [`Content::Srgb`](crate::Content::Srgb).
    ///
    /// # Errors
    /// As [`Self::generate`], and:
    ///
    /// - [`Error::Mismatch`] or [`Error::InvalidShape`] if the sizes or layers are not as above.
    ///   [`Error::Mismatch`] also if a volume's size is not kept or halved, or if both are the same
    ///   texture.
    /// - [`Error::InvalidOptions`] if the options leave out any level, layer or region, or if Kaiser
    ///   or Lanczos would not keep or halve the size.
    /// - [`Error::TooLarge`] if a side exceeds 16,384, unless the size is kept or halved.
    pub fn generate_from(
        &self,
        encoder: &mut CommandEncoder,
        source: &Texture,
        texture: &impl Target,
        options: &Options,
    ) -> Result<()> {
        self.prepare_from(source, texture, options).map(|plan| plan.encode(encoder))
    }

    /// Prepares the work of [`Self::generate_from`] as a reusable [`Plan`], without recording it. Use
    /// this for a chain that is rebuilt from the screen every frame, as for blur or bloom.
    ///
    /// Here `source` may also be a [`MipTexture`](crate::MipTexture). If that has an sRGB view, it is
    /// read as sRGB.
    ///
    /// ```
    /// # let (device, queue) = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/doctest_device.rs"));
    /// use mipchain::{Filter, Generator, MipTexture, Options, Shape, wgpu::TextureFormat};
    ///
    /// let screen = MipTexture::new(&device, Shape::d2(640, 360)?.with_levels(1)?, TextureFormat::Rgba16Float)?;
    /// let bloom = MipTexture::new(&device, Shape::d2(320, 180)?, TextureFormat::Rg11b10Ufloat)?;
    /// let options = Options::default().with_filter(Filter::Triangle).with_firefly_suppression();
    /// let plan = Generator::new(&device).prepare_from(&screen, &bloom, &options)?;
    /// # Ok::<(), mipchain::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::generate_from`].
    #[doc(alias("bloom", "blur", "downsample"))]
    pub fn prepare_from(
        &self,
        source: &impl Target,
        texture: &impl Target,
        options: &Options,
    ) -> Result<Plan> {
        let (source, _, from) = source.resolve()?;
        let (texture, shape, format) = texture.resolve()?;
        let (from, format) = (Format::of(from)?, self.writable(format)?);
        let source_shape: Shape = shape_of(source, Some(shape.kind()))?;
        if source == texture {
            return Err(Error::mismatch("two textures", "one; `generate` builds a chain in place"));
        }
        let Filling { resampling, chain } =
            Filling::new((source_shape, from), (shape, format), options)?;
        let Some(resampling) = resampling else {
            return self.admit_all(self.plan_from(source, texture, chain)?);
        };
        let mut plans: Vec<Plan> = vec![self.plan_resampling(source, texture, resampling)?];
        plans.extend(self.plan_chain(chain, texture)?);
        self.admit_all(plans)
    }

    fn plan_resampling(
        &self,
        source: &Texture,
        texture: &Texture,
        resampling: Resampling,
    ) -> Result<Plan> {
        require_usage(source, "filling level 0", TextureUsages::TEXTURE_BINDING)?;
        let (Resampling { job, is_source_srgb }, usage) = (resampling, texture.usage());
        let route: Option<Route> = route_for_blocks(source, job.shape, usage).or(job.route);
        let kernel = job.kernel.filter(|_| route.is_none_or(Route::is_compute));
        let job = Job { format: Format::of(texture.format())?, route, kernel, ..job };
        let base_source =
            self.base_source(source, 0, Reading::Converted { is_srgb: is_source_srgb });
        let binding = self.capabilities.binding_kind(texture);
        let schedule = Schedule::new(&job, usage, binding, Some(base_source), &self.capabilities)?;
        bind::bind(self, &schedule, texture, &[source])
    }

    /// Returns the plans that fill level 0 of `texture` from `source`, and then run `job`.
    pub(crate) fn plan_from(
        &self,
        source: &Texture,
        texture: &Texture,
        job: Job,
    ) -> Result<Vec<Plan>> {
        require_usage(source, "copying level 0", TextureUsages::TEXTURE_BINDING)?;
        job.require_whole()?;
        let most_scratch = job.most_scratch;
        let chain = self.plan_chain(job, texture)?;
        Ok([self.plan_base_copy(source, texture, most_scratch)?].into_iter().chain(chain).collect())
    }

    /// Plans the copy of level 0. Stored values are copied unchanged, even if only one of the two
    /// textures has an sRGB format.
    fn plan_base_copy(
        &self,
        source: &Texture,
        texture: &Texture,
        most_scratch: u64,
    ) -> Result<Plan> {
        let (from, to, quirks) = (source.format(), texture.format(), self.capabilities.quirks);
        let alike = if from == from.remove_srgb_suffix() {
            to.remove_srgb_suffix()
        } else {
            to.add_srgb_suffix()
        };
        let is_refused = quirks.copies_one_slice && source.depth_or_array_layers() > 1
            || quirks.lacks_view_formats && alike != to;
        let mut usage = texture.usage();
        if from == alike
            && self.capabilities.can_copy_from(source)
            && usage.contains(TextureUsages::COPY_DST)
            && !is_refused
        {
            return Ok(Plan::copying(source, texture));
        } else if alike != to {
            // A draw or store would change the values, since only one texture is sRGB, so allow
            // only buffer copies.
            usage &= TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        }
        let job = Job { most_scratch, ..copy_job(source, 0, Format::of(alike)?, usage)? };
        let (binding, base_source) =
            (self.capabilities.binding_kind(texture), self.base_source(source, 0, Reading::Copied));
        let schedule = Schedule::new(&job, usage, binding, Some(base_source), &self.capabilities)?;
        bind::bind(self, &schedule, texture, &[source])
    }

    /// Plans a read-back through a shader, which packs one level of `source` into the scratch
    /// buffer. The caller must replace the plan's copies to the texture, by recording it with its
    /// own [`Delivery`](crate::generate::Delivery).
    pub(crate) fn prepare_read(&self, source: &Texture, level: u32) -> Result<Plan> {
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        let job = copy_job(source, level, Format::of(source.format())?, usage)?;
        let base_source = self.base_source(source, level, Reading::Copied);
        // No copy to a texture is recorded, so it does not matter if the driver ignores copies to
        // BGRA textures.
        let mut capabilities = self.capabilities.clone();
        capabilities.quirks.ignores_bgra_copies = false;
        let schedule =
            Schedule::new(&job, usage, base_source.kind, Some(base_source), &capabilities)?;
        bind::bind(self, &schedule, source, &[source])
    }

    pub(super) fn base_source(&self, source: &Texture, level: u32, reading: Reading) -> BaseSource {
        let size = source.size().mip_level_size(level, source.dimension());
        BaseSource {
            kind: self.capabilities.binding_kind(source),
            format: source.format(),
            is_multisampled: source.sample_count() > 1,
            level,
            size: [size.width, size.height, size.depth_or_array_layers * source.sample_count()],
            reading,
        }
    }
}

/// Returns a job that copies one level of `source` by shader, into a texture of `format` and
/// `usage`.
fn copy_job(
    source: &Texture,
    level: u32,
    format: &'static Format,
    usage: TextureUsages,
) -> Result<Job> {
    let shape = shape_of(source, None)?;
    let shape = Shape::single(shape.kind(), shape.dims(level));
    let route: Option<Route> = route_for_blocks(source, shape, usage);
    Ok(Job { route, ..Job::new(shape, format, &Options::default())? })
}

/// Returns the route that fills level 0 of a texture of `shape` and `usage`, if `source` is
/// compressed. It draws, because on SwiftShader a compute shader reads zeros from such a texture.
fn route_for_blocks(source: &Texture, shape: Shape, usage: TextureUsages) -> Option<Route> {
    let is_drawn = usage.contains(TextureUsages::RENDER_ATTACHMENT)
        && (route::has_large_layers(shape, 0) || !usage.contains(TextureUsages::COPY_DST));
    let drawing = if is_drawn { Route::Render } else { Route::RenderCopy };
    source.format().is_compressed().then_some(drawing)
}
