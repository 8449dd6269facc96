//! WGSL to include in your own shader. Every name starts with `mipchain_` or `Mipchain`.
//!
//! The functions take the texture and sampler as arguments, so they work with bindings that you
//! already have. [`SampleLayout`](crate::SampleLayout) declares bindings for you instead.
#![doc = include_str!("../../docs/wgsl.md")]

use std::sync::LazyLock;

use crate::Kind;

/// The functions for 2D textures, arrays, cubes and volumes.
pub fn library() -> &'static str {
    static LIBRARY: LazyLock<String> = LazyLock::new(|| {
        let shared = [
            include_str!("../../shaders/shared/cube.wgsl"),
            include_str!("../../shaders/sample/state.wgsl"),
            include_str!("../../shaders/sample/lod.wgsl"),
            include_str!("../../shaders/sample/address.wgsl"),
        ];
        shared.concat() + &[Kind::D2, Kind::D2Array, Kind::Cube, Kind::D3].map(functions).concat()
    });
    &LIBRARY
}

/// The functions for cube arrays, to add to [`library`]. They are apart because WebGL2 rejects a
/// shader that so much as names the type.
pub fn cube_array_library() -> &'static str {
    static LIBRARY: LazyLock<String> = LazyLock::new(|| functions(Kind::CubeArray));
    &LIBRARY
}

fn functions(kind: Kind) -> String {
    let texels = match kind {
        Kind::D2 | Kind::D2Array => include_str!("../../shaders/sample/texels_2d.wgsl"),
        Kind::Cube | Kind::CubeArray => include_str!("../../shaders/sample/texels_cube.wgsl"),
        Kind::D3 => include_str!("../../shaders/sample/texels_3d.wgsl"),
    };
    let hardware = include_str!("../../shaders/sample/hardware.wgsl");
    let exact = include_str!("../../shaders/sample/exact.wgsl");
    instantiate(&[texels, hardware, exact].concat(), kind)
}

/// Fills in the placeholders that `shaders/sample/hardware.wgsl` explains.
pub(crate) fn instantiate(template: &str, kind: Kind) -> String {
    let (name, coords, layered) = match kind {
        Kind::D2 => ("2d", "vec2f", false),
        Kind::D2Array => ("2d_array", "vec2f", true),
        Kind::Cube => ("cube", "vec3f", false),
        Kind::CubeArray => ("cube_array", "vec3f", true),
        Kind::D3 => ("3d", "vec3f", false),
    };
    let (parameter, argument) = if layered { (", index: i32", ", index") } else { ("", "") };
    template
        .replace("KIND", name)
        .replace("COORDS", coords)
        .replace(", INDEX: i32", parameter)
        .replace(", INDEX", argument)
}
