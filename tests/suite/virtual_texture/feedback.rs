//! A 3D scene, whose shaders report the pages that they need.

use mipchain::stream::Streamer;
use mipchain::{Kind, SampleLayout, SampleMode, Sampler, Slot};

use super::*;

/// A floor that runs to the horizon, as a function of the pixel `p`.
const FLOOR: &str = "let depth = 30.0 / (p.y + 8.0);
    let uv = vec2f(0.43 + (p.x - 80.0) * depth / 700.0, depth / 4.0);";

struct Scene {
    texture: VirtualTexture,
    painter: Painter,
    reporting: Option<wgpu::RenderPipeline>,
}

impl Scene {
    /// Returns `None` for inline feedback on a device that lacks it.
    fn new(gpu: &Gpu, texture: VirtualTexture, feedback: Feedback) -> Option<Self> {
        assert_eq!(texture.has_feedback(), gpu.tier != Tier::WebGl2);
        let is_pass = feedback == Feedback::Pass;
        let body = format!("{FLOOR} return mipchain_virtual_2d(uv, 0.0);");
        let painter = Painter::of(
            gpu,
            &texture,
            if is_pass { Feedback::Off } else { feedback },
            &body,
            T::Rgba8UnormSrgb,
        );
        let reporting = is_pass.then(|| {
            let wgsl = format!(
                "{}{}
                struct Corner {{ @builtin(position) position: vec4f, @location(0) p: vec2f }}
                @vertex fn vertex(@builtin(vertex_index) i: u32) -> Corner {{
                    let clip = vec2f(vec2u(i & 1, i >> 1)) * 8 - 3;
                    let position = mipchain_virtual_feedback_position(vec4f(clip, 0.5, 1));
                    return Corner(position, (clip * vec2f(1, -1) + 1) * vec2f(80, 48));
                }}
                @fragment fn fragment(@location(0) p: vec2f) -> @location(0) vec4u {{
                    {FLOOR}
                    _ = mipchain_virtual_2d(uv, 0.0);
                    return mipchain_virtual_feedback_output();
                }}",
                mipchain::wgsl::library(),
                texture.wgsl_with(feedback, 0)
            );
            let depth = wgpu::DepthStencilState {
                format: Streamer::FEEDBACK_DEPTH_FORMAT,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Less),
                stencil: Default::default(),
                bias: Default::default(),
            };
            pass::pipeline(
                &gpu.device,
                &wgsl,
                &[Some(texture.bind_group_layout())],
                (Streamer::FEEDBACK_FORMAT, Some(depth)),
            )
        });
        (is_pass || texture.has_feedback()).then_some(Self { texture, painter, reporting })
    }

    /// Runs frames. Returns the bytes that they uploaded, and the last picture.
    fn run(&mut self, gpu: &Gpu, frames: u32) -> (u64, HostChain) {
        let mut uploaded = 0;
        for _ in 0..frames {
            uploaded += step(gpu, &mut self.texture).uploaded_bytes;
            if let Some(pipeline) = &self.reporting {
                gpu.submit(|encoder| {
                    if let Some(mut pass) =
                        self.texture.begin_feedback_pass(&gpu.queue, encoder, SCREEN, 1.0).unwrap()
                    {
                        pass.set_pipeline(pipeline);
                        pass.set_bind_group(0, self.texture.bind_group(), &[]);
                        pass.draw(0..3, 0..1);
                    }
                });
            }
            self.painter.picture(gpu);
        }
        (uploaded, self.painter.picture(gpu))
    }
}

#[test]
fn feedback_loads_what_a_floor_samples_and_no_more() {
    let chain = noisy(1531, 1203, T::Rgba8UnormSrgb);
    let state = SamplerState::default().with_anisotropy(4).with_bias(-0.5);
    each_gpu(|gpu| {
        let layout = SampleLayout::new(
            &gpu.device,
            0,
            &[Slot::new("map", Kind::D2).with_mode(SampleMode::Exact)],
        )
        .unwrap();
        let whole = MipTexture::upload(&gpu.device, &gpu.queue, &chain).unwrap().view().unwrap();
        let sampler = Sampler::with_mode(&gpu.device, &state, SampleMode::Exact).unwrap();
        let groups = [(layout.bind_group_layout(), &layout.bind(&[(&whole, &sampler)]).unwrap())];
        let body = format!("{FLOOR} return map_sample(uv);");
        let expected =
            Painter::new(gpu, &layout.wgsl(), &groups, &body, T::Rgba8UnormSrgb).picture(gpu);

        for feedback in [Feedback::Inline, Feedback::Pass] {
            let texture =
                open(gpu, TileSource::chain(chain.clone()), &options(200).with_sampler(state));
            let Some(mut scene) = Scene::new(gpu, texture, feedback) else { continue };
            let (uploaded, picture) = scene.run(gpu, 40);
            let steps =
                (255.0 * mipchain::compare(&picture, &expected).unwrap().largest().error).round();
            assert!(steps <= 2.0, "{steps} steps with {feedback:?}");
            // The picture has 171 pages.
            assert!(
                (10..50).contains(&(uploaded / PAGE_BYTES)),
                "{uploaded} bytes with {feedback:?}"
            );
        }
    });
}

#[test]
fn a_still_scene_that_does_not_fit_stops_uploading() {
    let noise = Noise::new([5000, 4001], [256; 2]);
    each_gpu_of(Tier::Default, |gpu| {
        for feedback in [Feedback::Inline, Feedback::Pass] {
            let texture = open(gpu, noise.source(), &options(13));
            let mut scene = Scene::new(gpu, texture, feedback).unwrap();
            let (_, before) = scene.run(gpu, 260);
            let (bias, is_idle) = (scene.texture.memory_stats().mip_bias, scene.texture.is_idle());
            assert!(bias >= 1.0 && is_idle, "a bias of {bias} with {feedback:?}");
            assert_eq!(scene.run(gpu, 140), (0, before), "{feedback:?}");
        }
    });
}
