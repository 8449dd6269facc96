//! Checks a depth pyramid (Hi-Z) that is built from a rendered depth texture.

use mipchain::wgpu::{self, TextureFormat, TextureUsages};
use mipchain::{HostChain, Kind, MipTexture, Options, Shape};

use super::chains::{code, positions};
use super::{Miss, Rig, Verdict};

const CLEARED: f32 = 0.25;

/// Draws a pattern of depths. In a multisampled texture it goes to one sample of each pixel.
const PATTERN: &str = "
    struct Output { @builtin(frag_depth) depth: f32, MASK_FIELD }
    @fragment fn fragment(@builtin(position) p: vec4f) -> Output {
        return Output(f32((u32(p.x) * 7 + u32(p.y) * 13) % 64) / 64, MASK_VALUE);
    }";

/// Returns the greatest depth that is rendered at a texel. Only layer 0 has [`PATTERN`].
fn depth_at([x, y, layer]: [u32; 3], samples: u32) -> f64 {
    let drawn: f64 = f64::from((x * 7 + y * 13) % 64) / 64.0;
    match (layer, samples) {
        (0, 1) => drawn,
        (0, _) => drawn.max(CLEARED.into()),
        _ => CLEARED.into(),
    }
}

pub async fn run(rig: &Rig, format: TextureFormat, kind: Kind, samples: u32) -> Verdict {
    let features = rig.adapter.get_texture_format_features(format).flags;
    if samples > 1 && rig.adapter.get_info().backend == wgpu::Backend::Gl {
        return Err(Miss::Lacking("OpenGL cannot read a multisampled texture".into()));
    } else if !features.sample_count_supported(samples) {
        return Err(Miss::Lacking(format!("the adapter cannot give it {samples} samples")));
    }
    let shape = if kind == Kind::D2 { Shape::d2(21, 12) } else { Shape::d2_array(21, 12, 2) }?;
    let (depth, options) = (draw(rig, shape, format, samples)?, Options::depth_pyramid());
    let pyramid = MipTexture::new(&rig.device, shape, TextureFormat::R32Float)?;
    rig.submit(|encoder| rig.generator.generate_from_depth(encoder, &depth, &pyramid, &options))?;

    let mut expected = HostChain::new(shape, TextureFormat::R32Float)?;
    positions(shape, 0)?.try_for_each(|p| expected.set_texel(0, p, [depth_at(p, samples); 4]))?;
    mipchain::reference::generate(&mut expected, &options)?;
    let worst = mipchain::compare(&rig.read_back(&pyramid).await?, &expected)?.largest();
    // A 16-bit depth texture has already rounded the rendered values, so allow one 16-bit step.
    let step = code(if format == TextureFormat::Depth16Unorm {
        TextureFormat::R16Unorm
    } else {
        pyramid.format()
    });
    if worst.error > step { Err(Miss::Wrong(worst.to_string())) } else { Ok(worst.error / step) }
}

fn draw(
    rig: &Rig,
    shape: Shape,
    format: TextureFormat,
    samples: u32,
) -> mipchain::Result<wgpu::Texture> {
    let texture = rig.device.create_texture(&wgpu::TextureDescriptor {
        label: Some("depth"),
        size: shape.size(),
        mip_level_count: 1,
        sample_count: samples,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });
    let state = wgpu::DepthStencilState {
        format,
        depth_write_enabled: Some(true),
        depth_compare: Some(wgpu::CompareFunction::Always),
        stencil: Default::default(),
        bias: Default::default(),
    };
    let [field, value]: [&str; 2] = if samples > 1 {
        ["@builtin(sample_mask) mask: u32", "1u << (u32(p.x) % 4u)"]
    } else {
        [""; 2]
    };
    let wgsl: String = PATTERN.replace("MASK_FIELD", field).replace("MASK_VALUE", value);
    let pipeline = rig.full_screen_multisampled(&wgsl, &[], &[], Some(state), samples);
    for layer in 0..shape.layer_count() {
        let view = &texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(wgpu::TextureViewDimension::D2),
            base_array_layer: layer,
            ..Default::default()
        });
        let attachment = wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops: Some(wgpu::Operations {
                load: wgpu::LoadOp::Clear(CLEARED),
                store: wgpu::StoreOp::Store,
            }),
            stencil_ops: format.has_stencil_aspect().then(wgpu::Operations::default),
        };
        rig.submit(|encoder| {
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                depth_stencil_attachment: Some(attachment),
                ..Default::default()
            });
            pass.set_pipeline(&pipeline);
            pass.draw(0..if layer == 0 { 3 } else { 0 }, 0..1);
            Ok(())
        })?;
    }
    Ok(texture)
}
