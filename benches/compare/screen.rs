//! A prepared half-size chain from the screen, beside the usual loop of 13-tap downsamples.

use mipchain::wgpu::{self, CommandEncoder, Features, TextureFormat as T, TextureUsages};
use mipchain::{
    Cost, Filter, HostChain, MipTexture, Options, Plan, Sampler, SamplerState, Shape, reference,
};

use crate::Outcome;
use crate::rig::Rig;
use crate::table::Table;
use crate::{cases, pass};

pub fn run(rig: &Rig, table: &mut Table) -> Outcome {
    let plain = Options::default().with_filter(Filter::Triangle);
    for (name, format, options) in [
        ("rg11b10ufloat", T::Rg11b10Ufloat, plain.clone()),
        ("rg11b10ufloat, Karis", T::Rg11b10Ufloat, plain.clone().with_firefly_suppression()),
        ("rgba16float", T::Rgba16Float, plain),
    ] {
        let can_draw: bool = rig.device.features().contains(Features::RG11B10UFLOAT_RENDERABLE);
        if format == T::Rg11b10Ufloat && !can_draw {
            continue;
        }
        table.row("gpu-screen", &format!("1920x1080 to {name}"), "13-tap loop", || {
            let input: HostChain =
                cases::input(Shape::d2(1920, 1080)?.with_levels(1)?, T::Rgba16Float)?;
            let (screen, shape) = (rig.upload(&input)?, Shape::d2(960, 540)?);
            let chain = MipTexture::new(&rig.device, shape, format)?;
            let plan: Plan = rig.generator.prepare_from(&screen, &chain, &options)?;
            let drawn = MipTexture::with_usage(
                &rig.device,
                shape,
                format,
                TextureUsages::RENDER_ATTACHMENT,
            )?;
            let by_hand = DownsampleLoop::new(&rig.device, &screen, &drawn)?;
            let ours = |encoder: &mut CommandEncoder| -> Outcome {
                plan.encode(encoder);
                Ok(())
            };
            let theirs = |encoder: &mut CommandEncoder| -> Outcome {
                by_hand.encode(encoder);
                Ok(())
            };
            rig.run(&ours)?;
            rig.run(&theirs)?;
            let [found, drawn] =
                [&chain, &drawn].map(|texture| texture.read_back_blocking(&rig.queue));
            check(&input, &options, &found?, &drawn?)?;

            let (times, timestamps) = rig.race(&ours, &theirs)?;
            let Cost { compute_passes, render_passes, .. } = plan.cost();
            let (passes, their_passes) = (compute_passes + render_passes, by_hand.steps.len());
            Ok((times, format!("{passes} / {their_passes} passes; {timestamps}")))
        })?;
    }
    Ok(())
}

/// Fails unless our chain is the reference's, and the loop's level 3 is roughly the same.
fn check(input: &HostChain, options: &Options, found: &HostChain, drawn: &HostChain) -> Outcome {
    let mut expected: HostChain = found.clone();
    reference::generate_from(input, &mut expected, options)?;
    if mipchain::compare(found, &expected)?.largest().error > 2.0 * cases::code(found.format()) {
        return Err("wrong output".into());
    }
    let difference = mipchain::compare(drawn, &expected)?;
    match difference.levels().get(3) {
        Some(level) if level.error < 0.15 => Ok(()),
        _ => Err("the loop's output is wrong".into()),
    }
}

/// One draw for each level, with every GPU object made in advance.
struct DownsampleLoop {
    pipeline: wgpu::RenderPipeline,
    steps: Vec<(wgpu::BindGroup, wgpu::TextureView)>,
}

impl DownsampleLoop {
    fn new(device: &wgpu::Device, screen: &MipTexture, chain: &MipTexture) -> Outcome<Self> {
        let pipeline =
            pass::pipeline(device, include_str!("screen.wgsl"), &[], (chain.format(), None));
        let view = |texture: &MipTexture, level: u32| {
            texture.texture().create_view(&wgpu::TextureViewDescriptor {
                base_mip_level: level,
                mip_level_count: Some(1),
                ..Default::default()
            })
        };
        let levels = (0..chain.shape().level_count()).map(|level| view(chain, level));
        let views: Vec<wgpu::TextureView> = [view(screen, 0)].into_iter().chain(levels).collect();
        let sampler = Sampler::new(device, &SamplerState::default())?;
        let step = |pair: &[wgpu::TextureView]| {
            let entries = &[
                wgpu::BindGroupEntry {
                    binding: 0,
                    resource: wgpu::BindingResource::TextureView(&pair[0]),
                },
                wgpu::BindGroupEntry {
                    binding: 1,
                    resource: wgpu::BindingResource::Sampler(sampler.raw()),
                },
            ];
            let layout = &pipeline.get_bind_group_layout(0);
            (
                device.create_bind_group(&wgpu::BindGroupDescriptor {
                    label: None,
                    layout,
                    entries,
                }),
                pair[1].clone(),
            )
        };
        Ok(Self { steps: views.windows(2).map(step).collect(), pipeline })
    }

    fn encode(&self, encoder: &mut CommandEncoder) {
        for (group, view) in &self.steps {
            pass::draw(encoder, view, &self.pipeline, &[group]);
        }
    }
}
