//! Filters and content options against the reference, and properties that need no reference.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{Content, Edge, Filter, HostChain, Options, Shape};

use crate::support::*;

const WINDOWS: [Filter; 3] = [Filter::Triangle, Filter::Kaiser, Filter::Lanczos3];

fn filter(filter: Filter) -> Options {
    Options::default().with_filter(filter)
}

/// [`each_engine`] or [`each_main_engine`].
type Engines = fn(&mut dyn FnMut(Engine<'_>));

fn check_all(cases: impl IntoIterator<Item = (HostChain, Options)>, codes: f64, run: Engines) {
    let cases: Vec<_> = cases
        .into_iter()
        .map(|(input, options)| (reference(&input, &options), input, options))
        .collect();
    run(&mut |engine| {
        cases
            .iter()
            .for_each(|(expected, input, options)| engine.check(input, options, expected, codes))
    });
}

#[test]
fn min_and_max_are_exact() {
    let shapes = [d2(64, 48), d2(37, 150), Shape::d3(5, 6, 7).unwrap()];
    let cases =
        [(T::Rgba8UnormSrgb, Filter::Min), (T::R32Float, Filter::Max)].into_iter().flat_map(
            |(format, extreme)| shapes.map(|shape| (noise(shape, format, 1), filter(extreme))),
        );
    check_all(cases, EXACT, |test| each_engine(test));
}

#[test]
fn max_covers_every_texel_that_an_output_overlaps() {
    let input = noise(d2(45, 27), T::R32Float, 2);
    each_main_engine(|engine| {
        let chain = engine.generate(&input, &Options::depth_pyramid()).unwrap();
        for level in 1..6 {
            let size = chain.shape().extent(level).unwrap();
            for ([x, y, _], [depth, ..]) in texels(&input, 0) {
                // Both corners of the source texel, a little way in.
                for inset in [0.001, 0.999] {
                    let at = |index: u32, from: f64, to: u32| {
                        ((f64::from(index) + inset) / from * f64::from(to)) as u32
                    };
                    let above = chain
                        .texel(level, [at(x, 45.0, size.width), at(y, 27.0, size.height), 0])
                        .unwrap();
                    assert!(above[0] >= depth, "{engine}, level {level} over {x}, {y}");
                }
            }
        }
    });
}

#[test]
fn windows_match_the_reference_at_every_edge() {
    let edges = [Edge::Clamp, Edge::Wrap, Edge::Mirror];
    let case =
        |window, edge, format| (noise(d2(75, 70), format, 3), filter(window).with_edge(edge));
    check_all(edges.map(|edge| case(Filter::Triangle, edge, T::Rgba8Unorm)), BOX, |test| {
        each_main_engine(test)
    });
    let formats = [T::Rgba8UnormSrgb, T::Rgba16Float, T::Rgba32Float];
    let sharp = (0..3).flat_map(|i| {
        [
            case(Filter::Kaiser, edges[i], formats[i]),
            case(Filter::Lanczos3, edges[(i + 1) % 3], formats[i]),
        ]
    });
    check_all(
        sweep(sharp.filter(|(input, _)| input.format() != T::Rgba8UnormSrgb), 3),
        SHARP,
        |test| each_main_engine(test),
    );
    check_all(
        [
            case(Filter::Kaiser, Edge::Clamp, T::Rgba8Unorm),
            case(Filter::Lanczos3, Edge::Wrap, T::Rgba8UnormSrgb),
        ],
        SHARP,
        |test| each_main_engine(test),
    );
}

#[test]
fn windows_work_on_every_kind() {
    check_all(
        every_kind().map(|shape| (noise(shape, T::Rgba8Unorm, 4), filter(Filter::Lanczos3))),
        SHARP,
        |test| each_main_engine(test),
    );
}

#[test]
fn unorm_marked_as_srgb_matches_the_reference() {
    let options = Options::default().with_content(Content::Srgb);
    let cases = [T::Rgba8Unorm, T::R8Unorm, T::Rgba16Unorm]
        .map(|format| (noise(d2(148, 20), format, 5), options.clone()));
    check_all(cases, BOX, |test| each_engine(test));
}

#[test]
fn normal_maps_match_the_reference() {
    let bumps = |shape: Shape, format: T| {
        let signed = mipchain::formats().any(|info| info.format == format && info.signed);
        painted(shape, format, |p| {
            let [x, y] = [0, 1].map(|channel| {
                random(6, p, channel) * 0.6 + random(7, p.map(|v| v / 8), channel) * 0.4 - 0.5
            });
            let normal = [x, y, (1.0 - x * x - y * y).sqrt()]
                .map(|v| if signed { v } else { v / 2.0 + 0.5 });
            [normal[0], normal[1], normal[2], random(8, p, 3)]
        })
    };
    let formats = [T::Rgba8Unorm, T::Rg8Unorm, T::Rgba8Snorm, T::Rg16Float, T::Rgba32Float];
    let mut cases =
        formats.map(|format| (bumps(d2(72, 44), format), Options::normal_map())).to_vec();
    cases.push((
        bumps(Shape::cube(10).unwrap(), T::Rgba8Unorm),
        Options::normal_map().with_filter(Filter::Kaiser),
    ));
    cases.push((bumps(Shape::d3(6, 5, 9).unwrap(), T::Rgba16Float), Options::normal_map()));
    check_all(cases, NORMALS, |test| each_main_engine(test));
}

#[test]
fn weighted_colour_matches_the_reference_where_it_shows() {
    let leaves = |shape: Shape, format: T| {
        painted(shape, format, |p| {
            let alpha = (random(1, [p[0] / 3, p[1] / 3, p[2]], 3) * 3.0 - 1.2).clamp(0.0, 1.0);
            [random(2, p, 0), random(2, p, 1), random(2, p, 2), alpha]
        })
    };
    let cases = [
        (leaves(d2(96, 80), T::Rgba8Unorm), Options::color()),
        (leaves(d2(67, 41), T::Rgba8UnormSrgb), Options::color()),
        (leaves(Shape::d3(9, 8, 6).unwrap(), T::Rgba16Float), Options::color()),
        (leaves(d2(67, 41), T::Rgba8Unorm), Options::color().with_filter(Filter::Lanczos3)),
        (
            leaves(Shape::cube(12).unwrap(), T::Rgba16Float),
            Options::color().with_filter(Filter::Kaiser),
        ),
    ];
    let premultiplied = |chain: &HostChain| {
        authored(chain.shape(), chain.format(), |level, p| {
            let [r, g, b, a] = chain.texel(level, p).unwrap();
            // Level 1 comes straight from exact input, so there colour itself must match.
            if level < 2 { [r, g, b, a] } else { [r * a, g * a, b * a, a] }
        })
    };
    for (input, options) in cases {
        let expected = premultiplied(&reference(&input, &options));
        each_main_engine(|engine| {
            let Some(actual) = engine.generate(&input, &options) else { return };
            assert_accurate(
                &premultiplied(&actual),
                &expected,
                WEIGHTED_COLOR,
                &format!("{engine}, {options:?}"),
            );
        });
    }
}

#[test]
fn sharp_filters_leave_no_fringe_either() {
    let input = painted(d2(40, 24), T::Rgba8Unorm, |[x, y, _]| {
        if (x / 5 + y / 7) % 3 == 0 { [1.0, 0.2, 0.0, 1.0] } else { [0.0, 1.0, 1.0, 0.0] }
    });
    each_main_engine(|engine| {
        let chain =
            engine.generate(&input, &Options::color().with_filter(Filter::Lanczos3)).unwrap();
        for (position, [r, g, b, a]) in texels(&chain, 1) {
            assert!(
                a == 0.0 || [r, g, b] == [1.0, 0.2, 0.0],
                "{engine}, {position:?}: {:?}",
                [r, g, b, a]
            );
        }
    });
}

#[test]
fn a_constant_stays_exactly_constant() {
    let color = [0.123_456, 0.9, 0.003, 0.7];
    let filters = [Filter::Box, Filter::Min, Filter::Triangle, Filter::Kaiser, Filter::Lanczos3];
    let mut cases: Vec<_> = filters
        .into_iter()
        .flat_map(|f| {
            [T::Rgba8UnormSrgb, T::Rgba32Float].map(|format| (d2(75, 6), format, filter(f)))
        })
        .collect();
    cases.extend(
        [T::Rgba16Float, T::Rg11b10Ufloat, T::Rgb9e5Ufloat]
            .map(|format| (Shape::cube(7).unwrap(), format, filter(Filter::Lanczos3))),
    );
    cases.extend(
        [T::Rgba8Unorm, T::Rgba32Float]
            .map(|format| (d2(23, 7), format, Options::color().with_coverage(0.4))),
    );
    each_main_engine(|engine| {
        for (shape, format, options) in sweep(&cases, 3) {
            engine.check(
                &painted(*shape, *format, |_| color),
                options,
                &authored(*shape, *format, |_, _| color),
                EXACT,
            );
        }
    });
}

/// `input` with the texel at each position taken from `source(position, width)`, at every level.
fn moved(input: &HostChain, source: impl Fn([u32; 3], u32) -> [u32; 3]) -> HostChain {
    let shape = input.shape();
    authored(shape, input.format(), |level, p| {
        input.texel(level, source(p, shape.extent(level).unwrap().width)).unwrap()
    })
}

#[test]
fn mirroring_commutes_with_every_filter() {
    let input = noise(d2(75, 70), T::Rgba32Float, 9);
    let mirror = |chain: &HostChain| moved(chain, |[x, y, z], width| [width - 1 - x, y, z]);
    each_main_engine(|engine| {
        for options in [Filter::Box].into_iter().chain(WINDOWS).map(filter) {
            engine.check(
                &mirror(&input),
                &options,
                &mirror(&engine.generate(&input, &options).unwrap()),
                1.0,
            );
        }
    });
}

#[test]
fn a_tiling_texture_still_tiles() {
    let input = noise(d2(32, 16).with_levels(5).unwrap(), T::Rgba32Float, 10);
    let shift =
        |chain: &HostChain| moved(chain, |[x, y, z], width| [(x + width / 2) % width, y, z]);
    let options = filter(Filter::Kaiser).with_edge(Edge::Wrap);
    each_main_engine(|engine| {
        engine.check(
            &shift(&input),
            &options,
            &shift(&engine.generate(&input, &options).unwrap()),
            1.0,
        )
    });
}

#[test]
fn the_mean_is_kept() {
    let mean = |chain: &HostChain, level| {
        texels(chain, level).map(|(_, texel)| texel[0]).sum::<f64>()
            / texels(chain, level).count() as f64
    };
    let positive = |shape| painted(shape, T::Rgba32Float, |p| [1.0 + random(3, p, 0); 4]);
    let cases = [
        (positive(d2(75, 70)), Options::default()),
        (positive(Shape::d3(7, 10, 5).unwrap()), Options::default()),
        (positive(d2(32, 16)), filter(Filter::Kaiser).with_edge(Edge::Wrap)),
    ];
    each_main_engine(|engine| {
        for (input, options) in &cases {
            let chain = engine.generate(input, options).unwrap();
            for level in 1..chain.shape().level_count() {
                assert!(
                    (mean(&chain, level) - mean(input, 0)).abs() < 1e-5,
                    "{engine}, {input}, level {level}"
                );
            }
        }
    });
}

#[test]
fn windows_are_centred_at_odd_sizes() {
    // A ramp comes back as the position of each output's centre.
    let input = painted(d2(75, 1), T::Rgba32Float, |[x, ..]| [f64::from(x) + 0.5; 4]);
    each_main_engine(|engine| {
        for window in WINDOWS {
            for ([x, ..], texel) in
                texels(&engine.generate(&input, &filter(window)).unwrap(), 1).skip(3).take(31)
            {
                let centre = (f64::from(x) + 0.5) * 75.0 / 37.0;
                assert!(
                    (texel[0] - centre).abs() < 0.02,
                    "{engine}, {window:?}: {} instead of {centre}",
                    texel[0]
                );
            }
        }
    });
}

#[test]
fn windows_read_across_the_faces_of_a_cube() {
    let input =
        painted(Shape::cube(12).unwrap(), T::Rgba8Unorm, |[.., face]| [f64::from(face == 0); 4]);
    each_main_engine(|engine| {
        let chain = engine.generate(&input, &filter(Filter::Triangle)).unwrap();
        // The edge of each neighbour that touches +X takes an eighth of it, and the far edge none.
        for (touching, far) in [
            ([5, 2, 2], [0, 2, 2]),
            ([5, 2, 3], [0, 2, 3]),
            ([5, 2, 4], [0, 2, 4]),
            ([0, 2, 5], [5, 2, 5]),
        ] {
            assert_eq!(
                [touching, far].map(|p| (chain.texel(1, p).unwrap()[0] * 255.0).round()),
                [32.0, 0.0],
                "{engine}"
            );
        }
    });
}

#[test]
fn ringing_neither_goes_negative_nor_overflows() {
    for (format, bright) in [(T::Rgba16Float, 65_504.0), (T::Rgba32Float, f32::MAX.into())] {
        let input = painted(d2(30, 22), format, |[x, y, _]| {
            [if (x / 7 + y / 5) % 2 == 0 { bright } else { 0.0 }; 4]
        });
        each_main_engine(|engine| {
            let chain = engine.generate(&input, &filter(Filter::Lanczos3)).unwrap();
            let values =
                || (1..5).flat_map(|level| texels(&chain, level)).flat_map(|(_, texel)| texel);
            assert!(values().all(|value| (0.0..=bright).contains(&value)), "{engine}, {format:?}");
            assert!(values().any(|value| value == bright), "{engine}, {format:?}");
        });
    }
}

#[test]
fn texels_that_are_not_finite_are_left_out() {
    let color = [0.25, 2.0, 3.0, 1.0];
    for format in [T::Rgba16Float, T::Rgba32Float] {
        let spoiled = |p: [u32; 3]| match p {
            [3, 4, 0] => [f64::NAN, 9.0, 9.0, 1.0],
            [12, 9, 0] => [9.0, f64::INFINITY, f64::NEG_INFINITY, 1.0],
            _ => color,
        };
        let (input, expected) = (
            painted(d2(20, 14), format, spoiled),
            authored(d2(20, 14), format, |level, p| if level == 0 { spoiled(p) } else { color }),
        );
        each_main_engine(|engine| {
            for options in [Options::default(), filter(Filter::Lanczos3)] {
                engine.check(&input, &options, &expected, EXACT);
            }
            let most =
                engine.generate(&input, &filter(Filter::Max)).unwrap().texel(4, [0; 3]).unwrap();
            assert!(
                most[0] == 9.0 && most[1] >= 65_504.0 && most[1].is_finite() && most[2] == 9.0,
                "{engine}: {most:?}"
            );
        });
    }
}

#[test]
fn a_sun_gets_no_dark_ring() {
    for (format, filter, shape) in [
        (T::Rgba16Float, Filter::Lanczos3, d2(64, 48)),
        (T::Rgba32Float, Filter::Kaiser, d2(45, 31)),
    ] {
        let is_sun = |x: u32, y: u32| x.abs_diff(20) < 3 && y.abs_diff(14) < 3;
        let sky = [0.25, 0.5, 2.0, 1.0];
        let input = painted(shape, format, |[x, y, _]| if is_sun(x, y) { [900.0; 4] } else { sky });
        let options = Options::default().with_filter(filter);
        let check = |chain: &mipchain::HostChain, name: &str| {
            for level in 0..chain.shape().level_count() {
                for (p, texel) in texels(chain, level) {
                    assert!((0..4).all(|c| texel[c] >= sky[c]), "{name}: {level} {p:?} {texel:?}");
                }
            }
        };
        check(&mipchain::cpu::resize(&input, 100, 17, &options).unwrap(), "resizing");
        each_main_engine(|engine| {
            engine.generate(&input, &options).inspect(|chain| check(chain, &engine.to_string()));
        });
    }
}
