//! Image files as the source of a virtual texture.

use std::io::Cursor;

use mipchain::image::{DynamicImage, ImageBuffer, ImageFormat, Luma};
use mipchain::{Options, io};

use super::*;

fn whole_level(texture: &VirtualTexture, level: u32) -> HostChain {
    let size = texture.level_sizes()[level as usize];
    pollster::block_on(texture.reader().read_region(level, [0, 0], size)).unwrap()
}

fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> TileSource {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, format).unwrap();
    TileSource::seekable(file)
}

#[test]
fn an_image_with_no_tiles_is_decoded_into_the_format_that_suits_it() {
    let top = noise(d2(300, 140), T::Rgba8UnormSrgb, 1);
    let photo = DynamicImage::from(top.to_image(0, 0).unwrap());
    let heights = ImageBuffer::from_fn(40_000, 2, |x, _| Luma([x as u16]));
    each_gpu_of(Tier::Default, |gpu| {
        let exact = reference(&top, &Options::color());
        for (image, format) in [
            (photo.clone(), ImageFormat::Tga),
            (photo.clone(), ImageFormat::Tiff),
            (photo.to_rgba16().into(), ImageFormat::Png),
        ] {
            let texture = open(gpu, encoded(image, format), &options(20));
            let (found, expected) = (whole_level(&texture, 2), exact.level(2, 0).unwrap());
            assert_eq!(found.format(), T::Rgba8UnormSrgb);
            assert!(
                found.level(0, 0).unwrap().iter().zip(expected).all(|(a, b)| a.abs_diff(*b) <= 1)
            );
        }
        let data =
            open(gpu, encoded(photo.clone(), ImageFormat::Png).with_linear_data(), &options(20));
        assert_eq!(data.format(), T::Rgba8Unorm);

        let terrain = open(gpu, encoded(heights.clone(), ImageFormat::Png), &options(20));
        let last =
            pollster::block_on(terrain.reader().read_region(0, [39_999, 1], [1, 1])).unwrap();
        assert_eq!(
            (last.format(), last.level(0, 0).unwrap()),
            (T::R16Unorm, &39_999_u16.to_le_bytes()[..])
        );
    });
}

#[cfg(feature = "cli")]
#[test]
fn a_pyramid_is_read_by_its_tiles_and_a_damaged_one_loses_only_those() {
    let sandbox = sandbox::Sandbox::new();
    sandbox.put("photo.png", &sandbox::picture(700, 523, 2));
    sandbox.run("pyramid photo.png -o photo.tif", 0);
    let (chain, mut file) =
        (sandbox.get("photo.tif"), std::fs::read(sandbox.path("photo.tif")).unwrap());
    // The first tile of level 0 follows the header.
    file[100..200].fill(0xff);
    sandbox.write("damaged.tif", &file);
    let view = View::new([190.0, 200.0], 1.2);
    each_gpu(|gpu| {
        let mut texture = open(gpu, TileSource::file(sandbox.path("photo.tif")), &options(40));
        view.request(&mut texture);
        assert!(settle(gpu, &mut texture).is_empty());
        assert!(
            steps_off(&view.draw(gpu, &texture), view.expected(&chain, &SamplerState::default()))
                <= 2.0
        );

        let mut texture = open(gpu, TileSource::file(sandbox.path("damaged.tif")), &options(40));
        view.request(&mut texture);
        let failed = settle(gpu, &mut texture);
        assert!(
            matches!(&failed[..], [(Tile { level: 0, x: 0, y: 0, .. }, Error::File { .. })]),
            "{failed:?}"
        );
        let lods = view.lods(gpu, &texture);
        assert_eq!((lods[0], lods[lods.len() - 1]), (1.0, 0.25));
    });
}

#[cfg(feature = "cli")]
#[test]
fn a_pyramid_with_any_byte_of_its_directories_changed_opens_or_is_refused() {
    let sandbox = sandbox::Sandbox::new();
    sandbox.put(
        "flat.png",
        &HostChain::new(d2(300, 2).with_levels(1).unwrap(), T::Rgba8UnormSrgb).unwrap(),
    );
    sandbox.run("pyramid flat.png -o flat.tif", 0);
    let (file, mut opened) = (std::fs::read(sandbox.path("flat.tif")).unwrap(), [0, 0]);
    each_gpu_of(Tier::WebGl2, |gpu| {
        for (at, flip) in (file.len() - 440..file.len()).zip([0x01, 0x80, 0xff].into_iter().cycle())
        {
            let mut file = file.clone();
            file[at] ^= flip;
            let source = TileSource::seekable(Cursor::new(file));
            let outcome =
                VirtualTexture::new_blocking(&gpu.device, &gpu.queue, source, &options(14));
            opened[usize::from(outcome.is_ok())] += 1;
            let Ok(mut texture) = outcome else { continue };
            texture.request([0.0; 2], [300.0, 2.0], 1.0).unwrap();
            let failed = settle(gpu, &mut texture);
            assert!(
                !failed.iter().any(|(_, error)| matches!(error, Error::DecoderPanicked { .. })),
                "byte {at}"
            );
        }
    });
    assert!(opened.iter().all(|&count| count > 20), "{opened:?}");
}

/// The levels of libvips and GDAL are not ours, so each is compared with what its writer reads back.
#[cfg(feature = "cli")]
#[test]
#[ignore = "needs libvips-tools and gdal-bin"]
fn other_writers_pyramids_are_read_level_by_level() {
    let sandbox = sandbox::Sandbox::new();
    let ramps = |[x, y, _]: [u32; 3]| {
        [f64::from(x) / 1100.0, f64::from(y) / 600.0, f64::from((x + y) % 200) / 200.0, 1.0]
    };
    let photo = painted(d2(1099, 555).with_levels(1).unwrap(), T::Rgba8UnormSrgb, ramps)
        .to_image(0, 0)
        .unwrap();
    DynamicImage::from(photo).to_rgb8().save(sandbox.path("in.png")).unwrap();
    let (vips, gdal) =
        ("vips tiffsave in.png out.tif --tile --pyramid", "gdal_translate -q in.png out.tif");
    let (down, up) = ([549, 277], [550, 278]);
    let cases = [
        (format!("{vips} --compression deflate"), down, 3, T::Rgba8UnormSrgb),
        (
            format!("{vips} --compression jpeg --tile-width 240 --tile-height 64 --bigtiff"),
            down,
            3,
            T::Rgba8UnormSrgb,
        ),
        (format!("{vips} --compression lzw --subifd"), down, 1, T::Rgba8UnormSrgb),
        (format!("{gdal} && gdaladdo -q -r average out.tif 2 4"), up, 3, T::Rgba8UnormSrgb),
        (
            format!(
                "{gdal} -co TILED=YES -co INTERLEAVE=BAND -co COMPRESS=ZSTD && gdaladdo -q out.tif 4 16"
            ),
            down,
            1,
            T::Rgba8UnormSrgb,
        ),
        (
            format!("{gdal} -of COG -co BLOCKSIZE=256 -b 1 -ot Float32 -co PREDICTOR=YES"),
            down,
            3,
            T::R32Float,
        ),
        (
            format!("{gdal} -co TILED=YES -b 1 -ot UInt16 && gdaladdo -q out.tif 2"),
            up,
            2,
            T::R16Unorm,
        ),
    ];
    each_gpu_of(Tier::Default, |gpu| {
        for (command, second, stored, format) in &cases {
            sandbox.shell(&format!("rm -f out.tif && {command}"), 0);
            let texture = open(gpu, TileSource::file(sandbox.path("out.tif")), &options(30));
            assert_eq!(
                (texture.level_sizes()[1], texture.level_sizes().last()),
                (*second, Some(&[1, 1])),
                "{command}"
            );
            for level in 0..*stored {
                let extract = match (command.starts_with("vips"), level) {
                    (true, _) => format!("vips copy out.tif[page={level}] level.tif"),
                    (false, 0) => "gdal_translate -q out.tif level.tif".into(),
                    (false, _) => format!("gdal_translate -q -ovr {} out.tif level.tif", level - 1),
                };
                sandbox.shell(&extract, 0);
                let expected = sandbox.get("level.tif").convert(*format).unwrap();
                let error = mipchain::compare(&whole_level(&texture, level), &expected)
                    .unwrap()
                    .largest()
                    .error;
                let allowed = if command.contains("jpeg") { 4.0 / 255.0 } else { 0.0 };
                assert!(error <= allowed, "{error} in level {level} of {command}");
            }
        }

        // GDAL stores the transparency of a JPEG-compressed picture as a mask.
        let holed = |at: [u32; 3]| [0.2, 0.4, 0.6, f64::from(at[0] < 600)];
        sandbox.put(
            "in.png",
            &painted(d2(1099, 555).with_levels(1).unwrap(), T::Rgba8UnormSrgb, holed),
        );
        sandbox.shell(&format!("{gdal} -of COG -co COMPRESS=JPEG"), 0);
        let texture = open(gpu, TileSource::file(sandbox.path("out.tif")), &options(30));
        let alpha = |level, x| whole_level(&texture, level).texel(0, [x, 200, 0]).unwrap()[3];
        assert_eq!(
            [alpha(0, 599), alpha(0, 600), alpha(1, 290), alpha(1, 310)],
            [1.0, 0.0, 1.0, 0.0]
        );
    });
}

#[test]
#[ignore = "needs the corpus"]
fn each_tiff_that_loads_has_the_same_level_0() {
    each_gpu_of(Tier::Default, |gpu| {
        let paths = std::fs::read_dir(corpus("../inputs/sources"))
            .unwrap()
            .map(|entry| entry.unwrap().path());
        let mut count = 0;
        for path in paths.filter(|path| path.extension().is_some_and(|it| it == "tif")) {
            let Ok(loaded) = io::load(&path) else { continue };
            let texture = open(gpu, TileSource::file(&path), &options(60));
            let found = whole_level(&texture, 0);
            let expected = loaded
                .with_levels(1)
                .unwrap()
                .assume_linear()
                .convert(found.format().remove_srgb_suffix())
                .unwrap();
            assert_eq!(
                (found.level(0, 0).unwrap(), texture.is_premultiplied()),
                (expected.level(0, 0).unwrap(), expected.is_premultiplied()),
                "{path:?}"
            );
            count += 1;
        }
        assert!(count > 8);
    });
}
