//! The wgpu set-up for running one fragment shader at every pixel.

use mipchain::wgpu;

/// Creates a pipeline from `wgsl`, which has one fragment shader. If it has no vertex shader, it
/// gets one that covers the screen. With no `groups`, the layout is derived from the shader.
pub fn pipeline(
    device: &wgpu::Device,
    wgsl: &str,
    groups: &[Option<&wgpu::BindGroupLayout>],
    (color, depth): (wgpu::TextureFormat, Option<wgpu::DepthStencilState>),
) -> wgpu::RenderPipeline {
    const VERTEX: &str = "
        @vertex fn vertex(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
            return vec4f(vec2f(vec2u(i & 1, i >> 1)) * 4 - 1, 0, 1);
        }";
    let whole: String = [wgsl, if wgsl.contains("@vertex") { "" } else { VERTEX }].concat();
    let source = wgpu::ShaderSource::Wgsl(whole.into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    let layout =
        wgpu::PipelineLayoutDescriptor { bind_group_layouts: groups, ..Default::default() };
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: (!groups.is_empty()).then(|| device.create_pipeline_layout(&layout)).as_ref(),
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(color.into())],
        }),
        primitive: Default::default(),
        depth_stencil: depth,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}

/// Records a pass that draws over all of `view`.
pub fn draw(
    encoder: &mut wgpu::CommandEncoder,
    view: &wgpu::TextureView,
    pipeline: &wgpu::RenderPipeline,
    groups: &[&wgpu::BindGroup],
) {
    let attachment = wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: Default::default(),
    };
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(attachment)],
        ..Default::default()
    });
    pass.set_pipeline(pipeline);
    (0..).zip(groups).for_each(|(index, &group)| pass.set_bind_group(index, group, &[]));
    pass.draw(0..3, 0..1);
}
