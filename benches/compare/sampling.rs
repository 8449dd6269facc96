//! A full-screen pass through our samplers, beside plain `textureSample`.

use mipchain::reference::{self, Lod};
use mipchain::wgpu::{self, CommandEncoder, TextureFormat::Rgba8Unorm};
use mipchain::{
    HostChain, Kind, Lookup, MipTexture, Options, SampleLayout, SampleMode, Sampler, SamplerState,
    Shape, Slot,
};

use crate::Outcome;
use crate::cases::{self, Cases};
use crate::pass;
use crate::rig::Rig;
use crate::table::Table;

pub const SCREEN: [u32; 2] = [1920, 1080];

/// Texture coordinates per pixel. The LOD is 1.25 without our bias and 1.75 with it, so that both
/// sides blend the same two levels.
pub const STEP: f64 = 2.378_414_23 / 1024.0;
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

pub fn check(screen: &HostChain, sampler: &reference::Sampler, codes: f64) -> Outcome {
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

pub struct Pass {
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
    pub screen: MipTexture,
}

impl Pass {
    pub fn new(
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
        let (view, sampler) =
            (rig.upload(chain)?.view()?, Sampler::with_mode(device, state, mode)?);
        let group = (layout.bind_group_layout(), layout.bind(&[(&view, &sampler)])?);
        Self::with_group(rig, &layout.wgsl(), group, expression)
    }

    /// `wgsl` declares the bind group that `expression` samples at `uv`.
    pub fn with_group(
        rig: &Rig,
        wgsl: &str,
        (layout, bindings): (&wgpu::BindGroupLayout, wgpu::BindGroup),
        expression: &str,
    ) -> Outcome<Self> {
        let source = format!(
            "{wgsl}
            @fragment fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {{
                let uv = pixel.xy * {STEP};
                return {expression};
            }}"
        );
        let pipeline = pass::pipeline(&rig.device, &source, &[Some(layout)], (Rgba8Unorm, None));
        let shape = Shape::d2(SCREEN[0], SCREEN[1])?.with_levels(1)?;
        let usage = wgpu::TextureUsages::RENDER_ATTACHMENT;
        let screen = MipTexture::with_usage(&rig.device, shape, Rgba8Unorm, usage)?;
        Ok(Self { pipeline, bindings, screen })
    }

    pub fn encode(&self, encoder: &mut CommandEncoder) -> Outcome {
        let view = &self.screen.texture().create_view(&Default::default());
        pass::draw(encoder, view, &self.pipeline, &[&self.bindings]);
        Ok(())
    }
}
