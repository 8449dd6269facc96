//! The list of cases that `mipchain check` runs.

use std::fmt;

use mipchain::stream::Feedback;
use mipchain::wgpu::{AstcBlock, AstcChannel, TextureFormat as T};
use mipchain::{
    Compression, Content, Edge, Filter, Kernel, Kind, Lookup, Options, Result, Route, SampleMode,
    Shape,
};

use super::chain_case::{CUTOUT, Chain, Way, formats};

/// The groups of cases, in the order in which they run.
pub const GROUPS: [&str; 12] = [
    "formats", "kinds", "routes", "kernels", "sizes", "options", "sources", "depth", "lighting",
    "blocks", "sampler", "virtual",
];

/// One operation to run on the device and compare with the reference.
pub enum Case {
    Chain(Chain),
    /// Loads one level in this format with `Generator::load`.
    Loaded(T),
    /// Loads one level in this format with `Generator::load`, and compresses it.
    LoadedBlocks(T, Compression),
    /// Loads an image that has transparent areas, and fills them by padding (dilation).
    Padded(Shape, T, Edge),
    /// Streams a chain that is 128 texels wide, until the levels that it needs are resident.
    Streamed(Shape, T, Feedback),
    /// Draws a virtual texture of this format until the pages that it needs are resident.
    Virtual(T, Option<Compression>, Feedback),
    /// Generates a chain whose level 0 was rendered, not uploaded.
    Drawn(T),
    /// Fills a chain from a screen that is this many times larger.
    FromScreen(u32),
    Blur,
    /// Builds a depth pyramid from depth with this many samples.
    Depth(T, Kind, u32),
    Culling,
    /// Prefilters an environment map of this shape.
    Environment(Shape),
    SplitSum,
    Roughness,
    Blocks(T),
    Sampler(Shape, SampleMode, Lookup),
}

/// Returns the cases of a group. With `thorough`, each kind of texture runs in every format, and
/// each option runs in more formats and sizes, with both kernels and on a render route.
pub fn of_group(group: &str, thorough: bool) -> Result<Vec<Case>> {
    let kinds = [
        Shape::d2(21, 12)?,
        Shape::d2_array(12, 7, 3)?,
        Shape::cube(6)?,
        Shape::cube_array(6, 2)?,
        Shape::d3(7, 5, 6)?,
    ];
    let flat = kinds[0];
    let mut chains: Vec<Chain> = Vec::new();
    match group {
        "formats" => {
            chains.extend(formats().map(|format| Chain::plain(flat, format)));
        }
        "kinds" => {
            let common = [T::Rgba8UnormSrgb, T::Rgba16Float, T::R8Unorm];
            for format in formats().filter(|format| thorough || common.contains(format)) {
                chains.extend(kinds[1..].iter().map(|&shape| Chain::plain(shape, format)));
            }
        }
        "routes" => {
            for route in
                [Route::Storage, Route::Copy, Route::Render, Route::RenderCopy, Route::Hybrid]
            {
                // The first shape has so many levels that it also tests building the later levels
                // from an unrounded `f32` copy of an earlier level.
                for (shape, format) in
                    [(Shape::d2(2047, 5)?, T::Rgba8Unorm), (kinds[2], T::Rgba16Float)]
                {
                    chains.push(Chain { way: Way::Route(route), ..Chain::plain(shape, format) });
                }
            }
        }
        "kernels" => {
            for kernel in [Kernel::Tiled, Kernel::Registers] {
                for (shape, format) in [
                    (Shape::d2(512, 256)?, T::Rgba8Unorm),
                    (Shape::d2(203, 77)?, T::Rgba8Unorm),
                    (Shape::d2_array(192, 64, 2)?, T::Rgba8UnormSrgb),
                ] {
                    chains.push(Chain { way: Way::Kernel(kernel), ..Chain::plain(shape, format) });
                }
            }
            // This texture is large enough to use the separable kernel, which filters each axis in
            // turn.
            let options = Options::default().with_filter(Filter::Kaiser);
            chains.push(Chain {
                options,
                codes: 4.0,
                ..Chain::plain(Shape::d2(131, 70)?.with_levels(2)?, T::Rgba8UnormSrgb)
            });
        }
        "sizes" => chains = super::sizes::chains(thorough)?,
        "options" => {
            let forced = [
                Way::Kernel(Kernel::Tiled),
                Way::Kernel(Kernel::Registers),
                Way::Route(Route::RenderCopy),
            ];
            let ways = [Way::Automatic].into_iter().chain(forced.into_iter().filter(|_| thorough));
            for way in ways {
                chains.extend(with_options(kinds)?.map(|chain| Chain { way, ..chain }));
            }
            for format in
                [T::Rg8Unorm, T::Rgba16Float, T::Rgb9e5Ufloat].into_iter().filter(|_| thorough)
            {
                // Skip the infinity case in RGB9E5. An infinite channel raises the shared exponent,
                // until one step of the format is larger than every other value.
                let is_valid = |chain: &Chain| {
                    !(chain.is_flawed && format == T::Rgb9e5Ufloat)
                        && super::chains::input_and_answer(chain).is_ok()
                };
                chains.extend(
                    with_options(kinds)?
                        .map(|chain| Chain { format, ..chain })
                        .into_iter()
                        .filter(is_valid),
                );
            }
        }
        "sources" => {
            let loaded = [T::Bgra8UnormSrgb, T::Rgba16Unorm, T::Rgba32Float].map(Case::Loaded);
            return Ok(loaded
                .into_iter()
                .chain([T::Bgra8Unorm, T::Bgra8UnormSrgb].map(Case::Drawn))
                .chain([
                    Case::FromScreen(2),
                    Case::FromScreen(3),
                    Case::Blur,
                    Case::Padded(flat, T::Rgba8UnormSrgb, Edge::Wrap),
                    Case::Padded(kinds[2], T::Rgba16Float, Edge::Clamp),
                    Case::Streamed(Shape::d2(128, 128)?, T::Rgba8Unorm, Feedback::Inline),
                    Case::Streamed(Shape::d2(128, 128)?, T::Rgba8Unorm, Feedback::Pass),
                    Case::Streamed(Shape::d2(128, 64)?, T::Bc3RgbaUnorm, Feedback::Inline),
                    Case::Streamed(Shape::d2_array(128, 32, 2)?, T::Rgba8Unorm, Feedback::Inline),
                    Case::Streamed(Shape::cube(128)?, T::Rgba8Unorm, Feedback::Inline),
                    Case::Streamed(Shape::d3(128, 16, 8)?, T::Rgba8Unorm, Feedback::Inline),
                ])
                .collect());
        }
        "virtual" => {
            return Ok(vec![
                Case::Virtual(T::Rgba8UnormSrgb, None, Feedback::Off),
                Case::Virtual(T::Rgba8Unorm, None, Feedback::Inline),
                Case::Virtual(T::Rgba8Unorm, None, Feedback::Pass),
                Case::Virtual(T::Rgba8Unorm, Some(Compression::Auto), Feedback::Off),
                Case::Virtual(T::R16Unorm, None, Feedback::Off),
                Case::Virtual(T::R32Float, None, Feedback::Off),
            ]);
        }
        "depth" => {
            let formats =
                [T::Depth32Float, T::Depth24Plus, T::Depth24PlusStencil8, T::Depth16Unorm];
            let flat = formats.map(|format| Case::Depth(format, Kind::D2, 1));
            return Ok(flat
                .into_iter()
                .chain([
                    Case::Depth(T::Depth32Float, Kind::D2Array, 1),
                    Case::Depth(T::Depth32Float, Kind::D2, 4),
                    Case::Depth(T::Depth24PlusStencil8, Kind::D2, 4),
                    Case::Culling,
                ])
                .collect());
        }
        "lighting" => {
            let skies = [Shape::d2(90, 45)?, Shape::cube(21)?].map(Case::Environment);
            return Ok(skies.into_iter().chain([Case::SplitSum, Case::Roughness]).collect());
        }
        "blocks" => {
            let formats = [
                T::Bc1RgbaUnormSrgb,
                T::Bc3RgbaUnorm,
                T::Bc4RSnorm,
                T::Bc5RgUnorm,
                T::Bc7RgbaUnormSrgb,
                T::Astc { block: AstcBlock::B4x4, channel: AstcChannel::UnormSrgb },
                T::Etc2Rgb8Unorm,
                T::Etc2Rgba8UnormSrgb,
                T::EacR11Snorm,
                T::EacRg11Unorm,
            ];
            let loaded = [
                Case::LoadedBlocks(T::R8Unorm, Compression::Auto),
                Case::LoadedBlocks(T::Rgba8Unorm, Compression::Bc3),
                Case::LoadedBlocks(T::Rgba8Unorm, Compression::Astc4x4),
                Case::LoadedBlocks(T::Rgba8Unorm, Compression::Etc2Rgba),
            ];
            return Ok(formats.into_iter().map(Case::Blocks).chain(loaded).collect());
        }
        _ => {
            let modes = |(shape, lookup)| {
                [SampleMode::Hardware, SampleMode::Exact]
                    .map(|mode| Case::Sampler(shape, mode, lookup))
            };
            let added = [
                (flat, Lookup::Sharp),
                (kinds[1], Lookup::Cubic),
                (Shape::d2(32, 24)?, Lookup::Tile),
            ];
            return Ok(kinds
                .map(|shape| (shape, Lookup::Usual))
                .into_iter()
                .chain(added)
                .flat_map(modes)
                .collect());
        }
    }
    Ok(chains.into_iter().map(Case::Chain).collect())
}

fn with_options([flat, array, cube, _, volume]: [Shape; 5]) -> Result<[Chain; 14]> {
    const FLAWED: &str = "NaN and infinity";
    let filter = |filter: Filter| Options::default().with_filter(filter);
    let size = mipchain::wgpu::Extent3d { width: 5, height: 3, depth_or_array_layers: 1 };
    let region =
        Options::default().with_region(mipchain::wgpu::Origin3d { x: 9, y: 4, z: 0 }, size);
    let cases = [
        ("straight alpha", flat, T::Rgba8UnormSrgb, Options::color(), 5.0),
        ("straight alpha", volume, T::Rgba16Float, Options::color(), 5.0),
        (
            "coverage",
            Shape::d2(32, 24)?.with_levels(3)?,
            T::Rgba8Unorm,
            Options::color().with_coverage(0.8),
            5.0,
        ),
        (CUTOUT, flat, T::Rgba32Float, Options::cutout(0.8), 3.0),
        ("normals", flat, T::Rgba8Unorm, Options::normal_map(), 4.0),
        ("sRGB content", flat, T::Rgba8Unorm, Options::default().with_content(Content::Srgb), 2.0),
        (FLAWED, flat, T::Rgba16Float, Options::default(), 2.0),
        ("min", flat, T::R32Float, filter(Filter::Min), 0.0),
        ("max", array, T::R8Unorm, filter(Filter::Max), 0.0),
        (
            "triangle, wrapped normals",
            flat,
            T::Rg8Snorm,
            Options::normal_map().with_filter(Filter::Triangle).with_edge(Edge::Wrap),
            4.0,
        ),
        (
            "Kaiser, mirrored",
            flat,
            T::Rgba16Float,
            filter(Filter::Kaiser).with_edge(Edge::Mirror),
            4.0,
        ),
        ("Lanczos", cube, T::Rgba8Unorm, filter(Filter::Lanczos3), 4.0),
        ("a region", Shape::d2(32, 24)?, T::Rgba8Unorm, region.clone(), 2.0),
        (
            "some levels and layers",
            array,
            T::Rgba8Unorm,
            Options::default().with_levels(2..).with_layers(1..),
            2.0,
        ),
    ];
    Ok(cases.map(|(name, shape, format, options, codes)| {
        let changed = (options == region).then_some([10, 5, 0]);
        let is_flawed = name == FLAWED;
        Chain { name, options, codes, changed, is_flawed, ..Chain::plain(shape, format) }
    }))
}

/// `--skip` and scripts match the case names that this prints, so do not change them.
impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = |shape: &Shape| {
            let kind = shape.kind();
            format!("{kind:?} {}", shape.to_string().replace(&format!(" {kind}"), ""))
        };
        match self {
            Self::Chain(Chain { shape, format, name, way, .. }) => {
                write!(f, "{name}, {format:?} {}, {way:?}", named(shape))
            }
            Self::Loaded(format) => write!(f, "loading {format:?}"),
            Self::LoadedBlocks(_, Compression::Auto) => write!(f, "loading with compression"),
            Self::LoadedBlocks(_, compression) => write!(f, "loading as {compression:?}"),
            Self::Padded(shape, format, _) => write!(f, "padding {format:?} {}", named(shape)),
            Self::Streamed(_, _, Feedback::Pass) => write!(f, "streaming with a feedback pass"),
            Self::Streamed(shape, format, _) => write!(f, "streaming {format:?} {}", named(shape)),
            Self::Virtual(_, Some(_), _) => write!(f, "a virtual texture with a compressed cache"),
            Self::Virtual(format, _, Feedback::Off) => write!(f, "a virtual texture of {format:?}"),
            Self::Virtual(.., feedback) => {
                write!(f, "a virtual texture with {feedback:?} feedback")
            }
            Self::Drawn(format) => write!(f, "drawing to {format:?}"),
            Self::FromScreen(shrinking) => {
                write!(f, "a chain from a screen {shrinking} times larger")
            }
            Self::Blur => write!(f, "blurring"),
            Self::Depth(format, kind, 1) => write!(f, "a pyramid from {format:?} {kind:?}"),
            Self::Depth(format, ..) => write!(f, "a pyramid from multisampled {format:?}"),
            Self::Culling => write!(f, "the farthest depth of a rectangle"),
            Self::Environment(sky) => write!(f, "prefiltering a {:?} sky", sky.kind()),
            Self::SplitSum => write!(f, "the split-sum table"),
            Self::Roughness => write!(f, "roughness from normals"),
            Self::Blocks(format) => write!(f, "encoding {format:?}"),
            Self::Sampler(shape, mode, lookup) => {
                write!(f, "sampling {:?} in {mode:?} mode, {lookup:?}", shape.kind())
            }
        }
    }
}
