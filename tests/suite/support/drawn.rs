//! Alpha masks, and how much of each a real sampler draws.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{HostChain, Kind, MipTexture, SampleLayout, Sampler, SamplerState, Shape, Slot};

use super::{Gpu, Inputs, Probe, d2, painted, random, texels};

/// Each fragment tries 256 points, one at random in each cell of its part of a grid.
const SHARE: &str = "
    fn share(pixel: vec2f, lod: f32, cutoff: f32) -> f32 {
        var state = u32(pixel.x) * 16u + u32(pixel.y);
        var passing = 0.0;
        for (var i = 0u; i < 256u; i++) {
            state = (state ^ (state >> 15u)) * 747796405u + 2891336453u;
            let cell = vec2f(vec2u(i % 16u, i / 16u)) + vec2f(vec2u(state >> 22u, (state >> 12u) & 1023u)) / 1024.0 + 0.0005;
            passing += f32(map_sample_level((floor(pixel) + cell / 16.0) / 16.0, lod, 0.0).a >= cutoff);
        }
        return passing / 256.0;
    }";

pub fn mask(shape: Shape, format: T, alpha: impl Fn([u32; 3]) -> f64) -> HostChain {
    painted(shape, format, |p| [0.2, 0.6, 0.1, alpha(p)])
}

pub fn fence_alpha(period: u32, width: u32) -> impl Fn([u32; 3]) -> f64 {
    move |[x, y, _]| f64::from((x + y) % period < width || (x + period * 4096 - y) % period < width)
}

pub fn fence(period: u32, width: u32) -> HostChain {
    mask(d2(512, 512), T::Rgba8UnormSrgb, fence_alpha(period, width))
}

/// Squares of `side` texels, of which a share is opaque.
pub fn cells(side: u32, share: f64) -> HostChain {
    mask(d2(512, 512), T::Rgba8Unorm, |[x, y, _]| {
        f64::from(random(3, [x / side, y / side, 0], 0) < share)
    })
}

/// Wavy strands with soft edges, about a texel wide.
pub fn hair() -> HostChain {
    let strands: Vec<[f64; 3]> =
        (0..50).map(|i| [0, 1, 2].map(|c| random(4, [i, 0, 0], c))).collect();
    let middles = |y: u32| -> Vec<f64> {
        let middle = |[at, wave, phase]: &[f64; 3]| {
            512.0 * at + 8.0 * (f64::from(y) / (30.0 + 60.0 * wave) + 6.0 * phase).sin()
        };
        strands.iter().map(middle).collect()
    };
    let rows: Vec<Vec<f64>> = (0..512).map(middles).collect();
    mask(d2(512, 512), T::Rgba8UnormSrgb, |[x, y, _]| {
        rows[y as usize]
            .iter()
            .fold(0.0, |most, middle| (1.1 - (f64::from(x) - middle).abs()).clamp(most, 1.0))
    })
}

/// One small leaf in each square of 32 texels.
pub fn sparse_leaves() -> HostChain {
    mask(d2(512, 512), T::Rgba8UnormSrgb, |[x, y, _]| {
        let [across, down] = [(x, 0), (y, 1)]
            .map(|(at, c)| f64::from(at % 32) - 5.0 - 22.0 * random(5, [x / 32, y / 32, 0], c));
        f64::from(across.hypot(1.5 * down) < 4.8)
    })
}

/// Draws textures through a trilinear sampler and an alpha test.
pub struct Drawer<'a> {
    gpu: &'a Gpu,
    layout: SampleLayout,
    probe: Probe<'a>,
}

impl<'a> Drawer<'a> {
    pub fn new(gpu: &'a Gpu) -> Self {
        let layout = SampleLayout::new(&gpu.device, 1, &[Slot::new("map", Kind::D2)]).unwrap();
        let source = layout.wgsl() + SHARE;
        let probe = Probe::with_source(
            gpu,
            layout.bind_group_layout(),
            &source,
            "vec4f(share(pixel.xy, lod, bias))",
        );
        Self { gpu, layout, probe }
    }

    /// The least and the greatest coverage over level 0's, at each half step of LOD down to 16 texels.
    pub fn range(&self, texture: &MipTexture, state: &SamplerState, cutoff: f32) -> [f64; 2] {
        let sampler = Sampler::new(&self.gpu.device, state).unwrap();
        let group = self.layout.bind(&[(&texture.view().unwrap(), &sampler)]).unwrap();
        let share = |half_steps: u32| -> f64 {
            let inputs = Inputs { lod: half_steps as f32 / 2.0, bias: cutoff, ..Inputs::default() };
            texels(&self.probe.render(&group, &inputs), 0).map(|(_, [share, ..])| share).sum()
        };
        let (size, top) = (texture.shape().size(), share(0));
        let ratios =
            (1..=2 * (size.width.min(size.height) / 16).ilog2()).map(|steps| share(steps) / top);
        ratios.fold([1.0; 2], |[least, most], ratio| [ratio.min(least), ratio.max(most)])
    }

    pub fn range_of(&self, chain: &HostChain, cutoff: f32) -> [f64; 2] {
        let texture = MipTexture::upload(&self.gpu.device, &self.gpu.queue, chain).unwrap();
        self.range(&texture, &SamplerState::default(), cutoff)
    }
}

#[track_caller]
pub fn assert_kept([least, most]: [f64; 2], context: &str) {
    println!("measured: {context}: {least:.2} to {most:.2}");
    assert!(
        least >= 0.8 && most <= 1.2,
        "{context}: {least:.3} to {most:.3} of level 0's coverage is drawn"
    );
}
