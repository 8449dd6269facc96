//! The kernels that only larger levels take, and the choices that are made for them unasked.

use mipchain::wgpu::{TextureFormat as T, TextureUsages as U};
use mipchain::{
    Content, Edge, Filter, Generator, HostChain, Kernel, MipTexture, Options, Route, Shape,
};

use crate::support::*;

fn top(shape: Shape) -> Shape {
    shape.with_levels(2).unwrap()
}

/// The CPU, and both families of kernel: in turn for one case or the next, or both if exhaustive.
fn check_each(cases: Vec<(HostChain, Options, f64)>) {
    for (index, (input, options, codes)) in cases.iter().enumerate() {
        let expected = reference(input, options);
        Engine::Cpu.check(input, options, &expected, *codes);
        each_gpu_of(Tier::Default, |gpu| {
            let kernels = sweep_from(index, [Kernel::Registers, Kernel::Tiled], 2);
            for kernel in kernels.filter(|_| gpu.is_opengl() == (index % 3 == 2) || !has_opengl()) {
                Engine::Gpu(gpu, Route::Copy, Some(kernel))
                    .check(input, options, &expected, *codes);
            }
        });
    }
}

#[test]
fn wide_filters_are_the_same_when_separated() {
    let wide = |filter, edge| Options::default().with_filter(filter).with_edge(edge);
    let mut holes = noise(top(d2(90, 66)), T::Rgba32Float, 6);
    for position in [[0, 0, 0], [41, 33, 0], [89, 20, 0]] {
        holes.set_texel(0, position, [f64::NAN, 0.0, f64::INFINITY, 1.0]).unwrap();
    }
    check_each(vec![
        // Tall enough to be staged in bands, of which the first and last wrap round.
        (noise(top(d2(301, 403)), T::Bgra8UnormSrgb, 1), wide(Filter::Lanczos3, Edge::Wrap), SHARP),
        (noise(top(d2(134, 70)), T::R8Unorm, 2), wide(Filter::Triangle, Edge::Mirror), BOX),
        (
            noise(top(array(13, 140, 3)), T::Rgba8Unorm, 3),
            wide(Filter::Kaiser, Edge::Mirror),
            SHARP,
        ),
        (
            noise(top(Shape::d3(22, 19, 13).unwrap()), T::Rg8Snorm, 4),
            wide(Filter::Triangle, Edge::Wrap),
            BOX,
        ),
        (
            noise(top(Shape::cube(30).unwrap()), T::Rgba8Unorm, 5),
            wide(Filter::Triangle, Edge::Clamp),
            BOX,
        ),
        (holes, wide(Filter::Kaiser, Edge::Clamp), SHARP),
    ]);
}

/// Hardware builds Kaiser and Lanczos in tiles of 8x32 outputs, or 8x16 in a volume.
#[test]
fn sharp_tiles_join_up() {
    let kaiser = || Options::default().with_filter(Filter::Kaiser);
    let cases = [
        (noise(top(d2(268, 132)), T::R8Unorm, 1), kaiser().with_edge(Edge::Wrap)),
        (noise(top(d2(37, 259)), T::Rg8Snorm, 2), kaiser().with_edge(Edge::Mirror)),
        (noise(d2(1, 8190), T::Rgba16Float, 3), kaiser()),
        (noise(d2(2100, 3), T::Rgba8UnormSrgb, 4), kaiser().with_edge(Edge::Wrap)),
        (noise(Shape::d3(19, 71, 6).unwrap(), T::Rgba8Unorm, 5), kaiser()),
        (noise(top(Shape::cube(70).unwrap()), T::Rgba16Float, 6), kaiser()),
    ];
    for (input, options) in cases {
        let expected = reference(&input, &options);
        each_gpu_of(Tier::Default, |gpu| {
            let engine = Engine::Gpu(gpu, Route::Copy, Some(Kernel::Tiled));
            engine.check(&input, &options, &expected, SHARP);
        });
    }
}

#[test]
fn staged_bands_join_up() {
    let srgb = Options::default().with_content(Content::Srgb);
    let cases = [
        (noise(d2(644, 388), T::Bgra8Unorm, 1), Options::default()),
        (noise(d2(389, 645), T::Rgba8UnormSrgb, 2), Options::default()),
        // Many layers to a portion, with an odd count of rows in each.
        (noise(array(36, 21, 150), T::Rgba8Unorm, 3), srgb),
        (noise(array(260, 132, 3), T::Rgba8Unorm, 4), Options::default().with_layers(1..)),
        // The first has no room to be staged, and the second's rows are shorter than a load.
        (noise(d2(2048, 8), T::Rgba8Unorm, 5), Options::default()),
        (noise(d2(2, 1024), T::Rgba8Unorm, 6), Options::default()),
    ];
    for (input, options) in cases {
        let expected = reference(&input, &options);
        each_gpu_of(Tier::Default, |gpu| {
            Engine::Gpu(gpu, Route::Copy, Some(Kernel::Registers))
                .check(&input, &options, &expected, BOX);
        });
    }
}

#[test]
fn mixed_sizes_share_a_few_shaders() {
    let sizes = [(512, 512), (500, 375), (320, 240), (333, 777), (256, 64), (100, 100), (7, 3)];
    let opaque = |p| [random(1, p, 0), random(1, p, 1), random(1, p, 2), 1.0];
    let cases = sizes.map(|(width, height)| painted(d2(width, height), T::Rgba8UnormSrgb, opaque));
    let cases = cases.map(|input| (reference(&input, &Options::color()), input));
    each_gpu_of(Tier::Default, |gpu| {
        let generator = Generator::new(&gpu.device);
        for (expected, input) in &cases {
            let texture = MipTexture::upload(&gpu.device, &gpu.queue, input).unwrap();
            gpu.submit(|encoder| generator.generate(encoder, &texture, &Options::color())).unwrap();
            assert_accurate(&gpu.read_back(&texture), expected, BOX, &gpu.name);
        }
        // Hardware also draws the largest levels, even or odd.
        let is_software = gpu.adapter.get_info().device_type == mipchain::wgpu::DeviceType::Cpu;
        let shaders = format!("{generator:?}").matches("Variant {").count();
        assert!(shaders <= if is_software { 3 } else { 5 }, "{}: {shaders}", gpu.name);
    });
}

#[test]
fn the_advised_usages_give_a_right_chain_by_whichever_route_is_quickest() {
    for format in [T::Rgba8Unorm, T::Rgba8UnormSrgb] {
        let (input, options) = (noise(d2(512, 516), format, 1), Options::default());
        let expected = reference(&input, &options);
        each_gpu_of(Tier::Default, |gpu| {
            let usage = gpu.generator.usage_for(format).unwrap() | U::COPY_DST;
            let texture = gpu.texture(input.shape(), format, usage);
            let texture =
                MipTexture::from_texture(&gpu.device, texture, mipchain::Kind::D2).unwrap();
            texture.write_level(&gpu.queue, 0, 0, input.level(0, 0).unwrap()).unwrap();
            gpu.submit(|encoder| gpu.generator.generate(encoder, &texture, &options)).unwrap();
            assert_accurate(&gpu.read_back(&texture), &expected, BOX, &gpu.name);
        });
    }
}

#[test]
fn the_hybrid_route_draws_two_levels_and_computes_the_rest() {
    let cases = [
        (noise(d2(320, 64), T::Rgba8UnormSrgb, 1), Options::default()),
        (noise(array(1023, 5, 2), T::Rg8Unorm, 2), Options::default().with_levels(2..)),
    ];
    each_gpu_of(Tier::Default, |gpu| {
        for (input, options) in &cases {
            let engine = Engine::Gpu(gpu, Route::Hybrid, Some(Kernel::Tiled));
            engine.check(input, options, &reference(input, options), BOX);
        }
        let hybrid = Options::default().with_route(Route::Hybrid);
        let texture =
            |usage| gpu.texture(d2(64, 64), T::Rgba8UnormSrgb, usage | U::TEXTURE_BINDING);
        let cost =
            gpu.generator.prepare(&texture(usage_of(Route::Hybrid)), &hybrid).unwrap().cost();
        assert!(cost.render_passes == 2 && cost.dispatches > 0, "{cost:?}");
        assert_error!(
            gpu.generator.prepare(&texture(U::COPY_DST), &hybrid),
            MissingUsage,
            "RENDER_ATTACHMENT"
        );
    });
}

/// Its rows end anywhere within a vector.
#[test]
fn the_cpu_follows_each_rule_at_every_width() {
    let wide = |filter, edge| Options::default().with_filter(filter).with_edge(edge);
    let rules = [
        (T::Rgba8UnormSrgb, Options::color(), 1.0),
        (T::Bgra8Unorm, Options::color().with_filter(Filter::Triangle), 1.0),
        (T::Bgra8Unorm, Options::normal_map(), 1.0),
        (T::Rgba8Unorm, Options::normal_map().with_filter(Filter::Kaiser), 1.0),
        (T::Rgba8UnormSrgb, Options::default().with_filter(Filter::Min), EXACT),
        (T::Rgba8Unorm, Options::depth_pyramid(), EXACT),
        (T::Rgba8UnormSrgb, wide(Filter::Lanczos3, Edge::Wrap), 1.0),
        (T::Rgba8Unorm, wide(Filter::Kaiser, Edge::Mirror), 1.0),
    ];
    let small = (1..70).map(|width| array(width, 1 + width % 7, 2));
    for shape in small.chain([d2(515, 263)]) {
        for (format, options, codes) in &rules {
            // Half of the texels are invisible, and normals lean less than they face out.
            let texel =
                |p| [random(1, p, 0), random(1, p, 1), 0.9, (2.0 * random(1, p, 3) - 1.0).max(0.0)];
            let input = painted(shape, *format, texel);
            Engine::Cpu.check(&input, options, &reference(&input, options), *codes);
        }
    }
}
