//! Seeded property tests. `PROPTEST_RNG_SEED` and `MIPCHAIN_CASES` explore further.

use mipchain::io::{self, Container, Limits};
use mipchain::wgpu::{Extent3d, Origin3d, TextureFormat as T, TextureUsages as U};
use mipchain::{
    Alpha, Content, Edge, Filter, HostChain, Kernel, Kind, MipTexture, Options, Route, Shape,
};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::support::*;

fn check<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let scale = std::env::var("MIPCHAIN_CASES").map_or(1, |scale| scale.parse().unwrap());
    let mut config = Config {
        cases: cases * scale,
        failure_persistence: None,
        max_shrink_iters: 40,
        ..Config::default()
    };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        test(value);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

const KINDS: [Kind; 5] = [Kind::D2, Kind::D2Array, Kind::Cube, Kind::CubeArray, Kind::D3];

fn shapes() -> impl Strategy<Value = Shape> {
    (select(&KINDS[..]), 1..70_u32, 1..24_u32, 1..6_u32, 0..9_u32).prop_map(
        |(kind, width, height, depth, levels)| {
            let shape = match kind {
                Kind::D2 => Shape::d2(width, height),
                Kind::D2Array => Shape::d2_array(height, width, depth),
                Kind::Cube => Shape::cube(height),
                Kind::CubeArray => Shape::cube_array(height, depth.min(2)),
                _ => Shape::d3(width, depth, height),
            };
            let shape = shape.unwrap();
            shape.with_levels(levels).unwrap_or(shape)
        },
    )
}

/// Mostly the default, so that enough combinations are valid.
fn sometimes<V: Clone + std::fmt::Debug>(
    value: impl Strategy<Value = V>,
) -> impl Strategy<Value = Option<V>> {
    proptest::option::weighted(0.25, value)
}

fn options() -> impl Strategy<Value = Options> {
    let filter = select(
        &[
            Filter::Box,
            Filter::Box,
            Filter::Triangle,
            Filter::Kaiser,
            Filter::Lanczos3,
            Filter::Min,
            Filter::Max,
        ][..],
    );
    let content = (
        sometimes(select(&[Edge::Wrap, Edge::Mirror][..])),
        sometimes(Just(Alpha::Straight)),
        sometimes(select(&[Content::Srgb, Content::Normals][..])),
        sometimes(0.0..1.05_f32),
    );
    let part = (
        sometimes((0..3_u32, 1..6_u32)),
        sometimes((0..2_u32, 1..7_u32)),
        sometimes([0..5_u32, 0..3_u32, 0..2_u32, 0..4_u32]),
    );
    let forced = (
        sometimes(select(&[Route::Storage, Route::Copy, Route::Render, Route::RenderCopy][..])),
        sometimes(select(&[Kernel::Tiled, Kernel::Registers][..])),
    );
    (filter, content, part, forced).prop_map(
        |(filter, (edge, alpha, content, cutoff), (levels, layers, region), (route, kernel))| {
            let mut options =
                Options::default().with_filter(filter).with_edge(edge.unwrap_or_default());
            options = options
                .with_alpha(alpha.unwrap_or_default())
                .with_content(content.unwrap_or_default());
            let keep =
                if alpha.is_some() { Options::with_drawn_coverage } else { Options::with_coverage };
            options = cutoff.into_iter().fold(options, keep);
            options = levels
                .into_iter()
                .fold(options, |options, (start, end)| options.with_levels(start..end));
            options = layers
                .into_iter()
                .fold(options, |options, (start, end)| options.with_layers(start..end));
            options = region.into_iter().fold(options, |options, [x, y, z, width]| {
                options.with_region(Origin3d { x, y, z }, Extent3d { width, ..Default::default() })
            });
            kernel
                .into_iter()
                .fold(route.into_iter().fold(options, Options::with_route), Options::with_kernel)
        },
    )
}

#[test]
fn shape_arithmetic_never_overflows() {
    let side = || prop_oneof![0..20_u32, 32_760..32_780_u32, any::<u32>(), Just(6)];
    let formats: Vec<_> = mipchain::formats().collect();
    check(
        3000,
        (
            select(&KINDS[..]),
            side(),
            side(),
            side(),
            prop_oneof![0..18_u32, any::<u32>()],
            select(formats),
        ),
        |(kind, width, height, depth_or_array_layers, levels, info)| {
            let Ok(full) = Shape::new(kind, Extent3d { width, height, depth_or_array_layers })
            else {
                return;
            };
            let longest =
                width.max(height).max(if kind == Kind::D3 { depth_or_array_layers } else { 1 });
            assert_eq!(full.level_count(), longest.ilog2() + 1);
            assert_eq!(full.with_levels(levels).is_ok(), levels <= full.level_count());
            assert_eq!(full.extent(levels).is_ok(), levels < full.level_count());
            let blocks = |side: u32| u128::from(side.div_ceil(info.format.block_dimensions().0));
            let top = blocks(width)
                * blocks(height)
                * u128::from(depth_or_array_layers)
                * u128::from(info.format.block_copy_size(None).unwrap());
            assert_eq!(u128::from(full.level_bytes(info.format, 0).unwrap()), top);
            assert!((top..=top * 16).contains(&full.chain_bytes(info.format).unwrap().into()));
        },
    );
}

#[test]
fn box_chains_of_any_size_are_accurate_on_every_route() {
    check(
        if is_exhaustive() { 25 } else { 5 },
        (1..300_u32, 1..150_u32, select(&[T::Rgba8Unorm, T::Rgba8UnormSrgb][..]), any::<u32>()),
        |(width, height, format, seed)| {
            let input = noise(d2(width, height), format, seed.into());
            let expected = reference(&input, &Options::default());
            each_engine(|engine| engine.check(&input, &Options::default(), &expected, BOX));
        },
    );
}

/// Input that every option has a well-conditioned answer for: alpha is far from 0, and colour is
/// far from a zero-length normal. Its lower levels are current, as a region update requires.
fn gentle(shape: Shape, format: T) -> HostChain {
    let signed = mipchain::formats().any(|info| info.format == format && info.signed);
    let middle = if signed { [0.0, 0.0, 0.8, 0.8] } else { [0.5, 0.5, 0.85, 0.8] };
    painted(shape, format, |p| {
        [0, 1, 2, 3].map(|channel| middle[channel] + (random(1, p, channel) - 0.5) * 0.25)
    })
}

/// Coverage moves a texel by a whole step when two rank differently, so its alpha is checked in
/// `coverage.rs` and `cutouts.rs`; here it is only set equal.
fn assert_right(actual: HostChain, expected: &HostChain, options: &Options, context: &str) {
    let scales_alpha = format!("{options:?}").contains("coverage: Some");
    let actual = authored(actual.shape(), actual.format(), |level, p| {
        let [r, g, b, a] = actual.texel(level, p).unwrap();
        [r, g, b, if scales_alpha { expected.texel(level, p).unwrap()[3] } else { a }]
    });
    // Two bits of alpha are too few to weight ten of colour by, once they have been rounded.
    let is_coarse =
        expected.format() == T::Rgb10a2Unorm && format!("{options:?}").contains("Straight");
    assert_accurate(
        &actual,
        expected,
        if is_coarse { 1023.0 / 6.0 } else { WEIGHTED_COLOR },
        context,
    );
}

#[test]
fn the_cpu_agrees_with_the_reference_on_any_options() {
    check(
        1500,
        (shapes(), select(uncompressed_formats().collect::<Vec<_>>()), options()),
        |(shape, format, options)| {
            let input = gentle(shape, format);
            match (
                Engine::Cpu.try_generate(&input, &options),
                Engine::Reference.try_generate(&input, &options),
            ) {
                (Ok(actual), Ok(expected)) => assert_right(actual, &expected, &options, "cpu"),
                (actual, expected) => {
                    assert_eq!(actual.unwrap_err().to_string(), expected.unwrap_err().to_string())
                }
            }
        },
    );
}

#[test]
fn any_texture_and_options_give_a_right_chain_or_a_typed_error() {
    let usage = select(vec![U::empty(), U::RENDER_ATTACHMENT, U::STORAGE_BINDING]);
    let generated = std::cell::Cell::new(0);
    check(
        if is_exhaustive() { 100 } else { 30 },
        (shapes(), select(uncompressed_formats().collect::<Vec<_>>()), options(), usage),
        |(shape, format, options, usage)| {
            // The levels are first built as the options would build them, so that a region is current.
            let text = format!("{options:?}");
            let input = if text.contains("region: Some") {
                authored(shape, format, |_, _| [0.5, 0.5, 1.0, 1.0])
            } else {
                reference(&gentle(shape, format), &Options::default())
            };
            let expected = Engine::Reference.try_generate(&input, &options);
            each_gpu(|gpu| {
                let Ok(texture) = MipTexture::with_usage(&gpu.device, shape, format, usage) else {
                    return;
                };
                input.subresources().for_each(|part| {
                    texture.write_level(&gpu.queue, part.level, part.layer, part.data).unwrap()
                });
                match gpu.submit(|encoder| gpu.generator.generate(encoder, &texture, &options)) {
                    Ok(()) => {
                        generated.set(generated.get() + 1);
                        assert_right(
                            gpu.read_back(&texture),
                            expected.as_ref().unwrap(),
                            &options,
                            &gpu.name,
                        );
                    }
                    Err(error) => {
                        let is_forced =
                            text.contains("route: Some") || text.contains("kernel: Some");
                        assert!(expected.is_err() || is_forced, "{}: {error}", gpu.name);
                        assert_eq!(gpu.read_back(&texture), input);
                    }
                }
            });
        },
    );
    assert!(generated.get() >= 30, "too few valid cases to mean anything");
}

#[test]
fn containers_round_trip() {
    check(300, (shapes(), select(mipchain::formats().collect::<Vec<_>>())), |(shape, info)| {
        let chain = random_bytes(shape, info.format, 1);
        for container in [Container::Ktx2, Container::Dds] {
            let mut file = Vec::new();
            io::write(&mut file, &chain, container).unwrap();
            let read = io::read(&file, &Limits::default()).unwrap();
            // DDS cannot tell an array of one from its element.
            let is_array_of_one = matches!(
                (shape.kind(), shape.layer_count()),
                (Kind::D2Array, 1) | (Kind::CubeArray, 6)
            );
            assert!(
                read == chain || container == Container::Dds && is_array_of_one,
                "{container:?}: {read} from {chain}"
            );
            assert!(
                read.subresources()
                    .map(|part| part.data)
                    .eq(chain.subresources().map(|part| part.data))
            );
        }
    });
}

#[test]
fn a_damaged_file_of_any_kind_loads_or_gives_a_typed_error() {
    use crate::inputs::made;
    let mut files: Vec<Vec<u8>> =
        crate::files::image_files().into_iter().map(|(_, file, _)| file).collect();
    files.extend([
        made::exr(&[("a.R", 1.0), ("a.G", 1.0), ("Z", 1.0)], 4),
        made::radiance("#?RGBE", "+X 2 -Y 3"),
        made::tga([0, 0], 8, Some(0)),
        made::deep_png(&[&[1, 2, 3]], &[(b"sRGB", &[0])]),
        made::tiff_of_heights(),
        made::dxt5nm(),
        made::ktx2(
            5,
            1,
            6,
            &[("KTXmapRange", &[0; 8]), ("KTXorientation", b"lu\0"), ("KTXswizzle", b"bgr1\0")],
            &[7; 48],
        ),
    ]);
    files.extend(crate::read_only_files::samples().into_iter().map(|(_, file)| file));
    let changes = proptest::collection::vec(
        (any::<prop::sample::Index>(), select(vec![0, 1, 2, 8, 16, 127, 128, 255])),
        1..4,
    );
    check(6000, (0..files.len(), any::<bool>(), changes), |(index, is_in_header, changes)| {
        let mut file = files[index].clone();
        let reach = if is_in_header { file.len().min(160) } else { file.len() };
        changes.iter().for_each(|(at, byte)| file[at.index(reach)] = *byte);
        match io::read(&file, &Limits::default().with_max_bytes(1 << 20)) {
            Ok(chain) => {
                let input =
                    chain.interpret(&mipchain::Intent::default().with_format(T::Rg8Unorm)).unwrap();
                // Only decoding finds an invalid block of ASTC.
                let converted = input.chain.convert_with(T::Rg8Unorm, &input.options);
                let is_astc = matches!(input.chain.format(), T::Astc { .. });
                assert!(converted.is_ok() || is_astc, "{converted:?}");
            }
            Err(error) => assert!(!matches!(error, mipchain::Error::Io(_)), "{error}"),
        }
    });
}
