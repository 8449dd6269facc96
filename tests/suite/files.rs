//! Sound files that the tests make themselves.

use std::io::Cursor;

use mipchain::image::{DynamicImage, ImageFormat, Rgb, Rgb32FImage, RgbImage};
use mipchain::io::{self, Container, DdsHeader, Limits, WriteOptions};
use mipchain::wgpu::TextureFormat as T;
use mipchain::{HostChain, Shape};

use crate::support::*;

pub fn written(chain: &HostChain, container: Container) -> Vec<u8> {
    written_with(chain, container, &WriteOptions::default())
}

/// With the header that every format can have, at fixed offsets.
pub fn written_dx10(chain: &HostChain) -> Vec<u8> {
    written_with(chain, Container::Dds, &WriteOptions::default().with_dds_header(DdsHeader::Dx10))
}

pub fn written_with(chain: &HostChain, container: Container, options: &WriteOptions) -> Vec<u8> {
    let mut file = Vec::new();
    io::write_with(&mut file, chain, container, options).unwrap();
    file
}

pub fn read(file: &[u8]) -> mipchain::Result<HostChain> {
    io::read(file, &Limits::default())
}

pub fn find(file: &[u8], text: &[u8]) -> usize {
    file.windows(text.len()).position(|window| window == text).unwrap()
}

/// One picture in every image format, with the format that it loads as.
pub fn image_files() -> Vec<(ImageFormat, Vec<u8>, T)> {
    let codes =
        DynamicImage::from(RgbImage::from_fn(24, 16, |x, y| Rgb([x as u8 * 8, y as u8 * 8, 128])));
    let floats = DynamicImage::from(Rgb32FImage::from_fn(24, 16, |x, y| {
        Rgb([x as f32 * 8.0, y as f32 * 8.0, 128.0].map(|v| v / 255.0))
    }));
    let eight_bit = [
        ImageFormat::Png,
        ImageFormat::Jpeg,
        ImageFormat::Tga,
        ImageFormat::Bmp,
        ImageFormat::WebP,
        ImageFormat::Tiff,
        ImageFormat::Qoi,
    ]
    .map(|kind| (kind, codes.clone(), T::Rgba8UnormSrgb));
    let deep = [
        (ImageFormat::Png, codes.to_rgb16().into(), T::Rgba16Unorm),
        (ImageFormat::Tiff, codes.to_rgb16().into(), T::Rgba16Unorm),
        // Few enough colours for a palette.
        (
            ImageFormat::Gif,
            RgbImage::from_fn(24, 16, |x, y| Rgb([x as u8 / 2 * 16, y as u8 * 8, 128])).into(),
            T::Rgba8UnormSrgb,
        ),
        (ImageFormat::Hdr, floats.clone(), T::Rgba32Float),
        (ImageFormat::OpenExr, floats, T::Rgba32Float),
    ];
    let encode = |(kind, image, format): (ImageFormat, DynamicImage, T)| {
        let mut file = Cursor::new(Vec::new());
        image.write_to(&mut file, kind).unwrap();
        (kind, file.into_inner(), format)
    };
    eight_bit.into_iter().chain(deep).map(encode).collect()
}

#[test]
fn images_are_recognised_by_content_whatever_their_name() {
    let folder = tempfile::tempdir().unwrap();
    for (kind, file, format) in image_files() {
        let path = folder.path().join("misnamed é.DDS");
        std::fs::write(&path, file).unwrap();
        let chain = io::load(&path).unwrap();
        assert_eq!(
            io::inspect(&path, &Limits::default()).unwrap(),
            (d2(24, 16).with_levels(1).unwrap(), format)
        );
        let found = chain.texel(0, [20, 3, 0]).unwrap().map(|value| value * 255.0);
        assert!(
            found.iter().zip([160.0, 24.0, 128.0, 255.0]).all(|(a, b)| (a - b).abs() < 4.0),
            "{kind:?}: {found:?}"
        );
    }
}

#[test]
fn orientation_is_carried_through_ktx2_and_applied_for_dds() {
    let chain = noise(d2(5, 4), T::Rgba8Unorm, 1);
    let mut file = written(&chain, Container::Ktx2);
    let value = find(&file, b"KTXorientation") + 15;
    file[value + 1] = b'u';
    let flipped = read(&file).unwrap();
    assert_eq!(
        (flipped.flipped_axes(), written(&flipped, Container::Ktx2)),
        ([false, true, false], file)
    );
    let upright = read(&written(&flipped, Container::Dds)).unwrap();
    assert_eq!(upright.texel(0, [1, 0, 0]).unwrap(), chain.texel(0, [1, 3, 0]).unwrap());
}

#[test]
fn ktx2_records_srgb_in_formats_that_wgpu_has_no_form_of() {
    for format in [T::R8Unorm, T::Rg8Unorm, T::Rgba16Unorm] {
        let chain = noise(d2(4, 4), format, 1).assume_srgb().unwrap();
        assert!(read(&written(&chain, Container::Ktx2)).unwrap().is_srgb(), "{format:?}");
    }
}

#[test]
fn premultiplied_alpha_is_carried_from_one_container_to_the_other() {
    let mut file = written_dx10(&noise(d2(4, 4), T::Rgba8Unorm, 1));
    file[144] = 2;
    let chain = read(&written(&read(&file).unwrap(), Container::Ktx2)).unwrap();
    assert!(chain.is_premultiplied() && written(&chain, Container::Dds) == file);
}

#[test]
fn saving_replaces_a_file_whole_or_not_at_all() {
    let (folder, chain) =
        (tempfile::tempdir().unwrap(), noise(Shape::cube(4).unwrap(), T::Rgba8Unorm, 1));
    let (good, bad) = (folder.path().join("sky.KTX2"), folder.path().join("sky.png"));
    for path in [&good, &bad] {
        std::fs::write(path, "before").unwrap();
    }
    io::save(&good, &chain).unwrap();
    assert_error!(io::save(&bad, &chain), File, "sky.png", "PNG holds");
    assert_error!(io::save(folder.path().join("sky.gif"), &chain), File, ".ktx2");
    assert_error!(io::save(folder.path().join("missing/sky.dds"), &chain), File, "missing");
    assert_eq!(
        (io::load(&good).unwrap(), std::fs::read(&bad).unwrap()),
        (chain, b"before".to_vec())
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
