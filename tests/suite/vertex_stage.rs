//! Slots that vertex shaders read.

use mipchain::wgpu::{self, TextureFormat as T, TextureUsages as U};
use mipchain::{Kind, Lookup, MipTexture, SampleLayout, SampleMode, Sampler, SamplerState, Slot};

use crate::support::*;

/// A bar that rises from the bottom of the picture, as high as level 1 of `height` plus the bias.
const BAR: &str = "
    @vertex fn vertex(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        let corner = vec2f(vec2u(0x32u >> i, 0x2cu >> i) & vec2u(1u));
        return vec4f(vec2f(corner.x, corner.y * height_sample_level(corner, 1.0, 0.0).r) * 2.0 - 1.0, 0.0, 1.0);
    }
    @fragment fn fragment() -> @location(0) vec4f { return height_sample(vec2f(0.5)) + 1.0; }";

#[test]
fn a_vertex_shader_displaces_by_a_slot() {
    let heights = authored(d2(8, 8), T::R8Unorm, |level, _| [f64::from(level) / 4.0; 4]);
    each_gpu(|gpu| {
        let view = MipTexture::upload(&gpu.device, &gpu.queue, &heights).unwrap().view().unwrap();
        for (mode, lookup) in [
            (SampleMode::Hardware, Lookup::Usual),
            (SampleMode::Exact, Lookup::Usual),
            (SampleMode::Hardware, Lookup::Cubic),
        ] {
            let slot = Slot::new("height", Kind::D2)
                .with_mode(mode)
                .with_lookup(lookup)
                .with_vertex_visibility();
            let layout = SampleLayout::new(&gpu.device, 0, &[slot]).unwrap();
            let state = SamplerState::default().with_lookup(lookup).with_bias(0.5);
            let group = layout
                .bind(&[(&view, &Sampler::with_mode(&gpu.device, &state, mode).unwrap())])
                .unwrap();
            let groups = [Some(layout.bind_group_layout())];
            let pipeline = render_pipeline(
                gpu,
                &(layout.wgsl() + BAR),
                Some(&groups),
                &[Some(T::Rgba8Unorm.into())],
                None,
            );
            let shape = d2(4, 32).with_levels(1).unwrap();
            let screen =
                MipTexture::with_usage(&gpu.device, shape, T::Rgba8Unorm, U::RENDER_ATTACHMENT)
                    .unwrap();
            gpu.submit(|encoder| {
                let view = &screen.texture().create_view(&Default::default());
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
                pass.set_bind_group(0, &group, &[]);
                pass.draw(0..6, 0..1);
            });
            // Level 1.5 holds 3/8, which is 12 of the 32 rows.
            for ([_, y, _], [red, ..]) in texels(&gpu.read_back(&screen), 0) {
                assert_eq!(red, f64::from(y >= 20), "{}, {mode:?}, {lookup:?}, row {y}", gpu.name);
            }
        }
    });
}
