//! Checks the chains that a renderer builds every frame, and the WGSL functions that read them.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{
    Filter, HostChain, Kind, MipTexture, Options, SampleLayout, SampleMode, Sampler, SamplerState,
    Shape, Slot, reference,
};

use super::chains::{noise, positions, within};
use super::{Rig, Verdict};

/// The side of the pictures that are drawn.
const SIDE: u32 = 16;

/// Checks a chain for bloom, which is `shrinking` times smaller than a screen with a firefly in it.
pub async fn from_screen(rig: &Rig, shrinking: u32) -> Verdict {
    let mut screen: HostChain = noise(Shape::d2(43, 26)?.with_levels(1)?, T::Rgba16Float)?;
    screen.set_texel(0, [20, 9, 0], [10_000.0, -1.0, 0.0, 1.0])?;
    let mut expected =
        HostChain::new(Shape::d2(43 / shrinking, 26 / shrinking)?, T::Rg11b10Ufloat)?;
    let options = Options::default().with_filter(Filter::Triangle).with_firefly_suppression();
    reference::generate_from(&screen, &mut expected, &options)?;

    let source = MipTexture::upload(&rig.device, &rig.queue, &screen)?;
    let chain = MipTexture::new(&rig.device, expected.shape(), expected.format())?;
    rig.submit(|encoder| rig.generator.generate_from(encoder, source.texture(), &chain, &options))?;
    within(&rig.read_back(&chain).await?, &expected, 2.0)
}

/// Checks `mipchain_blur_2d`, with a radius that grows down the picture.
pub async fn blur(rig: &Rig) -> Verdict {
    let mut chain: HostChain = noise(Shape::d2(45, 32)?, T::Rgba8Unorm)?;
    reference::generate(&mut chain, &Options::default().with_filter(Filter::Triangle))?;
    let color = "mipchain_blur_2d(map_texture, map_sampler, p / 16.0, floor(p.y / 2.0))";
    let found: HostChain = draw(rig, &chain, SampleMode::Hardware, color).await?;

    let sampler = reference::Sampler::new(&chain, .., &SamplerState::default())?;
    let mut expected: HostChain = found.clone();
    for position @ [x, y, _] in positions(found.shape(), 0)? {
        let coords: [f64; 2] = [x, y].map(|at| (f64::from(at) + 0.5) / f64::from(SIDE));
        expected.set_texel(0, position, sampler.blur(coords, 0, (y / 2).into()))?;
    }
    // This is the allowance for hardware filtering, as in the checks of the sampler.
    within(&found, &expected, 8.0)
}

/// Checks that `mipchain_farthest_depth_2d` finds a lone far texel from each rectangle that holds
/// it, and not from a small rectangle in the opposite corner.
pub async fn culling(rig: &Rig) -> Verdict {
    const FAR: [u32; 3] = [33, 20, 0];
    let mut pyramid = HostChain::new(Shape::d2(45, 27)?, T::R32Float)?;
    pyramid.set_texel(0, FAR, [1.0; 4])?;
    reference::generate(&mut pyramid, &Options::depth_pyramid())?;
    // Each pixel's rectangle reaches from that pixel to the far texel. In green it is a point.
    let color = "vec4f(
        mipchain_farthest_depth_2d(map_texture, 6u, p / 16.0, vec2f(33.5 / 45.0, 20.5 / 27.0), false),
        mipchain_farthest_depth_2d(map_texture, 6u, p / 32.0, p / 32.0, false), 0.0, 1.0)";
    let found: HostChain = draw(rig, &pyramid, SampleMode::Exact, color).await?;

    let mut expected: HostChain = found.clone();
    positions(found.shape(), 0)?
        .try_for_each(|p| expected.set_texel(0, p, [1.0, 0.0, 0.0, 1.0]))?;
    within(&found, &expected, 0.0)
}

/// Draws the WGSL expression `color`, in which `p` is the pixel's centre and `chain` is the slot `map`.
async fn draw(
    rig: &Rig,
    chain: &HostChain,
    mode: SampleMode,
    color: &str,
) -> mipchain::Result<HostChain> {
    let layout = SampleLayout::new(&rig.device, 0, &[Slot::new("map", Kind::D2).with_mode(mode)])?;
    let wgsl = format!(
        "{}@fragment fn fragment(@builtin(position) at: vec4f) -> @location(0) vec4f {{
            let p = at.xy;
            return {color};
        }}",
        layout.wgsl()
    );
    let groups = [Some(layout.bind_group_layout())];
    let pipeline = rig.full_screen(&wgsl, &groups, &[Some(T::Rgba8Unorm.into())], None);
    let view = MipTexture::upload(&rig.device, &rig.queue, chain)?.view()?;
    let sampler = Sampler::with_mode(&rig.device, &SamplerState::default(), mode)?;
    let screen: MipTexture = rig.screen([SIDE; 2], T::Rgba8Unorm)?;
    rig.draw(&screen, &pipeline, &[&layout.bind(&[(&view, &sampler)])?])?;
    rig.read_back(&screen).await
}
