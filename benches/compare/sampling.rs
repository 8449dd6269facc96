//! A full-screen pass through our samplers, beside plain `textureSample`.

use mipchain::reference::{self, Lod};
use mipchain::wgpu::{self, CommandEncoder, TextureFormat::Rgba8Unorm};
use mipchain::{
    HostChain, Kind, Lookup, MipTexture, Options, SampleLayout, SampleMode, Sampler, SamplerState,
    Shape, Slot,
};

use crate::Outcome;
use crate::cases::{self, Cases};
use crate::rig::Rig;
use crate::table::Table;

const SCREEN: [u32; 2] = [1920, 1080];

/// Texture coordinates per pixel. The LOD is 1.25 without our bias and 1.75 with it, so that both
/// sides blend the same two levels.
const STEP: f64 = 2.378_414_23 / 1024.0;
const BIAS: f32 = 0.5;

pub fn run(rig: &Rig, table: &mut Table, cases: &mut Cases) -> Outcome {
    let (hardware, usual) = (SampleMode::Hardware, Lookup::Usual);
    let rows = [
        ("sample-bias", hardware, usual, "map_sample(uv)", 7.0),
        // What the driver charges for any bias at all, with none of our code.
        (
            "sample-floor",
            hardware,
            usual,
            "textureSampleBias(map_texture, map_sampler, uv, 0.5)",
            7.0,
        ),
        ("sample-exact", SampleMode::Exact, usual, "map_sample(uv)", 1.0),
        ("sample-sharp", hardware, Lookup::Sharp, "map_sample(uv)", 7.0),
        ("sample-cubic", hardware, Lookup::Cubic, "map_sample(uv)", 7.0),
        // The rectangle is the whole texture, so that both sides read the same texels.
        ("sample-tile", hardware, Lookup::Tile, "map_sample(vec4f(0, 0, 1, 1), uv)", 7.0),
    ];
    for (group, mode, lookup, expression, bound) in rows {
        table.row(group, "1920x1080 trilinear", "textureSample", || {
            let mut chain = cases::input(Shape::d2(1024, 1024)?, Rgba8Unorm)?;
            mipchain::cpu::generate(&mut chain, &Options::default())?;
            cases.check(&chain, &Options::default())?;
            let state = SamplerState::default()
                .with_address_mode(wgpu::AddressMode::Repeat)
                .with_bias(BIAS)
                .with_lookup(lookup);
            let ours = Pass::new(rig, &chain, &state, mode, expression)?;
            let peer = Pass::new(
                rig,
                &chain,
                &state.with_lookup(usual),
                SampleMode::Hardware,
                "textureSample(map_texture, map_sampler, uv)",
            )?;
            rig.run(&|encoder| ours.encode(encoder))?;
            check(
                &ours.screen.read_back_blocking(&rig.queue)?,
                &reference::Sampler::new(&chain, .., &state)?,
                bound,
            )?;
            rig.race(&|encoder| ours.encode(encoder), &|encoder| peer.encode(encoder))
        })?;
    }
    Ok(())
}

fn check(screen: &HostChain, sampler: &reference::Sampler, codes: f64) -> Outcome {
    for (x, y) in (0..SCREEN[1]).flat_map(|y| (0..SCREEN[0]).map(move |x| (x, y))) {
        let [u, v] = [x, y].map(|pixel| (f64::from(pixel) + 0.5) * STEP);
        let expected =
            sampler.sample([u, v, 0.0], 0, Lod::Gradient([STEP, 0.0, 0.0], [0.0, STEP, 0.0]), 0.0);
        let found = screen.texel(0, [x, y, 0])?;
        if (0..4).any(|channel| (found[channel] - expected[channel]).abs() * 255.0 > codes) {
            return Err(
                format!("wrong output at {x}, {y}: {found:?} instead of {expected:?}").into()
            );
        }
    }
    Ok(())
}

struct Pass {
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
    screen: MipTexture,
}

impl Pass {
    fn new(
        rig: &Rig,
        chain: &HostChain,
        state: &SamplerState,
        mode: SampleMode,
        expression: &str,
    ) -> Outcome<Self> {
        let device = &rig.device;
        let layout = SampleLayout::new(
            device,
            0,
            &[Slot::new("map", Kind::D2).with_mode(mode).with_lookup(state.lookup)],
        )?;
        let source = format!(
            "{}
            @vertex fn vertex(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {{
                return vec4f(vec2f(vec2u(i & 1, i >> 1)) * 4 - 1, 0, 1);
            }}
            @fragment fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {{
                let uv = pixel.xy * {STEP};
                return {expression};
            }}",
            layout.wgsl()
        );
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(source.into()),
        });
        let bind_group_layouts = &[Some(layout.bind_group_layout())];
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                bind_group_layouts,
                ..Default::default()
            })),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(Rgba8Unorm.into())],
            }),
            multiview_mask: None,
            cache: None,
        });
        let bindings = layout
            .bind(&[(&rig.upload(chain)?.view()?, &Sampler::with_mode(device, state, mode)?)])?;
        let shape = Shape::d2(SCREEN[0], SCREEN[1])?.with_levels(1)?;
        Ok(Self {
            pipeline,
            bindings,
            screen: MipTexture::with_usage(
                device,
                shape,
                Rgba8Unorm,
                wgpu::TextureUsages::RENDER_ATTACHMENT,
            )?,
        })
    }

    fn encode(&self, encoder: &mut CommandEncoder) -> Outcome {
        let view = &self.screen.texture().create_view(&Default::default());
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
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.draw(0..3, 0..1);
        Ok(())
    }
}
