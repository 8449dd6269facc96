//! Reading and transcoding Basis Universal.

use mipchain::io::{self, Limits};
use mipchain::wgpu::TextureFormat as T;
use mipchain::{Error, LoadOptions, Options, Shape};

use super::basis_writer::{Basis, CODECS, Channels, Codec};
use super::*;
use crate::damaged_files::patched;
use crate::files::read;

/// Runs `test` on devices that have one family of blocks each, which it is told the number of.
fn each_family(mut test: impl FnMut(&Gpu, usize)) {
    let mut seen = [false; 3];
    each_gpu_of(Tier::Full, |gpu| {
        for (number, family) in FAMILIES
            .into_iter()
            .enumerate()
            .filter(|(_, family)| gpu.device.features().contains(*family))
        {
            test(&gpu.fresh_with(family, gpu.device.limits()), number);
            seen[number] = true;
        }
    });
    assert!(seen[0], "no adapter has BC");
}

#[test]
fn every_shape_decodes() {
    for (codec, shape) in CODECS.into_iter().flat_map(|codec| {
        every_kind().into_iter().chain([d2(9, 1)]).map(move |shape| (codec, shape))
    }) {
        let basis = Basis::color(codec, shape);
        let chain = read(&basis.file()).unwrap();
        assert_eq!(chain, basis.texels(), "{basis:?}");
        assert_eq!(
            chain.transcoded_from(),
            Some(if codec == Codec::Etc1s { "ETC1S" } else { "UASTC" })
        );
    }
    // A height of 0 is a 1D texture, and a level count of 0 stores one level.
    let basis = Basis::color(Codec::Etc1s, one_level(d2(9, 1)));
    assert_eq!(read(&patched(basis.file(), &[(24, 0), (40, 0)])).unwrap(), basis.texels());
}

fn every_layout() -> impl Iterator<Item = Basis> {
    let channels =
        [Channels::Rgb, Channels::Rgba, Channels::Red, Channels::RedAlpha, Channels::RedGreen];
    let layouts = [Codec::Etc1s, Codec::Uastc].into_iter().flat_map(move |codec| {
        channels.map(|channels| Basis { codec, shape: d2(16, 8), channels, is_srgb: false })
    });
    layouts.filter(|basis| (basis.codec, basis.channels) != (Codec::Etc1s, Channels::RedGreen))
}

#[test]
fn the_descriptor_says_which_channels_there_are() {
    for basis in every_layout().flat_map(|basis| [basis, Basis { is_srgb: true, ..basis }]) {
        assert_eq!(read(&basis.file()).unwrap(), basis.texels(), "{basis:?}");
    }
}

#[test]
fn the_loader_takes_the_blocks_that_the_device_has() {
    each_family(|gpu, family| {
        for basis in sweep(every_layout(), 2) {
            let names = match basis.channels {
                Channels::Rgb => ["bc7-rgba-unorm", "astc-4x4-unorm", "etc2-rgb8unorm"],
                Channels::Rgba => ["bc7-rgba-unorm", "astc-4x4-unorm", "etc2-rgba8unorm"],
                Channels::Red => ["bc4-r-unorm", "r8unorm", "eac-r11unorm"],
                Channels::RedAlpha | Channels::RedGreen => {
                    ["bc5-rg-unorm", "astc-4x4-unorm", "eac-rg11unorm"]
                }
            };
            let texture =
                gpu.generator.load(&gpu.queue, &basis.file(), &LoadOptions::default()).unwrap();
            assert_eq!(
                (info(texture.format()).name, texture.shape()),
                (names[family], basis.shape),
                "{basis:?}"
            );
            // UASTC becomes ETC2 by hints, which only a real encoder writes.
            if basis.codec == Codec::Etc1s || !names[family].starts_with("etc2") {
                assert_samples_as(gpu, &texture, &basis.texels(), 3.0 / 255.0);
            }
        }
    });
}

#[test]
fn each_codec_prefers_the_blocks_that_it_is_a_subset_of() {
    each_gpu_of(Tier::Full, |gpu| {
        let both = FAMILIES[1] | FAMILIES[2];
        if !gpu.device.features().contains(both) {
            return;
        }
        let gpu = gpu.fresh_with(both, gpu.device.limits());
        for (codec, channels, name) in [
            (Codec::Etc1s, Channels::Rgb, "etc2-rgb8unorm"),
            (Codec::Etc1s, Channels::Rgba, "etc2-rgba8unorm"),
            (Codec::Uastc, Channels::Rgb, "astc-4x4-unorm"),
            (Codec::Uastc, Channels::RedAlpha, "eac-rg11unorm"),
            (Codec::Uastc, Channels::RedGreen, "eac-rg11unorm"),
        ] {
            let file = Basis { codec, shape: d2(8, 8), channels, is_srgb: false }.file();
            let texture = gpu.generator.load(&gpu.queue, &file, &LoadOptions::default()).unwrap();
            assert_eq!(info(texture.format()).name, name, "{codec:?} {channels:?}");
        }
    });
}

#[test]
fn authored_levels_are_kept_and_missing_ones_generated() {
    each_gpu(|gpu| {
        let shapes =
            [d2(16, 8), Shape::cube(8).unwrap(), Shape::d2_array(8, 12, 3).unwrap(), d2(10, 6)];
        for (shape, levels) in
            sweep(shapes.into_iter().flat_map(|shape| [(shape, 1), (shape, 2)]), 3)
        {
            let basis = Basis {
                channels: Channels::Rgb,
                ..Basis::color(Codec::UastcZstd, shape.with_levels(levels).unwrap())
            };
            let texture =
                gpu.generator.load(&gpu.queue, &basis.file(), &LoadOptions::color()).unwrap();
            let is_compressed = gpu.has(T::Bc7RgbaUnorm) && shape.size().width % 4 == 0;
            assert_eq!(
                texture.format(),
                if is_compressed { T::Bc7RgbaUnormSrgb } else { T::Rgba8UnormSrgb }
            );
            let expected = reference(
                &basis.texels().with_full_chain().unwrap(),
                &Options::color().with_levels(levels..),
            );
            if is_compressed && gpu.is_opengl() {
                if shape == d2(16, 8) {
                    assert_samples_as(gpu, &texture, &expected, 0.04);
                }
                continue;
            }
            let found = decoded(&gpu.read_back(&texture));
            for level in 0..shape.level_count() {
                let least = if level < levels { 48.0 } else { 32.0 };
                assert!(psnr(&found, &expected, level, 4) > least, "{basis:?}, level {level}");
            }
        }
    });
}

#[test]
fn every_family_completes_a_short_file_unless_it_is_to_be_drawn_to() {
    each_family(|gpu, _| {
        let file = Basis::color(Codec::Etc1s, one_level(d2(8, 8))).file();
        let load = |options| gpu.generator.load(&gpu.queue, &file, &options).unwrap();
        let (full, short) =
            (load(LoadOptions::color()), load(LoadOptions::color().with_authored_levels_only()));
        assert_eq!((full.shape().level_count(), full.format().is_compressed()), (4, true));
        let drawable =
            load(LoadOptions::color().with_usage(mipchain::wgpu::TextureUsages::RENDER_ATTACHMENT));
        assert_eq!(drawable.format(), T::Rgba8UnormSrgb);
        assert_eq!((short.shape().level_count(), short.format().is_compressed()), (1, true));
    });
}

#[test]
fn limits_count_the_decoded_size_and_hold_from_the_header() {
    for codec in CODECS {
        let file = Basis::color(codec, one_level(d2(64, 64))).file();
        assert_error!(
            io::read(&file, &Limits::default().with_max_bytes(16_383)),
            TooLarge,
            "16384"
        );
        assert_error!(
            read(&patched(file.clone(), &[(20, 32_768), (24, 32_768), (32, 2)])),
            TooLarge
        );
        assert_error!(read(&patched(file, &[(20, 8192), (24, 8192)])), Malformed);
    }
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    for codec in CODECS {
        let file = Basis::color(codec, Shape::d2_array(8, 8, 2).unwrap()).file();
        (1..file.len()).for_each(|length| {
            assert!(read(&file[..length]).is_err(), "{codec:?} cut to {length}")
        });
    }
}

#[test]
fn damage_is_a_typed_error() {
    let uastc = Basis::color(Codec::Uastc, one_level(d2(4, 4))).file();
    let reserved_mode = 0x45;
    assert_error!(
        read(&patched(uastc.clone(), &[(uastc.len() - 16, reserved_mode)])),
        Malformed,
        "UASTC"
    );
    assert_error!(read(&patched(uastc.clone(), &[(44, 1)])), Malformed, "BasisLZ");
    for (model, name) in [(169, "XUASTC"), (170, "XUBC7"), (171, "model number 171")] {
        assert_error!(
            read(&patched(uastc.clone(), &[(116, model)])),
            UnsupportedFile,
            name,
            "its source"
        );
    }

    let etc1s = Basis::color(Codec::Etc1s, one_level(d2(64, 64)));
    let globals = 164;
    assert_error!(read(&patched(etc1s.file(), &[(globals + 4, u32::MAX)])), Malformed, "codebooks");
    assert_error!(read(&patched(etc1s.file(), &[(globals + 24, 9999)])), Malformed, "slice");
    assert_error!(read(&patched(etc1s.file(), &[(globals, 0)])), Malformed, "ETC1S");
    // A table of one long code leaves most bit patterns with no meaning.
    assert_error!(read(&etc1s.file_with(|bits| bits.table_of(1, 16))), Malformed, "Huffman");
}

#[test]
fn no_changed_byte_panics() {
    for codec in CODECS {
        let file =
            Basis::color(codec, Shape::d2_array(12, 8, 2).unwrap().with_levels(2).unwrap()).file();
        let mut refused = 0;
        for (at, flip) in (12..file.len()).flat_map(|at| [(at, 1), (at, 0x90)]) {
            let mut damaged = file.clone();
            damaged[at] ^= flip;
            refused +=
                usize::from(io::read(&damaged, &Limits::default().with_max_side(256)).is_err());
        }
        assert!(refused > 50, "{codec:?}: {refused}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn we_transcode_as_the_khronos_tool_does() {
    for codec in ["BLZE", "UASTC"] {
        let path = corpus(&format!("ktx2/ktx-cts/valid_R8G8B8A8_SRGB_2D_{codec}.ktx2"));
        let theirs = |target: &str| {
            io::load(shared(&format!(
                "ktx-cts-transcoded/output_R8G8B8A8_SRGB_2D_{codec}_to_{target}.ktx2"
            )))
            .unwrap()
        };
        assert_eq!(io::load(&path).unwrap(), theirs("rgba8"), "{codec}");
        each_family(|gpu, family| {
            let texture = gpu
                .generator
                .load(&gpu.queue, &path, &LoadOptions::default().with_authored_levels_only())
                .unwrap();
            let theirs = theirs(["bc7", "astc", "etc-rgba"][family]);
            assert_eq!(texture.format(), theirs.format());
            if gpu.is_opengl() {
                return assert_samples_as(gpu, &texture, &theirs, 0.01);
            }
            assert_eq!(
                gpu.read_back(&texture).level(0, 0).unwrap(),
                theirs.level(0, 0).unwrap(),
                "{codec}"
            );
        });
    }
}

#[test]
#[ignore = "needs the corpus"]
fn real_files_load_on_every_device() -> Result<(), Error> {
    // One photograph, through two codecs and two decoders.
    let etc1s = io::load(shared("ktx-parse/kodim17_basis.ktx2"))?;
    let astc = decoded(&io::load(shared("ktx-parse/astc_mipmap_ldr_6x6_kodim17_fast.ktx2"))?);
    assert!(psnr(&etc1s, &astc, 0, 3) > 29.0);

    for entry in shared("ktx-parse").read_dir()? {
        let path = entry?.path();
        let expected = decoded(&io::load(&path)?);
        each_gpu(|gpu| {
            if gpu.tier != Tier::Full && !is_exhaustive() {
                return;
            }
            let texture = gpu.generator.load(&gpu.queue, &path, &LoadOptions::default()).unwrap();
            assert_eq!(texture.shape(), expected.shape().with_full_chain());
            if !(gpu.is_opengl() && texture.format().is_compressed()) {
                let found = decoded(&texture.read_level_blocking(&gpu.queue, 0).unwrap());
                assert!(psnr(&found, &expected, 0, 4) > 36.0, "{path:?}");
            }
        });
    }
    Ok(())
}
