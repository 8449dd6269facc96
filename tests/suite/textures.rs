//! Shapes, uploads and read-backs.

use mipchain::image::{Rgb, RgbImage, Rgba, RgbaImage};
use mipchain::wgpu::{self, TextureFormat as T, TextureUsages as U};
use mipchain::{CubeFace, HostChain, Kind, MipTexture, Pixels, Shape};

use crate::support::*;

fn sizes(shape: Shape) -> Vec<[u32; 3]> {
    let sizes = (0..shape.level_count()).map(|level| shape.extent(level).unwrap());
    sizes.map(|size| [size.width, size.height, size.depth_or_array_layers]).collect()
}

#[test]
fn levels_halve_down_to_one_texel() {
    assert_eq!(sizes(d2(5, 3)), [[5, 3, 1], [2, 1, 1], [1, 1, 1]]);
    assert_eq!(sizes(d2(256, 128))[7..], [[2, 1, 1], [1, 1, 1]]);
    assert_eq!(sizes(d2(256, 256).with_levels(5).unwrap()).last(), Some(&[16, 16, 1]));
    assert_eq!(sizes(Shape::d3(2, 2, 7).unwrap()), [[2, 2, 7], [1, 1, 3], [1, 1, 1]]);
    assert_eq!(sizes(Shape::d2_array(2, 2, 7).unwrap()), [[2, 2, 7], [1, 1, 7]]);
    assert_eq!(d2(4, 2).level_count(), 3);
    assert_eq!(
        d2(4, 2).with_levels(4).unwrap_err().to_string(),
        "4x2 allows at most 3 levels, but 4 were requested"
    );
    assert_eq!(d2(4, 2).chain_bytes(T::Rgba8Unorm).unwrap(), 44);
}

#[test]
fn every_format_and_kind_reads_back_as_it_was_written() {
    each_gpu(|gpu| {
        for (format, shape) in uncompressed_formats().zip(every_kind().into_iter().cycle()) {
            let chain = noise(shape, format, 1);
            if Engine::Gpu(gpu, mipchain::Route::Copy, None).takes(&chain) {
                let texture = MipTexture::upload(&gpu.device, &gpu.queue, &chain).unwrap();
                assert_eq!(texture.read_back_blocking(&gpu.queue).unwrap(), chain);
                let level = pollster::block_on(texture.read_level(&gpu.queue, 2)).unwrap();
                assert_eq!(
                    (level.shape().size(), level.level(0, 0).unwrap()),
                    (shape.extent(2).unwrap(), chain.level(2, 0).unwrap())
                );
                assert_eq!(texture.view().unwrap().kind(), shape.kind());
            }
        }
    });
}

#[test]
fn images_and_padded_rows_upload() {
    let rgba = RgbaImage::from_fn(3, 2, |x, y| Rgba([x as u8, y as u8, 7, 255]));
    let rgb = RgbImage::from_fn(3, 2, |x, y| Rgb([x as u8, y as u8, 7]));
    let padded: Vec<u8> =
        rgb.chunks(9).flat_map(|row| row.iter().copied().chain([99; 3])).collect();
    let sources = [
        Pixels::from(&rgba),
        Pixels::from(&rgb),
        Pixels::rgb8(&padded).with_bytes_per_row(12),
        Pixels::rgb8(&padded[..21]).with_bytes_per_row(12),
    ];
    each_gpu_of(Tier::Default, |gpu| {
        for format in [T::Rgba8UnormSrgb, T::Bgra8Unorm] {
            for pixels in sources {
                let texture = MipTexture::new(&gpu.device, d2(3, 2), format).unwrap();
                texture.write_level(&gpu.queue, 0, 0, pixels).unwrap();
                assert_eq!(
                    texture.read_level_blocking(&gpu.queue, 0).unwrap().to_image(0, 0).unwrap(),
                    rgba
                );
            }
        }
    });
}

#[test]
fn a_cube_is_walked_by_face_and_level() {
    let mut chain = HostChain::new(Shape::cube_array(2, 2).unwrap(), T::R8Unorm).unwrap();
    chain.write_level(1, CubeFace::NegativeY.layer(1), &[9]).unwrap();
    let marked: Vec<_> = chain
        .subresources()
        .filter(|part| part.data.contains(&9))
        .map(|part| (part.level, part.layer))
        .collect();
    assert_eq!((marked, chain.subresources().count()), (vec![(1, 9)], 24));
}

#[test]
fn a_level_larger_than_a_buffer_reads_back_in_pieces() {
    each_gpu_of(Tier::Default, |gpu| {
        let Gpu { device, queue, .. } =
            gpu.fresh(wgpu::Limits { max_buffer_size: 20_000, ..gpu.device.limits() });
        for shape in [d2(100, 90), Shape::d2_array(20, 30, 7).unwrap()] {
            let chain = noise(shape, T::Rgba8Unorm, 2);
            assert_eq!(
                MipTexture::upload(&device, &queue, &chain)
                    .unwrap()
                    .read_back_blocking(&queue)
                    .unwrap(),
                chain
            );
        }
    });
}

#[test]
fn a_texture_with_no_copy_usage_reads_back_through_a_shader() {
    each_gpu(|gpu| {
        let chain = noise(d2(9, 7).with_levels(1).unwrap(), T::Rgba16Float, 3);
        let raw = gpu.texture(chain.shape(), chain.format(), U::TEXTURE_BINDING | U::COPY_DST);
        let texture = MipTexture::from_texture(&gpu.device, raw, Kind::D2).unwrap();
        texture.write_level(&gpu.queue, 0, 0, chain.level(0, 0).unwrap()).unwrap();
        assert_eq!(texture.read_back_blocking(&gpu.queue).unwrap(), chain);
    });
}

#[test]
fn conversion_keeps_values_and_assuming_keeps_bytes() {
    let chain = codes(d2(1, 1), T::Rgba8UnormSrgb, &[188]);
    assert_eq!(chain.convert(T::Rgba8Unorm).unwrap().level(0, 0).unwrap(), [128, 128, 128, 188]);
    assert_eq!(chain.clone().assume_linear().level(0, 0).unwrap(), [188; 4]);
    let deep =
        chain.clone().assume_linear().convert(T::Rgba16Unorm).unwrap().assume_srgb().unwrap();
    assert!(deep.is_srgb() && deep.convert(T::Rgba8UnormSrgb).unwrap() == chain);
    assert_error!(chain.convert(T::Rgba16Float).unwrap().assume_srgb(), UnsupportedFormat);
}

#[test]
fn packed_formats_have_the_bits_of_their_specifications() {
    let bits = |format, texel| {
        u32::from_le_bytes(
            painted(d2(1, 1), format, |_| texel).level(0, 0).unwrap().try_into().unwrap(),
        )
    };
    assert_eq!(bits(T::Rgb10a2Unorm, [1.0, 0.0, 1.0 / 1023.0, 1.0]), 0xc010_03ff);
    assert_eq!(bits(T::Rg11b10Ufloat, [1.0, 2.0, 0.5, 1.0]), 0x3c0 | 0x400 << 11 | 0x1c0 << 22);
    assert_eq!(bits(T::Rg11b10Ufloat, [1e9, -1.0, 1e9, 1.0]), 0x7bf | 0x3df << 22);
    assert_eq!(bits(T::Rgb9e5Ufloat, [1.0, 0.5, 0.0, 1.0]), 256 | 128 << 9 | 16 << 27);
    assert_eq!(bits(T::Rgba8Snorm, [-1.0, 1.0, 0.0, -0.5]), 0xc000_7f81);
}

#[test]
fn a_comparison_finds_the_worst_texel_and_draws_it() {
    let expected = noise(Shape::d2_array(8, 4, 2).unwrap(), T::Rgba32Float, 1);
    let mut actual = expected.clone();
    actual.set_texel(1, [3, 1, 1], [f64::NAN; 4]).unwrap();
    let comparison = mipchain::compare(&actual, &expected).unwrap();
    let worst = comparison.largest();
    assert_eq!((worst.error, worst.level, worst.position), (f64::INFINITY, 1, [3, 1, 1]));
    assert_eq!(channel(comparison.image(), 1, 0).iter().position(|&code| code > 0), Some(15));
    assert_eq!(comparison.levels()[0].error, 0.0);
    assert_error!(mipchain::compare(&actual, &noise(d2(8, 4), T::Rgba32Float, 1)), Mismatch);
}

#[test]
fn every_half_float_survives_a_shaders_packing() {
    let mut chain = HostChain::new(d2(256, 256).with_levels(1).unwrap(), T::R16Float).unwrap();
    let bytes: Vec<u8> = (0..=u16::MAX).flat_map(u16::to_le_bytes).collect();
    chain.write_level(0, 0, &bytes).unwrap();
    each_gpu(|gpu| {
        let raw = gpu.texture(chain.shape(), chain.format(), U::TEXTURE_BINDING | U::COPY_DST);
        let texture = MipTexture::from_texture(&gpu.device, raw, Kind::D2).unwrap();
        texture.write_level(&gpu.queue, 0, 0, &bytes).unwrap();
        let worst = mipchain::compare(&gpu.read_back(&texture), &chain).unwrap().largest();
        assert!(worst.error == 0.0, "{}: {worst}", gpu.name);
    });
}
