//! `mipchain_blur_2d` and its twin in the reference, against a true Gaussian.

use mipchain::wgpu::{AddressMode, TextureFormat as T};
use mipchain::{
    Filter, HostChain, Kind, MipTexture, Options, SampleLayout, Sampler, SamplerState, Slot, cpu,
    reference,
};

use crate::support::*;

const SIZE: [u32; 2] = [540, 384];

fn repeating() -> SamplerState {
    SamplerState::default().with_address_mode(AddressMode::Repeat)
}

/// Black and white, in another pattern in each channel: three sizes of square, one of them turned,
/// and random blocks.
fn squares() -> HostChain {
    let mut chain = painted(d2(SIZE[0], SIZE[1]), T::Rgba16Float, |[x, y, _]| {
        let turned = (3 * x + y) / 60 + (3 * y + 540 - x) / 60;
        let blocks = u32::from(random(1, [x / 12, y / 12, 0], 0) < 0.5);
        [x / 6 + y / 6, turned, (x + 9) / 90 + y / 96, blocks].map(|count| f64::from(count % 2))
    });
    cpu::generate(
        &mut chain,
        &Options::default().with_filter(Filter::Triangle).with_edge(mipchain::Edge::Wrap),
    )
    .unwrap();
    chain
}

/// The probe's pixels fall on texel centres all over the picture.
fn spread_out(sigma: f64) -> Inputs {
    let [width, height] = SIZE.map(|side| side as f32);
    let (ddx, ddy) = ([33.0 / width, 2.0 / height, 0.0], [2.0 / width, 23.0 / height, 0.0]);
    Inputs { ddx, ddy, lod: sigma as f32, ..Default::default() }
}

fn probed() -> impl Iterator<Item = [u32; 3]> {
    positions(d2(PROBE_SIDE, PROBE_SIDE), 0)
}

fn at(pixel: [u32; 3]) -> [f64; 2] {
    let [u, v, _] = spread_out(0.0).coords(pixel);
    [u, v]
}

/// A true Gaussian of level 0, which repeats.
fn gaussian(picture: &[[f64; 4]], coords: [f64; 2], sigma: f64) -> [f64; 4] {
    let [across, down] = [0, 1].map(|axis| {
        let size = f64::from(SIZE[axis]);
        let weight = |texel: u32| {
            let offset = f64::from(texel) + 0.5 - coords[axis] * size;
            (-2..=2)
                .map(|turn| (-((offset + f64::from(turn) * size) / sigma).powi(2) / 2.0).exp())
                .sum::<f64>()
        };
        let weights: Vec<_> = (0..SIZE[axis])
            .map(|texel| (texel, weight(texel)))
            .filter(|tap| tap.1 > 1e-5)
            .collect();
        let total: f64 = weights.iter().map(|tap| tap.1).sum();
        weights.into_iter().map(|(texel, weight)| (texel, weight / total)).collect::<Vec<_>>()
    });
    let mut sum = [0.0; 4];
    for &(y, row_weight) in &down {
        for &(x, weight) in &across {
            let texel = picture[(y * SIZE[0] + x) as usize];
            sum = [0, 1, 2, 3].map(|c| sum[c] + texel[c] * weight * row_weight);
        }
    }
    sum
}

/// The RMS difference of the worst channel, in 8-bit steps.
fn rms(a: &[[f64; 4]], b: &[[f64; 4]]) -> f64 {
    let squares = |c: usize| a.iter().zip(b).map(|(a, b)| (a[c] - b[c]).powi(2)).sum::<f64>();
    255.0 * ((0..4).map(squares).fold(0.0, f64::max) / a.len() as f64).sqrt()
}

/// Runs `test` with a function that blurs `chain` at the probe's pixels: the twin, then each GPU.
fn each_blur(chain: &HostChain, mut test: impl FnMut(&str, &dyn Fn(f64) -> Vec<[f64; 4]>)) {
    let twin = reference::Sampler::new(chain, .., &repeating()).unwrap();
    test("reference", &|sigma| probed().map(|pixel| twin.blur(at(pixel), 0, sigma)).collect());
    each_gpu(|gpu| {
        let layout = SampleLayout::new(&gpu.device, 1, &[Slot::new("map", Kind::D2)]).unwrap();
        let view = MipTexture::upload(&gpu.device, &gpu.queue, chain).unwrap().view().unwrap();
        let group =
            layout.bind(&[(&view, &Sampler::new(&gpu.device, &repeating()).unwrap())]).unwrap();
        let probe =
            Probe::new(gpu, &layout, "mipchain_blur_2d(map_texture, map_sampler, coords.xy, lod)");
        test(&gpu.name, &|sigma| {
            texels(&probe.render(&group, &spread_out(sigma)), 0).map(|(_, texel)| texel).collect()
        });
    });
}

#[test]
fn the_blur_is_within_3_steps_of_a_gaussian() {
    let chain = squares();
    let picture: Vec<_> = texels(&chain, 0).map(|(_, texel)| texel).collect();
    let sigmas = (0..=16).map(|step| 1.5 * (64.0_f64 / 1.5).powf(f64::from(step) / 16.0));
    let answers: Vec<(f64, Vec<_>)> = sigmas
        .map(|sigma| (sigma, probed().map(|pixel| gaussian(&picture, at(pixel), sigma)).collect()))
        .collect();
    each_blur(&chain, |name, blur| {
        let errors: Vec<f64> =
            answers.iter().map(|(sigma, wanted)| rms(&blur(*sigma), wanted)).collect();
        println!("{name}: {errors:.1?}");
        assert!(errors.iter().all(|&error| error <= 3.0), "{name}: {errors:.1?}");
    });
}

#[test]
fn the_blur_does_not_jump_where_it_changes_level() {
    each_blur(&squares(), |name, blur| {
        for sigma in (0..7).map(|level| 1.098 * f64::from(1 << level)).chain([0.1, 0.3, 0.6]) {
            let jump = rms(&blur(sigma * 0.999), &blur(sigma * 1.001));
            assert!(jump < 0.5, "{name}, at {sigma}: {jump}");
        }
    });
}

#[test]
fn the_shader_matches_its_twin_at_any_radius() {
    let (chain, sigmas) = (squares(), [-1.0, 0.0, 0.7, 2.3, 9.0, 40.0, 5000.0, f64::INFINITY]);
    let picture: Vec<_> = texels(&chain, 0).map(|(_, texel)| texel).collect();
    let unblurred: Vec<_> = probed().map(|pixel| gaussian(&picture, at(pixel), 0.1)).collect();
    let mut twin = None;
    each_blur(&chain, |name, blur| {
        let found = sigmas.map(blur);
        assert!(rms(&found[1], &unblurred) < 0.5, "{name}");
        for (found, wanted) in found.iter().zip(twin.get_or_insert(found.clone()).iter()) {
            assert!(rms(found, wanted) < 1.0, "{name}: {}", rms(found, wanted));
        }
    });
}

#[test]
fn each_pixel_of_an_array_layer_can_have_its_own_radius() {
    let mut chain = noise(array(64, 48, 2), T::Rgba16Float, 2);
    cpu::generate(&mut chain, &Options::default().with_filter(Filter::Triangle)).unwrap();
    let twin = reference::Sampler::new(&chain, .., &repeating()).unwrap();
    // llvmpipe takes one level for each 2x2 quad of pixels.
    let sigma = |[x, y, _]: [u32; 3]| f64::from(x / 2 * (y / 2)) / 4.0;
    let wanted: Vec<_> = probed().map(|pixel| twin.blur(at(pixel), 1, sigma(pixel))).collect();
    each_gpu(|gpu| {
        let layout = SampleLayout::new(&gpu.device, 1, &[Slot::new("map", Kind::D2Array)]).unwrap();
        let view = MipTexture::upload(&gpu.device, &gpu.queue, &chain).unwrap().view().unwrap();
        let group =
            layout.bind(&[(&view, &Sampler::new(&gpu.device, &repeating()).unwrap())]).unwrap();
        let call = "mipchain_blur_2d_array(map_texture, map_sampler, coords.xy, 1, floor(pixel.x / 2) * floor(pixel.y / 2) / 4)";
        let found = Probe::new(gpu, &layout, call).render(&group, &spread_out(0.0));
        let found: Vec<_> = texels(&found, 0).map(|(_, texel)| texel).collect();
        assert!(rms(&found, &wanted) < 1.0, "{}", gpu.name);
    });
}

/// How far the blur of a moving pixel varies, as the greatest value over the least: at its peak, and
/// at the pixel itself.
fn flicker(filter: Filter) -> [f64; 2] {
    let frames = (0..32).map(|frame| {
        let (lit, shape) =
            ([48 + frame, 48 + frame * 13 % 32, 0], d2(128, 128).with_levels(1).unwrap());
        let screen = painted(shape, T::Rgba16Float, |p| [if p == lit { 10_000.0 } else { 0.0 }; 4]);
        let mut chain = HostChain::new(d2(64, 64), T::Rg11b10Ufloat).unwrap();
        reference::generate_from(&screen, &mut chain, &Options::default().with_filter(filter))
            .unwrap();
        (lit, reference::Sampler::new(&chain, .., &repeating()).unwrap())
    });
    let (frames, mut worst): (Vec<_>, _) = (frames.collect(), [1.0_f64; 2]);
    for sigma in [1.5, 2.0, 2.5, 3.0, 4.0, 4.5, 6.0, 8.0] {
        for (worst, reach) in worst.iter_mut().zip([8, 0]) {
            let peaks = frames.iter().map(|(lit, sampler)| {
                let near = positions(d2(2 * reach + 1, 2 * reach + 1), 0).map(|[x, y, _]| {
                    let coords =
                        [lit[0] + x, lit[1] + y].map(|at| (f64::from(at - reach) + 0.5) / 128.0);
                    sampler.blur(coords, 0, sigma)[0]
                });
                near.fold(0.0, f64::max)
            });
            let (least, most) = peaks
                .fold((f64::MAX, 0.0), |(least, most), peak| (peak.min(least), peak.max(most)));
            *worst = worst.max(most / least);
        }
    }
    worst
}

#[test]
fn the_blur_of_a_moving_pixel_is_steady_with_the_triangle_filter() {
    let [smooth, boxed] = [Filter::Triangle, Filter::Box].map(flicker);
    println!("triangle {smooth:.3?}, box {boxed:.3?}");
    assert!(smooth.iter().all(|&ratio| ratio <= 1.1) && boxed[1] > 1.2);
}
