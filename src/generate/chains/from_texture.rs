//! Mip chains whose level 0 is filled from another texture.

use wgpu::{CommandEncoder, Texture, TextureUsages};

use super::schedule::{BaseSource, Schedule};
use super::{bind, route};
use crate::error::size_text;
use crate::format::Format;
use crate::generate::{Generator, Plan};
use crate::options::Job;
use crate::texture::{Target, require_usage, shape_of};
use crate::{Error, Filter, Options, Result, Route, Shape};

impl Generator {
    /// Records the commands that copy level 0 of `source` into `texture`, and generate the rest of
    /// `texture`'s levels. Use this to keep a mipmapped copy of a texture that has no mip levels.
    ///
    /// The textures must have the same size. They must also have the same format, unless `source`
    /// is block-compressed and decodes to `texture`'s format. `source` needs `TEXTURE_BINDING`.
    ///
    /// # Errors
    /// As [`Self::generate`]. Also [`Error::Mismatch`] if the sizes or formats do not match or both
    /// are the same texture, and [`Error::InvalidOptions`] if the options leave out any level,
    /// layer or region.
    pub fn generate_from(
        &self,
        encoder: &mut CommandEncoder,
        source: &Texture,
        texture: &impl Target,
        options: &Options,
    ) -> Result<()> {
        let (texture, shape, format) = texture.resolve()?;
        let (from, format) = (Format::of(source.format())?, self.writable(format)?);
        let size = shape_of(source, Some(shape.kind()))?.size();
        if source == texture {
            return Err(Error::mismatch("two textures", "one; `generate` builds a chain in place"));
        } else if size != shape.size() || from.uncompressed() != format {
            let describe =
                |size, format: &Format| format!("{} in {}", size_text(&size), format.name);
            let expected = format!("a source of {}", describe(shape.size(), format));
            return Err(Error::mismatch(expected, describe(size, from)));
        }
        let job = Job::new(shape, format, &options.for_blocks_of(from).for_new_chain())?;
        self.record(encoder, &self.plan_from(source, texture, job)?)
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
            (self.capabilities.binding_kind(texture), self.base_source(source, 0, None));
        let schedule = Schedule::new(&job, usage, binding, Some(base_source), &self.capabilities)?;
        bind::bind(self, &schedule, texture, &[source])
    }

    /// Plans a read-back through a shader, which packs one level of `source` into the scratch
    /// buffer. The caller must replace the plan's copies to the texture, by recording it with its
    /// own [`Delivery`](crate::generate::Delivery).
    pub(crate) fn prepare_read(&self, source: &Texture, level: u32) -> Result<Plan> {
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        let job = copy_job(source, level, Format::of(source.format())?, usage)?;
        let base_source = self.base_source(source, level, None);
        // No copy to a texture is recorded, so it does not matter if the driver ignores copies to
        // BGRA textures.
        let mut capabilities = self.capabilities.clone();
        capabilities.quirks.ignores_bgra_copies = false;
        let schedule =
            Schedule::new(&job, usage, base_source.kind, Some(base_source), &capabilities)?;
        bind::bind(self, &schedule, source, &[source])
    }

    pub(super) fn base_source(
        &self,
        source: &Texture,
        level: u32,
        filter: Option<Filter>,
    ) -> BaseSource {
        let size = source.size().mip_level_size(level, source.dimension());
        BaseSource {
            kind: self.capabilities.binding_kind(source),
            is_depth: source.format().has_depth_aspect(),
            level,
            size: [size.width, size.height, size.depth_or_array_layers],
            filter,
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
    let is_drawn = usage.contains(TextureUsages::RENDER_ATTACHMENT)
        && (route::has_large_layers(shape, 0) || !usage.contains(TextureUsages::COPY_DST));
    // Draw from a compressed source: on SwiftShader, a compute shader reads zeros from a compressed
    // texture.
    let drawing = if is_drawn { Route::Render } else { Route::RenderCopy };
    let route = source.format().is_compressed().then_some(drawing);
    Ok(Job { route, ..Job::new(shape, format, &Options::default())? })
}
