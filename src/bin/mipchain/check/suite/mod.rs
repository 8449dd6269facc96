//! Test cases that compare any device with the CPU reference. The browser check also includes this
//! module, so nothing in it may block or print.

mod blocks;
pub mod cases;
pub mod chain_case;
pub mod chains;
mod depth;
mod frame;
mod lighting;
mod sampler;
mod sizes;
mod sources;
mod stream;
mod virtual_texture;

use mipchain::wgpu::{self, Features};
use mipchain::{Error, Generator, HostChain, MipTexture, Shape};

use self::cases::Case;

/// The optional wgpu features that change what mipchain does.
const FEATURES: Features = Features::TEXTURE_FORMAT_16BIT_NORM
    .union(Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES)
    .union(Features::TEXTURE_COMPRESSION_BC)
    .union(Features::TEXTURE_COMPRESSION_ASTC)
    .union(Features::TEXTURE_COMPRESSION_ETC2)
    .union(Features::BGRA8UNORM_STORAGE)
    .union(Features::RG11B10UFLOAT_RENDERABLE);

/// Why a case did not pass.
#[derive(Debug)]
pub enum Miss {
    /// The case is skipped, usually because mipchain reports that the device cannot run it.
    Lacking(String),
    Wrong(String),
}

impl From<Error> for Miss {
    fn from(error: Error) -> Self {
        match error {
            Error::MissingFeature { .. }
            | Error::RouteUnavailable { .. }
            | Error::UnsupportedByDevice { .. }
            | Error::UnsupportedFormat { .. } => Self::Lacking(error.to_string()),
            _ => Self::Wrong(error.to_string()),
        }
    }
}

/// The result of a case. A pass holds the largest error, in steps of the format (1/255 for 8 bits).
pub type Verdict = Result<f64, Miss>;

/// A device to run test cases on, with its adapter, queue and mip generator.
pub struct Rig {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub generator: Generator,
}

impl Rig {
    /// Creates a device with the adapter's own limits, and each of its features that mipchain uses.
    pub async fn new(adapter: wgpu::Adapter) -> Result<Self, wgpu::RequestDeviceError> {
        let (features, limits) = (adapter.features() & FEATURES, adapter.limits());
        Self::with(adapter, features, limits).await
    }

    pub async fn with(
        adapter: wgpu::Adapter,
        required_features: Features,
        required_limits: wgpu::Limits,
    ) -> Result<Self, wgpu::RequestDeviceError> {
        let descriptor =
            wgpu::DeviceDescriptor { required_features, required_limits, ..Default::default() };
        let (device, queue) = adapter.request_device(&descriptor).await?;
        Ok(Self { adapter, generator: Generator::new(&device), device, queue })
    }

    pub async fn run(&self, case: &Case) -> Verdict {
        match case {
            Case::Chain(chain) => self.guarded(chains::run(self, chain)).await,
            Case::Loaded(format) => self.guarded(sources::loaded(self, *format)).await,
            Case::LoadedBlocks(format, compression) => {
                self.guarded(blocks::loaded(self, *format, *compression)).await
            }
            Case::Streamed(shape, format, feedback) => {
                self.guarded(stream::run(self, *shape, *format, *feedback)).await
            }
            Case::Virtual(format, compression, feedback) => {
                self.guarded(virtual_texture::run(self, *format, *compression, *feedback)).await
            }
            Case::Padded(shape, format, edge) => {
                self.guarded(sources::padded(self, *shape, *format, *edge)).await
            }
            Case::Drawn(format) => self.guarded(sources::drawn(self, *format)).await,
            Case::FromScreen(shrinking) => self.guarded(frame::from_screen(self, *shrinking)).await,
            Case::Blur => self.guarded(frame::blur(self)).await,
            Case::Depth(format, kind, samples) => {
                self.guarded(depth::run(self, *format, *kind, *samples)).await
            }
            Case::Culling => self.guarded(frame::culling(self)).await,
            Case::Environment(sky) => self.guarded(lighting::environment(self, *sky)).await,
            Case::SplitSum => self.guarded(lighting::split_sum(self)).await,
            Case::Roughness => self.guarded(lighting::roughness(self)).await,
            Case::Blocks(format) => self.guarded(blocks::run(self, *format)).await,
            Case::Sampler(shape, mode, lookup) => {
                self.guarded(sampler::run(self, *shape, *mode, *lookup)).await
            }
        }
    }

    /// Runs `work`, and turns any wgpu error that it raises into a failure of the case.
    pub async fn guarded<T>(&self, work: impl Future<Output = Result<T, Miss>>) -> Result<T, Miss> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        let scopes =
            [OutOfMemory, Internal, Validation].map(|kind| self.device.push_error_scope(kind));
        let mut verdict = work.await;
        for scope in scopes.into_iter().rev() {
            if let Some(error) = scope.pop().await {
                verdict = Err(Miss::Wrong(error.to_string()));
            }
        }
        verdict
    }

    pub fn submit(
        &self,
        record: impl FnOnce(&mut wgpu::CommandEncoder) -> mipchain::Result<()>,
    ) -> mipchain::Result<()> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        record(&mut encoder)?;
        self.queue.submit([encoder.finish()]);
        Ok(())
    }

    pub async fn read_back(&self, texture: &MipTexture) -> mipchain::Result<HostChain> {
        self.generator.read_back(&self.queue, texture).await
    }

    /// Creates a single-level render target for [`Self::draw`].
    pub fn screen(
        &self,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
    ) -> mipchain::Result<MipTexture> {
        let shape = Shape::d2(width, height)?.with_levels(1)?;
        MipTexture::with_usage(&self.device, shape, format, wgpu::TextureUsages::RENDER_ATTACHMENT)
    }

    /// Draws over all of `screen` with a pipeline from [`Self::full_screen`].
    pub fn draw(
        &self,
        screen: &MipTexture,
        pipeline: &wgpu::RenderPipeline,
        groups: &[&wgpu::BindGroup],
    ) -> mipchain::Result<()> {
        self.submit(|encoder| {
            let target = screen.texture().create_view(&Default::default());
            Self::fill(Self::begin_drawing(encoder, &target, wgpu::Color::BLACK), pipeline, groups);
            Ok(())
        })
    }

    /// Draws over all of a pass's target, and ends the pass.
    fn fill(
        mut pass: wgpu::RenderPass<'_>,
        pipeline: &wgpu::RenderPipeline,
        groups: &[&wgpu::BindGroup],
    ) {
        pass.set_pipeline(pipeline);
        (0..).zip(groups).for_each(|(index, &group)| pass.set_bind_group(index, group, &[]));
        pass.draw(0..3, 0..1);
    }

    fn begin_drawing<'a>(
        encoder: &'a mut wgpu::CommandEncoder,
        view: &wgpu::TextureView,
        color: wgpu::Color,
    ) -> wgpu::RenderPass<'a> {
        let ops =
            wgpu::Operations { load: wgpu::LoadOp::Clear(color), store: wgpu::StoreOp::Store };
        let attachment =
            wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        })
    }

    /// Creates a pipeline that runs the fragment shader in `wgsl` at every pixel.
    pub fn full_screen(
        &self,
        wgsl: &str,
        groups: &[Option<&wgpu::BindGroupLayout>],
        targets: &[Option<wgpu::ColorTargetState>],
        depth_stencil: Option<wgpu::DepthStencilState>,
    ) -> wgpu::RenderPipeline {
        self.full_screen_multisampled(wgsl, groups, targets, depth_stencil, 1)
    }

    /// As [`Self::full_screen`], for attachments with `count` samples.
    fn full_screen_multisampled(
        &self,
        wgsl: &str,
        groups: &[Option<&wgpu::BindGroupLayout>],
        targets: &[Option<wgpu::ColorTargetState>],
        depth_stencil: Option<wgpu::DepthStencilState>,
        count: u32,
    ) -> wgpu::RenderPipeline {
        const VERTEX: &str = "
            @vertex fn vertex(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
                return vec4f(vec2f(vec2u(i & 1, i >> 1)) * 4 - 1, 0, 1);
            }";
        let source = wgpu::ShaderSource::Wgsl([wgsl, VERTEX].concat().into());
        let module =
            &self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let layout =
            wgpu::PipelineLayoutDescriptor { bind_group_layouts: groups, ..Default::default() };
        self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&self.device.create_pipeline_layout(&layout)),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            primitive: Default::default(),
            depth_stencil,
            multisample: wgpu::MultisampleState { count, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets,
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
