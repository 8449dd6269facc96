//! Bad input is a typed error that names the cause. A wgpu validation error would panic here.

use mipchain::wgpu::{self, Extent3d, Origin3d, TextureFormat as T, TextureUsages as U};
use mipchain::{
    Content, Edge, Filter, HostChain, Kernel, Kind, MipTexture, Options, Pixels, Route, Shape,
};

use crate::support::*;

#[test]
fn impossible_shapes() {
    assert_error!(Shape::d2(0, 4), ZeroSize, "0x4");
    assert_error!(Shape::cube_array(4, 0), ZeroSize);
    assert_error!(Shape::d2(u32::MAX, 4), TooLarge, "32768");
    assert_error!(Shape::cube_array(4, u32::MAX), TooLarge);
    assert_error!(
        Shape::new(Kind::Cube, Extent3d { width: 4, height: 2, depth_or_array_layers: 6 }),
        InvalidShape,
        "square"
    );
    assert_error!(d2(4, 2).extent(3), OutOfRange, "level");
    assert_error!(
        HostChain::new(Shape::d3(32_768, 32_768, 32_768).unwrap(), T::Rgba32Float),
        OutOfMemory
    );
}

#[test]
fn data_that_does_not_fit() {
    let mut chain = HostChain::new(d2(4, 2), T::Rgba8Unorm).unwrap();
    assert_error!(chain.write_level(0, 0, &[0; 31]), DataLength, "32", "31");
    assert_error!(chain.write_level(1, 0, &[0; 32]), DataLength, "8", "32");
    assert_error!(
        chain.write_level(0, 0, Pixels::new(&[0; 64]).with_bytes_per_row(15)),
        DataLength,
        "row"
    );
    assert_error!(chain.write_level(0, 1, &[0; 32]), OutOfRange, "layer");
    assert_error!(
        chain.write_level(0, 0, &mipchain::image::RgbaImage::new(2, 4)),
        Mismatch,
        "4x2",
        "2x4"
    );
    assert_error!(chain.texel(0, [4, 0, 0]), OutOfRange);
    assert_error!(
        HostChain::new(d2(1, 1), T::R32Float).unwrap().write_level(0, 0, Pixels::rgba8(&[0; 4])),
        Mismatch,
        "r32float"
    );
}

#[test]
fn textures_that_the_device_cannot_make() {
    each_gpu_of(Tier::Default, |gpu| {
        let new = |shape: mipchain::Result<Shape>, format| {
            MipTexture::new(&gpu.device, shape.unwrap(), format)
        };
        assert_error!(new(Shape::d2(8193, 1), T::Rgba8Unorm), TooLarge, "8193", "8192");
        assert_error!(new(Shape::d2_array(1, 1, 257), T::Rgba8Unorm), TooLarge, "256");
        assert_error!(new(Shape::d3(1, 1, 2049), T::Rgba8Unorm), TooLarge, "2048");
        assert_error!(new(Shape::d2(4, 4), T::Rgba16Unorm), MissingFeature, "16BIT_NORM");
        assert_error!(new(Shape::d2(4, 4), T::Rgba8Uint), UnsupportedFormat, "no average");
        assert_error!(new(Shape::d2(4, 4), T::Etc2Rgb8Unorm), MissingFeature, "ETC2");
        assert_error!(
            MipTexture::with_usage(&gpu.device, d2(4, 4), T::Rgba8UnormSrgb, U::STORAGE_BINDING),
            UnsupportedFormat,
            "usage"
        );
        let texture = new(Shape::d2(4, 4), T::R8Unorm).unwrap();
        assert_error!(texture.view_levels(1..4), OutOfRange);
        assert_error!(texture.view_levels(2..2), Mismatch);
        assert_error!(texture.read_level_blocking(&gpu.queue, 3), OutOfRange);
    });
}

#[test]
fn textures_that_cannot_be_generated() {
    each_gpu(|gpu| {
        let options = Options::default();
        let plain = |format, usage| gpu.texture(d2(8, 8), format, usage);
        let prepare =
            |texture: wgpu::Texture, options: &Options| gpu.generator.prepare(&texture, options);
        assert_error!(
            prepare(plain(T::Rgba8UnormSrgb, U::TEXTURE_BINDING), &options),
            MissingUsage,
            "COPY_DST",
            "RENDER_ATTACHMENT"
        );
        assert_error!(
            prepare(plain(T::Rgba8Unorm, U::COPY_DST), &options),
            MissingUsage,
            "TEXTURE_BINDING"
        );
        let message =
            prepare(plain(T::Rgb9e5Ufloat, U::TEXTURE_BINDING), &options).unwrap_err().to_string();
        assert!(!message.contains("STORAGE") && !message.contains("RENDER"), "{message}");

        let single =
            descriptor(d2(8, 8).with_levels(1).unwrap(), T::Rgba8Unorm, U::RENDER_ATTACHMENT);
        assert_error!(
            prepare(
                gpu.device.create_texture(&wgpu::TextureDescriptor { sample_count: 4, ..single }),
                &options
            ),
            Multisampled,
            "4"
        );

        let usual = || plain(T::Rgba8Unorm, U::TEXTURE_BINDING | U::COPY_DST);
        assert_error!(
            prepare(usual(), &options.clone().with_route(Route::Render)),
            MissingUsage,
            "RENDER_ATTACHMENT"
        );
        assert_error!(
            prepare(usual(), &options.clone().with_route(Route::Render).with_kernel(Kernel::Tiled)),
            InvalidOptions
        );
        if gpu.is_opengl() {
            assert_error!(
                prepare(usual(), &options.clone().with_route(Route::Storage)),
                RouteUnavailable
            );
        }
        let unwritable =
            MipTexture::from_texture(&gpu.device, plain(T::R8Unorm, U::TEXTURE_BINDING), Kind::D2)
                .unwrap();
        assert_error!(unwritable.write_level(&gpu.queue, 3, 0, &[0]), MissingUsage, "COPY_DST");
        assert_error!(MipTexture::from_texture(&gpu.device, usual(), Kind::D3), Mismatch);
    });
}

#[test]
fn options_with_no_meaning() {
    let (flat, cube, base) = (d2(8, 8), Shape::cube(4).unwrap(), Options::default);
    let one = Extent3d::default();
    let cases = [
        (flat, T::Rg8Unorm, Options::color(), "alpha channel"),
        (flat, T::Rgba8Unorm, Options::color().with_filter(Filter::Max), "max"),
        (flat, T::Rgba8Unorm, Options::cutout(0.0), "cutoff"),
        (flat, T::Rgba8Unorm, Options::cutout(f32::NAN), "NaN"),
        (flat, T::Rgba8Unorm, Options::cutout(0.5).with_region(Origin3d::ZERO, one), "region"),
        (flat, T::R8Unorm, Options::normal_map(), "two channels"),
        (flat, T::Rgba8UnormSrgb, Options::normal_map(), "sRGB"),
        (flat, T::Rgb9e5Ufloat, Options::normal_map(), "negative"),
        (flat, T::Rgba16Float, base().with_content(Content::Srgb), "Unorm"),
        (cube, T::Rgba8Unorm, base().with_edge(Edge::Wrap), "faces"),
        (cube, T::Rgba8Unorm, base().with_filter(Filter::Kaiser).with_layers(..3), "whole cubes"),
    ];
    each_main_engine(|engine| {
        for (shape, format, options, text) in &cases {
            let input = HostChain::new(*shape, *format).unwrap();
            if engine.takes(&input) {
                assert_error!(engine.try_generate(&input, options), InvalidOptions, text);
            }
        }
        let input = HostChain::new(flat, T::Rgba8Unorm).unwrap();
        for options in [
            base().with_levels(..5),
            base().with_layers(..2),
            base().with_region(Origin3d { x: u32::MAX, y: 0, z: 0 }, one),
        ] {
            assert_error!(engine.try_generate(&input, &options), OutOfRange);
        }
    });
}
