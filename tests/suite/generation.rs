//! The box filter against the reference, and what the planner promises.

use mipchain::wgpu::{TextureFormat as T, TextureUsages as U};
use mipchain::{Filter, Generator, Kernel, MipTexture, Options, Route, Shape};

use crate::support::*;

#[test]
fn box_chains_match_the_reference_at_many_sizes() {
    let sizes = [
        (1, 1),
        (2, 1),
        (3, 3),
        (7, 1),
        (1, 130),
        (16, 16),
        (33, 31),
        (64, 4),
        (128, 128),
        (127, 255),
        (192, 80),
        (514, 6),
    ];
    let cases: Vec<_> = [T::Rgba8Unorm, T::Rgba8UnormSrgb]
        .into_iter()
        .flat_map(|format| {
            // In a quick run the two formats share the sizes.
            sweep_from(usize::from(format == T::Rgba8Unorm), sizes, 2)
                .map(move |(width, height)| noise(d2(width, height), format, 7))
        })
        .map(|input| (reference(&input, &Options::default()), input))
        .collect();
    each_engine(|engine| {
        cases
            .iter()
            .for_each(|(expected, input)| engine.check(input, &Options::default(), expected, BOX))
    });
}

#[test]
fn long_chains_go_through_the_carry() {
    for shape in [
        d2(2047, 37),
        d2(2048, 2),
        d2(1032, 24),
        Shape::d2_array(3, 1535, 2).unwrap(),
        Shape::d3(131, 3, 70).unwrap(),
    ] {
        let input = noise(shape, T::Rgba8Unorm, 3);
        let expected = reference(&input, &Options::default());
        each_engine(|engine| engine.check(&input, &Options::default(), &expected, BOX));
    }
}

/// Each level of this image is a quarter of a code above the one before. A chain that rounds every
/// level loses all of them, and ends nearly 3 codes too dark.
#[test]
fn rounding_errors_do_not_pile_up() {
    let input = painted(d2(2048, 2048), T::Rgba8Unorm, |[x, y, _]| {
        [f64::from(100 + (x & y).count_ones()) / 255.0; 4]
    });
    each_main_engine(|engine| {
        if !matches!(engine, Engine::Gpu(_, _, Some(Kernel::Tiled)) | Engine::Reference) {
            let last = channel(&engine.generate(&input, &Options::default()).unwrap(), 11, 0)[0];
            assert!(last.abs_diff(103) <= 2, "{engine}: {last} instead of 102.75");
        }
    });
}

#[test]
fn ties_do_not_drift() {
    let input =
        painted(d2(128, 128), T::Rgba8Unorm, |[x, y, _]| [f64::from(y / 2 * 3 + x % 2) / 255.0; 4]);
    let expected = reference(&input, &Options::default());
    each_engine(|engine| engine.check(&input, &Options::default(), &expected, BOX));
}

#[test]
fn every_srgb_code_survives_as_a_constant() {
    let shape = Shape::d2_array(6, 2, 256).unwrap();
    let code = |[.., z]: [u32; 3]| [f64::from(z) / 255.0; 4];
    let (input, expected) = (
        painted(shape, T::Rgba8UnormSrgb, code),
        authored(shape, T::Rgba8UnormSrgb, |_, p| code(p)),
    );
    each_engine(|engine| engine.check(&input, &Options::default(), &expected, EXACT));
}

#[test]
fn the_planner_picks_by_device_type() {
    each_gpu_of(Tier::Default, |gpu| {
        let texture = MipTexture::new(&gpu.device, d2(256, 256), T::Rgba8Unorm).unwrap();
        let cost = |options: Options| gpu.generator.prepare(&texture, &options).unwrap().cost();
        let software = gpu.adapter.get_info().device_type == mipchain::wgpu::DeviceType::Cpu;
        let route = if gpu.is_opengl() { Route::Copy } else { Route::Storage };
        let automatic = Options::default().with_route(route);
        assert_eq!(
            cost(automatic.clone()),
            cost(automatic.with_kernel(if software { Kernel::Registers } else { Kernel::Tiled }))
        );
        assert_eq!(cost(Options::default().with_kernel(Kernel::Registers)).workgroup_barriers, 0);
    });
}

#[test]
fn the_tiled_kernel_builds_4096_in_three_dispatches_near_the_memory_floor() {
    each_gpu(|gpu| {
        if gpu.tier == Tier::WebGl2 {
            return;
        }
        let texture = MipTexture::new(&gpu.device, d2(4096, 4096), T::Rgba8Unorm).unwrap();
        let plan = gpu
            .generator
            .prepare(&texture, &Options::default().with_kernel(Kernel::Tiled))
            .unwrap();
        let (cost, floor) = (plan.cost(), texture.shape().chain_bytes(T::Rgba8Unorm).unwrap());
        assert!(cost.dispatches <= if gpu.tier == Tier::Full { 2 } else { 3 }, "{cost:?}");
        assert!(
            plan.route() == Route::Copy
                || (cost.bytes_read + cost.bytes_written) * 100 <= floor * 105,
            "{cost:?}"
        );
    });
}

#[test]
fn layers_share_their_dispatches() {
    each_gpu_of(Tier::Default, |gpu| {
        let dispatches = |shape: Shape| {
            let texture = MipTexture::new(&gpu.device, shape, T::Rgba8Unorm).unwrap();
            gpu.generator
                .prepare(&texture, &Options::default().with_kernel(Kernel::Tiled))
                .unwrap()
                .cost()
                .dispatches
        };
        assert_eq!(dispatches(Shape::cube_array(256, 3).unwrap()), dispatches(d2(256, 256)));
    });
}

#[test]
fn calls_in_one_submission_do_not_disturb_each_other() {
    let jobs = [
        (noise(d2(70, 50), T::Rgba8UnormSrgb, 1), Options::default()),
        (noise(d2(200, 131), T::Rgba8UnormSrgb, 2), Options::default().with_filter(Filter::Max)),
        (noise(d2(70, 50), T::Rgba8UnormSrgb, 3), Options::default().with_levels(2..4)),
        (noise(d2(90, 9), T::R8Unorm, 4), Options::default()),
    ];
    each_gpu(|gpu| {
        let textures = jobs
            .each_ref()
            .map(|(input, _)| MipTexture::upload(&gpu.device, &gpu.queue, input).unwrap());
        gpu.submit(|encoder| {
            for (texture, (_, options)) in textures.iter().zip(&jobs) {
                gpu.generator.generate(encoder, texture, options).unwrap();
            }
        });
        for (texture, (input, options)) in textures.iter().zip(&jobs) {
            gpu.assert_generated(texture, input, options);
        }
    });
}

#[test]
fn the_route_follows_the_usages_of_a_plain_texture() {
    let input = noise(d2(24, 10), T::Rgba8Unorm, 5);
    each_gpu(|gpu| {
        let compute = gpu.tier != Tier::WebGl2;
        let mut cases = vec![
            (U::COPY_DST, if compute { Route::Copy } else { Route::RenderCopy }),
            (U::RENDER_ATTACHMENT, Route::Render),
        ];
        cases.extend((compute && !gpu.is_opengl()).then_some((U::STORAGE_BINDING, Route::Storage)));
        for (usage, route) in cases {
            let texture = gpu.texture(input.shape(), T::Rgba8Unorm, usage | U::TEXTURE_BINDING);
            assert_eq!(
                gpu.generator.prepare(&texture, &Options::default()).unwrap().route(),
                route
            );
        }
    });
}

#[test]
fn a_texture_that_is_only_drawn_to_gets_its_chain() {
    use mipchain::wgpu::{
        Color, LoadOp, Operations, RenderPassColorAttachment, RenderPassDescriptor, StoreOp,
        TextureViewDescriptor,
    };
    each_gpu(|gpu| {
        let texture =
            gpu.texture(d2(9, 6), T::Rgba8Unorm, U::RENDER_ATTACHMENT | U::TEXTURE_BINDING);
        let view = texture
            .create_view(&TextureViewDescriptor { mip_level_count: Some(1), ..Default::default() });
        gpu.submit(|encoder| {
            let ops = Operations {
                load: LoadOp::Clear(Color { r: 0.2, g: 0.4, b: 0.6, a: 1.0 }),
                store: StoreOp::Store,
            };
            let attachment = RenderPassColorAttachment {
                view: &view,
                depth_slice: None,
                resolve_target: None,
                ops,
            };
            encoder.begin_render_pass(&RenderPassDescriptor {
                color_attachments: &[Some(attachment)],
                ..Default::default()
            });
            gpu.generator.generate(encoder, &texture, &Options::default()).unwrap();
        });
        let chain = MipTexture::from_texture(&gpu.device, texture, mipchain::Kind::D2)
            .unwrap()
            .read_back_blocking(&gpu.queue)
            .unwrap();
        assert_eq!(chain.level(3, 0).unwrap(), [51, 102, 153, 255]);
    });
}

#[test]
fn scratch_is_at_most_half_of_level_0_and_is_reused_and_released() {
    each_gpu(|gpu| {
        for (shape, format) in [
            (d2(1023, 767), T::Rgba8UnormSrgb),
            (d2(130, 2000), T::R8Unorm),
            (Shape::cube(129).unwrap(), T::Rgb9e5Ufloat),
        ] {
            let (generator, input) = (Generator::new(&gpu.device), noise(shape, format, 9));
            let options = Options::default().with_route(if gpu.tier == Tier::WebGl2 {
                Route::RenderCopy
            } else {
                Route::Copy
            });
            let texture = MipTexture::upload(&gpu.device, &gpu.queue, &input).unwrap();
            let plan = generator.prepare(&texture, &options).unwrap();
            let held = generator.scratch_bytes();
            assert_eq!(held, plan.cost().scratch_bytes);
            assert!(
                held > 0 && held <= shape.level_bytes(format, 0).unwrap() / 2,
                "{input}: {held}"
            );
            generator.prepare(&texture, &options).unwrap();
            assert_eq!(generator.scratch_bytes(), held);

            generator.release_scratch();
            assert_eq!(generator.scratch_bytes(), 0);
            gpu.submit(|encoder| plan.encode(encoder));
            gpu.assert_generated(&texture, &input, &options);
        }
    });
}

#[test]
fn narrow_layers_are_built_in_bands() {
    let input = noise(Shape::d2_array(6, 1000, 3).unwrap(), T::Rg8Unorm, 2);
    let expected = reference(&input, &Options::default());
    each_engine(|engine| engine.check(&input, &Options::default(), &expected, BOX));
}

#[test]
fn a_plan_follows_the_texture_from_frame_to_frame() {
    each_gpu(|gpu| {
        let texture = MipTexture::new(&gpu.device, d2(40, 24), T::Rgba16Float).unwrap();
        let plan = gpu.generator.prepare(&texture, &Options::default()).unwrap();
        for frame in 0..3 {
            let input = noise(texture.shape(), T::Rgba16Float, frame);
            texture.write_level(&gpu.queue, 0, 0, input.level(0, 0).unwrap()).unwrap();
            gpu.submit(|encoder| plan.encode(encoder));
            gpu.assert_generated(&texture, &input, &Options::default());
        }
    });
}

#[test]
fn precompiling_leaves_nothing_for_the_first_frame() {
    each_gpu(|gpu| {
        let (generator, shape) = (Generator::new(&gpu.device), Shape::cube(20).unwrap());
        let usage = generator.usage_for(T::Rgba8UnormSrgb).unwrap();
        generator.precompile(shape, T::Rgba8UnormSrgb, usage, &Options::default()).unwrap();
        let pipelines = || format!("{generator:?}").matches("Variant {").count();
        let compiled = pipelines();
        generator
            .prepare(&gpu.texture(shape, T::Rgba8UnormSrgb, usage), &Options::default())
            .unwrap();
        assert!(compiled > 0 && pipelines() == compiled);
    });
}
