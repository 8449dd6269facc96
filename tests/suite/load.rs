//! One call from a file, an image or a chain to a texture.

use std::io::Cursor;

use mipchain::image::{DynamicImage, ImageBuffer, ImageFormat, Luma, Rgb, Rgb32FImage, RgbaImage};
use mipchain::io::{self, Container, Limits};
use mipchain::wgpu::{self, TextureFormat as T, TextureUsages as U};
use mipchain::{
    Alpha, Edge, Error, Filter, HostChain, Kind, LoadOptions, LoadSource, MipTexture, Options,
    SampleLayout, Sampler, SamplerState, Shape, Slot,
};

use crate::blocks::gradient;
use crate::support::*;

fn load<'a>(gpu: &Gpu, source: impl Into<LoadSource<'a>>, options: &LoadOptions) -> HostChain {
    let texture = gpu.generator.load(&gpu.queue, source, options).unwrap();
    assert_eq!(texture.shape(), texture.shape().with_full_chain());
    gpu.read_back(&texture)
}

fn png(image: impl Into<DynamicImage>) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, ImageFormat::Png).unwrap();
    file.into_inner()
}

fn pair(texels: [[u8; 4]; 2]) -> RgbaImage {
    RgbaImage::from_raw(2, 1, texels.concat()).unwrap()
}

/// What a filtering sampler reads from level 1.
fn sampled(gpu: &Gpu, texture: &MipTexture) -> [f64; 4] {
    let layout = SampleLayout::new(&gpu.device, 1, &[Slot::new("map", Kind::D2)]).unwrap();
    let sampler = Sampler::new(&gpu.device, &SamplerState::default()).unwrap();
    let group = layout.bind(&[(&texture.view().unwrap(), &sampler)]).unwrap();
    let probe = Probe::new(gpu, &layout, "map_sample_level(coords.xy, lod, bias)");
    probe.render(&group, &Inputs { lod: 1.0, ..Inputs::default() }).texel(0, [0; 3]).unwrap()
}

#[test]
fn every_kind_of_source_gives_the_same_chain() {
    let input = painted(d2(45, 30), T::Rgba8UnormSrgb, |p| {
        [random(1, p, 0), random(1, p, 1), random(1, p, 2), 1.0]
    });
    let (top, image) = (input.clone().with_levels(1).unwrap(), input.to_image(0, 0).unwrap());
    let (bytes, dynamic) = (png(image.clone()), DynamicImage::from(image.clone()));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bricks é.png");
    std::fs::write(&path, &bytes).unwrap();
    let expected = reference(&input, &Options::color());
    each_gpu(|gpu| {
        let sources: [LoadSource<'_>; 11] = [
            path.to_str().unwrap().into(),
            path.as_path().into(),
            path.clone().into(),
            (&bytes).into(),
            bytes.as_slice().into(),
            (&image).into(),
            dynamic.to_rgb8().into(),
            (&dynamic).into(),
            dynamic.clone().into(),
            (&top).into(),
            top.clone().into(),
        ];
        for source in sources {
            assert_accurate(&load(gpu, source, &LoadOptions::color()), &expected, BOX, &gpu.name);
        }
    });
}

#[test]
fn the_role_decides_the_colour_space_and_the_filtering() {
    let fringe = pair([[255, 0, 0, 255], [0, 255, 0, 0]]);
    let normals = pair([[204, 128, 230, 255], [51, 128, 230, 255]]);
    let independent = LoadOptions::color().with_alpha(Alpha::Independent);
    let cases = [
        (&fringe, LoadOptions::default(), T::Rgba8UnormSrgb, [255, 0, 0, 128]),
        (&fringe, LoadOptions::color(), T::Rgba8UnormSrgb, [255, 0, 0, 128]),
        (&fringe, independent, T::Rgba8UnormSrgb, [188, 188, 0, 128]),
        (&fringe, LoadOptions::data(), T::Rgba8Unorm, [128, 128, 0, 128]),
        (
            &fringe,
            LoadOptions::color().with_filter(Filter::Max),
            T::Rgba8UnormSrgb,
            [255, 255, 0, 255],
        ),
        (&normals, LoadOptions::normal_map(), T::Rgba8Unorm, [128, 128, 255, 255]),
    ];
    let leaves =
        codes(d2(4, 4), T::Rgba8Unorm, &[255, 0, 220, 0, 0, 0, 0, 0, 190, 0, 160, 0, 0, 0, 0, 0]);
    each_gpu_of(Tier::Default, |gpu| {
        for (image, options, format, expected) in &cases {
            let chain = load(gpu, *image, options);
            let found = chain.level(1, 0).unwrap();
            assert_eq!(
                (chain.format(), chain.level(0, 0).unwrap()),
                (*format, &image.as_raw()[..])
            );
            assert!(
                found.iter().zip(expected).all(|(a, b)| a.abs_diff(*b) <= 1),
                "{options:?}: {found:?}"
            );
        }
        let chain = load(gpu, leaves.to_image(0, 0).unwrap(), &LoadOptions::cutout(0.5));
        assert_eq!(channel(&chain, 1, 3).iter().filter(|&&alpha| alpha >= 128).count(), 1);
    });
}

#[test]
fn authored_levels_are_kept_and_the_rest_follow_from_the_last() {
    let options = LoadOptions::default().with_filter(Filter::Triangle);
    each_gpu(|gpu| {
        for shape in every_kind().into_iter().filter(|&shape| gpu.binds(shape)) {
            let input = noise(shape, T::Rgba8Unorm, 2);
            assert_eq!(load(gpu, &input, &options), input);
            let mut file = Vec::new();
            io::write(&mut file, &input.clone().with_levels(2).unwrap(), Container::Ktx2).unwrap();
            let chain = load(gpu, &file, &options);
            let rest = Options::default().with_filter(Filter::Triangle).with_levels(2..);
            assert_accurate(&chain, &reference(&input, &rest), BOX, &gpu.name);
            assert_eq!(chain.with_levels(2).unwrap(), input.with_levels(2).unwrap());
        }
    });
}

#[test]
fn deep_and_float_images_are_filterable_with_no_optional_feature() {
    let deep = png(ImageBuffer::from_fn(2, 1, |x, _| Luma([x as u16 * 32_768])));
    let bright = Rgb32FImage::from_fn(2, 1, |x, _| Rgb([x as f32 * 9.0, 0.25, 1e6]));
    each_gpu(|gpu| {
        let check = |source: LoadSource<'_>, options, format, expected: [f64; 3]| {
            let texture = gpu.generator.load(&gpu.queue, source, &options).unwrap();
            let found = sampled(gpu, &texture);
            assert_eq!(texture.format(), format);
            assert!(
                (0..3).all(|c| (found[c] / expected[c] - 1.0).abs() < 0.002),
                "{}: {found:?}",
                gpu.name
            );
        };
        let kept = if gpu.has(T::Rgba16Unorm) { T::Rgba16Unorm } else { T::Rgba16Float };
        check((&deep).into(), LoadOptions::data(), kept, [0.25; 3]);
        // Half of what the sRGB code 0.5 stands for, as its 8-bit twin gives.
        check((&deep).into(), LoadOptions::color(), T::Rgba16Float, [0.107; 3]);
        if gpu.device.features().contains(wgpu::Features::FLOAT32_FILTERABLE) {
            check((&bright).into(), LoadOptions::color(), T::Rgba32Float, [4.5, 0.25, 1e6]);
        } else {
            check((&bright).into(), LoadOptions::color(), T::Rgba16Float, [4.5, 0.25, 65_504.0]);
        }
    });
}

#[test]
fn a_deep_normal_map_stays_unsigned_in_half_floats() {
    let normals =
        ImageBuffer::from_fn(2, 1, |x, _| Rgb([[52_428_u16, 13_107][x as usize], 32_768, 58_982]));
    each_gpu(|gpu| {
        let chain = load(gpu, &normals, &LoadOptions::normal_map());
        for (level, expected) in [(0, [0.8, 0.5, 0.9]), (1, [0.5, 0.5, 1.0])] {
            let found = chain.texel(level, [0; 3]).unwrap();
            assert!(
                (0..3).all(|c| (found[c] - expected[c]).abs() < 0.001),
                "{}: {found:?}",
                gpu.name
            );
        }
    });
}

#[test]
fn blocks_stay_blocks_where_the_device_takes_them() {
    each_gpu(|gpu| {
        for shape in [d2(24, 12), d2(22, 12)] {
            let input = gradient(shape, T::Bc3RgbaUnorm);
            let top = input.clone().with_levels(1).unwrap();
            let texture = gpu.generator.load(&gpu.queue, top, &LoadOptions::default()).unwrap();
            let decoded = input.convert(T::Rgba8Unorm).unwrap();
            if !gpu.has(T::Bc3RgbaUnorm) || shape.size().width % 4 != 0 {
                assert_eq!(texture.decoded_from(), Some(T::Bc3RgbaUnorm));
                gpu.assert_generated(&texture, &decoded, &Options::default());
                continue;
            }
            assert_eq!((texture.format(), texture.decoded_from()), (T::Bc3RgbaUnorm, None));
            let expected = Engine::Cpu.generate(&input, &Options::default()).unwrap();
            if !gpu.is_opengl() {
                assert_eq!(gpu.read_back(&texture), expected);
            }
            let corner = expected.convert(T::Rgba8Unorm).unwrap().texel(1, [0; 3]).unwrap();
            let found = sampled(gpu, &texture);
            assert!((0..4).all(|c| (found[c] - corner[c]).abs() < 0.02), "{}: {found:?}", gpu.name);
        }
    });
}

#[test]
fn the_label_and_the_usages_reach_the_texture() {
    each_gpu_of(Tier::Default, |gpu| {
        let options = LoadOptions::color().with_label("my bricks").with_usage(U::RENDER_ATTACHMENT);
        let texture = gpu.generator.load(&gpu.queue, RgbaImage::new(4, 4), &options).unwrap();
        assert!(texture.texture().usage().contains(U::RENDER_ATTACHMENT | U::TEXTURE_BINDING));
        // wgpu shows a label only in its errors.
        texture.texture().destroy();
        assert_error!(texture.read_back_blocking(&gpu.queue), ReadBack, "my bricks");
    });
}

#[test]
fn what_cannot_be_loaded_is_refused_by_name() {
    let (small, wide) = (png(RgbaImage::new(16, 16)), png(RgbaImage::new(8193, 1)));
    let cube = HostChain::new(Shape::cube(4).unwrap(), T::R8Unorm).unwrap();
    each_gpu_of(Tier::Default, |gpu| {
        let color = LoadOptions::color;
        let load =
            |source: LoadSource<'_>, options| gpu.generator.load(&gpu.queue, source, &options);
        let missing = load("missing.png".into(), color());
        assert!(
            matches!(&missing, Err(Error::File { cause, .. }) if matches!(**cause, Error::Io(_)))
        );
        assert_error!(missing, File, "missing.png");
        assert_error!(load(b"not a picture".into(), color()), UnsupportedFile);
        assert_error!(load(small[..40].into(), color()), Malformed, "PNG");
        assert_error!(load((&wide).into(), color()), TooLarge, "8193", "the device");
        assert_error!(load(RgbaImage::new(0, 4).into(), color()), ZeroSize);
        let limits = Limits::default().with_max_side(8);
        assert_error!(load((&small).into(), color().with_limits(limits)), TooLarge, "file limit");
        assert_error!(
            load((&small).into(), color().with_usage(U::STORAGE_BINDING)),
            UnsupportedFormat,
            "usage"
        );
        assert_error!(load((&small).into(), LoadOptions::cutout(2.0)), InvalidOptions, "cutoff");
        assert_error!(load((&cube).into(), LoadOptions::cutout(0.5)), InvalidOptions, "alpha");
        assert_error!(load((&cube).into(), color().with_edge(Edge::Wrap)), InvalidOptions, "faces");
    });
}

#[test]
#[ignore = "needs the corpus"]
fn every_corpus_file_that_reads_also_loads() {
    let mut folders = vec![corpus("ktx2"), corpus("dds"), corpus("png"), corpus("hdr")];
    let mut files = Vec::new();
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path)
            } else {
                files.extend(io::load(&path).map(|chain| (path, chain.shape())))
            }
        }
    }
    assert!(files.len() > 100, "{}", files.len());
    each_gpu_of(Tier::Default, |gpu| {
        for (path, shape) in files.iter().filter(|(_, shape)| gpu.binds(*shape)) {
            let texture = gpu.generator.load(&gpu.queue, path, &LoadOptions::default());
            let texture = texture.unwrap_or_else(|error| panic!("{path:?}: {error}"));
            assert_eq!(texture.shape(), shape.with_full_chain(), "{path:?}");
        }
    });
}
