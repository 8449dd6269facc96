//! A pass that runs one fragment shader at every pixel.

use mipchain::{MipTexture, Result, Sampler, wgpu};

/// Draws `wgsl`, which has one vertex and one fragment shader, over level 0 of `canvas`. In group 0,
/// binding 0 is the sampler and the textures follow it. With no textures, nothing is bound.
pub fn draw(
    device: &wgpu::Device,
    encoder: &mut wgpu::CommandEncoder,
    canvas: &MipTexture,
    wgsl: &str,
    sampler: &Sampler,
    textures: &[MipTexture],
) -> Result<()> {
    let source = wgpu::ShaderSource::Wgsl(wgsl.into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    let (entry_point, targets) = (None, &[Some(canvas.format().into())]);
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("scene"),
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point,
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point,
            compilation_options: Default::default(),
            targets,
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    });
    let views = textures.iter().map(MipTexture::view).collect::<Result<Vec<_>>>()?;
    let resources = [wgpu::BindingResource::Sampler(sampler.raw())]
        .into_iter()
        .chain(views.iter().map(|view| wgpu::BindingResource::TextureView(view)));
    let entries: Vec<_> = (0..)
        .zip(resources)
        .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
        .collect();
    let group = (!textures.is_empty()).then(|| {
        let layout = &pipeline.get_bind_group_layout(0);
        device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        })
    });

    let view = &canvas.texture().create_view(&wgpu::TextureViewDescriptor {
        mip_level_count: Some(1),
        ..Default::default()
    });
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
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, group.as_ref(), &[]);
    pass.draw(0..3, 0..1);
    Ok(())
}
