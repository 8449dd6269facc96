//! The CPU generator in every format, on rows that end anywhere within a vector.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{Content, Edge, Filter, Options, Shape};

use crate::support::*;

/// Odd and even at each of the first levels, on both sides of a group of 16, 32 and 64 texels.
const SIZES: [(u32, u32); 12] = [
    (1, 9),
    (2, 2),
    (3, 3),
    (9, 1),
    (17, 6),
    (34, 5),
    (63, 12),
    (65, 16),
    (129, 7),
    (136, 24),
    (262, 18),
    (257, 9),
];

fn filter(filter: Filter) -> Options {
    Options::default().with_filter(filter)
}

fn name(format: T) -> &'static str {
    mipchain::formats().find(|info| info.format == format).unwrap().name
}

#[test]
fn every_filter_is_within_a_code() {
    let filters = [
        (filter(Filter::Box), 1.0),
        (filter(Filter::Min), EXACT),
        (filter(Filter::Max), EXACT),
        (filter(Filter::Triangle).with_edge(Edge::Mirror), 1.0),
        (filter(Filter::Lanczos3).with_edge(Edge::Wrap), 1.0),
    ];
    for format in uncompressed_formats() {
        for (width, height) in SIZES {
            let input = noise(d2(width, height), format, 3);
            for (options, codes) in &filters {
                Engine::Cpu.check(&input, options, &reference(&input, options), *codes);
            }
        }
    }
}

/// Random bytes hold the lowest code of Snorm, and floats of every size that may not be finite.
#[test]
fn any_bits_give_the_chain_of_the_reference() {
    for format in uncompressed_formats() {
        for (shape, seed) in [d2(72, 24), d2(37, 11), d2(4, 2)].into_iter().zip(1..) {
            let input = random_bytes(shape, format, seed);
            for (options, codes) in [(filter(Filter::Box), 1.0), (filter(Filter::Max), EXACT)] {
                Engine::Cpu.check(&input, &options, &reference(&input, &options), codes);
            }
        }
    }
}

#[test]
fn a_normalised_box_that_halves_exactly_rounds_as_the_reference_does() {
    for format in uncompressed_formats().filter(|&format| name(format).ends_with("norm")) {
        let (input, options) =
            (random_bytes(d2(272, 48), format, 5), Options::default().with_levels(..5));
        Engine::Cpu.check(&input, &options, &reference(&input, &options), EXACT);
    }
}

#[test]
fn each_content_rule_is_within_a_code() {
    let srgb = Options::default().with_content(Content::Srgb);
    let rules = [
        srgb.clone(),
        srgb.with_filter(Filter::Kaiser),
        Options::color(),
        Options::color().with_filter(Filter::Triangle),
        Options::normal_map(),
        Options::normal_map().with_filter(Filter::Kaiser),
    ];
    let mut checked = 0;
    for format in uncompressed_formats() {
        for (width, height) in sweep(SIZES, 3) {
            let texel = |p| {
                [0.3 + 0.4 * random(1, p, 0), 0.3 + 0.4 * random(1, p, 1), 0.9, random(1, p, 3)]
            };
            let input = painted(d2(width, height), format, texel);
            for options in &rules {
                // The reference refuses a rule that the format cannot follow.
                let mut expected = input.clone();
                if mipchain::reference::generate(&mut expected, options).is_ok() {
                    Engine::Cpu.check(&input, options, &expected, 1.0);
                    checked += 1;
                }
            }
        }
    }
    assert!(checked >= 250, "{checked}");
}

#[test]
fn a_constant_stays_constant_at_odd_sizes() {
    let color = |_| [0.123_456, 0.9, 0.003, 0.7];
    for format in uncompressed_formats() {
        for options in [filter(Filter::Box), filter(Filter::Kaiser)] {
            let expected = authored(d2(75, 23), format, |_, p| color(p));
            Engine::Cpu.check(&painted(d2(75, 23), format, color), &options, &expected, EXACT);
        }
    }
}

#[test]
fn bands_layers_and_part_of_a_chain_join_up() {
    let size = mipchain::wgpu::Extent3d { width: 523, height: 518, depth_or_array_layers: 2 };
    let shape = Shape::new(mipchain::Kind::D2Array, size).unwrap();
    for format in [T::R8Unorm, T::Rg8Snorm, T::R16Float] {
        let input = noise(shape, format, 8);
        for options in [Options::default(), Options::default().with_layers(1..).with_levels(1..3)] {
            Engine::Cpu.check(&input, &options, &reference(&input, &options), 1.0);
        }
    }
}

#[test]
fn floats_too_large_to_subtract_still_have_a_mean() {
    let most = f64::from(f32::MAX);
    let input = painted(d2(6, 5), T::R32Float, |[x, y, _]| {
        [if (x + y) % 2 == 0 { most } else { -most }; 4]
    });
    for options in [filter(Filter::Box), filter(Filter::Lanczos3)] {
        Engine::Cpu.check(&input, &options, &reference(&input, &options), 1.0);
    }
}
