//! Skies in OpenEXR's own layouts.

use std::f32::consts::{PI, TAU};

use exr::meta::attribute::EnvironmentMap;
use mipchain::wgpu::TextureFormat as T;
use mipchain::{EnvironmentOptions, HostChain, Shape, cpu};

use super::made;
use crate::files::read;
use crate::support::*;

fn strip() -> HostChain {
    let direction = |x: usize, y: usize| {
        let [s, t] = [x, y % 16].map(|at| at as f32 / 7.5 - 1.0);
        [[1.0, -t, s], [-1.0, -t, -s], [s, 1.0, -t], [s, -1.0, t], [-s, -t, 1.0], [s, -t, -1.0]]
            [y / 16]
    };
    read(&made::exr_sky((16, 96), EnvironmentMap::Cube, direction)).unwrap()
}

fn panorama() -> HostChain {
    let direction = |x: usize, y: usize| {
        let (latitude, longitude) = (PI * (0.5 - y as f32 / 64.0), TAU * (0.5 - x as f32 / 129.0));
        [longitude.sin() * latitude.cos(), latitude.sin(), longitude.cos() * latitude.cos()]
    };
    read(&made::exr_sky((130, 65), EnvironmentMap::LatitudeLongitude, direction)).unwrap()
}

fn assert_holds_directions(cube: &HostChain) {
    for ([x, y, face], found) in texels(cube, 0) {
        let [s, t] = [x, y].map(|at| (f64::from(at) + 0.5) / 8.0 - 1.0);
        let faces = [
            [1.0, -t, -s],
            [-1.0, -t, s],
            [s, 1.0, t],
            [s, -1.0, -t],
            [s, -t, 1.0],
            [-s, -t, -1.0],
        ];
        let wanted = faces[face as usize].map(|part| 1.0 + part / s.hypot(t).hypot(1.0));
        assert!(
            (0..3).all(|c| (found[c] - wanted[c]).abs() < 0.008),
            "face {face} at {x}, {y}: {found:?}, not {wanted:?}"
        );
    }
}

#[test]
fn each_texel_lands_in_its_direction() {
    assert_holds_directions(&strip().to_cube().unwrap());
    // A sky that is already restated is not restated again.
    for sky in [strip(), panorama(), panorama().to_sky().unwrap()] {
        let mut cube =
            HostChain::new(Shape::cube(16).unwrap().with_levels(1).unwrap(), T::Rgba32Float)
                .unwrap();
        cpu::generate_environment(&sky, &mut cube, None, &EnvironmentOptions::default()).unwrap();
        assert_holds_directions(&cube);
    }
}
