//! WGSL to include in your own shader. Every name starts with `mipchain_` or `Mipchain`.
//!
//! The functions take the texture and sampler as arguments, so they work with bindings that you
//! already have. [`SampleLayout`](crate::SampleLayout) declares bindings for you instead.
#![doc = include_str!("../../docs/wgsl.md")]

use std::sync::LazyLock;

use crate::shader::{Wgsl, snippet};
use crate::{Kind, Lookup, SampleMode};

/// Returns the WGSL sampling functions for 2D textures, arrays, cubes and volumes.
pub fn library() -> &'static str {
    static LIBRARY: LazyLock<String> = LazyLock::new(|| {
        let shared = vec![
            snippet!("shared/cube"),
            snippet!("sample/state"),
            snippet!("sample/lod"),
            snippet!("sample/address"),
            snippet!("sample/bounds"),
        ];
        let kinds = [Kind::D2, Kind::D2Array, Kind::Cube, Kind::D3];
        Wgsl::new(shared).finish()
            + &kinds.map(functions).concat()
            + &[Kind::D2, Kind::D2Array].map(lookups).concat()
    });
    &LIBRARY
}

/// Returns the WGSL sampling functions for cube arrays, to append to [`library`]. They are separate
/// because WebGL2 rejects any shader that names the cube array type.
pub fn cube_array_library() -> &'static str {
    static LIBRARY: LazyLock<String> = LazyLock::new(|| functions(Kind::CubeArray));
    &LIBRARY
}

/// Returns the WGSL functions for image-based lighting (IBL), which read a prefiltered environment
/// map and the BRDF LUT. They do not need [`library`].
#[doc(alias = "IBL")]
pub fn lighting_library() -> &'static str {
    snippet!("lighting/library").0
}

fn functions(kind: Kind) -> String {
    let (texels, gradients) = match kind {
        Kind::D2 | Kind::D2Array => (snippet!("sample/texels_2d"), snippet!("sample/gradients")),
        Kind::Cube | Kind::CubeArray => {
            (snippet!("sample/texels_cube"), snippet!("sample/gradients_cube"))
        }
        Kind::D3 => (snippet!("sample/texels_3d"), snippet!("sample/gradients")),
    };
    let template =
        Wgsl::new(vec![texels, gradients, snippet!("sample/hardware"), snippet!("sample/exact")]);
    instantiate(template, kind).finish()
}

/// Returns the functions that only 2D textures and arrays have.
fn lookups(kind: Kind) -> String {
    let plain =
        vec![snippet!("sample/modes"), snippet!("sample/blur"), snippet!("sample/depth_pyramid")];
    let mut templates = vec![Wgsl::new(plain)];
    for lookup in Lookup::ADDED {
        let in_mode = |mode: SampleMode| Wgsl::new(lookup.snippets()).replace("MODE", mode.name());
        let forms = Wgsl::new(vec![snippet!("sample/lookup")]);
        let all = [in_mode(SampleMode::Hardware), in_mode(SampleMode::Exact), forms];
        templates.extend(all.map(|template| lookup.instantiate(template)));
    }
    templates.into_iter().map(|template| instantiate(template, kind).finish()).collect()
}

/// Fills in the placeholders that `shaders/sample/hardware.wgsl` explains.
pub(crate) fn instantiate(template: Wgsl, kind: Kind) -> Wgsl {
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
