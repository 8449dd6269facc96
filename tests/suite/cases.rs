//! Faults that other mipmap code has shipped, each with the value that shows it, on every engine.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{Filter, HostChain, Options, Shape};

use crate::support::*;

/// Asserts the red codes of each level below the first.
fn assert_levels(input: &HostChain, options: &Options, levels: &[&[u8]]) {
    each_engine(|engine| {
        let Some(chain) = engine.generate(input, options) else { return };
        for (level, expected) in (1..).zip(levels) {
            assert_eq!(channel(&chain, level, 0), *expected, "{engine}, {input}, level {level}");
        }
    });
}

/// Asserts the only texel of level 1.
fn assert_texel(
    format: T,
    pair: [[f64; 4]; 2],
    options: &Options,
    check: impl Fn([f64; 4]) -> bool,
) {
    let input = painted(d2(2, 1), format, |[x, ..]| pair[x as usize]);
    each_engine(|engine| {
        let Some(chain) = engine.generate(&input, options) else { return };
        let texel = chain.texel(1, [0; 3]).unwrap();
        assert!(check(texel), "{engine}, {format:?}: {texel:?}");
    });
}

fn rounded(texel: [f64; 4]) -> [u8; 4] {
    texel.map(|value| (value * 255.0).round() as u8)
}

#[test]
fn odd_width_keeps_the_last_column() {
    for shape in [d2(5, 1), d2(1, 5)] {
        assert_levels(
            &codes(shape, T::Rgba8Unorm, &[0, 0, 0, 0, 255]),
            &Options::default(),
            &[&[0, 102], &[51]],
        );
    }
}

#[test]
fn levels_are_written_once_a_side_is_one() {
    for shape in [d2(4, 1), d2(1, 4)] {
        assert_levels(
            &codes(shape, T::Rgba8Unorm, &[0, 40, 80, 120]),
            &Options::default(),
            &[&[20, 100], &[60]],
        );
    }
}

#[test]
fn rounding_does_not_darken() {
    assert_levels(
        &codes(d2(2, 2), T::Rgba8Unorm, &[255, 255, 255, 254]),
        &Options::default(),
        &[&[255]],
    );
}

#[test]
fn srgb_is_averaged_in_linear_light_and_alpha_is_not() {
    let is_right = |texel| matches!(rounded(texel), [187 | 188, 187 | 188, 187 | 188, 128]);
    assert_texel(T::Rgba8UnormSrgb, [[0.0; 4], [1.0; 4]], &Options::default(), is_right);
    assert_texel(
        T::Rgba8Unorm,
        [[0.0; 4], [1.0; 4]],
        &Options::default().with_content(mipchain::Content::Srgb),
        is_right,
    );
}

#[test]
fn invisible_texels_leave_no_fringe() {
    for format in [T::Rgba8Unorm, T::Rgba8UnormSrgb] {
        let pair = [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 0.0]];
        assert_texel(format, pair, &Options::color(), |texel| rounded(texel) == [255, 0, 0, 128]);
    }
}

#[test]
fn a_transparent_footprint_keeps_its_plain_average() {
    let pair = [[0.8, 0.0, 0.2, 0.0], [0.0, 0.4, 0.2, 0.0]];
    assert_texel(T::Rgba8Unorm, pair, &Options::color(), |texel| {
        rounded(texel) == [102, 51, 51, 0]
    });
}

#[test]
fn cutouts_do_not_dissolve() {
    let input =
        codes(d2(4, 4), T::Rgba8Unorm, &[255, 0, 220, 0, 0, 0, 0, 0, 190, 0, 160, 0, 0, 0, 0, 0]);
    each_engine(|engine| {
        for options in [Options::cutout(0.5), Options::color().with_coverage(0.5)] {
            let alphas = channel(&engine.generate(&input, &options).unwrap(), 1, 3);
            assert_eq!(
                alphas.iter().map(|&alpha| alpha >= 128).collect::<Vec<_>>(),
                [true, false, false, false],
                "{engine}"
            );
        }
    });
}

#[test]
fn normals_stay_unit_vectors() {
    let near = |a: f64, b: f64, within: f64| (a - b).abs() <= within;
    let options = Options::normal_map();
    for (format, within) in [(T::Rgba32Float, 1e-5), (T::Rgba8Snorm, 0.01)] {
        let pair = [[0.6, 0.0, 0.8, 1.0], [-0.6, 0.0, 0.8, 1.0]];
        assert_texel(format, pair, &options, |[x, y, z, _]| {
            near(x, 0.0, within) && near(y, 0.0, within) && near(z, 1.0, within)
        });
        let opposite = [[0.6, 0.0, 0.8, 1.0], [-0.6, 0.0, -0.8, 1.0]];
        assert_texel(format, opposite, &options, |[x, y, z, _]| {
            near(x * x + y * y + z * z, 1.0, within)
        });
    }
    assert_texel(T::Rgba8Unorm, [[0.8, 0.5, 0.9, 1.0], [0.2, 0.5, 0.9, 1.0]], &options, |texel| {
        matches!(rounded(texel), [127 | 128, 127 | 128, 255, 255])
    });
    assert_texel(T::Rg32Float, [[0.8, 0.0, 0.0, 1.0], [0.0; 4]], &options, |[x, ..]| {
        near(x, 0.447, 0.001)
    });
    assert_texel(T::Rg8Unorm, [[0.9, 0.5, 0.0, 1.0], [0.5; 4]], &options, |[x, ..]| {
        near(x * 2.0 - 1.0, 0.447, 0.01)
    });
}

#[test]
fn half_floats_saturate() {
    let input = painted(d2(2, 2), T::Rgba16Float, |_| [70_000.0, -70_000.0, 65_504.0, 1.0]);
    assert_eq!(input.texel(0, [0; 3]).unwrap(), [65_504.0, -65_504.0, 65_504.0, 1.0]);
    each_engine(|engine| {
        let chain = engine.generate(&input, &Options::default()).unwrap();
        assert_eq!(
            chain.texel(1, [0; 3]).unwrap(),
            [65_504.0, -65_504.0, 65_504.0, 1.0],
            "{engine}"
        );
    });
}

#[test]
fn depth_pyramid_is_conservative() {
    let max = Options::default().with_filter(Filter::Max);
    assert_levels(&codes(d2(5, 1), T::R32Float, &[0, 0, 255, 0, 0]), &max, &[&[255, 255]]);
    assert_levels(&codes(d2(5, 1), T::R32Float, &[0, 0, 0, 0, 255]), &max, &[&[0, 255]]);
}

#[test]
fn every_layer_gets_mips() {
    for layers in [1, 6, 7, 12] {
        let input = painted(Shape::d2_array(2, 2, layers).unwrap(), T::Rgba8Unorm, |[.., z]| {
            [f64::from(20 * z) / 255.0; 4]
        });
        assert_levels(
            &input,
            &Options::default(),
            &[&(0..layers as u8).map(|k| 20 * k).collect::<Vec<_>>()],
        );
    }
}

#[test]
fn workgroups_do_not_race() {
    let input = painted(d2(256, 256), T::Rgba8Unorm, |[x, y, _]| {
        [0, 1, 2, 3].map(|c| random(1, [x / 64, y / 64, 0], c))
    });
    let expected = reference(&input, &Options::default());
    each_engine(|engine| {
        (0..3).for_each(|_| engine.check(&input, &Options::default(), &expected, 1.0))
    });
}

#[test]
fn formats_with_no_storage_use_keep_a_solid_colour() {
    each_gpu_of(Tier::Default, |gpu| {
        for format in [T::Rgba8UnormSrgb, T::Bgra8Unorm, T::R8Unorm, T::R16Float] {
            let color = [0.3, 0.6, 0.9, 0.8];
            let texture = mipchain::MipTexture::upload(
                &gpu.device,
                &gpu.queue,
                &painted(d2(20, 12), format, |_| color),
            )
            .unwrap();
            gpu.submit(|encoder| {
                gpu.generator.generate(encoder, texture.texture(), &Options::default())
            })
            .unwrap();
            assert_accurate(
                &texture.read_back_blocking(&gpu.queue).unwrap(),
                &authored(d2(20, 12), format, |_, _| color),
                EXACT,
                &gpu.name,
            );
        }
    });
}
