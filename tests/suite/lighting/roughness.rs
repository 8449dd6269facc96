//! Roughness that remembers its normals.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{Channel, Filter, HostChain, Options, Shape, cpu, reference};

use super::{Worker, each_worker, upload};
use crate::support::*;

fn widen(
    worker: Worker<'_>,
    input: &HostChain,
    normals: &HostChain,
    channel: Channel,
    options: &Options,
) -> mipchain::Result<HostChain> {
    let mut chain = input.clone();
    match worker {
        Worker::Reference => reference::generate_roughness(&mut chain, normals, channel, options)?,
        Worker::Cpu => cpu::generate_roughness(&mut chain, normals, channel, options)?,
        Worker::Gpu(gpu) => {
            let [texture, normals] = [input, normals].map(|chain| upload(gpu, chain));
            gpu.submit(|encoder| {
                gpu.generator.generate_roughness(encoder, &texture, &normals, channel, options)
            })?;
            chain = gpu.read_back(&texture);
        }
    }
    Ok(chain)
}

/// Columns that lean 20 degrees left and right by turns.
pub fn ridges(shape: Shape, format: T) -> HostChain {
    let (x, z) = 20_f64.to_radians().sin_cos();
    let vectors =
        painted(shape, T::Rgba32Float, |p| [if p[0] % 2 == 0 { x } else { -x }, 0.0, z, 1.0]);
    vectors.convert_with(format, &Options::normal_map()).unwrap()
}

#[test]
fn ridges_of_20_degrees_take_0_3_to_0_595_and_it_stays_there() {
    let input = painted(d2(16, 16), T::Rgba16Float, |_| [0.25, 0.3, 0.75, 1.0]);
    let check = |worker: Worker<'_>| {
        for (side, format) in
            [(16, T::Rgba32Float), (16, T::Rg8Unorm), (320, T::Rgba8Snorm), (32, T::Bc5RgUnorm)]
        {
            let chain = widen(
                worker,
                &input,
                &ridges(d2(side, side), format),
                Channel::Green,
                &Options::data(),
            )
            .unwrap();
            assert_eq!(chain.level(0, 0).unwrap(), input.level(0, 0).unwrap());
            for (p, [r, g, b, a]) in (1..5).flat_map(|level| texels(&chain, level)) {
                assert!(
                    (g - 0.595).abs() < 0.004 && [r, b, a] == [0.25, 0.75, 1.0],
                    "{worker}, {format:?}: {p:?} {g}"
                );
            }
        }
    };
    check(Worker::Reference);
    each_worker(check);
}

#[test]
fn equal_normals_leave_a_mirror_a_mirror_and_opposite_ones_make_it_matte() {
    let input = painted(d2(21, 13), T::R8Unorm, |_| [0.0; 4]);
    let leaning = painted(d2(50, 9), T::Rgba8Unorm, |_| [0.7, 0.3, 0.9, 1.0]);
    let broken = painted(d2(21, 13), T::Rgba32Float, |[x, ..]| {
        [[f64::NAN, 0.0, f64::INFINITY][x as usize % 3]; 4]
    });
    let opposed =
        painted(d2(40, 13), T::Rgba8Snorm, |[x, ..]| [f64::from(x % 2) * 2.0 - 1.0, 0.0, 0.0, 0.0]);
    each_worker(|worker| {
        for (normals, code) in [(&leaning, 0), (&broken, 0), (&opposed, 255)] {
            let chain = widen(worker, &input, normals, Channel::Red, &Options::data()).unwrap();
            assert!(
                (1..5).flat_map(|level| channel(&chain, level, 0)).all(|found| found == code),
                "{worker}, {normals}"
            );
        }
    });
}

#[test]
fn every_size_kind_and_channel_matches_the_reference() {
    let (array, cube) = (Shape::d2_array(12, 21, 3).unwrap(), Shape::cube(12).unwrap());
    let cases = [
        (d2(45, 28), d2(45, 28), T::Rgba8Unorm, Channel::Green, Options::data()),
        (d2(64, 9), d2(5, 40), T::Rgba8UnormSrgb, Channel::Alpha, Options::data()),
        (cube, Shape::cube(7).unwrap(), T::Rg8Unorm, Channel::Red, Options::data()),
        (array, array, T::Rgba16Float, Channel::Blue, Options::data().with_levels(2..4)),
        (
            d2(4, 2),
            d2(333, 700),
            T::Bgra8Unorm,
            Channel::Red,
            Options::data().with_filter(Filter::Triangle),
        ),
    ];
    for (shape, normals, format, channel, options) in sweep(cases, 2) {
        let input = noise(shape, format, 1);
        let normals = painted(normals, T::Rgba8Unorm, |p| {
            [0.4 + random(2, p, 0) / 5.0, 0.4 + random(2, p, 1) / 5.0, 0.9, 0.0]
        });
        let expected = widen(Worker::Reference, &input, &normals, channel, &options).unwrap();
        assert_ne!(expected, reference(&input, &options));
        each_worker(|worker| {
            assert_accurate(
                &widen(worker, &input, &normals, channel, &options).unwrap(),
                &expected,
                BOX,
                &worker.to_string(),
            )
        });
    }
}

#[test]
fn blocks_keep_level_0_on_the_cpu() {
    let input = painted(d2(16, 16), T::R8Unorm, |_| [0.3; 4]).convert(T::Bc4RUnorm).unwrap();
    let chain = widen(
        Worker::Cpu,
        &input,
        &ridges(d2(16, 16), T::Rg8Snorm),
        Channel::Red,
        &Options::data(),
    )
    .unwrap();
    assert_eq!(chain.level(0, 0).unwrap(), input.level(0, 0).unwrap());
    assert!(
        channel(&chain.convert(T::R8Unorm).unwrap(), 2, 0)
            .iter()
            .all(|code| code.abs_diff(152) <= 1)
    );
}

#[test]
fn what_cannot_be_roughness_is_refused() {
    let new = |shape, format| HostChain::new(shape, format).unwrap();
    let (flat, data) = (new(d2(4, 4), T::Rgba8Unorm), &Options::data());
    each_worker(|worker| {
        let green = |input: &HostChain, normals: &HostChain| {
            widen(worker, input, normals, Channel::Green, data)
        };
        assert_error!(green(&new(d2(4, 4), T::R8Unorm), &flat), InvalidOptions, "no green channel");
        assert_error!(
            green(&new(d2(4, 4), T::Rgba8UnormSrgb), &flat),
            InvalidOptions,
            "linear data"
        );
        assert_error!(green(&flat, &new(d2(4, 4), T::R8Unorm)), InvalidOptions, "two channels");
        assert_error!(green(&flat, &new(d2(4, 4), T::Rgba8UnormSrgb)), InvalidOptions, "sRGB");
        assert_error!(green(&new(Shape::d3(4, 4, 4).unwrap(), T::Rgba8Unorm), &flat), Mismatch);
        assert_error!(
            green(&new(Shape::d2_array(4, 4, 2).unwrap(), T::Rgba8Unorm), &flat),
            Mismatch,
            "a layer of normals"
        );
        assert_error!(
            widen(worker, &flat, &flat, Channel::Alpha, &Options::color()),
            InvalidOptions,
            "transparency"
        );
        let lone = new(d2(1, 1), T::Rgba8Unorm);
        assert_eq!(green(&lone, &flat).unwrap(), lone);
    });
}
