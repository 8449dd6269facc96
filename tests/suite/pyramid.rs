//! `mipchain pyramid`, as a user runs it.

use std::fs;

use mipchain::image::{DynamicImage, GrayImage, Luma, Rgb, RgbImage};
use mipchain::wgpu::TextureFormat as T;
use mipchain::{HostChain, Intent, Options, io};

use crate::inputs::made::{Tag, tiff};
use crate::support::sandbox::*;
use crate::support::*;

/// Noise in 16-bit RGBA, with a transparent corner that hides colour.
fn photo(width: u32, height: u32) -> DynamicImage {
    let source = noise(d2(width, height).with_levels(1).unwrap(), T::Rgba16Unorm, 1);
    let texel = |x, y| {
        let [r, g, b, a] = source.texel(0, [x, y, 0]).unwrap();
        let alpha = if x < 40 && y < 40 { 0.0 } else { a };
        mipchain::image::Rgba([r, g, b, alpha].map(|value| (value * 65_535.0).round() as u16))
    };
    mipchain::image::ImageBuffer::from_fn(width, height, texel).into()
}

/// Asserts that `out.tif` holds the chain that the reference builds from `name`.
fn assert_exact(sandbox: &Sandbox, name: &str) {
    sandbox.run(&format!("pyramid {name} -o out.tif"), 0);
    let input = sandbox.get(name).interpret(&Intent::default()).unwrap();
    let expected = reference(&input.chain.with_full_chain().unwrap(), &input.options);
    assert_accurate(&sandbox.get("out.tif"), &expected, 1.0, name);
}

#[test]
fn every_kind_of_image_gets_the_exact_chain() {
    let sandbox = Sandbox::new();
    for [width, height] in [[601, 523], [512, 256], [1, 300], [259, 1], [1, 1]] {
        let deep = photo(width, height);
        let kinds: [(&str, DynamicImage); 10] = [
            ("grey.png", deep.to_luma8().into()),
            ("grey-alpha.png", deep.to_luma_alpha8().into()),
            ("rgb.png", deep.to_rgb8().into()),
            ("rgba.png", deep.to_rgba8().into()),
            ("heights.png", deep.to_luma16().into()),
            ("deep.png", deep.clone()),
            ("rgba.tif", deep.to_rgba8().into()),
            ("floats.tif", deep.to_rgb32f().into()),
            ("whole.bmp", deep.to_rgb8().into()),
            ("whole.tga", deep.to_rgba8().into()),
        ];
        for (name, image) in kinds {
            image.save(sandbox.path(name)).unwrap();
            assert_exact(&sandbox, name);
        }
    }
    // A tiled TIFF is an input like any other.
    photo(601, 523).save(sandbox.path("deep.png")).unwrap();
    sandbox.run("pyramid deep.png -o tiled.tif", 0);
    assert_exact(&sandbox, "tiled.tif");
}

#[test]
fn srgb_is_filtered_in_linear_light_unless_it_is_data() {
    let sandbox = Sandbox::new();
    GrayImage::from_fn(64, 64, |x, _| Luma([255 * (x % 2) as u8]))
        .save(sandbox.path("lines.png"))
        .unwrap();
    for (flag, grey) in [("--srgb", 188), ("--linear", 128)] {
        sandbox.run(&format!("pyramid lines.png -o out.tif {flag}"), 0);
        assert_eq!(channel(&sandbox.get("out.tif"), 6, 0), [grey]);
    }
}

#[test]
fn floats_that_are_not_finite_do_not_spread() {
    let sandbox = Sandbox::new();
    let heights = mipchain::image::Rgb32FImage::from_fn(45, 30, |x, y| {
        Rgb([if (x + 3 * y) % 7 == 0 { f32::NAN } else { -412.5 }; 3])
    });
    heights.save(sandbox.path("terrain.tif")).unwrap();
    sandbox.run("pyramid terrain.tif -o out.tif", 0);
    let pyramid = sandbox.get("out.tif");
    assert!(pyramid.texel(0, [0; 3]).unwrap()[0].is_nan());
    assert!(
        (1..6)
            .flat_map(|level| texels(&pyramid, level))
            .all(|(_, texel)| (texel[0] + 412.5).abs() < 1e-3)
    );
}

#[test]
fn no_data_stays_out_of_the_levels_and_leaves_holes() {
    let sandbox = Sandbox::new();
    let row = [-9999_f32, -9999.0, -9999.0, 250.0].map(f32::to_le_bytes).concat();
    let tags =
        [(258, Tag::Numbers(vec![32])), (339, Tag::Numbers(vec![3])), (42_113, Tag::Text("-9999"))];
    sandbox.write("terrain.tif", &tiff(&[([4, 1], &row, &tags)]));
    assert!(sandbox.run("pyramid terrain.tif -o out.tif", 0).contains("NaN"));
    let pyramid = sandbox.get("out.tif");
    let [hole, edge, whole] =
        [(1, 0), (1, 1), (2, 0)].map(|(level, x)| pyramid.texel(level, [x, 0, 0]).unwrap());
    assert!(hole[0].is_nan() && hole[3] == 0.0, "{hole:?}");
    assert_eq!([edge[0], whole[0]], [250.0; 2]);
}

#[test]
fn premultiplied_srgb_is_written_with_straight_alpha() {
    let sandbox = Sandbox::new();
    let tags = [(258, 8), (262, 2), (277, 4), (338, 1)]
        .map(|(tag, value)| (tag, Tag::Numbers(vec![value])));
    sandbox.write("glass.tif", &tiff(&[([2, 1], &[128, 64, 0, 128, 0, 0, 0, 0], &tags)]));
    sandbox.run("pyramid glass.tif -o out.tif", 0);
    let pyramid = sandbox.get("out.tif");
    assert!(!pyramid.is_premultiplied());
    for (level, alpha) in [(0, 128), (1, 64)] {
        let found = &pyramid.level(level, 0).unwrap()[..4];
        assert!(
            found.iter().zip([255, 128, 0, alpha]).all(|(a, b)| a.abs_diff(b) <= 1),
            "{found:?}"
        );
    }
}

/// No chain can hold this picture, so the `tiff` crate reads it back.
#[test]
fn a_picture_wider_than_any_texture_keeps_its_ramp() {
    const WIDTH: u32 = 100_003;
    let sandbox = Sandbox::new();
    let ramp = |x: f64, width: u32| 255.0 * x / f64::from(width);
    GrayImage::from_fn(WIDTH, 5, |x, _| Luma([ramp(f64::from(x) + 0.5, WIDTH).round() as u8]))
        .save(sandbox.path("wide.png"))
        .unwrap();
    sandbox.run("pyramid wide.png -o out.tif --linear", 0);
    let mut decoder =
        tiff::decoder::Decoder::new(fs::File::open(sandbox.path("out.tif")).unwrap()).unwrap();
    for level in 0..17 {
        decoder.seek_to_image(level).unwrap();
        let width = WIDTH >> level;
        assert_eq!(decoder.dimensions().unwrap(), (width, (5 >> level).max(1)));
        let tiff::decoder::DecodingResult::U8(codes) = decoder.read_image().unwrap() else {
            panic!("not bytes")
        };
        for (x, &code) in (0..width).cycle().zip(&codes) {
            assert!(
                (f64::from(code) - ramp(f64::from(x) + 0.5, width)).abs() <= 1.0,
                "level {level}, column {x}"
            );
        }
    }
    assert!(!decoder.more_images());
}

#[test]
fn a_failure_names_its_cause_and_leaves_the_old_output() {
    let sandbox = Sandbox::new();
    photo(300, 700).to_rgb8().save(sandbox.path("tall.png")).unwrap();
    let mut bytes = fs::read(sandbox.path("tall.png")).unwrap();
    sandbox.write("short.png", &bytes[..bytes.len() / 2]);
    let late = bytes.len() - 100;
    bytes[late] ^= 0x55;
    sandbox.write("damaged.png", &bytes);
    RgbImage::new((1 << 20) + 1, 1).save(sandbox.path("long.png")).unwrap();
    sandbox.put("texture.ktx2", &picture(8, 8, 1));
    sandbox.write("out.tif", b"old");
    let files = || fs::read_dir(sandbox.path("")).unwrap().count();
    let before = files();
    for (arguments, status, words) in [
        ("short.png -o out.tif", 1, "short.png"),
        ("damaged.png -o out.tif", 1, "damaged.png"),
        ("long.png -o out.tif", 1, "1048576"),
        ("texture.ktx2 -o out.tif", 1, "texture file"),
        ("absent.png -o out.tif", 1, "absent.png"),
        ("tall.png -o absent/out.tif", 1, "out.tif"),
        ("tall.png -o out.png", 2, ".tif"),
        ("out.tif -o out.tif", 2, "its own input"),
        ("tall.png -o out.tif --srgb --linear", 2, "--linear"),
    ] {
        let said = sandbox.run(&format!("pyramid {arguments}"), status);
        assert!(said.contains(words), "{arguments}: {said}");
        assert_eq!(
            (fs::read(sandbox.path("out.tif")).unwrap(), files()),
            (b"old".to_vec(), before)
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupt_leaves_nothing_half_written() {
    let sandbox = Sandbox::new();
    GrayImage::from_fn(9000, 9000, |x, y| Luma([(x ^ y) as u8]))
        .save(sandbox.path("large.png"))
        .unwrap();
    let script = "$0 pyramid large.png -o out.tif & until ls .mipchain-* 2>/dev/null; do sleep 0.01; done; kill $!; wait $!";
    sandbox.shell(script, 143);
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[test]
#[ignore = "needs libvips-tools"]
fn other_readers_take_every_level_and_their_files_are_read() {
    let sandbox = Sandbox::new();
    let vips = |arguments: &str| {
        let mut command = std::process::Command::new("vips");
        let said = expect(
            command.current_dir(sandbox.path("")).args(arguments.split(' ')).output().unwrap(),
            0,
        );
        assert_eq!(said, "", "libtiff and libvips have no complaint");
    };
    let deep = photo(601, 523);
    for (name, image) in [
        ("rgba.png", deep.to_rgba8().into()),
        ("heights.png", deep.to_luma16().into()),
        ("floats.tif", DynamicImage::from(deep.to_rgb32f())),
    ] {
        image.save(sandbox.path(name)).unwrap();
        sandbox.run(&format!("pyramid {name} -o out.tif"), 0);
        let pyramid: HostChain = sandbox.get("out.tif");
        for level in [0, 1, 9] {
            vips(&format!("copy out.tif[page={level}] level.tif"));
            assert_eq!(
                sandbox.get("level.tif").level(0, 0).unwrap(),
                pyramid.level(level, 0).unwrap(),
                "{name}"
            );
        }
    }
    for flags in ["--tile --pyramid --compression deflate", "--bigtiff --tile --compression lzw"] {
        vips(&format!("tiffsave rgba.png theirs.tif {flags}"));
        sandbox.run("pyramid theirs.tif -o out.tif", 0);
        let expected = reference(
            &io::load(sandbox.path("rgba.png")).unwrap().with_full_chain().unwrap(),
            &Options::color(),
        );
        assert_accurate(&sandbox.get("out.tif"), &expected, 1.0, flags);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn each_image_that_loads_keeps_its_level_0() {
    let (sandbox, mut count) = (Sandbox::new(), 0);
    let folders = ["png/pngsuite", "../inputs", "../inputs/sources"].map(corpus);
    for path in folders.iter().flat_map(fs::read_dir).flatten().map(|entry| entry.unwrap().path()) {
        let is_banded =
            path.extension().is_some_and(|it| it == "png" || it == "tif" || it == "tiff");
        let output =
            is_banded.then(|| sandbox.command("pyramid -o out.tif").arg(&path).output().unwrap());
        let Some(output) = output else { continue };
        let Ok(loaded) = io::load(&path) else {
            expect(output, 1);
            continue;
        };
        expect(output, 0);
        let written = sandbox.get("out.tif");
        assert!(
            loaded.is_premultiplied()
                || written.level(0, 0).unwrap() == loaded.level(0, 0).unwrap(),
            "{path:?}"
        );
        count += 1;
    }
    assert!(count > 20, "{count}");
}
