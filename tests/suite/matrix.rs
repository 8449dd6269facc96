//! Every shape, format and route against the reference, and the table that documents them.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{Kernel, Kind, MipTexture, Options, Route};

use crate::support::*;

fn check_kind(kind: Kind) {
    let shape = every_kind().into_iter().find(|shape| shape.kind() == kind).unwrap();
    let options = Options::default();
    // In a quick run each format meets one kind.
    let cases: Vec<_> = sweep_from(kind as usize, uncompressed_formats(), 5)
        .map(|format| noise(shape, format, 11))
        .map(|input| (reference(&input, &options), input))
        .collect();
    cases.iter().for_each(|(expected, input)| Engine::Cpu.check(input, &options, expected, BOX));
    each_gpu(|gpu| {
        for (index, (expected, input)) in cases.iter().enumerate() {
            // A full device repeats only the formats that its features add or change.
            let format = input.format();
            let is_added = !format.required_features().is_empty()
                || [T::Bgra8Unorm, T::Rg11b10Ufloat].contains(&format);
            for route in gpu.routes().into_iter().filter(|_| gpu.tier != Tier::Full || is_added) {
                // The kernels take turns, so that each format meets both over the five kinds.
                let kernel = [Kernel::Tiled, Kernel::Registers][(index + kind as usize) % 2];
                let kernel = matches!(route, Route::Storage | Route::Copy).then_some(kernel);
                Engine::Gpu(gpu, route, kernel).check(input, &options, expected, BOX);
            }
        }
    });
}

#[test]
fn every_format_and_route_in_2d() {
    check_kind(Kind::D2);
}

#[test]
fn every_format_and_route_in_arrays() {
    check_kind(Kind::D2Array);
}

#[test]
fn every_format_and_route_in_cubes() {
    check_kind(Kind::Cube);
}

#[test]
fn every_format_and_route_in_cube_arrays() {
    check_kind(Kind::CubeArray);
}

#[test]
fn every_format_and_route_in_volumes() {
    check_kind(Kind::D3);
}

/// The matrix meets this route only at WebGL2 limits, which is on OpenGL.
#[test]
fn render_copy_works_on_every_adapter() {
    each_gpu_of(Tier::Default, |gpu| {
        for (format, shape) in
            sweep(uncompressed_formats().zip(every_kind().into_iter().cycle()), 3)
        {
            let (input, options) = (noise(shape, format, 11), Options::default());
            Engine::Gpu(gpu, Route::RenderCopy, None).check(
                &input,
                &options,
                &reference(&input, &options),
                BOX,
            );
        }
    });
}

#[test]
fn the_table_of_routes_in_the_docs_is_true() {
    let docs = include_str!("../../docs/formats.md");
    let rows: Vec<Vec<&str>> =
        docs.lines().map(|line| line.split('|').map(str::trim).collect()).collect();
    each_gpu(|gpu| {
        let column = match (gpu.tier, gpu.is_opengl()) {
            (Tier::Default, false) => 2,
            (Tier::Default, true) => 3,
            (Tier::WebGl2, true) => 4,
            _ => return,
        };
        for info in mipchain::formats().filter(|info| info.decodes_to.is_none()) {
            let names =
                |row: &&Vec<&str>| row.len() == 6 && row[1].contains(&format!("`{}`", info.name));
            let row = rows
                .iter()
                .find(names)
                .unwrap_or_else(|| panic!("{} is not in the table", info.name));
            let route = MipTexture::new(&gpu.device, d2(4, 4), info.format)
                .and_then(|texture| gpu.generator.prepare(&texture, &Options::default()));
            match route {
                Ok(plan) => assert_eq!(row[column], format!("{:?}", plan.route()), "{}", info.name),
                Err(error) => assert!(
                    row[column].contains("feature")
                        && matches!(error, mipchain::Error::MissingFeature { .. }),
                    "{}",
                    info.name
                ),
            }
        }
    });
}
