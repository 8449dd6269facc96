//! Chains that are filled from a source of another size or format.

use mipchain::wgpu::{self, TextureFormat as T, TextureUsages as U};
use mipchain::{
    Content, Edge, Filter, HostChain, Kind, MipTexture, Options, Route, Shape, reference,
};

use crate::support::*;

fn triangle() -> Options {
    Options::default().with_filter(Filter::Triangle)
}

fn single(shape: Shape) -> Shape {
    shape.with_levels(1).unwrap()
}

/// The chain that `engine` fills from `source`, or `None` if it has no way to.
fn fill(
    engine: Engine<'_>,
    source: &HostChain,
    (shape, format): (Shape, T),
    options: &Options,
) -> Option<HostChain> {
    let mut chain = HostChain::new(shape, format).unwrap();
    let (gpu, route, kernel) = match engine {
        Engine::Gpu(gpu, route, kernel) if engine.takes(&chain) && gpu.has(source.format()) => {
            (gpu, route, kernel)
        }
        Engine::Reference => {
            reference::generate_from(source, &mut chain, options).unwrap();
            return Some(chain);
        }
        _ => return None,
    };
    let source = MipTexture::upload(&gpu.device, &gpu.queue, source).unwrap();
    let texture = MipTexture::with_usage(&gpu.device, shape, format, usage_of(route)).unwrap();
    let options = options.clone().with_route(route);
    let options = kernel.map_or(options.clone(), |kernel| options.with_kernel(kernel));
    let plan = gpu.generator.prepare_from(source.texture(), &texture, &options).unwrap();
    gpu.submit(|encoder| plan.encode(encoder));
    Some(gpu.read_back(&texture))
}

#[test]
fn every_size_and_format_matches_the_reference() {
    let karis = || triangle().with_firefly_suppression();
    let hdr = |shape| {
        painted(single(shape), T::Rgba16Float, |p| {
            [0, 1, 2, 3].map(|c| 4.0 * random(1, p, c).powi(3) - 0.3)
        })
    };
    let plain = |shape, format| noise(single(shape), format, 2);
    let (cube, volume) =
        (|side| Shape::cube(side).unwrap(), |side| Shape::d3(side, side, side / 2).unwrap());
    let cases = [
        (hdr(d2(150, 84)), (d2(75, 42), T::Rg11b10Ufloat), triangle()),
        (hdr(d2(151, 83)), (d2(75, 41), T::Rgba16Float), karis()),
        (hdr(d2(150, 83)), (d2(32, 64), T::Rgb9e5Ufloat), karis().with_edge(Edge::Wrap)),
        (hdr(d2(160, 31)), (d2(10, 2), T::Rgba8UnormSrgb), triangle()),
        (
            hdr(d2(45, 30)),
            (d2(20, 30), T::Rgba8Unorm),
            Options::default().with_firefly_suppression(),
        ),
        (hdr(d2(45, 30)), (d2(45, 30), T::R8Unorm), triangle()),
        (hdr(d2(45, 30)), (d2(11, 7), T::R32Float), Options::depth_pyramid()),
        (plain(d2(21, 13), T::Rgba8UnormSrgb), (d2(32, 16), T::Rgba16Float), triangle()),
        (plain(d2(45, 30), T::Rgba8Unorm), (d2(45, 30), T::Rgba8UnormSrgb), Options::default()),
        (
            plain(d2(45, 30), T::Rgba8Unorm),
            (d2(9, 30), T::Rgba8Unorm),
            Options::default().with_content(Content::Srgb),
        ),
        (
            plain(d2(66, 41), T::Rg8Snorm),
            (d2(33, 20), T::Rgba8Unorm),
            Options::default().with_filter(Filter::Kaiser),
        ),
        (plain(array(30, 20, 3), T::Rgba8Unorm), (array(15, 10, 3), T::Rg8Unorm), triangle()),
        (plain(cube(20), T::Rgba8Unorm), (cube(6), T::Rgba16Float), triangle()),
        (plain(volume(18), T::Rgba8Unorm), (volume(9), T::Rgba16Float), triangle()),
    ];
    for (source, to, options) in &cases {
        let expected = fill(Engine::Reference, source, *to, options).unwrap();
        let magnitude = texels(&expected, 0).flat_map(|(_, texel)| texel).fold(1.0, f64::max);
        let code = code(to.1, magnitude.log2().ceil().exp2());
        each_main_engine(|engine| {
            let Some(found) = fill(engine, source, *to, options) else { return };
            let context = format!("{engine}, from {source} to {found}");
            for ((position, found), (_, wanted)) in texels(&found, 0).zip(texels(&expected, 0)) {
                let is_near = (0..4).all(|c| (found[c] - wanted[c]).abs() <= code[c] * 1.001);
                assert!(is_near, "{context}, at {position:?}: {found:?}, not {wanted:?}");
            }
            assert_accurate(&found, &reference(&found, &without_karis(options)), SHARP, &context);
        });
    }
    fn without_karis(options: &Options) -> Options {
        let filters = [triangle(), triangle().with_edge(Edge::Wrap), Options::default()];
        let plain =
            filters.into_iter().find(|plain| plain.clone().with_firefly_suppression() == *options);
        plain.unwrap_or(options.clone())
    }
}

#[test]
fn a_half_size_chain_is_the_rest_of_the_sources_own_chain() {
    let source = noise(d2(90, 53), T::Rgba32Float, 3);
    for options in
        [Options::default(), triangle(), Options::default().with_filter(Filter::Lanczos3)]
    {
        let mut whole = source.clone();
        mipchain::cpu::generate(&mut whole, &options).unwrap();
        let rest = mipchain::cpu::drop_levels(whole, 1, &options).unwrap();
        each_main_engine(|engine| {
            let Some(found) = fill(engine, &source, (rest.shape(), T::Rgba32Float), &options)
            else {
                return;
            };
            let worst = mipchain::compare(&found, &rest).unwrap().largest();
            assert!(worst.error < 1e-5, "{engine}, {options:?}: {worst}");
        });
    }
}

#[test]
fn a_firefly_does_not_bloom_and_a_broad_light_does() {
    let is_lamp = |[x, y, _]: [u32; 3]| (64..112).contains(&x) && (8..56).contains(&y);
    let screen = painted(single(d2(128, 64)), T::Rgba16Float, |p| match p {
        [21, 30, _] => [10_000.0; 4],
        _ if is_lamp(p) => [48.0, 32.0, 16.0, 1.0],
        _ => [0.125; 4],
    });
    let to = (d2(64, 32), T::Rg11b10Ufloat);
    each_main_engine(|engine| {
        let Some(plain) = fill(engine, &screen, to, &triangle()) else { return };
        let karis = fill(engine, &screen, to, &triangle().with_firefly_suppression()).unwrap();
        let peak = |chain: &HostChain, level: u32| {
            let left = texels(chain, level).filter(|([x, ..], _)| x << level < 24);
            left.map(|(_, texel)| texel[0]).fold(0.0, f64::max)
        };
        assert!(peak(&plain, 2) > 50.0, "{engine}");
        assert!(peak(&karis, 0) < 0.35 && peak(&karis, 2) < 0.145, "{engine}");
        for (level, middle) in [(0, [44, 16, 0]), (2, [11, 4, 0])] {
            assert_eq!(karis.texel(level, middle).unwrap(), [48.0, 32.0, 16.0, 1.0], "{engine}");
        }
    });
}

#[test]
fn values_that_the_chain_cannot_hold_do_not_spread() {
    let screen = painted(single(d2(32, 16)), T::Rgba32Float, |p| match p {
        [3, 3, _] => [f64::NAN, 0.5, 0.5, 1.0],
        [9, 9, _] => [0.5, f64::INFINITY, 0.5, 1.0],
        [x, ..] if x >= 20 => [1e9, -1e9, 0.5, 1.0],
        _ => [0.5, 0.5, 0.5, 1.0],
    });
    each_main_engine(|engine| {
        let Some(found) = fill(engine, &screen, (d2(16, 8), T::Rg11b10Ufloat), &triangle()) else {
            return;
        };
        for ([x, ..], texel) in texels(&found, 0).filter(|([x, ..], _)| !(9..=10).contains(x)) {
            let wanted = if x < 9 { [0.5, 0.5, 0.5, 1.0] } else { [65_024.0, 0.0, 0.5, 1.0] };
            assert_eq!(texel, wanted, "{engine}, column {x}");
        }
    });
}

#[test]
fn srgb_in_a_plain_unorm_source_is_decoded() {
    let grey = |format| painted(single(d2(8, 8)), format, |_| [128.0 / 255.0; 4]);
    let assert_decoded = |chain: &HostChain, context: &str| {
        let red = chain.texel(0, [0; 3]).unwrap()[0];
        assert!((red - 0.2159).abs() < 1e-3, "{context}: {red}");
    };
    let (to, marked) = ((d2(4, 4), T::Rgba16Float), triangle().with_content(Content::Srgb));
    each_main_engine(|engine| {
        fill(engine, &grey(T::Rgba8Unorm), to, &marked)
            .inspect(|chain| assert_decoded(chain, &engine.to_string()));
    });
    let deep = grey(T::Rgba16Unorm).assume_srgb().unwrap();
    assert_decoded(&fill(Engine::Reference, &deep, to, &triangle()).unwrap(), "a marked chain");
    each_gpu(|gpu| {
        let viewed = MipTexture::with_srgb_view(
            &gpu.device,
            single(d2(8, 8)),
            T::Rgba8UnormSrgb,
            U::empty(),
        )
        .unwrap();
        viewed.write_level(&gpu.queue, 0, 0, &[128; 256]).unwrap();
        let chain = MipTexture::new(&gpu.device, to.0, to.1).unwrap();
        let plan = gpu.generator.prepare_from(&viewed, &chain, &triangle()).unwrap();
        gpu.submit(|encoder| plan.encode(encoder));
        assert_decoded(&gpu.read_back(&chain), &gpu.name);
    });
}

#[test]
fn the_max_filter_saturates_an_infinity_that_it_only_converts() {
    let far = painted(single(d2(4, 4)), T::R32Float, |_| [f64::INFINITY; 4]);
    each_main_engine(|engine| {
        let found = fill(engine, &far, (d2(4, 4), T::R16Float), &Options::depth_pyramid());
        assert!(
            found.is_none_or(|chain| chain.texel(0, [0; 3]).unwrap()[0] == 65_504.0),
            "{engine}"
        );
    });
}

#[test]
fn a_plan_follows_the_screen_in_fewer_passes_than_levels() {
    each_gpu(|gpu| {
        let screen = MipTexture::new(&gpu.device, single(d2(320, 180)), T::Rgba16Float).unwrap();
        let chain = MipTexture::new(&gpu.device, d2(160, 90), T::Rg11b10Ufloat).unwrap();
        let plan = gpu.generator.prepare_from(screen.texture(), &chain, &triangle()).unwrap();
        let passes = plan.cost().compute_passes + plan.cost().render_passes;
        assert!(gpu.tier == Tier::WebGl2 || (1..chain.shape().level_count()).contains(&passes));
        for value in [0.25, 96.0] {
            let frame = painted(screen.shape(), T::Rgba16Float, |_| [value; 4]);
            screen.write_level(&gpu.queue, 0, 0, frame.level(0, 0).unwrap()).unwrap();
            gpu.submit(|encoder| plan.encode(encoder));
            assert_eq!(gpu.read_back(&chain).texel(7, [0; 3]).unwrap()[0], value);
        }
    });
}

#[test]
fn a_compressed_source_is_decoded_and_resized() {
    let blocks = noise(single(d2(48, 32)), T::Rgba8Unorm, 4).convert(T::Bc1RgbaUnorm).unwrap();
    let (decoded, to) = (blocks.convert(T::Rgba8Unorm).unwrap(), (d2(24, 16), T::Rgba16Float));
    let expected = fill(Engine::Reference, &decoded, to, &Options::color()).unwrap();
    each_gpu_of(Tier::Full, |gpu| {
        let Some(found) =
            fill(Engine::Gpu(gpu, Route::Copy, None), &blocks, to, &Options::default())
        else {
            return;
        };
        // Decoders may round BC1's interpolated colours differently.
        let worst = mipchain::compare(&found, &expected).unwrap().largest();
        assert!(worst.error < 0.02, "{}: {worst}", gpu.name);
    });
}

#[test]
fn unsuitable_sources_and_options_are_refused() {
    each_gpu_of(Tier::Default, |gpu| {
        let texture = |shape, format| gpu.texture(shape, format, U::TEXTURE_BINDING | U::COPY_DST);
        let screen = texture(single(d2(170, 90)), T::Rgba16Float);
        let prepare = |source: &wgpu::Texture, shape, options: &Options| {
            gpu.generator.prepare_from(source, &texture(shape, T::Rgba8Unorm), options)
        };
        let (karis, kaiser) =
            (triangle().with_firefly_suppression(), triangle().with_filter(Filter::Kaiser));
        assert_error!(prepare(&screen, d2(10, 45), &triangle()), Mismatch, "16 times");
        assert_error!(prepare(&screen, array(85, 45, 2), &triangle()), Mismatch, "2 layers");
        assert_error!(prepare(&screen, d2(64, 64), &kaiser), InvalidOptions, "use Triangle");
        // A minimised window can leave nothing to shrink.
        prepare(&screen, d2(170, 90), &karis).unwrap();
        assert_error!(
            prepare(&screen, d2(85, 45), &kaiser.with_firefly_suppression()),
            InvalidOptions
        );
        assert_error!(
            prepare(&screen, d2(85, 45), &Options::normal_map()),
            InvalidOptions,
            "normals"
        );
        assert_error!(prepare(&screen, d2(85, 45), &triangle().with_layers(..0)), InvalidOptions);
        let unreadable = gpu.texture(single(d2(170, 90)), T::Rgba16Float, U::COPY_DST);
        assert_error!(prepare(&unreadable, d2(85, 45), &triangle()), MissingUsage);
        let volume = |side| texture(Shape::d3(side, side, side).unwrap(), T::Rgba8Unorm);
        assert_error!(
            gpu.generator.prepare_from(&volume(9), &volume(3), &triangle()),
            Mismatch,
            "half"
        );
        let chain =
            MipTexture::from_texture(&gpu.device, texture(d2(8, 8), T::Rgba8Unorm), Kind::D2)
                .unwrap();
        assert_error!(gpu.generator.prepare(&chain, &karis), InvalidOptions, "prepare_from");
    });
    let mut chain = HostChain::new(d2(3000, 1), T::R8Unorm).unwrap();
    let long = HostChain::new(d2(20_000, 1), T::R8Unorm).unwrap();
    assert_error!(reference::generate_from(&long, &mut chain, &triangle()), TooLarge, "16384");
    assert_error!(
        mipchain::cpu::generate(&mut chain, &triangle().with_firefly_suppression()),
        InvalidOptions
    );
}
