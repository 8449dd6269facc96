//! Mipmap generation on the GPU. Each family of shaders (mip chains, lighting, block encoding) has
//! its own folder, and produces a [`Plan`] of commands.

/// `shader::snippet!` for the files in this module's folders, which are two folders deep in `src/`.
macro_rules! snippet {
    ($path:literal) => {
        crate::shader::snippet!("../../..", $path)
    };
}

mod blocks;
mod chains;
mod compress;
mod lighting;
mod passes;
mod plan;
#[cfg(test)]
pub(crate) mod tests;

use std::sync::{Mutex, OnceLock};

use wgpu::{CommandEncoder, Device, FilterMode, Texture, TextureFormat, TextureUsages};

use self::chains::bind;
use self::chains::schedule::Schedule;
use self::chains::scratch::{Needs, Scratch};
pub use self::chains::step::Cost;
use self::chains::variant::Variant;
pub use self::plan::Plan;
pub(crate) use self::plan::{BufferCopy, Delivery, Dispatch, ToTextures};
#[cfg(doc)]
use crate::Error;
use crate::device::{Capabilities, Life, Temporaries};
use crate::format::Format;
use crate::options::Job;
use crate::parallel::lock;
use crate::shader::{Pipeline, Pipelines};
use crate::texture::Target;
use crate::{Options, Result, Shape};

const COMPRESSED: &str = "blocks are not filtered in place; use Generator::add_mips, Generator::compress or cpu::generate";

/// Generates mipmaps on the GPU. Create one generator for each device and reuse it.
///
/// Start with [`Self::generate`] for a texture that you already have, [`Self::load`] for an image
/// in memory, or [`Self::generate_from_depth`] for a depth pyramid (Hi-Z).
///
/// The generator compiles each pipeline on first use and caches it. Methods that take an encoder
/// only record commands; methods that take a queue, such as [`Self::load`], also submit them. On
/// native targets the generator is `Send + Sync`.
///
/// ```
/// # let (device, queue) = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/doctest_device.rs"));
/// use mipchain::{Generator, MipTexture, Options, Shape, wgpu::TextureFormat};
///
/// let texture = MipTexture::new(&device, Shape::d2(2, 1)?, TextureFormat::R8Unorm)?;
/// texture.write_level(&queue, 0, 0, &[10, 30])?;
///
/// let generator = Generator::new(&device);
/// let mut encoder = device.create_command_encoder(&Default::default());
/// generator.generate(&mut encoder, &texture, &Options::default())?;
/// queue.submit([encoder.finish()]);
///
/// assert_eq!(texture.read_level_blocking(&queue, 1)?.level(0, 0)?, [20]);
/// # Ok::<(), mipchain::Error>(())
/// ```
#[doc(alias("mipmap", "mipmapper", "MipmapGenerator", "downsampler"))]
#[derive(Debug)]
pub struct Generator {
    pub(crate) device: Device,
    pub(crate) capabilities: Capabilities,
    pipelines: Pipelines<Variant>,
    passes: Pipelines<passes::shader::Shader>,
    blocks: Pipelines<blocks::Shader>,
    /// The pipeline that increments a counter, from which a read-back learns that a compute pass
    /// really ran.
    pub(crate) completion: Pipelines<()>,
    scratch: Mutex<Scratch>,
    /// One sampler for each [`FilterMode`], created on first use.
    samplers: [OnceLock<wgpu::Sampler>; 2],
}

impl Generator {
    /// Creates a generator for `device`. This is cheap: no shader is compiled until it is needed.
    pub fn new(device: &Device) -> Self {
        Self {
            device: device.clone(),
            capabilities: Capabilities::of(device),
            pipelines: Pipelines::default(),
            passes: Pipelines::default(),
            blocks: Pipelines::default(),
            completion: Pipelines::default(),
            scratch: Mutex::default(),
            samplers: Default::default(),
        }
    }

    /// Compiles all later pipelines through `cache`. If you save the cache's data, the driver can
    /// skip that work in the application's next run. The cache must belong to this generator's
    /// device.
    #[must_use]
    pub fn with_pipeline_cache(mut self, cache: &wgpu::PipelineCache) -> Self {
        self.pipelines.cache = Some(cache.clone());
        self.passes.cache = Some(cache.clone());
        self.blocks.cache = Some(cache.clone());
        self.completion.cache = Some(cache.clone());
        self
    }

    /// Returns the usages that a texture of `format` needs for the fastest mipmap generation on
    /// this device.
    ///
    /// On Arm's and Apple's GPUs, `STORAGE_BINDING` makes a texture slower to sample. If you
    /// generate the texture's mipmaps only once, replace that usage with `COPY_DST`.
    ///
    /// # Errors
    /// [`Error::UnsupportedFormat`] or [`Error::MissingFeature`].
    pub fn usage_for(&self, format: TextureFormat) -> Result<TextureUsages> {
        Ok(self.capabilities.usage_for(self.writable(format)?, Life::Rebuilt, true))
    }

    /// Records the commands that generate `texture`'s mipmaps. By default, every level after level
    /// 0 is built from the level before it.
    ///
    /// The texture needs `TEXTURE_BINDING`, and one of `STORAGE_BINDING`, `COPY_DST` and
    /// `RENDER_ATTACHMENT`; [`Self::usage_for`] returns the fastest choice. The texture must belong
    /// to this generator's device and must not be destroyed. wgpu offers no way to check either.
    ///
    /// # Errors
    /// [`Error::MissingUsage`], [`Error::UnsupportedFormat`], [`Error::Multisampled`],
    /// [`Error::InvalidOptions`], [`Error::OutOfRange`], [`Error::RouteUnavailable`],
    /// [`Error::TooLarge`] or [`Error::TooManyCommandBuffers`]. Nothing is recorded after any
    /// error.
    ///
    /// [`Error::Shader`] if a shader does not compile, and [`Error::DeviceRefused`] if scratch
    /// memory cannot be allocated. WebGPU in a browser reports these two failures only later, to
    /// the device's error scopes.
    #[doc(alias("generate_mipmaps", "generate_mips", "generateMipmap", "glGenerateMipmap"))]
    pub fn generate(
        &self,
        encoder: &mut CommandEncoder,
        texture: &impl Target,
        options: &Options,
    ) -> Result<()> {
        self.prepare(texture, options).map(|plan| plan.encode(encoder))
    }

    /// Prepares the work of [`Self::generate`] as a reusable [`Plan`], without recording it. Use
    /// this for a texture whose mipmaps are regenerated often, such as every frame.
    ///
    /// # Errors
    /// As [`Self::generate`].
    pub fn prepare(&self, texture: &impl Target, options: &Options) -> Result<Plan> {
        self.admit_all(self.plan_levels(texture, options)?)
    }

    /// Compiles the pipelines that [`Self::generate`] will need for a texture of this shape, format
    /// and usage, so that the first frame does not wait for them. For [`Self::load`], use
    /// [`Self::precompile_load`].
    ///
    /// # Errors
    /// As [`Self::generate`].
    #[doc(alias("warm_up", "prewarm"))]
    pub fn precompile(
        &self,
        shape: Shape,
        format: TextureFormat,
        usage: TextureUsages,
        options: &Options,
    ) -> Result<()> {
        let job = Job::new(shape, self.writable(format)?, options)?;
        let binding = self.capabilities.binding_kind_for(shape);
        for step in Schedule::new(&job, usage, binding, None, &self.capabilities)?.steps {
            self.pipeline(&step.variant)?;
        }
        self.precompile_cutout(&job, usage, binding)?;
        if job.pads() { self.precompile_padding(&job, binding) } else { Ok(()) }
    }

    /// Returns the bytes of GPU scratch memory that the generator keeps for later calls.
    pub fn scratch_bytes(&self) -> u64 {
        lock(&self.scratch).bytes()
    }

    /// Releases the generator's scratch memory; later calls allocate it again. Existing plans and
    /// recorded commands keep the memory that they use alive.
    pub fn release_scratch(&self) {
        *lock(&self.scratch) = Scratch::default();
    }

    /// Destroys the scratch memory at once. No plan from this generator may be used afterwards.
    pub(crate) fn destroy_scratch(&self) {
        lock(&self.scratch).temporaries().destroy();
    }

    /// Returns `plan`, or an error if it needs more command buffers than the device allows
    /// unsubmitted.
    fn admit(&self, plan: Plan) -> Result<Plan> {
        self.capabilities.check_command_buffers(plan.cost.command_buffers).map(|()| plan)
    }

    /// Joins `plans`, of which there must be at least one, and [admits](Self::admit) the result.
    fn admit_all(&self, mut plans: Vec<Plan>) -> Result<Plan> {
        let first: Plan = plans.remove(0);
        self.admit(plans.into_iter().fold(first, Plan::then))
    }

    /// Records `plans` in the application's encoder. Returns an error, and records nothing, if
    /// together they exceed the device's limit on unsubmitted command buffers.
    pub(crate) fn record(&self, encoder: &mut CommandEncoder, plans: &[Plan]) -> Result<()> {
        let needed = plans.iter().map(|plan| plan.cost.command_buffers).sum();
        self.capabilities.check_command_buffers(needed)?;
        plans.iter().for_each(|plan| plan.encode(encoder));
        Ok(())
    }

    pub(crate) fn plan_levels(
        &self,
        texture: &impl Target,
        options: &Options,
    ) -> Result<Vec<Plan>> {
        let (texture, shape, format) = texture.resolve()?;
        self.plan_chain(Job::new(shape, self.writable(format)?, options)?, texture)
    }

    /// Plans the job's mip chain, then any passes that preserve alpha-test coverage or dilate
    /// colour. Shaders see the texture's own format, even if the job was checked against an sRGB
    /// view of the texture.
    fn plan_chain(&self, job: Job, texture: &Texture) -> Result<Vec<Plan>> {
        let job = Job { format: Format::of(texture.format())?, ..job };
        let binding = self.capabilities.binding_kind(texture);
        let schedule = Schedule::new(&job, texture.usage(), binding, None, &self.capabilities)?;
        let mut plans = vec![bind::bind(self, &schedule, texture, &[])?];
        plans.extend(self.plan_cutout(&job, texture, binding)?);
        if job.pads() {
            plans.extend(self.plan_padding(&job, texture, binding)?);
        }
        Ok(plans)
    }

    /// Returns the description of `format`, or an error if this device cannot generate mipmaps in
    /// that format.
    fn writable(&self, format: TextureFormat) -> Result<&'static Format> {
        let row = Format::of(format)?;
        row.require_encoder()?;
        row.require_uncompressed(COMPRESSED)?;
        self.capabilities.check_format(format)?;
        Ok(row)
    }

    fn pipeline(&self, variant: &Variant) -> Result<Pipeline> {
        self.pipelines.get(&self.device, variant, Variant::pipeline_spec)
    }

    /// Returns scratch memory that meets `needs`, and those of its resources that are not shared. A
    /// plan gets its own memory if its `cost` is so high that it may take several submissions.
    fn scratch_for(&self, needs: &Needs, cost: Cost) -> Result<(Scratch, Temporaries)> {
        let at_most = 2 * (cost.dispatches + cost.render_passes) + cost.copies + 1;
        if at_most > self.capabilities.command_buffer_budget() {
            // Another thread's plan could run between the submissions, and overwrite the shared
            // scratch memory.
            let mut own = Scratch::default();
            own.provide(&self.device, &self.capabilities, needs)?;
            return Ok((own.clone(), own.temporaries()));
        }
        let mut shared = lock(&self.scratch);
        shared.provide(&self.device, &self.capabilities, needs)?;
        Ok((shared.clone(), Temporaries::default()))
    }

    fn sampler(&self, filter: FilterMode) -> &wgpu::Sampler {
        let descriptor = wgpu::SamplerDescriptor {
            label: Some("mipchain"),
            min_filter: filter,
            mag_filter: filter,
            ..Default::default()
        };
        self.samplers[filter as usize].get_or_init(|| self.device.create_sampler(&descriptor))
    }
}
