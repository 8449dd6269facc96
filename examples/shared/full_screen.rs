//! Draws a scene that is one fragment shader, with its textures.

#[path = "pass.rs"]
mod pass;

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
    let pipeline = pass::pipeline(device, wgsl, &[], (canvas.format(), None));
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
    pass::draw(encoder, view, &pipeline, group.as_ref().as_slice());
    Ok(())
}
