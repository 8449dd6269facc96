//! The rule for what an input holds, and conversions that keep it.

use mipchain::image::{DynamicImage, GrayImage, RgbImage, RgbaImage};
use mipchain::wgpu::TextureFormat as T;
use mipchain::{Alpha, Content, Holds, HostChain, Intent, LoadOptions, Note, Options};

use super::{assert_near, first_codes, made};
use crate::coverage::share;
use crate::files::read;
use crate::support::*;

fn picture(image: impl Into<DynamicImage>) -> HostChain {
    HostChain::from_image(image).unwrap()
}

#[test]
fn the_file_the_intent_and_the_target_decide_together() {
    let grey = || picture(GrayImage::from_pixel(4, 4, [128].into()));
    let flat = || picture(RgbImage::from_pixel(4, 4, [128, 128, 255].into()));
    let deep =
        |chunks: &[(&[u8; 4], &[u8])]| read(&made::deep_png(&[&[0x8080; 3]], chunks)).unwrap();
    let dxt1 = || read(&made::dds_named(b"DXT1", &made::GREY_BC1)).unwrap();
    let dx10 = || read(&made::dds_dx10(71, 0, &made::GREY_BC1)).unwrap();
    let floats =
        |[x, y, z]: [f32; 3]| read(&made::exr(&[("R", x), ("G", y), ("B", z)], 2)).unwrap();
    let (normals, srgb) = (Some(Holds::Normals), T::Bc7RgbaUnormSrgb);
    let cases = [
        (grey(), None, srgb, [128, 128, 128, 255], None),
        (deep(&[(b"sRGB", &[0])]), None, srgb, [128, 128, 128, 255], None),
        (deep(&[]), None, srgb, [128, 128, 128, 255], Some(Note::TakenAsSrgb)),
        (deep(&[]), None, T::Rgba8Unorm, [128, 128, 128, 255], Some(Note::TakenAsLinear)),
        (dxt1(), None, srgb, [132, 130, 132, 255], Some(Note::TakenAsSrgb)),
        (dxt1(), Some(Holds::Data), srgb, [190, 189, 190, 255], None),
        (dx10(), None, srgb, [190, 189, 190, 255], Some(Note::Brightens)),
        (grey(), None, T::Bc4RUnorm, [128, 0, 0, 255], Some(Note::TakenAsData)),
        (flat(), None, T::Bc5RgUnorm, [128, 128, 0, 255], Some(Note::TakenAsData)),
        (grey(), Some(Holds::Color), T::Bc4RUnorm, [55, 0, 0, 255], None),
        (grey(), None, T::Bc7RgbaUnorm, [55, 55, 55, 255], Some(Note::Darkens)),
        (grey(), None, T::Rgba16Float, [55, 55, 55, 255], None),
        (floats([0.5, 0.5, 1.0]), normals, T::Bc5RgUnorm, [128, 128, 0, 255], Some(Note::Unbiased)),
        (floats([0.6, 0.0, 0.8]), normals, T::Bc5RgUnorm, [204, 128, 0, 255], None),
        (floats([0.5, 0.5, 0.7]), normals, T::Bc5RgUnorm, [191, 191, 0, 255], None),
        (
            read(&made::dxt5nm()).unwrap(),
            normals,
            T::Bc5RgUnorm,
            [204, 128, 0, 255],
            Some(Note::Unswizzled),
        ),
        (
            read(&made::dxt5nm()).unwrap(),
            None,
            T::Rgba8Unorm,
            [204, 128, 229, 255],
            Some(Note::Unswizzled),
        ),
    ];
    for (index, (chain, holds, format, wanted, note)) in cases.into_iter().enumerate() {
        println!("case {index}");
        let intent =
            holds.into_iter().fold(Intent::default().with_format(format), Intent::with_holds);
        let input = chain.interpret(&intent).unwrap();
        assert_near(
            first_codes(&input.chain.convert_with(format, &input.options).unwrap(), 0, 0),
            wanted,
        );
        assert_eq!(input.notes, Vec::from_iter(note));
    }
}

#[test]
fn deep_srgb_colour_is_filtered_in_linear_light_with_straight_alpha() {
    let level_1 = |texels: &[&[u16]]| {
        let input = read(&made::deep_png(texels, &[(b"sRGB", &[0])]))
            .unwrap()
            .interpret(&Intent::default())
            .unwrap();
        let chain = Engine::Cpu.generate(
            &input.chain.with_full_chain().unwrap(),
            &input.options.with_content(Content::Srgb),
        );
        chain.unwrap().texel(1, [0; 3]).unwrap().map(|value| (value * 65_535.0).round())
    };
    assert_eq!(level_1(&[&[0; 3], &[65_535; 3]])[0], 48_192.0);
    assert_eq!(level_1(&[&[65_535, 0, 0, 65_535], &[0, 65_535, 0, 0]])[..3], [65_535.0, 0.0, 0.0]);
}

#[test]
fn the_loader_follows_the_same_rule() {
    each_gpu_of(Tier::Default, |gpu| {
        let texture =
            gpu.generator.load(&gpu.queue, &made::dxt5nm(), &LoadOptions::normal_map()).unwrap();
        assert_eq!(gpu.read_back(&texture).level(2, 0).unwrap(), [204, 128]);
    });
}

#[test]
fn bc1_stays_opaque_beside_an_alpha_that_is_data() {
    let packed = picture(RgbaImage::from_pixel(4, 4, [200, 100, 50, 60].into()));
    let bc1 = |alpha| {
        first_codes(
            &packed
                .convert_with(T::Bc1RgbaUnormSrgb, &Options::default().with_alpha(alpha))
                .unwrap(),
            0,
            0,
        )
    };
    assert_near(bc1(Alpha::Independent), [200, 100, 50, 255]);
    assert_eq!(bc1(Alpha::Straight), [0; 4]);
}

#[test]
fn a_fence_keeps_its_coverage_in_blocks() {
    let wire = |x: u32, y: u32| f64::from((x + y) % 23 < 2 || (x + 256 - y) % 23 < 2);
    let fence = painted(d2(256, 256), T::Rgba8UnormSrgb, |[x, y, z]| {
        [0.6, random(1, [x / 3, y / 3, z], 1), 0.4, wire(x, y)]
    });
    let options = Options::cutout(0.5);
    let plain = Engine::Cpu.generate(&fence, &options).unwrap();
    // Level 0 would only take long to encode.
    let mut smaller = HostChain::new(d2(64, 64), plain.format()).unwrap();
    (0..7).for_each(|level| {
        smaller.write_level(level, 0, plain.level(level + 2, 0).unwrap()).unwrap()
    });
    for format in [T::Bc2RgbaUnormSrgb, T::Bc3RgbaUnormSrgb, T::Bc7RgbaUnormSrgb] {
        let decoded =
            smaller.convert_with(format, &options).unwrap().convert(plain.format()).unwrap();
        let passes = |chain: &HostChain, level| {
            channel(chain, level, 3).into_iter().map(|alpha| alpha >= 128).collect::<Vec<_>>()
        };
        assert!(
            (0..7).all(|level| passes(&decoded, level) == passes(&smaller, level)),
            "{format:?}"
        );
        assert!(
            (share(&decoded, 1, 0, 0.5).0 - share(&fence, 0, 0, 0.5).0).abs() <= 0.01,
            "{format:?}"
        );
    }
}
