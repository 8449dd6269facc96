//! Checks that a streamed texture, once loaded, draws the same as a fully resident copy.

use mipchain::stream::{Feedback, Source, StreamOptions, Streamer};
use mipchain::wgpu::{self, TextureFormat};
use mipchain::{
    Kind, LoadOptions, MipTexture, Options, Quality, SampleLayout, Sampler, SamplerState, Shape,
    Slot,
};

use super::chains::noise;
use super::{Miss, Rig, Verdict};

const FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
/// The render target's side in pixels. At this size, a texture 128 wide samples levels 1 and 2.
const SIDE: u32 = 40;

pub async fn run(rig: &Rig, shape: Shape, format: TextureFormat, feedback: Feedback) -> Verdict {
    let realtime = Options::default().with_quality(Quality::Realtime);
    let chain = noise(shape, FORMAT)?.convert_with(format, &realtime)?;
    // The upload limit spreads level 1 over four frames, each ending partway through a layer.
    let options = StreamOptions::new(1 << 20)
        .with_mip_tail_size(8)
        .with_upload_bytes(shape.level_bytes(format, 1)? * 3 / 10)
        .with_fade_frames(2);
    let mut streamer = Streamer::new(&rig.device, &options.with_threads(0))?;
    let id = streamer.add(&rig.queue, Source::new(&chain), &LoadOptions::data()).await?;

    let slot: Slot = Slot::new("map", shape.kind());
    let [plain, layout] =
        [slot.clone(), slot.streamed()].map(|slot| SampleLayout::new(&rig.device, 0, &[slot]));
    let (plain, layout) = (plain?, layout?);
    let sampler = Sampler::new(&rig.device, &SamplerState::default())?;
    let place: &str = match shape.kind() {
        Kind::D2Array => "uv, 1",
        Kind::Cube => "vec3f(2.0 * uv - 1.0, -1.0)",
        Kind::D3 => "vec3f(uv, uv.y)",
        _ => "uv",
    };
    let pipeline = |layout: &SampleLayout, feedback: Feedback| {
        let groups = [Some(layout.bind_group_layout()), Some(streamer.bind_group_layout())];
        let wgsl: String = layout.wgsl() + &streamer.wgsl_with(feedback, 1, &[shape.kind()]);
        let output = (feedback == Feedback::Pass).then_some("mipchain_feedback_output()");
        pipeline(rig, (&wgsl, &groups), SIDE, &format!("map_sample({place})"), output)
    };
    let usual = pipeline(&plain, Feedback::Off);
    let reporting = (feedback == Feedback::Pass).then(|| pipeline(&layout, feedback));
    let streamed = pipeline(&layout, if reporting.is_some() { Feedback::Off } else { feedback });
    let screen = rig.screen([SIDE; 2], FORMAT)?;
    let shared = streamer.bind_group().clone();

    let whole = MipTexture::upload(&rig.device, &rig.queue, &chain)?;
    rig.draw(&screen, &usual, &[&plain.bind(&[(&whole.view()?, &sampler)])?, &shared])?;
    let (expected, mut errors) = (rig.read_back(&screen).await?, Vec::<f64>::new());
    for _ in 0..32 {
        if reporting.is_none() && !streamer.has_feedback() {
            streamer.request(id, SIDE as f32);
        }
        if let Some((_, error)) = streamer.update(&rig.queue).failed.pop() {
            return Err(error.into());
        }
        streamer.reader().read_next().await;
        let view = streamer.view(id).ok_or(Miss::Wrong("the texture is gone".into()))?;
        let group: wgpu::BindGroup = layout.bind(&[(view, &sampler)])?;
        rig.draw(&screen, &streamed, &[&group, &shared])?;
        if let Some(pipeline) = &reporting {
            rig.submit(|encoder| {
                let pass = streamer.begin_feedback_pass(&rig.queue, encoder, [SIDE; 2], 1.0)?;
                pass.into_iter().for_each(|pass| Rig::fill(pass, pipeline, &[&group, &shared]));
                Ok(())
            })?;
        }
        errors.push(
            255.0 * mipchain::compare(&rig.read_back(&screen).await?, &expected)?.largest().error,
        );
    }
    let first_level = streamer.residency(id).map_or(0, |residency| residency.first_level);
    match (errors[0], errors[31]) {
        (8.0.., last @ ..1.001) if first_level == 1 => Ok(last),
        (first, last) => Err(Miss::Wrong(format!(
            "from {first:.0} steps off it settles {last:.0} off, at level {first_level}"
        ))),
    }
}

/// Creates a pipeline that evaluates `sample` at each `uv` of a screen of `side` pixels. With a
/// `feedback_output` to return instead, it is for that screen's feedback pass.
pub fn pipeline(
    rig: &Rig,
    (declarations, groups): (&str, &[Option<&wgpu::BindGroupLayout>]),
    side: u32,
    sample: &str,
    feedback_output: Option<&str>,
) -> wgpu::RenderPipeline {
    let (side, format, output, result) = match feedback_output {
        Some(result) => (side / 8, Streamer::FEEDBACK_FORMAT, "vec4u", result),
        None => (side, FORMAT, "vec4f", "color"),
    };
    let wgsl: String = format!(
        "{declarations}@fragment fn fragment(@builtin(position) p: vec4f) -> @location(0) {output} {{
            let uv = p.xy / {side}.0;
            let color = {sample};
            return {result};
        }}"
    );
    let depth = feedback_output.map(|_| wgpu::DepthStencilState {
        format: Streamer::FEEDBACK_DEPTH_FORMAT,
        depth_write_enabled: Some(true),
        depth_compare: Some(wgpu::CompareFunction::Less),
        stencil: Default::default(),
        bias: Default::default(),
    });
    rig.full_screen(&wgsl, groups, &[Some(format.into())], depth)
}
