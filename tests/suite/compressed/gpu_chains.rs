//! Textures whose blocks the GPU encodes.

use mipchain::wgpu::{self, Extent3d, Features, Limits, Origin3d, TextureUsages as U};
use mipchain::{Compression, Ineligible, Kind, LoadOptions, Options, Uncompressed};

use super::*;
use crate::blocks::gradient;

fn can_encode(gpu: &Gpu) -> bool {
    gpu.has(T::Bc1RgbaUnorm) && has_block_copies(gpu)
}

fn each_encoder(mut test: impl FnMut(&Gpu)) {
    let mut count = 0;
    each_gpu_of(Tier::Full, |gpu| {
        if can_encode(gpu) {
            test(gpu);
            count += 1;
        }
    });
    assert!(count > 0, "no adapter has BC");
}

/// The levels of any texture, decoded. OpenGL reads no blocks back, so there it is level 0 alone.
pub fn seen(gpu: &Gpu, texture: &MipTexture) -> HostChain {
    if !gpu.is_opengl() || !texture.format().is_compressed() {
        return decoded(&gpu.read_back(texture));
    }
    drawn(gpu, texture)
}

/// Level 0 of a compressed texture, as the adapter's own decoder gives it.
pub fn drawn(gpu: &Gpu, texture: &MipTexture) -> HostChain {
    let top = MipTexture::new(
        &gpu.device,
        one_level(texture.shape()),
        info(texture.format()).decodes_to.unwrap(),
    )
    .unwrap();
    gpu.submit(|encoder| {
        gpu.generator.generate_from(encoder, texture.texture(), &top, &Options::default())
    })
    .unwrap();
    gpu.read_back(&top)
}

pub fn assert_close(gpu: &Gpu, texture: &MipTexture, input: &HostChain, options: &Options) {
    let expected = reference(&decoded(input).with_full_chain().unwrap(), options);
    assert_eq!(texture.shape(), expected.shape());
    let found = seen(gpu, texture);
    for level in 0..found.shape().level_count() {
        let decibels = psnr(&found, &expected, level, texture.format().components().into());
        assert!(
            decibels > 30.0,
            "{:?}, a {}, level {level}: {decibels} dB",
            texture.format(),
            texture.shape()
        );
    }
    if gpu.is_opengl() && texture.shape().kind() == Kind::D2 && texture.format().components() == 4 {
        assert_samples_as(gpu, texture, &expected, 0.06);
    }
}

pub fn smooth(shape: Shape, format: T) -> HostChain {
    decoded(&gradient(one_level(shape), format))
}

pub fn compress(gpu: &Gpu, input: &HostChain, compression: Compression) -> MipTexture {
    let source = MipTexture::upload(&gpu.device, &gpu.queue, input).unwrap();
    gpu.submit(|encoder| gpu.generator.compress(encoder, &source, compression, &Options::default()))
        .unwrap()
}

#[test]
fn every_kind_gets_a_full_chain_of_blocks() {
    let shapes = [
        Shape::d2(44, 28),
        Shape::d2_array(12, 20, 3),
        Shape::cube(12),
        Shape::cube_array(8, 2),
        Shape::d3(12, 8, 5),
        Shape::d2(4, 4),
    ];
    let cases = [
        (Compression::Bc1, T::Bc1RgbaUnormSrgb),
        (Compression::Bc3, T::Bc3RgbaUnorm),
        (Compression::Auto, T::Bc4RSnorm),
        (Compression::Auto, T::Bc5RgUnorm),
        (Compression::Bc4, T::Bc4RUnorm),
        (Compression::Auto, T::Bc7RgbaUnormSrgb),
    ];
    each_encoder(|gpu| {
        for (shape, (compression, format)) in
            shapes.iter().flatten().copied().zip(cases).filter(|(shape, _)| gpu.binds(*shape))
        {
            let input = smooth(shape, format);
            let texture = compress(gpu, &input, compression);
            let has_volumes =
                gpu.device.features().contains(Features::TEXTURE_COMPRESSION_BC_SLICED_3D)
                    && !gpu.is_opengl();
            let is_refused = shape.kind() == Kind::D3 && !has_volumes;
            let expected = if is_refused {
                (input.format(), Some(Uncompressed::NoFeature))
            } else {
                (format, None)
            };
            assert_eq!((texture.format(), texture.uncompressed_because()), expected);
            assert_close(gpu, &texture, &input, &Options::default());
        }
    });
}

#[test]
fn a_texture_is_drawn_and_compressed_in_one_submission() {
    each_encoder(|gpu| {
        let shape = one_level(d2(16, 8));
        for new in [MipTexture::with_usage, MipTexture::with_srgb_view] {
            let canvas = new(&gpu.device, shape, T::Rgba8UnormSrgb, U::RENDER_ATTACHMENT).unwrap();
            let view = wgpu::TextureViewDescriptor {
                format: Some(canvas.format()),
                usage: Some(U::RENDER_ATTACHMENT),
                ..Default::default()
            };
            let texture = gpu.submit(|encoder| {
                let ops = wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color { r: 0.5, g: 0.2, b: 0.0, a: 1.0 }),
                    store: wgpu::StoreOp::Store,
                };
                let view = &canvas.texture().create_view(&view);
                let attachment = wgpu::RenderPassColorAttachment {
                    view,
                    depth_slice: None,
                    resolve_target: None,
                    ops,
                };
                encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                    color_attachments: &[Some(attachment)],
                    ..Default::default()
                });
                gpu.generator
                    .compress(encoder, &canvas, Compression::Bc7, &Options::color())
                    .unwrap()
            });
            assert_eq!(texture.format(), T::Bc7RgbaUnormSrgb);
            assert_samples_as(
                gpu,
                &texture,
                &authored(d2(16, 8), T::Rgba32Float, |_, _| [0.5, 0.2, 0.0, 1.0]),
                0.01,
            );
        }
    });
}

#[test]
fn what_cannot_be_compressed_gets_a_plain_chain_and_says_why() {
    let check = |gpu: &Gpu, input: &HostChain, compression, reason| {
        let loaded = gpu
            .generator
            .load(&gpu.queue, input, &LoadOptions::default().with_compression(compression))
            .unwrap();
        let texture = compress(gpu, input, compression);
        assert_eq!(
            (texture.format(), texture.uncompressed_because()),
            (input.format(), Some(reason))
        );
        // The loader has the texels, and so the CPU to fall back on.
        let is_on_cpu = matches!(reason, Uncompressed::NoCompute | Uncompressed::NoCopy);
        assert_eq!(loaded.uncompressed_because(), Some(reason).filter(|_| !is_on_cpu));
        assert_eq!(loaded.format().is_compressed(), is_on_cpu);
        [texture, loaded]
            .iter()
            .for_each(|texture| assert_close(gpu, texture, input, &Options::default()));
    };
    let color = smooth(d2(16, 8), T::Bc7RgbaUnormSrgb);
    each_gpu(|gpu| {
        if !gpu.has(T::Bc1RgbaUnorm) {
            return check(gpu, &color, Compression::Auto, Uncompressed::NoFeature);
        }
        check(gpu, &smooth(d2(18, 8), T::Bc7RgbaUnorm), Compression::Bc1, Uncompressed::Size);
        check(gpu, &color, Compression::Bc5, Uncompressed::Format(T::Rgba8UnormSrgb));
        check(
            gpu,
            &color.convert(T::Rgba16Float).unwrap(),
            Compression::Auto,
            Uncompressed::Format(T::Rgba16Float),
        );
        let with = |limits| gpu.fresh_with(Features::TEXTURE_COMPRESSION_BC, limits);
        check(
            &with(Limits::downlevel_webgl2_defaults()),
            &color,
            Compression::Auto,
            Uncompressed::NoCompute,
        );
        if gpu.is_opengl() {
            check(&with(gpu.device.limits()), &color, Compression::Auto, Uncompressed::NoCopy);
        }
    });
}

#[test]
fn the_loader_compresses_keeps_authored_levels_and_keeps_coverage() {
    each_encoder(|gpu| {
        let load = |chain: &HostChain, options: LoadOptions, compression| {
            gpu.generator.load(&gpu.queue, chain, &options.with_compression(compression)).unwrap()
        };
        let deep = smooth(d2(20, 12), T::Bc7RgbaUnorm).convert(T::Rgba16Unorm).unwrap();
        let texture = load(&deep, LoadOptions::color().with_label("deep"), Compression::Auto);
        assert_eq!(texture.format(), T::Bc7RgbaUnormSrgb);
        assert_close(
            gpu,
            &texture,
            &deep.assume_srgb().unwrap().convert(T::Rgba8UnormSrgb).unwrap(),
            &Options::color(),
        );
        if gpu.is_opengl() {
            return;
        }
        let marked = authored(d2(16, 16).with_levels(2).unwrap(), T::Rgba8Unorm, |level, _| {
            [f64::from(level), 0.0, 1.0, 1.0]
        });
        let found = seen(gpu, &load(&marked, LoadOptions::data(), Compression::Bc1));
        assert_eq!([0, 1, 4].map(|level| channel(&found, level, 0)[0]), [0, 255, 255]);

        let normals = painted(one_level(d2(8, 8)), T::Rgba8Unorm, |[x, ..]| {
            [0.2 + 0.6 * f64::from(x % 2), 0.5, 0.9, 1.0]
        });
        let found = seen(gpu, &load(&normals, LoadOptions::normal_map(), Compression::Bc5));
        assert_eq!((found.format(), &channel(&found, 0, 0)[..2]), (T::Rg8Unorm, &[51, 204][..]));

        let leaves = noise(one_level(d2(64, 64)), T::Rgba8UnormSrgb, 3);
        let plain = gpu.read_back(
            &gpu.generator.load(&gpu.queue, &leaves, &LoadOptions::cutout(0.6)).unwrap(),
        );
        let found = seen(gpu, &load(&leaves, LoadOptions::cutout(0.6), Compression::Bc7));
        for level in 0..7 {
            assert_eq!(
                crate::coverage::share(&found, level, 0, 0.6).0,
                crate::coverage::share(&plain, level, 0, 0.6).0
            );
        }
    });
}

#[test]
fn mips_are_added_to_blocks_without_waiting() {
    each_gpu_of(Tier::Full, |gpu| {
        let cube = Shape::cube(8).unwrap();
        for (shape, format, usage) in [
            (d2(20, 12), T::Bc1RgbaUnormSrgb, U::COPY_SRC),
            (cube, T::Bc5RgUnorm, U::COPY_SRC),
            (d2(20, 12), T::Bc7RgbaUnorm, U::empty()),
            (d2(8, 8), T::Bc2RgbaUnorm, U::COPY_SRC),
            (d2(9, 8), T::Rgba8Unorm, U::empty()),
        ] {
            let input =
                smooth(shape, if format.is_compressed() { format } else { T::Bc7RgbaUnorm })
                    .convert(format)
                    .unwrap();
            let old = gpu.texture(input.shape(), format, usage | U::TEXTURE_BINDING | U::COPY_DST);
            let wrap =
                |texture| MipTexture::from_texture(&gpu.device, texture, shape.kind()).unwrap();
            input.subresources().for_each(|part| {
                wrap(old.clone()).write_level(&gpu.queue, 0, part.layer, part.data).unwrap()
            });
            let add = |texture| {
                gpu.submit(|encoder| {
                    gpu.generator.record_add_mips(
                        encoder,
                        texture,
                        shape.kind(),
                        &Options::default(),
                    )
                })
                .unwrap()
            };
            let added = add(&old);
            let reason = match format {
                T::Bc2RgbaUnorm => Some(Uncompressed::Format(format)),
                _ => (format.is_compressed() && !can_encode(gpu)).then_some(Uncompressed::NoCopy),
            };
            assert_eq!(
                (added.uncompressed_because, added.decoded_from),
                (reason, reason.map(|_| format))
            );
            let new = wrap(added.texture.clone());
            assert_close(gpu, &new, &input, &Options::default());
            if usage == U::COPY_SRC && reason.is_none() && !gpu.is_opengl() {
                assert_eq!(new.read_level_blocking(&gpu.queue, 0).unwrap(), input);
            }
            assert!(matches!(
                add(&added.texture).unchanged,
                Some(Ineligible::HasMips | Ineligible::Target)
            ));
        }
    });
}

#[test]
fn only_the_selected_blocks_are_written_however_the_work_is_cut() {
    each_encoder(|gpu| {
        if gpu.is_opengl() {
            return;
        }
        let small = Limits { max_storage_buffer_binding_size: 1024, ..gpu.device.limits() };
        let (shape, format) = (Shape::d2_array(40, 24, 3).unwrap(), T::Bc3RgbaUnorm);
        let (plain, stale) = (noise(shape, T::Rgba8Unorm, 1), random_bytes(shape, format, 2));
        let encode = |gpu: &Gpu, options: &Options| {
            let [source, texture] = [&plain, &stale]
                .map(|chain| MipTexture::upload(&gpu.device, &gpu.queue, chain).unwrap());
            let plan = gpu.generator.prepare_blocks(&source, &texture, options).unwrap();
            gpu.submit(|encoder| plan.encode(encoder));
            (gpu.read_back(&texture), plan.cost())
        };
        let (whole, cost) = encode(gpu, &Options::default());
        let (banded, banded_cost) =
            encode(&gpu.fresh_with(Features::TEXTURE_COMPRESSION_BC, small), &Options::default());
        assert!(banded == whole && cost.dispatches == 6 && banded_cost.scratch_bytes <= 1024);

        let region = Options::default().with_levels(..2).with_region(
            Origin3d { x: 15, y: 9, z: 1 },
            Extent3d { width: 2, ..Extent3d::default() },
        );
        let layer = Options::default().with_levels(4..5).with_layers(2..);
        let nothing = Options::default().with_layers(0..0);
        for (options, written) in [
            (region, &[(0, 1, 23), (0, 1, 24), (1, 1, 6), (1, 1, 7)][..]),
            (layer, &[(4, 2, 0)]),
            (nothing, &[]),
        ] {
            let mut expected = stale.clone();
            for &(level, layer, block) in written {
                expected.level_mut(level, layer).unwrap()[16 * block..][..16]
                    .copy_from_slice(&whole.level(level, layer).unwrap()[16 * block..][..16]);
            }
            assert_eq!(encode(gpu, &options).0, expected, "{options:?}");
        }
    });
}

#[test]
fn bad_requests_are_typed_errors() {
    each_encoder(|gpu| {
        let new = |shape, format| MipTexture::new(&gpu.device, shape, format).unwrap();
        let (source, blocks, options) =
            (new(d2(8, 8), T::Rgba8Unorm), new(d2(8, 8), T::Bc5RgUnorm), Options::default());
        let prepare = |source: &MipTexture, texture: &MipTexture| {
            gpu.generator.prepare_blocks(source, texture, &options)
        };
        assert_error!(prepare(&source, &source), UnsupportedFormat, "only BC1");
        assert_error!(
            prepare(&source, &new(d2(8, 8), T::Bc6hRgbUfloat)),
            UnsupportedFormat,
            "only BC1"
        );
        assert_error!(prepare(&blocks, &blocks), UnsupportedFormat, "generate_from");
        assert_error!(prepare(&new(d2(8, 4), T::Rgba8Unorm), &blocks), Mismatch, "8x8");
        assert_error!(
            prepare(&new(one_level(d2(8, 8)), T::Rgba8Unorm), &blocks),
            Mismatch,
            "4 levels"
        );
        let unwritable = gpu.texture(d2(8, 8), T::Bc5RgUnorm, U::TEXTURE_BINDING);
        assert_error!(
            gpu.generator.prepare_blocks(&source, &unwritable, &options),
            MissingUsage,
            "COPY_DST"
        );
        let unreadable = gpu.texture(d2(8, 8), T::Rgba8Unorm, U::COPY_DST);
        assert_error!(
            gpu.generator.prepare_blocks(&unreadable, &blocks, &options),
            MissingUsage,
            "TEXTURE_BINDING"
        );
        assert_error!(
            gpu.generator.prepare_blocks(
                &new(d2(8, 8), T::Rg8Snorm),
                &blocks,
                &Options::normal_map()
            ),
            InvalidOptions,
            "normals"
        );
        let part = Options::default().with_levels(2..);
        assert_error!(
            gpu.submit(|encoder| gpu.generator.compress(
                encoder,
                &source,
                Compression::Auto,
                &part
            )),
            InvalidOptions
        );
    });
    each_gpu_of(Tier::WebGl2, |gpu| {
        let chain = noise(d2(8, 8), T::Rgba8Unorm, 1);
        assert_error!(
            pollster::block_on(gpu.generator.encode_chain(
                &gpu.queue,
                &chain,
                T::Bc1RgbaUnorm,
                &Options::default()
            )),
            UnsupportedByDevice,
            "compute"
        );
    });
}

#[test]
fn a_chain_that_stays_uncompressed_is_as_srgb_as_its_blocks_would_be() {
    let options = Options::default().with_content(mipchain::Content::Srgb);
    each_gpu(|gpu| {
        // No device has blocks of this size.
        for (format, seen_as) in [
            (T::Rgba8Unorm, T::Rgba8UnormSrgb),
            (T::Bgra8Unorm, T::Bgra8UnormSrgb),
            (T::Rg8Unorm, T::Rgba8UnormSrgb),
        ] {
            let input = noise(d2(18, 17), format, 1);
            let source =
                MipTexture::upload(&gpu.device, &gpu.queue, &input.clone().with_levels(1).unwrap())
                    .unwrap();
            let texture = gpu
                .submit(|encoder| {
                    gpu.generator.compress(encoder, &source, Compression::Bc7, &options)
                })
                .unwrap();
            assert!(texture.uncompressed_because().is_some());
            assert_eq!([texture.format(), texture.texture().format()], [seen_as; 2]);
            let codes = painted(d2(18, 17), seen_as, |position| input.texel(0, position).unwrap());
            gpu.assert_generated(&texture, &codes, &Options::default());
            assert_samples_as(gpu, &texture, &reference(&codes, &Options::default()), 0.02);
        }
    });
}

#[test]
fn a_large_chain_of_blocks_keeps_to_four_mebibytes_of_scratch_memory() {
    each_encoder(|gpu| {
        let shape = one_level(d2(4096, 4096));
        for format in [T::Bc1RgbaUnormSrgb, T::Bc1RgbaUnorm, T::Bc5RgSnorm] {
            let generator = mipchain::Generator::new(&gpu.device);
            let old = gpu.texture(shape, format, U::TEXTURE_BINDING | U::COPY_SRC);
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            let added = generator
                .record_add_mips(&mut encoder, &old, Kind::D2, &Options::default())
                .unwrap();
            assert_eq!(added.texture.format(), format);
            assert!(
                generator.scratch_bytes() <= 4 << 20,
                "{format:?}: {}",
                generator.scratch_bytes()
            );
        }
    });
}

/// From this size on, level 0 is decoded straight into the chain that is filtered.
#[test]
fn large_blocks_get_right_levels() {
    each_encoder(|gpu| {
        let blocks = gradient(one_level(d2(512, 512)), T::Bc1RgbaUnormSrgb);
        let options = LoadOptions::default().with_compression(Compression::Auto);
        let texture = gpu.generator.load(&gpu.queue, &blocks, &options).unwrap();
        assert_close(gpu, &texture, &blocks, &Options::color());
    });
}
