//! Keeping the share of texels that pass an alpha test.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{Filter, HostChain, Kind, Options, Shape};

use crate::support::*;

/// Thin blades, denser in each layer than in the one before.
fn grass(shape: Shape, format: T) -> HostChain {
    painted(shape, format, |p| {
        let density =
            0.2 + 0.05 * f64::from(p[2] % 8) + 0.3 * random(1, [p[0] / 8, p[1] / 8, p[2]], 0);
        [0.2, 0.6, 0.1, ((density - random(2, p, 3)) * 6.0 + 0.3).clamp(0.0, 1.0)]
    })
}

/// The passing share of a layer, and its texel count.
pub fn share(chain: &HostChain, level: u32, layer: u32, cutoff: f32) -> (f64, f64) {
    let in_layer =
        texels(chain, level).filter(|(p, _)| chain.shape().kind() == Kind::D3 || p[2] == layer);
    let (passing, count) = in_layer.fold((0.0, 0.0), |(passing, count), (_, texel)| {
        (passing + f64::from(texel[3] as f32 >= cutoff), count + 1.0)
    });
    (passing / count, count)
}

/// 1%, or what the alpha values allow: texels of the alpha where the share ends cannot be parted.
pub fn allowance(plain: &HostChain, level: u32, layer: u32, wanted: f64) -> f64 {
    let in_layer =
        texels(plain, level).filter(|(p, _)| plain.shape().kind() == Kind::D3 || p[2] == layer);
    let mut alphas: Vec<f64> = in_layer.map(|(_, texel)| texel[3]).collect();
    alphas.sort_by(|a, b| b.total_cmp(a));
    let critical = alphas[((wanted * alphas.len() as f64) as usize).min(alphas.len() - 1)];
    let tied = alphas.iter().filter(|&alpha| (alpha - critical).abs() < 1.1 / 255.0).count();
    (tied as f64 / 2.0 / alphas.len() as f64 + 1e-9).max(0.01)
}

#[test]
fn each_level_of_each_layer_keeps_its_share() {
    let cases = [
        (grass(d2(200, 131), T::Rgba8UnormSrgb), 0.5, Filter::Box),
        (grass(Shape::d2_array(64, 64, 3).unwrap(), T::Rgba8Unorm), 0.7, Filter::Box),
        (grass(Shape::cube(24).unwrap(), T::Rgba16Float), 0.2, Filter::Triangle),
        (grass(Shape::d3(20, 18, 16).unwrap(), T::Rgba32Float), 0.7, Filter::Box),
    ];
    for (input, cutoff, filter) in cases {
        let plain = reference(&input, &Options::color().with_filter(filter));
        assert!(
            (share(&plain, 2, 0, cutoff).0 - share(&input, 0, 0, cutoff).0).abs() > 0.05,
            "{input} needs no help"
        );
        each_main_engine(|engine| {
            let Some(chain) = engine
                .generate(&input, &Options::color().with_coverage(cutoff).with_filter(filter))
            else {
                return;
            };
            for part in chain.subresources() {
                let ((found, _), (wanted, _)) = (
                    share(&chain, part.level, part.layer, cutoff),
                    share(&input, 0, part.layer, cutoff),
                );
                let context =
                    format!("{engine}, {input}, level {}, layer {}", part.level, part.layer);
                assert!(
                    (found - wanted).abs() <= allowance(&plain, part.level, part.layer, wanted),
                    "{context}: {found} instead of {wanted}"
                );
            }
        });
    }
}

#[test]
fn large_layers_are_counted_whole_with_no_compute_shaders() {
    let input =
        grass(Shape::d2_array(2048, 1280, 2).unwrap().with_levels(2).unwrap(), T::Rgba8Unorm);
    let options = Options::color().with_coverage(0.7).with_layers(1..);
    let expected = share(&Engine::Cpu.generate(&input, &options).unwrap(), 1, 1, 0.7).0;
    each_gpu_of(Tier::WebGl2, |gpu| {
        let chain =
            Engine::Gpu(gpu, mipchain::Route::Render, None).generate(&input, &options).unwrap();
        assert!((share(&chain, 1, 1, 0.7).0 - expected).abs() < 0.001);
    });
}

#[test]
fn scaled_alpha_matches_the_reference() {
    let (input, options) =
        (grass(d2(150, 70), T::Rgba32Float), Options::color().with_coverage(0.5));
    let expected = reference(&input, &options);
    each_main_engine(|engine| {
        // A threshold one step of 1/4080 away changes the scale by as much in the cutoff.
        let worst = mipchain::compare(&engine.generate(&input, &options).unwrap(), &expected)
            .unwrap()
            .largest();
        assert!(worst.error <= 1.0 / 255.0, "{engine}: {worst}");
    });
}

#[test]
fn coverage_keeps_to_its_levels_and_layers() {
    let input = grass(Shape::d2_array(64, 64, 3).unwrap(), T::Rgba8Unorm);
    let plain = reference(&input, &Options::default());
    each_main_engine(|engine| {
        let chain = engine
            .generate(
                &input,
                &Options::color().with_coverage(0.7).with_levels(..3).with_layers(1..2),
            )
            .unwrap();
        for part in chain.subresources() {
            if part.layer == 1 && part.level < 3 {
                let (found, wanted) =
                    (share(&chain, part.level, 1, 0.7).0, share(&input, 0, 1, 0.7).0);
                assert!(
                    (found - wanted).abs() <= allowance(&plain, part.level, 1, wanted),
                    "{engine}"
                );
            } else {
                assert_eq!(part.data, input.level(part.level, part.layer).unwrap(), "{engine}");
            }
        }
    });
}
