//! sRGB textures that are stored as Unorm.

use mipchain::wgpu::{TextureFormat as T, TextureUsages as U};
use mipchain::{LoadOptions, MipTexture, Options, Route};

use crate::support::*;

#[test]
fn a_texture_with_an_srgb_view_is_srgb_to_every_call() {
    let (input, options) = (noise(d2(40, 24), T::Rgba8UnormSrgb, 1), Options::default());
    let top = input.clone().with_levels(1).unwrap();
    each_gpu_of(Tier::Default, |gpu| {
        let new = || {
            MipTexture::with_srgb_view(&gpu.device, input.shape(), input.format(), U::empty())
                .unwrap()
        };
        let texture = new();
        let (stored, route) = if gpu.is_opengl() {
            (T::Rgba8UnormSrgb, Route::Copy)
        } else {
            (T::Rgba8Unorm, Route::Storage)
        };
        assert_eq!((texture.format(), texture.texture().format()), (input.format(), stored));
        texture.write_level(&gpu.queue, 0, 0, input.level(0, 0).unwrap()).unwrap();
        let plan = gpu.generator.prepare(&texture, &options).unwrap();
        assert_eq!(plan.route(), route);
        gpu.submit(|encoder| plan.encode(encoder));
        gpu.assert_generated(&texture, &input, &options);
        assert_error!(
            gpu.generator.prepare(&texture, &Options::normal_map()),
            InvalidOptions,
            "sRGB"
        );

        // With no COPY_SRC, a shader decodes level 0 and has to encode it again.
        for usage in [U::COPY_SRC, U::empty()] {
            let source =
                gpu.texture(top.shape(), top.format(), usage | U::TEXTURE_BINDING | U::COPY_DST);
            let source = MipTexture::from_texture(&gpu.device, source, mipchain::Kind::D2).unwrap();
            source.write_level(&gpu.queue, 0, 0, top.level(0, 0).unwrap()).unwrap();
            let copy = new();
            gpu.submit(|encoder| {
                gpu.generator.generate_from(encoder, source.texture(), &copy, &options)
            })
            .unwrap();
            gpu.assert_generated(&copy, &input, &options);
        }

        let asked = LoadOptions::color().with_alpha(mipchain::Alpha::Independent).with_srgb_view();
        let loaded = gpu.generator.load(&gpu.queue, &top, &asked).unwrap();
        assert_eq!(loaded.texture().format(), stored);
        gpu.assert_generated(&loaded, &input, &options);
    });
}

#[test]
fn its_view_decodes() {
    let grey = painted(d2(4, 4), T::Rgba8UnormSrgb, |_| [188.0 / 255.0; 4]).with_levels(1).unwrap();
    each_gpu_of(Tier::Default, |gpu| {
        let texture =
            gpu.generator.load(&gpu.queue, &grey, &LoadOptions::color().with_srgb_view()).unwrap();
        let usage = U::RENDER_ATTACHMENT;
        let linear =
            MipTexture::with_usage(&gpu.device, grey.shape(), T::Rgba8Unorm, usage).unwrap();
        let blitter = mipchain::wgpu::util::TextureBlitter::new(&gpu.device, T::Rgba8Unorm);
        let target = linear.texture().create_view(&Default::default());
        gpu.submit(|encoder| blitter.copy(&gpu.device, encoder, &texture.view().unwrap(), &target));
        let [red, .., alpha] = gpu.read_back(&linear).level(0, 0).unwrap()[..4] else {
            unreachable!()
        };
        assert!(red.abs_diff(128) <= 1 && alpha == 188, "{}: {red}, {alpha}", gpu.name);
    });
}

#[test]
fn formats_with_no_storable_form_are_created_as_they_are() {
    each_gpu_of(Tier::Default, |gpu| {
        for format in [T::Bgra8UnormSrgb, T::Rgba8Unorm, T::R16Float] {
            let texture =
                MipTexture::with_srgb_view(&gpu.device, d2(8, 8), format, U::empty()).unwrap();
            assert_eq!((texture.format(), texture.texture().format()), (format, format));
        }
    });
}
