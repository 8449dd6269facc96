//! Textures in ASTC, ETC2 and EAC, on devices that have no BC.

use mipchain::wgpu::{Limits, TextureUsages as U};
use mipchain::{Compression, Ineligible, Kind, LoadOptions, Options, Uncompressed};

use super::gpu_chains::{assert_close, compress, seen, smooth};
use super::*;

/// Runs `test` on a device with ASTC alone, and on one with ETC2 alone. With `limits`, they are the device's.
fn each_phone(limits: Option<Limits>, mut test: impl FnMut(&Gpu, bool)) {
    let mut count = 0;
    each_gpu_of(Tier::Full, |gpu| {
        for family in FAMILIES[1..].iter().filter(|&&family| gpu.device.features().contains(family))
        {
            let features = *family | gpu.device.features() & TIGHT_ROWS;
            let limits = limits.clone().unwrap_or(gpu.device.limits());
            test(&gpu.fresh_with(features, limits), *family == FAMILIES[1]);
            count += 1;
        }
    });
    assert!(count > 0, "no adapter has ASTC or ETC2");
}

/// Texels of one, two and four channels, and what `Auto` makes of them with ASTC and with ETC2.
const AUTO: [(T, Option<T>, T); 4] = [
    (T::Bc7RgbaUnormSrgb, Some(ASTC_SRGB), T::Etc2Rgba8UnormSrgb),
    (T::Bc5RgUnorm, Some(ASTC), T::EacRg11Unorm),
    (T::Bc4RSnorm, None, T::EacR11Snorm),
    (T::Bc4RUnorm, None, T::EacR11Unorm),
];

#[test]
fn auto_takes_what_the_device_has_and_a_shader_reads_the_same_channels() {
    for limits in [None, Some(Limits::downlevel_webgl2_defaults())] {
        each_phone(limits.clone(), |gpu, has_astc| {
            for &(bc, astc, etc2) in &AUTO[..if is_exhaustive() { 4 } else { 3 }] {
                let (input, wanted) =
                    (smooth(d2(20, 12), bc), if has_astc { astc } else { Some(etc2) });
                let expected =
                    reference(&input.clone().with_full_chain().unwrap(), &Options::default());
                let options = LoadOptions::default().with_compression(Compression::Auto);
                let loaded = gpu.generator.load(&gpu.queue, &input, &options).unwrap();
                assert_eq!(
                    (loaded.format(), loaded.uncompressed_because()),
                    wanted.map_or((input.format(), Some(Uncompressed::NoFeature)), |format| (
                        format, None
                    ))
                );
                assert_samples_as(gpu, &loaded, &expected, 0.03);

                let compressed = compress(gpu, &input, Compression::Auto);
                let is_encoded = limits.is_none() && has_block_copies(gpu);
                assert_eq!(
                    compressed.format(),
                    wanted.filter(|_| is_encoded).unwrap_or(input.format())
                );
                assert_samples_as(gpu, &compressed, &expected, 0.03);
            }
        });
    }
}

#[test]
fn auto_prefers_bc_then_astc_but_eac_for_fewer_channels() {
    each_gpu_of(Tier::Full, |gpu| {
        let both = FAMILIES[1] | FAMILIES[2];
        let phone = gpu
            .device
            .features()
            .contains(both)
            .then(|| gpu.fresh_with(both, Limits::downlevel_webgl2_defaults()));
        let chosen = |gpu: &Gpu, bc: T, width: u32| {
            let options = LoadOptions::default().with_compression(Compression::Auto);
            let texture =
                gpu.generator.load(&gpu.queue, smooth(d2(width, 4), bc), &options).unwrap();
            texture.uncompressed_because().map_or(Ok(texture.format()), Err)
        };
        assert!(!gpu.has(T::Bc5RgUnorm) || chosen(gpu, T::Bc5RgUnorm, 4) == Ok(T::Bc5RgUnorm));
        if let Some(phone) = &phone {
            assert_eq!(chosen(phone, T::Bc7RgbaUnorm, 4), Ok(ASTC));
            assert_eq!(chosen(phone, T::Bc5RgUnorm, 4), Ok(T::EacRg11Unorm));
            assert_eq!(chosen(phone, T::Bc7RgbaUnorm, 6), Err(Uncompressed::Size));
        }
    });
}

#[test]
fn normals_of_two_channels_stay_two() {
    let normals = painted(one_level(d2(8, 8)), T::Rg8Unorm, |[x, y, _]| {
        [0.2 + 0.4 * f64::from(x % 2), 0.5 + f64::from(y) / 40.0, 0.0, 1.0]
    });
    let expected = reference(&normals.clone().with_full_chain().unwrap(), &Options::normal_map());
    for limits in [None, Some(Limits::downlevel_webgl2_defaults())] {
        each_phone(limits, |gpu, _| {
            let options = LoadOptions::normal_map().with_compression(Compression::Auto);
            let loaded = gpu.generator.load(&gpu.queue, &normals, &options).unwrap();
            assert!(loaded.format().is_compressed());
            let source = MipTexture::upload(&gpu.device, &gpu.queue, &normals).unwrap();
            let compressed = gpu.submit(|encoder| {
                gpu.generator.compress(encoder, &source, Compression::Auto, &Options::normal_map())
            });
            for texture in [loaded, compressed.unwrap()] {
                assert_samples_as(gpu, &texture, &expected, 0.025);
            }
        });
    }
}

#[test]
fn every_kind_is_compressed() {
    let shapes =
        [Shape::cube(12), Shape::d2_array(12, 20, 3), Shape::cube_array(8, 2), Shape::d3(8, 8, 3)];
    each_phone(None, |gpu, has_astc| {
        let compression = if has_astc { Compression::Astc4x4 } else { Compression::Etc2Rgb };
        for shape in sweep(shapes.iter().flatten().copied(), 3).filter(|&shape| gpu.binds(shape)) {
            let input = smooth(shape, T::Bc7RgbaUnorm);
            let texture = compress(gpu, &input, compression);
            let reason = match shape.kind() {
                Kind::D3 => Some(Uncompressed::NoFeature),
                _ => (!has_block_copies(gpu)).then_some(Uncompressed::NoCopy),
            };
            assert_eq!(texture.uncompressed_because(), reason);
            assert_close(gpu, &texture, &input, &Options::default());
        }
    });
}

#[test]
fn short_chains_are_completed_and_keep_their_blocks() {
    each_phone(None, |gpu, has_astc| {
        let formats: &[T] =
            if has_astc { &[ASTC_SRGB] } else { &[T::Etc2Rgba8UnormSrgb, T::EacRg11Unorm] };
        for &format in formats {
            let authored = slope(d2(20, 12), format);
            let completed = |levels| {
                let input = authored.clone().with_levels(levels).unwrap();
                let missing = Options::default().with_levels(levels..);
                (reference(&decoded(&input).with_full_chain().unwrap(), &missing), input)
            };
            let assert_completed = |texture: &MipTexture, levels, keeps_bits| {
                let (expected, input) = completed(levels);
                assert_eq!((texture.format(), texture.shape()), (format, authored.shape()));
                assert_samples_as(gpu, texture, &expected, 0.03);
                // OpenGL reads no blocks back, but shows what they decode to.
                if keeps_bits && !gpu.is_opengl() {
                    assert_eq!(gpu.read_back(texture).with_levels(levels).unwrap(), input);
                } else if keeps_bits && format.components() == 4 {
                    assert!(psnr(&seen(gpu, texture), &expected, 0, 4) > 48.0);
                }
            };
            let load = |levels, options| {
                gpu.generator.load(&gpu.queue, completed(levels).1, &options).unwrap()
            };
            for levels in [1, 2] {
                assert_completed(&load(levels, LoadOptions::default()), levels, true);
            }
            let drawable = load(1, LoadOptions::default().with_usage(U::RENDER_ATTACHMENT));
            assert_eq!(drawable.decoded_from(), Some(format));

            let old = MipTexture::upload(&gpu.device, &gpu.queue, &completed(1).1).unwrap();
            let options = Options::default();
            let passed =
                gpu.generator.add_mips_blocking(&gpu.queue, old.texture(), Kind::D2, &options);
            assert_eq!(passed.unwrap().unchanged, Some(Ineligible::Format(format)));
            let added = gpu.submit(|encoder| {
                gpu.generator.record_add_mips(encoder, old.texture(), Kind::D2, &options)
            });
            let new =
                MipTexture::from_texture(&gpu.device, added.unwrap().texture, Kind::D2).unwrap();
            if has_block_copies(gpu) {
                assert_completed(&new, 1, !gpu.is_opengl());
            } else {
                assert_samples_as(gpu, &new, &completed(1).0, 0.01);
            }
        }
    });
}
