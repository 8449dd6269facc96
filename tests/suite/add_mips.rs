//! Giving an existing texture a chain.

use mipchain::wgpu::{self, TextureFormat as T, TextureUsages as U};
use mipchain::{Generator, HostChain, Ineligible, Kind, MipTexture, Options, Shape};

use crate::blocks::gradient;
use crate::support::*;

const USUAL: U = U::TEXTURE_BINDING.union(U::COPY_DST);

/// Passes level 0 of `input` through, and returns the new chain and whether it was decoded.
fn add(gpu: &Gpu, input: &HostChain, usage: U) -> (HostChain, Option<T>) {
    let (kind, old) = (
        input.shape().kind(),
        gpu.texture(input.shape().with_levels(1).unwrap(), input.format(), usage),
    );
    let wrapped = MipTexture::from_texture(&gpu.device, old.clone(), kind).unwrap();
    input
        .subresources()
        .filter(|part| part.level == 0)
        .for_each(|part| wrapped.write_level(&gpu.queue, 0, part.layer, part.data).unwrap());
    let added =
        gpu.generator.add_mips_blocking(&gpu.queue, &old, kind, &Options::default()).unwrap();
    assert_eq!((added.unchanged, added.view.texture()), (None, &added.texture));
    (
        MipTexture::from_texture(&gpu.device, added.texture, kind)
            .unwrap()
            .read_back_blocking(&gpu.queue)
            .unwrap(),
        added.decoded_from,
    )
}

#[test]
fn a_sampled_texture_comes_back_with_its_chain() {
    let inputs = [
        noise(d2(45, 30), T::Rgba8UnormSrgb, 1),
        noise(Shape::cube(6).unwrap(), T::Rgba16Float, 2),
        noise(Shape::d3(5, 4, 6).unwrap(), T::Rg8Snorm, 3),
        noise(Shape::d2_array(5, 4, 3).unwrap(), T::Rgba8Unorm, 4),
        noise(Shape::d3(5, 4, 6).unwrap(), T::Rgba8Unorm, 5),
    ];
    each_gpu(|gpu| {
        for (input, usage) in
            inputs.iter().flat_map(|input| [(input, USUAL), (input, USUAL | U::COPY_SRC)])
        {
            assert_accurate(
                &add(gpu, input, usage).0,
                &reference(input, &Options::default()),
                BOX,
                &gpu.name,
            );
        }
    });
}

#[test]
fn blocks_are_kept_where_they_can_be_read_and_decoded_where_not() {
    each_gpu_of(Tier::Full, |gpu| {
        let blocks = mipchain::formats().filter(|info| info.decodes_to.is_some());
        for info in sweep(blocks, 3).filter(|info| gpu.has(info.format)) {
            let input = gradient(d2(24, 12), info.format);
            let expected = Engine::Cpu.generate(&input, &Options::default()).unwrap();
            if !gpu.is_opengl() {
                assert_eq!(add(gpu, &input, USUAL | U::COPY_SRC), (expected, None));
            }
            // The driver's decoder also checks ours, and our encoders.
            let (decoded, from) = add(gpu, &input, USUAL);
            let expected =
                reference(&input.convert(info.decodes_to.unwrap()).unwrap(), &Options::default());
            let worst = mipchain::compare(&decoded, &expected).unwrap().largest();
            assert!(
                from == Some(info.format) && worst.error <= 4.0 / 255.0,
                "{}, {}: {worst}",
                gpu.name,
                info.name
            );
        }
    });
}

#[test]
fn textures_that_do_not_qualify_come_back_unchanged_with_the_reason() {
    let single = |format, usage| descriptor(d2(8, 8).with_levels(1).unwrap(), format, usage);
    let cases = [
        (single(T::Rgba8Unorm, USUAL | U::RENDER_ATTACHMENT), Ineligible::Target),
        (single(T::Rgba8Unorm, USUAL | U::STORAGE_BINDING), Ineligible::Target),
        (single(T::Rgba8Unorm, U::COPY_DST), Ineligible::NotSampled),
        (
            wgpu::TextureDescriptor {
                sample_count: 4,
                ..single(T::Rgba8Unorm, U::RENDER_ATTACHMENT)
            },
            Ineligible::Multisampled,
        ),
        (descriptor(d2(8, 8), T::Rgba8Unorm, USUAL), Ineligible::HasMips),
        (descriptor(d2(1, 1), T::Rgba8Unorm, USUAL), Ineligible::Size),
        (single(T::R32Uint, USUAL), Ineligible::Format(T::R32Uint)),
        (
            single(T::Depth24PlusStencil8, U::TEXTURE_BINDING),
            Ineligible::Format(T::Depth24PlusStencil8),
        ),
    ];
    assert_eq!(Generator::can_add_mips(&single(T::Bc1RgbaUnorm, USUAL)), Ok(()));
    each_gpu_of(Tier::Default, |gpu| {
        for (descriptor, reason) in &cases {
            assert_eq!(Generator::can_add_mips(descriptor), Err(*reason));
            let texture = gpu.device.create_texture(descriptor);
            let added = gpu
                .generator
                .add_mips_blocking(&gpu.queue, &texture, Kind::D2, &Options::default())
                .unwrap();
            assert_eq!((added.texture, added.unchanged), (texture, Some(*reason)));
        }
        let texture = gpu.device.create_texture(&single(T::Rgba8Unorm, USUAL));
        assert_error!(
            gpu.generator.add_mips_blocking(
                &gpu.queue,
                &texture,
                Kind::D2,
                &Options::default().with_levels(2..)
            ),
            InvalidOptions
        );
    });
}

#[test]
fn a_chain_follows_its_source_and_refuses_one_that_does_not_fit() {
    each_gpu(|gpu| {
        let (shape, options) = (d2(45, 30), Options::default());
        let single = |shape: Shape, format| {
            MipTexture::new(&gpu.device, shape.with_levels(1).unwrap(), format).unwrap()
        };
        let source = single(shape, T::Rgba8UnormSrgb);
        for usage in [USUAL, U::TEXTURE_BINDING | U::RENDER_ATTACHMENT] {
            let raw = gpu.texture(shape, T::Rgba8UnormSrgb, usage | U::COPY_SRC);
            let chain = MipTexture::from_texture(&gpu.device, raw, Kind::D2).unwrap();
            let follow = |source: &MipTexture, options: &Options| {
                gpu.submit(|encoder| {
                    gpu.generator.generate_from(encoder, source.texture(), &chain, options)
                })
            };
            for seed in 0..2 {
                let input = noise(shape, T::Rgba8UnormSrgb, seed);
                source.write_level(&gpu.queue, 0, 0, input.level(0, 0).unwrap()).unwrap();
                follow(&source, &options).unwrap();
                assert_error!(
                    follow(&single(d2(45, 481), T::Rgba8UnormSrgb), &options),
                    Mismatch,
                    "45x481"
                );
                assert_error!(follow(&chain, &options), Mismatch, "in place");
                assert_error!(follow(&source, &options.clone().with_levels(2..)), InvalidOptions);
                gpu.assert_generated(&chain, &input, &options);
            }
        }
    });
}
