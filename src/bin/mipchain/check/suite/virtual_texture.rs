//! Checks that a virtual texture, once loaded, draws what the reference samples from its chain.

use mipchain::reference::{self, Lod};
use mipchain::stream::Feedback;
use mipchain::virtual_texture::{TileSource, VirtualOptions, VirtualTexture};
use mipchain::wgpu::TextureFormat as T;
use mipchain::{Compression, HostChain, MipTexture, Options, Quality, SamplerState, Shape};

use super::chains::{noise, positions, within};
use super::{Miss, Rig, Verdict, stream};

/// The picture's size. Its first two levels have seams, and its third is rounded down.
const SIZE: [u32; 2] = [300, 278];
/// The render target's side in pixels.
const SIDE: u32 = 40;
/// The view's corner, and its texels in a pixel across and down: two levels, and four probes. It
/// reaches past the picture's right and bottom edges.
const VIEW: [[f64; 2]; 2] = [[252.3, 110.6], [1.3, 4.3]];

/// With [`Feedback::Off`], the view is requested as a rectangle.
pub async fn run(
    rig: &Rig,
    format: T,
    compression: Option<Compression>,
    feedback: Feedback,
) -> Verdict {
    let shape: Shape = Shape::d2(SIZE[0], SIZE[1])?;
    let mut chain: HostChain = noise(shape, format)?;
    mipchain::cpu::generate(&mut chain, &Options::default())?;
    let state: SamplerState = SamplerState::default().with_anisotropy(4);
    let options = VirtualOptions::new(3 << 20).with_sampler(state).with_threads(0);
    let options = compression.into_iter().fold(options, VirtualOptions::with_compression);
    let source: TileSource = TileSource::chain(chain.clone());
    let mut texture = VirtualTexture::new(&rig.device, &rig.queue, source, &options).await?;
    if compression.is_some() && !texture.format().is_compressed() {
        return Err(Miss::Lacking("the device has no compressed formats".into()));
    } else if compression.is_some() {
        let realtime: Options = Options::default().with_quality(Quality::Realtime);
        chain = chain.convert_with(texture.format(), &realtime)?.convert(format)?;
    }
    // The border past the picture's edge has blocks of its own, so a compressed view stays inside.
    let inset: f64 = if compression.is_some() { 10.0 } else { 0.0 };
    let ([x, y], [across, down]) = (VIEW[0].map(|at| at - inset), VIEW[1]);
    if feedback == Feedback::Off {
        texture.request([x, y], [across, down].map(|step| step * f64::from(SIDE)), 1.0 / across)?;
    } else if feedback == Feedback::Inline && !texture.has_feedback() {
        return Err(Miss::Lacking("the device has no inline feedback".into()));
    }

    let pipeline = |feedback: Feedback| {
        let wgsl: String = mipchain::wgsl::library().to_owned() + &texture.wgsl_with(feedback, 0);
        let texel: String = format!("(vec2f({x}, {y}) + uv * vec2f({across}, {down}) * {SIDE})");
        let sample: String = match feedback {
            Feedback::Off => format!("mipchain_virtual_at_2d(vec2i(9), {texel} - 9.0, 0.0)"),
            _ => format!("mipchain_virtual_2d({texel} / mipchain_virtual_size(), 0.0)"),
        };
        let output = (feedback == Feedback::Pass).then_some("mipchain_virtual_feedback_output()");
        stream::pipeline(rig, (&wgsl, &[Some(texture.bind_group_layout())]), SIDE, &sample, output)
    };
    let reporting = (feedback == Feedback::Pass).then(|| pipeline(feedback));
    let drawing = pipeline(if reporting.is_some() { Feedback::Off } else { feedback });
    let (screen, group): (MipTexture, _) =
        (rig.screen([SIDE; 2], T::Rgba8Unorm)?, texture.bind_group().clone());
    for _ in 0..16 {
        if let Some((_, error)) = texture.update(&rig.queue).failed.pop() {
            return Err(error.into());
        }
        while texture.reader().read_next().await {}
        rig.draw(&screen, &drawing, &[&group])?;
        if let Some(pipeline) = &reporting {
            rig.submit(|encoder| {
                let pass = texture.begin_feedback_pass(&rig.queue, encoder, [SIDE; 2], 1.0)?;
                pass.into_iter().for_each(|pass| Rig::fill(pass, pipeline, &[&group]));
                Ok(())
            })?;
        }
        // Waiting for the picture gives the feedback time to arrive.
        rig.read_back(&screen).await?;
    }

    let (found, sampler) =
        (rig.read_back(&screen).await?, reference::Sampler::new(&chain, .., &state)?);
    let (mut expected, [width, height]) = (found.clone(), SIZE.map(f64::from));
    let lod = Lod::Gradient([across / width, 0.0, 0.0], [0.0, down / height, 0.0]);
    for position in positions(found.shape(), 0)? {
        let [column, row, _] = position.map(|at| f64::from(at) + 0.5);
        let uv: [f64; 3] = [(x + column * across) / width, (y + row * down) / height, 0.0];
        expected.set_texel(0, position, sampler.sample(uv, 0, lod, 0.0))?;
    }
    within(&found, &expected, 2.0)
}
