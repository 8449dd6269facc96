//! The command's check of a GPU's work. `Engine::try_generate` also runs it on every chain of the tests.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{
    Channel, EnvironmentOptions, Filter, HostChain, Options, Quality, Shape, cpu, spot_check,
};

use crate::support::*;

fn blanked(chain: &HostChain, level: u32, is_blank: impl Fn([u32; 3]) -> bool) -> HostChain {
    let mut chain = chain.clone();
    for position in positions(chain.shape(), level).filter(|&position| is_blank(position)) {
        chain.set_texel(level, position, [0.0; 4]).unwrap();
    }
    chain
}

fn every_option() -> Vec<Options> {
    let contents =
        [Options::default(), Options::color(), Options::cutout(0.4), Options::normal_map()];
    let filtered = |options: Options| {
        [Filter::Box, Filter::Triangle, Filter::Lanczos3]
            .map(|filter| options.clone().with_filter(filter))
    };
    contents.into_iter().flat_map(filtered).chain([Options::depth_pyramid()]).collect()
}

#[test]
fn it_finds_a_blank_part_of_any_level() {
    let formats = [T::Rgba8Unorm, T::Rgba8UnormSrgb, T::Rgba16Float, T::Rg16Snorm];
    for (format, shape) in formats.into_iter().zip([
        d2(480, 270),
        d2(131, 70),
        Shape::cube(40).unwrap(),
        Shape::d3(40, 24, 9).unwrap(),
    ]) {
        for options in every_option() {
            let mut chain = painted(shape, format, |p| {
                [0, 1, 2, 3].map(|c| 0.4 + 0.1 * c as f64 + 0.2 * random(1, p, c))
            });
            if cpu::generate(&mut chain, &options).is_err() {
                continue;
            }
            let found = |chain: &HostChain| {
                spot_check::chain(chain, None, &options).unwrap().map(|found| found.level)
            };
            assert_eq!(found(&chain), None, "{chain}, {options:?}");
            for level in 1..shape.level_count() {
                let last = shape.extent(level).unwrap().width - 1;
                // What FXC did to tiles of 8x8 invocations, and what a forgotten odd column does.
                let tiles =
                    blanked(&chain, level, |[x, y, _]| x % 16 >= 8 || y % 16 >= 8 || last < 8);
                for wrong in [tiles, blanked(&chain, level, |[x, ..]| x == last)] {
                    assert_eq!(found(&wrong), Some(level), "{chain}, {options:?}");
                }
            }
        }
    }
}

#[test]
fn it_finds_a_rule_that_was_not_followed() {
    let (input, normals) = (noise(d2(64, 48), T::Rgba8Unorm, 1), noise(d2(64, 48), T::Rg8Unorm, 2));
    let sparse =
        painted(input.shape(), input.format(), |p| [0.5, 0.5, 0.5, random(1, p, 0).powi(3)]);
    for (input, asked, done) in [
        (&input, Options::default().with_content(mipchain::Content::Srgb), Options::default()),
        (&input, Options::color(), Options::default()),
        (&input, Options::normal_map(), Options::default()),
        (&input, Options::default().with_filter(Filter::Kaiser), Options::default()),
        (&sparse, Options::cutout(0.6), Options::color()),
    ] {
        assert!(
            spot_check::chain(&reference(input, &done), None, &asked).unwrap().is_some(),
            "{asked:?}"
        );
    }
    let (mut chain, roughness) =
        (reference(&input, &Options::data()), Some((&normals, Channel::Green)));
    assert_eq!(spot_check::chain(&chain, roughness, &Options::data()).unwrap().unwrap().channel, 1);
    mipchain::reference::generate_roughness(&mut chain, &normals, Channel::Green, &Options::data())
        .unwrap();
    assert_eq!(spot_check::chain(&chain, roughness, &Options::data()).unwrap(), None);
}

/// Few levels of alpha, colour that jumps, and normals that cancel are where rounding is magnified most.
#[test]
fn it_passes_a_sound_gpu_on_the_hardest_texels() {
    each_gpu_of(Tier::Full, |gpu| {
        let Some(engine) =
            gpu.engines().find(|_| gpu.name.starts_with("vulkan llvmpipe") || !has_opengl())
        else {
            return;
        };
        let formats =
            [T::Rgba8Unorm, T::Rgba8UnormSrgb, T::Rgb10a2Unorm, T::Rg8Snorm, T::Rgba16Float];
        let cases = formats
            .into_iter()
            .flat_map(|format| every_option().into_iter().map(move |options| (format, options)));
        let all = std::env::var_os("MIPCHAIN_ALL_VARIANTS").is_some();
        for (format, options) in cases.step_by(if all {
            1
        } else if is_exhaustive() {
            4
        } else {
            11
        }) {
            for seed in 0..if all { 24 } else { 6 } {
                let input = painted(d2(100, 72), format, |p| {
                    let patch = p.map(|at| at >> (seed % 3));
                    let [r, g, b] = [0, 1, 2].map(|c| random(seed, patch, c).round() * 2.0 - 1.0);
                    let (alpha, faint) = (random(seed, patch, 3), [1.0, 0.02][seed as usize % 2]);
                    [r, g * 0.7, b, if alpha > 0.8 { alpha * faint } else { 0.0 }]
                });
                if engine.takes(&input) && Engine::Cpu.try_generate(&input, &options).is_ok() {
                    // The engine makes the assertion.
                    engine.try_generate(&input, &options).unwrap();
                }
            }
        }
    });
}

#[test]
fn it_finds_blank_blocks() {
    for (plain, format) in [
        (T::Rgba8UnormSrgb, T::Bc7RgbaUnormSrgb),
        (T::Rgba8Unorm, T::Bc1RgbaUnorm),
        (T::Rg8Snorm, T::Bc5RgSnorm),
    ] {
        let (shape, options) = (Shape::d2_array(150, 70, 2).unwrap(), Options::default());
        let texels = reference(
            &painted(shape, plain, |p| [0, 1, 2, 3].map(|c| 0.5 + 0.3 * random(1, p, c))),
            &options,
        );
        let blocks =
            texels.convert_with(format, &options.clone().with_quality(Quality::Realtime)).unwrap();
        assert_eq!(spot_check::blocks(&texels, &blocks, &options).unwrap(), None);
        for level in 0..shape.level_count() {
            let mut wrong = blocks.clone();
            wrong.level_mut(level, 1).unwrap().fill(0);
            assert_eq!(
                spot_check::blocks(&texels, &wrong, &options).unwrap().unwrap().level,
                level
            );
        }
    }
}

#[test]
fn it_passes_the_blocks_of_a_sound_gpu() {
    each_gpu_of(Tier::Full, |gpu| {
        let formats = [
            (T::Rgba8UnormSrgb, T::Bc1RgbaUnormSrgb),
            (T::Rgba8Unorm, T::Bc3RgbaUnorm),
            (T::Rgba8UnormSrgb, T::Bc7RgbaUnormSrgb),
            (T::Rg8Unorm, T::Bc5RgUnorm),
        ];
        for ((plain, format), seed) in
            formats.into_iter().flat_map(|pair| (0..12).map(move |seed| (pair, seed)))
        {
            let options = [Options::data(), Options::color(), Options::cutout(0.3)]
                [seed as usize % 3]
                .clone();
            let mut texels = painted(d2(23 + seed as u32, 13), plain, |p| {
                [0, 1, 2, 3]
                    .map(|c| random(seed, p, c))
                    .map(|v| if seed % 2 == 0 { v.round() } else { v })
            });
            if cpu::generate(&mut texels, &options).is_ok() {
                let blocks = pollster::block_on(
                    gpu.generator.encode_chain(&gpu.queue, &texels, format, &options),
                );
                let found = spot_check::blocks(&texels, &blocks.unwrap(), &options).unwrap();
                assert_eq!(found, None, "{format:?}, {options:?}");
            }
        }
    });
}

#[test]
fn it_finds_a_dark_face_of_a_sky_with_a_sun() {
    let mut sky = noise(d2(128, 64).with_levels(1).unwrap(), T::Rgba32Float, 1);
    sky.set_texel(0, [40, 20, 0], [2000.0; 4]).unwrap();
    let options = EnvironmentOptions::default();
    let [mut specular, mut diffuse] = [Shape::cube(16), Shape::cube(4).unwrap().with_levels(1)]
        .map(|shape| HostChain::new(shape.unwrap(), T::Rgba16Float).unwrap());
    mipchain::reference::generate_environment(&sky, &mut specular, Some(&mut diffuse), &options)
        .unwrap();
    let found = |specular: &_, diffuse: &_| {
        spot_check::environment(&sky, specular, Some(diffuse), &options).unwrap()
    };
    assert_eq!(found(&specular, &diffuse), None);
    let darkened = |cube: &_, level| blanked(cube, level, |[.., face]| face == 3);
    for level in 0..specular.shape().level_count() {
        assert_eq!(found(&darkened(&specular, level), &diffuse).unwrap().level, level);
    }
    assert!(found(&specular, &darkened(&diffuse, 0)).is_some());
}
