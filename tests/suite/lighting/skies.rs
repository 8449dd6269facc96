//! Skies to prefilter, and measures of the result that owe nothing to the library.

use std::f64::consts::{PI, TAU};

use mipchain::wgpu::TextureFormat as T;
use mipchain::{EnvironmentOptions, HostChain, Kind, Shape, cpu, reference};

use super::{Worker, upload};
use crate::support::*;

/// A specular and a diffuse cube.
pub fn prefilter(
    worker: Worker<'_>,
    sky: &HostChain,
    shape: Shape,
    format: T,
    options: &EnvironmentOptions,
) -> [HostChain; 2] {
    let shapes = [shape, Shape::cube(8).unwrap().with_levels(1).unwrap()];
    let [mut specular, mut diffuse] = shapes.map(|shape| random_bytes(shape, format, 1));
    match worker {
        Worker::Reference => {
            reference::generate_environment(sky, &mut specular, Some(&mut diffuse), options)
                .unwrap()
        }
        Worker::Cpu => {
            cpu::generate_environment(sky, &mut specular, Some(&mut diffuse), options).unwrap()
        }
        Worker::Gpu(gpu) => {
            let [sky, specular, diffuse] =
                [sky, &specular, &diffuse].map(|chain| upload(gpu, chain));
            gpu.submit(|encoder| {
                gpu.generator.generate_environment(
                    encoder,
                    &sky,
                    &specular,
                    Some(&diffuse),
                    options,
                )
            })
            .unwrap();
            return [specular, diffuse].map(|cube| gpu.read_back(&cube));
        }
    }
    [specular, diffuse]
}

pub fn specular(side: u32) -> Shape {
    Shape::specular_cube(side).unwrap()
}

pub fn panorama(height: u32) -> Shape {
    d2(2 * height, height).with_levels(1).unwrap()
}

/// The direction of a texel's centre, and its solid angle.
pub fn place(shape: Shape, level: u32, [x, y, face]: [u32; 3]) -> ([f64; 3], f64) {
    let size = shape.extent(level).unwrap();
    let [u, v] = [(x, size.width), (y, size.height)]
        .map(|(at, size)| [0.0, 0.5, 1.0].map(|part| (f64::from(at) + part) / f64::from(size)));
    if shape.kind() != Kind::Cube {
        let ((z, x), (radius, y)) = (((u[1] - 0.5) * TAU).sin_cos(), (v[1] * PI).sin_cos());
        return (
            [x * radius, y, z * radius],
            (u[2] - u[0]) * TAU * ((v[0] * PI).cos() - (v[2] * PI).cos()),
        );
    }
    let [ss, ts] = [u, v].map(|edges| edges.map(|edge| 2.0 * edge - 1.0));
    let (s, t) = (ss[1], ts[1]);
    let point =
        [[1.0, -t, -s], [-1.0, -t, s], [s, 1.0, t], [s, -1.0, -t], [s, -t, 1.0], [-s, -t, -1.0]]
            [face as usize];
    let corner = |i: usize, j: usize| (ss[i] * ts[j] / ss[i].hypot(ts[j]).hypot(1.0)).atan();
    (
        point.map(|part| part / s.hypot(t).hypot(1.0)),
        corner(2, 2) - corner(0, 2) - corner(2, 0) + corner(0, 0),
    )
}

/// A sky with this light in each direction.
pub fn lit(shape: Shape, light: impl Fn([f64; 3]) -> [f64; 3]) -> HostChain {
    painted(shape, T::Rgba32Float, |p| {
        let [r, g, b] = light(place(shape, 0, p).0);
        [r, g, b, 1.0]
    })
}

/// A dim sky with lamps of one texel at a cube's corner, a pole and the seam, each in its colour.
pub fn lamps(height: u32) -> HostChain {
    let mut sky = lit(panorama(height), |[x, y, _]| [0.02 + 0.01 * x, 0.03 + 0.02 * y, 0.05]);
    let corner = [height * 5 / 4, (f64::from(height) * 0.304) as u32, 0];
    for (position, channel) in [(corner, 0), ([7, 0, 0], 1), ([0, height / 2, 0], 2)] {
        let light = 30.0 / place(sky.shape(), 0, position).1;
        let texel = [0, 1, 2, 3].map(|c| if c == channel { light } else { light / 300.0 });
        sky.set_texel(0, position, texel).unwrap();
    }
    sky
}

/// The sum over the sphere.
pub fn light(chain: &HostChain, level: u32) -> [f64; 3] {
    texels(chain, level).fold([0.0; 3], |sum, (p, texel)| {
        let area = place(chain.shape(), level, p).1;
        [0, 1, 2].map(|channel| sum[channel] + texel[channel] * area)
    })
}

/// Every level keeps the sky's light within 1%.
pub fn assert_keeps_light(cube: &HostChain, sky: &HostChain, context: &str) {
    let wanted = light(sky, 0);
    for level in 0..cube.shape().level_count() {
        let found = light(cube, level);
        let kept = [0, 1, 2].map(|channel| found[channel] / wanted[channel]);
        println!("{context}: level {level} keeps {kept:.4?}");
        assert!(
            kept.iter().all(|share| (share - 1.0).abs() <= 0.01),
            "{context}: level {level} keeps {kept:?}"
        );
    }
}

/// Every level is within 1% RMS relative error, a third of what is promised.
pub fn assert_close(actual: &HostChain, expected: &HostChain, context: &str) {
    for level in 0..expected.shape().level_count() {
        let pairs = texels(actual, level).zip(texels(expected, level));
        let errors =
            pairs.flat_map(|((_, a), (_, b))| [0, 1, 2, 3].map(|c| (a[c] - b[c]) / b[c].max(1e-3)));
        let errors: Vec<f64> = errors.collect();
        let rms = (errors.iter().map(|error| error * error).sum::<f64>()
            / (errors.len() * 3 / 4) as f64)
            .sqrt();
        println!("{context}: level {level} is {rms:.4} off");
        assert!(rms <= 0.01, "{context}: level {level} of {expected} is {rms} off");
    }
}
