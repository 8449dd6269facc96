//! Specular and diffuse cubes.

use mipchain::wgpu::{TextureFormat as T, TextureUsages};
use mipchain::{
    EnvironmentOptions, HostChain, Kind, MipTexture, RoughnessMapping, Shape, cpu, io, reference,
};

use super::skies::*;
use super::{Worker, each_worker, upload};
use crate::support::*;

fn assert_matches_brute_force(sky: &HostChain, shape: Shape, mapping: RoughnessMapping) {
    let options = EnvironmentOptions::default().with_mapping(mapping);
    let expected = prefilter(Worker::Reference, sky, shape, T::Rgba32Float, &options);
    each_worker(|worker| {
        let actual = prefilter(worker, sky, shape, T::Rgba32Float, &options);
        for (actual, expected) in actual.iter().zip(&expected) {
            assert_close(actual, expected, &format!("{worker}, {mapping:?}"));
            assert_keeps_light(actual, sky, &format!("{worker}, {mapping:?}"));
        }
    });
}

#[test]
fn tiny_lamps_keep_their_light_and_match_brute_force() {
    for mapping in sweep([RoughnessMapping::Filament, RoughnessMapping::Linear], 2) {
        assert_matches_brute_force(
            &lamps(200),
            specular(if is_exhaustive() { 64 } else { 48 }),
            mapping,
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_real_sun_keeps_its_light_and_matches_brute_force() {
    let sky = io::load(corpus("hdr/spiaggia_di_mondello_1k.hdr")).unwrap();
    assert_matches_brute_force(&sky, specular(64), RoughnessMapping::Linear);
}

#[test]
fn skies_and_cubes_of_any_size_match_the_reference() {
    let cube = |side| Shape::cube(side).unwrap();
    let sizes = [
        (d2(301, 150), 7),
        (cube(70), 3),
        (d2(2, 1), 10),
        (cube(5), 18),
        (d2(600, 300), 1),
        (d2(14, 7), 33),
        (cube(12), 12),
    ];
    for (index, (sky, side)) in sizes.into_iter().enumerate() {
        let sky = painted(sky, T::Rgba16Float, |p| {
            [0, 1, 2, 3].map(|c| 0.1 + random(3, p, c).powi(4) * 9.0)
        });
        let options = EnvironmentOptions::default();
        let options = if index % 3 == 0 { options.with_mirrored_z() } else { options };
        let expected = prefilter(Worker::Reference, &sky, cube(side), T::Rgba32Float, &options);
        each_worker(|worker| {
            for (actual, expected) in
                prefilter(worker, &sky, cube(side), T::Rgba32Float, &options).iter().zip(&expected)
            {
                assert_close(actual, expected, &format!("{worker}, from {sky}"));
            }
        });
    }
}

/// Under a sky of 1 + d, the cosine-weighted mean is 1 + 2 d / 3.
#[test]
fn the_sky_is_the_right_way_round() {
    let sky = lit(panorama(64), |direction| direction.map(|part| 1.0 + part));
    let check = |worker: Worker<'_>| {
        for (options, z) in [
            (EnvironmentOptions::default(), 1.0),
            (EnvironmentOptions::default().with_mirrored_z(), -1.0),
        ] {
            let [specular, diffuse] =
                prefilter(worker, &sky, specular(16), T::Rgba32Float, &options);
            for (cube, level, gain) in
                [(&specular, 0, 1.0), (&specular, 1, 2.0 / 3.0), (&diffuse, 0, 2.0 / 3.0)]
            {
                for (p, texel) in texels(cube, level) {
                    let d = place(cube.shape(), level, p).0;
                    let wanted = [d[0], d[1], d[2] * z].map(|part| 1.0 + gain * part);
                    assert!(
                        (0..3).all(|c| (texel[c] - wanted[c]).abs() < 0.012),
                        "{worker}: {level} {p:?} {texel:?} {wanted:?}"
                    );
                }
            }
        }
    };
    check(Worker::Reference);
    each_worker(check);
}

#[test]
fn a_constant_sky_stays_constant_in_every_format_despite_nan_and_infinity() {
    let color = [0.25, 0.5, 0.75, 1.0];
    let mut sky = painted(panorama(90), T::Rgba32Float, |_| color);
    for (x, bad) in [(0, f64::NAN), (50, f64::INFINITY), (99, f64::NEG_INFINITY)] {
        sky.set_texel(0, [x, 40, 0], [9.0, bad, 9.0, 1.0]).unwrap();
    }
    let formats = [
        T::Rgba16Float,
        T::Rgb9e5Ufloat,
        T::Rgba8UnormSrgb,
        T::Rg11b10Ufloat,
        T::Rgba8Unorm,
        T::Bgra8Unorm,
    ];
    for format in sweep(formats, 2) {
        let expected =
            authored(specular(20), T::Rgba32Float, |_, _| color).convert(format).unwrap();
        each_worker(|worker| {
            let [actual, _] = prefilter(worker, &sky, specular(20), format, &Default::default());
            let worst = mipchain::compare(&actual, &expected).unwrap().largest();
            // A half is a tie in linear codes.
            let allowed =
                if format.remove_srgb_suffix() == format && code(format, 1.0)[0] == 1.0 / 255.0 {
                    1.001 / 255.0
                } else {
                    0.0
                };
            assert!(worst.error <= allowed, "{worker}, {format:?}: {worst}");
        });
    }
}

#[test]
fn negative_light_is_none_and_a_sky_of_nan_is_black() {
    let shape = Shape::cube(16).unwrap();
    let with = |value: f64| {
        painted(shape, T::Rgba32Float, |p| if p == [3, 4, 5] { [value; 4] } else { [1.0; 4] })
    };
    each_worker(|worker| {
        let run = |sky: &HostChain| {
            prefilter(worker, sky, specular(16), T::Rgba32Float, &Default::default())
        };
        assert_eq!(run(&with(-1e6)), run(&with(0.0)), "{worker}");
        for cube in run(&painted(shape, T::Rgba32Float, |_| [f64::NAN; 4])) {
            let last = cube.shape().level_count() - 1;
            assert!(
                texels(&cube, last).all(|(_, texel)| texel == [0.0, 0.0, 0.0, 1.0]),
                "{worker}"
            );
        }
        for cube in run(&painted(shape, T::Rgba32Float, |_| [f32::MAX.into(); 4])) {
            assert!(
                texels(&cube, 0).all(|(_, texel)| texel[0].is_finite() && texel[0] > 3e38),
                "{worker}"
            );
        }
    });
}

#[test]
fn light_saturates_only_where_it_is_stored() {
    let mut sky = lit(panorama(128), |_| [1.0; 3]);
    sky.set_texel(0, [30, 50, 0], [5e6; 4]).unwrap();
    each_worker(|worker| {
        let [cube, diffuse] =
            prefilter(worker, &sky, specular(32), T::Rgba16Float, &Default::default());
        assert_eq!(
            texels(&cube, 0).map(|(_, texel)| texel[0]).fold(0.0, f64::max),
            65_504.0,
            "{worker}"
        );
        assert!(light(&cube, 0)[0] < light(&sky, 0)[0] / 2.0);
        for found in [light(&cube, 1), light(&cube, 2), light(&diffuse, 0)] {
            assert!((found[0] / light(&sky, 0)[0] - 1.0).abs() < 0.01, "{worker}");
        }
    });
}

#[test]
fn a_probe_is_prefiltered_in_place_every_frame_and_always_alike() {
    let skies = [1, 2].map(|seed| {
        painted(specular(16), T::Rgba16Float, |p| [0, 1, 2, 3].map(|c| random(seed, p, c)))
    });
    each_worker(|worker| {
        let run = |sky| prefilter(worker, sky, specular(16), T::Rgba16Float, &Default::default());
        assert_eq!(run(&skies[0]), run(&skies[0]), "{worker}");
        let Worker::Gpu(gpu) = worker else { return };
        let probe = upload(gpu, &skies[0]);
        let plan =
            gpu.generator.prepare_environment(&probe, &probe, None, &Default::default()).unwrap();
        assert!(
            plan.cost().scratch_bytes > 0 && plan.cost().dispatches + plan.cost().render_passes > 0
        );
        for sky in &skies {
            (0..6).for_each(|face| {
                probe.write_level(&gpu.queue, 0, face, sky.level(0, face).unwrap()).unwrap()
            });
            gpu.submit(|encoder| plan.encode(encoder));
            assert_eq!(gpu.read_back(&probe), run(sky)[0], "{worker}");
        }
    });
}

#[test]
fn srgb_and_compressed_skies_are_linear_light_and_a_drawn_cube_takes_them() {
    let picture = painted(d2(16, 8), T::Rgba8UnormSrgb, |_| [1.0, 188.0 / 255.0, 0.0, 1.0]);
    each_gpu(|gpu| {
        for sky in [picture.clone(), picture.convert(T::Bc7RgbaUnormSrgb).unwrap()] {
            let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT;
            let cube = MipTexture::from_texture(
                &gpu.device,
                gpu.texture(specular(4), T::Rgba8Unorm, usage),
                Kind::Cube,
            )
            .unwrap();
            let sky = upload(gpu, &sky);
            gpu.submit(|encoder| {
                gpu.generator.generate_environment(encoder, &sky, &cube, None, &Default::default())
            })
            .unwrap();
            assert!(
                channel(&gpu.read_back(&cube), 1, 1).iter().all(|code| code.abs_diff(128) <= 2),
                "{}",
                gpu.name
            );
        }
    });
}

#[test]
fn a_cross_is_a_sky_and_other_pictures_are_told_what_fits() {
    let cross = noise(d2(16, 12).with_levels(1).unwrap(), T::Rgba8UnormSrgb, 1);
    let run = |sky: &HostChain| {
        prefilter(Worker::Cpu, sky, specular(8), T::Rgba16Float, &Default::default())
    };
    assert_eq!(run(&cross), run(&cross.to_cube().unwrap()));
    assert_eq!(cross.to_sky().unwrap().shape().kind(), Kind::Cube);

    let new = |shape, format| HostChain::new(shape, format).unwrap();
    let (sky, options) = (new(d2(8, 4), T::Rgba16Float), &EnvironmentOptions::default());
    for generate in [cpu::generate_environment, reference::generate_environment] {
        let mut cube = new(specular(8), T::Rgba16Float);
        assert_error!(
            generate(&new(d2(9, 9), T::R8Unorm), &mut cube, None, options),
            Mismatch,
            "panorama (2:1)",
            "cross",
            "strip",
            "9x9"
        );
        assert_error!(generate(&sky, &mut sky.clone(), None, options), Mismatch, "a cube");
        assert_error!(
            generate(&sky, &mut cube, Some(&mut sky.clone()), options),
            Mismatch,
            "a cube"
        );
        assert_error!(
            generate(&sky, &mut new(specular(8), T::Bc6hRgbUfloat), None, options),
            UnsupportedFormat
        );
    }
    assert_error!(Shape::specular_cube(4097), TooLarge, "4096");
    assert_eq!([1, 2, 16, 100, 256].map(|side| specular(side).level_count()), [1, 2, 2, 4, 6]);
    each_gpu_of(Tier::Default, |gpu| {
        let [sky, cross, cube] =
            [&sky, &cross, &new(specular(8), T::Rgba16Float)].map(|chain| upload(gpu, chain));
        assert_error!(
            gpu.generator.prepare_environment(&cross, &cube, None, options),
            Mismatch,
            "to_sky"
        );
        assert_error!(
            gpu.generator.prepare_environment(&sky, &cube, Some(&cube), options),
            Mismatch,
            "two cubes"
        );
        let unusable = |shape, kind, usage| {
            MipTexture::from_texture(&gpu.device, gpu.texture(shape, T::Rgba8Unorm, usage), kind)
                .unwrap()
        };
        let sealed = unusable(specular(8), Kind::Cube, TextureUsages::TEXTURE_BINDING);
        assert_error!(
            gpu.generator.prepare_environment(&sky, &sealed, None, options),
            MissingUsage
        );
        let unread = unusable(d2(8, 4), Kind::D2, TextureUsages::COPY_DST);
        assert_error!(
            gpu.generator.prepare_environment(&unread, &cube, None, options),
            MissingUsage,
            "a sky"
        );
    });
}
