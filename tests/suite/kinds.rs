//! Sizes that could be of two kinds. On OpenGL, wgpu 30 takes them for the wrong one.

use mipchain::wgpu::{TextureFormat as T, TextureUsages as U};
use mipchain::{Error, Filter, Kind, MipTexture, Options, Shape};

use crate::support::*;

/// Each shape, with the kind that wgpu 30 guesses for its size.
fn ambiguous() -> [(Shape, Kind); 4] {
    [
        (Shape::d2_array(10, 10, 1).unwrap(), Kind::D2),
        (Shape::d2_array(10, 10, 6).unwrap(), Kind::Cube),
        (Shape::d2_array(10, 10, 12).unwrap(), Kind::CubeArray),
        (Shape::cube_array(10, 1).unwrap(), Kind::Cube),
    ]
}

#[test]
fn a_kind_that_would_bind_wrongly_is_refused_and_any_other_is_right() {
    each_gpu(|gpu| {
        for (shape, _) in ambiguous() {
            let input = noise(shape, T::Rgba8Unorm, 1);
            let uploaded = MipTexture::upload(&gpu.device, &gpu.queue, &input);
            if gpu.binds(shape) {
                let texture = uploaded.unwrap();
                gpu.submit(|encoder| {
                    gpu.generator.generate(encoder, &texture, &Options::default())
                })
                .unwrap();
                gpu.assert_generated(&texture, &input, &Options::default());
            } else if gpu.tier == Tier::WebGl2 {
                assert_error!(uploaded, UnsupportedByDevice);
            } else {
                assert_error!(uploaded, UnsupportedByDevice, "wgpu 30", "add a");
                let own = gpu.texture(shape, T::Rgba8Unorm, U::TEXTURE_BINDING);
                assert_error!(
                    MipTexture::from_texture(&gpu.device, own, shape.kind()),
                    UnsupportedByDevice
                );
            }
        }
    });
}

#[test]
fn a_plain_texture_that_is_taken_for_cubes_still_gets_a_chain_for_each_layer() {
    let options = Options::default().with_filter(Filter::Triangle);
    each_gpu(|gpu| {
        for (shape, guess) in &ambiguous()[..3] {
            let input = noise(*shape, T::Rgba8Unorm, 2);
            let texture = gpu.texture(*shape, T::Rgba8Unorm, U::TEXTURE_BINDING | U::COPY_DST);
            let kind = if gpu.binds(*shape) { shape.kind() } else { *guess };
            let wrapped = MipTexture::from_texture(&gpu.device, texture.clone(), kind).unwrap();
            for part in input.subresources() {
                wrapped.write_level(&gpu.queue, part.level, part.layer, part.data).unwrap();
            }
            let outcome = gpu.submit(|encoder| gpu.generator.generate(encoder, &texture, &options));
            if (kind, gpu.tier) == (Kind::CubeArray, Tier::WebGl2) {
                assert!(matches!(outcome, Err(Error::UnsupportedByDevice { .. })));
                continue;
            }
            outcome.unwrap();
            let found = gpu.read_back(&wrapped);
            let found = authored(*shape, T::Rgba8Unorm, |level, p| found.texel(level, p).unwrap());
            assert_accurate(&found, &reference(&input, &options), BOX, &gpu.name);
        }
    });
}

/// The carry of a long chain is an array, with one layer or six.
#[test]
fn carries_bind_as_arrays_at_any_size() {
    let options = Options::default().with_filter(Filter::Triangle);
    for shape in [d2(130, 3), Shape::cube(130).unwrap()] {
        let input = noise(shape, T::Rgba8Unorm, 3);
        let expected = reference(&input, &options);
        each_main_engine(|engine| engine.check(&input, &options, &expected, BOX));
    }
}
