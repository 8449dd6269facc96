//! Rendered fragments of a shader that samples through the crate, read back as floats.

use mipchain::wgpu::{self, TextureFormat};
use mipchain::{HostChain, MipTexture, SampleLayout, Shape};

use super::Gpu;

pub const PROBE_SIDE: u32 = 16;

pub fn render_pipeline(
    gpu: &Gpu,
    source: &str,
    groups: Option<&[Option<&wgpu::BindGroupLayout>]>,
    targets: &[Option<wgpu::ColorTargetState>],
    depth_stencil: Option<wgpu::DepthStencilState>,
) -> wgpu::RenderPipeline {
    let module = &gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(source.into()),
    });
    let layout = groups.map(|bind_group_layouts| {
        gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts,
            ..Default::default()
        })
    });
    gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: layout.as_ref(),
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        primitive: Default::default(),
        depth_stencil,
        multisample: Default::default(),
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

/// What a probe's expression can use: `coords`, `ddx`, `ddy`, `lod`, `bias` and `index`.
/// The coordinates are `origin` plus the pixel's centre times the derivatives.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inputs {
    pub origin: [f32; 3],
    pub lod: f32,
    pub ddx: [f32; 3],
    pub bias: f32,
    pub ddy: [f32; 3],
    pub index: f32,
}

impl Inputs {
    pub fn coords(&self, [x, y, _]: [u32; 3]) -> [f64; 3] {
        [0, 1, 2].map(|i| {
            f64::from(self.origin[i])
                + (f64::from(x) + 0.5) * f64::from(self.ddx[i])
                + (f64::from(y) + 0.5) * f64::from(self.ddy[i])
        })
    }

    pub fn gradient(&self) -> mipchain::reference::Lod {
        mipchain::reference::Lod::Gradient(self.ddx.map(f64::from), self.ddy.map(f64::from))
    }
}

/// One pipeline, with its own inputs in group 0 and the textures in group 1.
pub struct Probe<'a> {
    gpu: &'a Gpu,
    pipeline: wgpu::RenderPipeline,
    inputs: wgpu::Buffer,
    inputs_group: wgpu::BindGroup,
    /// Not every device draws to floats, so their bits are drawn here and copied on.
    bits: wgpu::Texture,
    buffer: wgpu::Buffer,
    target: MipTexture,
}

impl<'a> Probe<'a> {
    pub fn new(gpu: &'a Gpu, layout: &SampleLayout, expression: &str) -> Self {
        Self::with_source(gpu, layout.bind_group_layout(), &layout.wgsl(), expression)
    }

    pub fn with_source(
        gpu: &'a Gpu,
        textures: &wgpu::BindGroupLayout,
        declarations: &str,
        expression: &str,
    ) -> Self {
        Self::with_groups(gpu, &[textures], declarations, expression)
    }

    /// `groups` are numbered from 1.
    pub fn with_groups(
        gpu: &'a Gpu,
        groups: &[&wgpu::BindGroupLayout],
        declarations: &str,
        expression: &str,
    ) -> Self {
        let source = format!(
            "{declarations}
            @group(0) @binding(0) var<uniform> inputs: array<vec4f, 3>;
            @vertex fn vertex(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {{
                return vec4f(vec2f(vec2u(i & 1, i >> 1)) * 4 - 1, 0, 1);
            }}
            @fragment fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4u {{
                let ddx = inputs[1].xyz;
                let ddy = inputs[2].xyz;
                let coords = inputs[0].xyz + pixel.x * ddx + pixel.y * ddy;
                let lod = inputs[0].w;
                let bias = inputs[1].w;
                let index = i32(inputs[2].w);
                return bitcast<vec4u>({expression});
            }}"
        );
        let ty = wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let entries = &[wgpu::BindGroupLayoutEntry {
            binding: 0,
            visibility: wgpu::ShaderStages::FRAGMENT,
            ty,
            count: None,
        }];
        let own = gpu
            .device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries });
        let pipeline = render_pipeline(
            gpu,
            &source,
            Some(&[&own].iter().chain(groups).map(|&group| Some(group)).collect::<Vec<_>>()),
            &[Some(TextureFormat::Rgba32Uint.into())],
            None,
        );
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        let inputs = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 48,
            usage,
            mapped_at_creation: false,
        });
        let entries = &[wgpu::BindGroupEntry { binding: 0, resource: inputs.as_entire_binding() }];
        let inputs_group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &own,
            entries,
        });
        let shape = Shape::d2(PROBE_SIDE, PROBE_SIDE).unwrap().with_levels(1).unwrap();
        let bits = gpu.texture(
            shape,
            TextureFormat::Rgba32Uint,
            wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        );
        let usage = wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST;
        let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 4096,
            usage,
            mapped_at_creation: false,
        });
        let target = MipTexture::new(&gpu.device, shape, TextureFormat::Rgba32Float).unwrap();
        Self { gpu, pipeline, inputs, inputs_group, bits, buffer, target }
    }

    pub fn render(&self, textures: &wgpu::BindGroup, inputs: &Inputs) -> HostChain {
        self.render_groups(&[textures], inputs)
    }

    pub fn render_groups(&self, groups: &[&wgpu::BindGroup], inputs: &Inputs) -> HostChain {
        let Inputs { origin, lod, ddx, bias, ddy, index } = *inputs;
        let words = [(origin, lod), (ddx, bias), (ddy, index)].map(|([x, y, z], w)| [x, y, z, w]);
        self.gpu.queue.write_buffer(&self.inputs, 0, bytemuck::bytes_of(&words));
        self.gpu.submit(|encoder| {
            let view = &self.bits.create_view(&Default::default());
            super::pass::draw(
                encoder,
                view,
                &self.pipeline,
                &[&[&self.inputs_group], groups].concat(),
            );
            let layout = wgpu::TexelCopyBufferLayout {
                bytes_per_row: Some(16 * PROBE_SIDE),
                ..Default::default()
            };
            let buffer = wgpu::TexelCopyBufferInfo { buffer: &self.buffer, layout };
            encoder.copy_texture_to_buffer(self.bits.as_image_copy(), buffer, self.bits.size());
            encoder.copy_buffer_to_texture(
                buffer,
                self.target.texture().as_image_copy(),
                self.bits.size(),
            );
        });
        self.target.read_back_blocking(&self.gpu.queue).unwrap()
    }
}
