//! Validates the shaders that the planner can request with naga, and exports them for other
//! compilers.

use std::collections::{HashMap, HashSet};

use naga::back::glsl;
use wgpu::{Backend, TextureFormat as T, TextureUsages};

use super::compilers::{export, export_hlsl, export_member, export_wgsl, translate};
use super::{hardware, plan, software, webgl2};
use crate::format::Format;
use crate::generate::chains::cutout;
use crate::generate::chains::schedule::{BaseSource, Reading, Schedule};
use crate::generate::chains::variant::{Source, Variant};
use crate::options::Job;
use crate::shader::{Snippet, Wgsl};
use crate::{Content, Edge, Filter, Kernel, Kind, Options, Route, Shape};

#[derive(Clone, Copy)]
enum Devices {
    /// Hardware, with the kernels that it uses by default.
    Hardware,
    All,
}

/// Returns every variant that the planner produces for a format and options, over a range of
/// devices, shapes and routes.
fn variants_of(format: T, options: &Options, devices: Devices) -> HashSet<Variant> {
    let (devices, kernel) = match devices {
        Devices::Hardware => (vec![hardware(), webgl2()], Kernel::Tiled),
        Devices::All => {
            let [llvmpipe, swiftshader] =
                ["llvmpipe", "SwiftShader"].map(|name| software(Backend::Vulkan, name));
            (vec![hardware(), llvmpipe, swiftshader, webgl2()], Kernel::Registers)
        }
    };
    let shapes = [
        Shape::d2(4096, 2),
        Shape::d2(4095, 3),
        Shape::d2_array(40, 24, 2),
        Shape::d2_array(90, 71, 2),
        Shape::cube(30),
        Shape::cube_array(8, 2),
        Shape::d3(70, 12, 6),
    ];
    let mut variants = HashSet::new();
    for (capabilities, shape) in
        devices.iter().flat_map(|device| shapes.iter().flatten().map(move |&shape| (device, shape)))
    {
        for route in [Route::Storage, Route::Copy, Route::Render, Route::RenderCopy] {
            let routed = options.clone().with_route(route);
            let schedules = [routed.clone().with_kernel(kernel), routed]
                .map(|options| plan(shape, format, &options, capabilities));
            variants.extend(
                schedules
                    .into_iter()
                    .flatten()
                    .flat_map(|schedule| schedule.steps)
                    .map(|step| step.variant),
            );
        }
        for edge in [Edge::Clamp, Edge::Wrap] {
            let job = Job::new(
                shape,
                Format::of(format).unwrap(),
                &Options::default().with_padding().with_edge(edge),
            );
            let schedule = job.and_then(|job| {
                Schedule::padding(&job, capabilities.binding_kind_for(shape), capabilities)
            });
            variants.extend(
                schedule.iter().flat_map(|schedule| &schedule.steps).map(|step| step.variant),
            );
        }
        let job =
            Job::new(shape, Format::of(format).unwrap(), &Options::default().with_levels(..1))
                .unwrap();
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        let is_flat = matches!(shape.kind(), Kind::D2 | Kind::D2Array);
        let copied = BaseSource {
            kind: shape.kind(),
            format,
            is_multisampled: false,
            level: 0,
            size: shape.dims(0),
            reading: Reading::Copied,
        };
        let mut sources = vec![(job.clone(), copied)];
        if format == T::R32Float && is_flat {
            let depth = BaseSource { format: T::Depth32Float, ..copied };
            sources.push((job.clone(), depth));
            if shape.kind() == Kind::D2 && capabilities.has_compute() {
                sources.push((job.clone(), BaseSource { is_multisampled: true, ..depth }));
            }
        }
        if format == T::Rgba16Float && is_flat {
            let [width, height, layers] = shape.dims(0);
            let job = Job { filter: Filter::Triangle, suppresses_fireflies: true, ..job };
            let (format, reading) = (T::Rgba32Float, Reading::Converted { is_srgb: false });
            sources.extend([2, 3].map(|ratio| {
                let size = [ratio * width, ratio * height, layers];
                (job.clone(), BaseSource { format, size, reading, ..copied })
            }));
        }
        for (job, source) in sources {
            let schedule =
                Schedule::new(&job, usage, shape.plain_kind(), Some(source), capabilities);
            variants.extend(
                schedule.iter().flat_map(|schedule| &schedule.steps).map(|step| step.variant),
            );
        }
    }
    variants
}

/// Returns the variants of every format with the box filter, and of every option in three formats.
/// With `MIPCHAIN_ALL_VARIANTS` set, covers every option in every format, which takes minutes.
fn variants(devices: Devices) -> Vec<Variant> {
    let base = Options::default;
    let windows = [
        (Filter::Triangle, Edge::Mirror),
        (Filter::Kaiser, Edge::Wrap),
        (Filter::Lanczos3, Edge::Clamp),
    ];
    let mut options = vec![
        Options::color(),
        Options::cutout(0.5),
        Options::color().with_coverage(0.5),
        Options::normal_map(),
        base().with_content(Content::Srgb),
    ];
    options.push(base().with_region(wgpu::Origin3d::ZERO, wgpu::Extent3d::default()));
    options.extend([Filter::Min, Filter::Max].map(|filter| base().with_filter(filter)));
    options
        .extend(windows.map(|(filter, edge)| Options::color().with_filter(filter).with_edge(edge)));
    let is_rich = |format: T| {
        [T::Rgba8Unorm, T::Rgba16Float, T::Rg8Snorm].contains(&format)
            || std::env::var_os("MIPCHAIN_ALL_VARIANTS").is_some()
    };
    let mut variants = HashSet::new();
    for format in Format::all().filter(|format| !format.is_compressed()).map(|format| format.wgpu) {
        for options in options.iter().filter(|_| is_rich(format)).chain([&base()]) {
            variants.extend(variants_of(format, options, devices));
        }
    }
    let mut variants: Vec<Variant> = variants.into_iter().collect();
    variants.sort_by_cached_key(|variant| format!("{variant:?}"));
    variants
}

/// Returns a small subset of `variants` that still contains every pair of snippets which occurs
/// together in any variant.
fn pairings(variants: &[Variant]) -> Vec<Variant> {
    let mut numbers = HashMap::new();
    let mut pairs_of = |variant: &Variant| -> Vec<[usize; 2]> {
        let mut number = |snippet: Snippet| {
            let next = numbers.len();
            *numbers.entry(snippet.0).or_insert(next)
        };
        let snippets: Vec<usize> = variant.snippets().into_iter().map(&mut number).collect();
        snippets.iter().flat_map(|&a| snippets.iter().map(move |&b| [a, b])).collect()
    };
    let pairs: Vec<_> = variants.iter().map(&mut pairs_of).collect();
    let (mut met, mut chosen) = (vec![vec![false; numbers.len()]; numbers.len()], Vec::new());
    for least in (0..8).rev().map(|power| 1 << power) {
        for (variant, pairs) in variants.iter().zip(&pairs) {
            if pairs.iter().filter(|&&[a, b]| !met[a][b]).count() >= least {
                pairs.iter().for_each(|&[a, b]| met[a][b] = true);
                chosen.push(*variant);
            }
        }
    }
    chosen
}

/// Returns a fragment shader that calls every sampling function for one kind of texture.
fn sampling_shader(kind: Kind) -> String {
    let template = "
        @group(0) @binding(0) var t: texture_KIND<f32>;
        @group(0) @binding(1) var s: sampler;
        @group(0) @binding(2) var<uniform> state: MipchainSampler;
        @group(0) @binding(3) var<uniform> view: MipchainView;
        struct Corner { @builtin(position) at: vec4f, @location(0) p: COORDS, @location(1) @interpolate(flat, either) index: i32 }
        @group(0) @binding(4) var<uniform> corner: COORDS;
        @vertex fn vertex(@builtin(vertex_index) i: u32) -> Corner {
            return Corner(vec4f(f32(i)), corner * f32(i), i32(i));
        }
        @fragment fn main(@location(0) p: COORDS, @location(1) @interpolate(flat, either) index: i32) -> @location(0) vec4f {
            let sum = mipchain_sample_KIND(t, s, state, p, INDEX, p.x) + mipchain_exact_KIND(t, s, state, view, p, INDEX, p.x)
                + mipchain_sample_grad_KIND(t, s, state, p, INDEX, p, p, p.x) + mipchain_sample_level_KIND(t, s, state, p, INDEX, p.y, p.x)
                + mipchain_exact_level_KIND(t, s, mipchain_sampler(0.0), mipchain_view(1u, 4u), p, INDEX, p.y, p.x);
            return mipchain_tint(sum + LOOKUPS, mipchain_lod_KIND(t, state, p, 0.0));
        }";
    let extra = if kind == Kind::CubeArray { crate::wgsl::cube_array_library() } else { "" };
    let lookups = "mipchain_sharp_KIND(t, s, state, p, INDEX, p.x) + mipchain_exact_sharp_KIND(t, s, state, view, p, INDEX, p.x)
        + mipchain_cubic_KIND(t, s, state, p, INDEX, p.x) + mipchain_exact_cubic_KIND(t, s, state, view, p, INDEX, p.x)
        + mipchain_tile_KIND(t, s, state, p.xyxy, p, INDEX, p.x) + mipchain_exact_tile_KIND(t, s, state, view, p.xyxy, p, INDEX, p.x)
        + mipchain_blur_KIND(t, s, p, INDEX, p.x) + mipchain_farthest_depth_KIND(t, 9u, p, p.yx, INDEX, p.x < 0.0)";
    let lookups = if matches!(kind, Kind::D2 | Kind::D2Array) { lookups } else { "0.0" };
    let main = Wgsl::new(vec![Snippet(template)]).replace("LOOKUPS", lookups);
    let main = crate::wgsl::instantiate(main, kind).finish();
    [crate::wgsl::library(), extra, &main].concat()
}

const KINDS: [Kind; 5] = [Kind::D2, Kind::D2Array, Kind::Cube, Kind::CubeArray, Kind::D3];

#[test]
fn every_shader_validates_and_translates_to_spirv_msl_hlsl_and_glsl() {
    let (webgl2, es) =
        (glsl::Version::Embedded { version: 300, is_webgl: true }, glsl::Version::new_gles(320));
    let variants = variants(Devices::All);
    let pairings = pairings(&variants);
    println!("{} variants, and {} that pair their snippets", variants.len(), pairings.len());
    for (number, variant) in pairings.iter().enumerate() {
        let name = format!("{} {number}", variant.pipeline_spec().label);
        export_wgsl("any-device", &name, &variant.wgsl());
        export_hlsl("", &name, &variant.wgsl());
    }
    let is_exhaustive = std::env::var_os("MIPCHAIN_EXHAUSTIVE").is_some();
    crate::parallel::for_each(
        if is_exhaustive { variants } else { pairings }.into_iter(),
        |variant| {
            let needs_es = !variant.is_draw()
                || variant.source == Source::Multisampled
                || variant.source == Source::Texture(Kind::CubeArray);
            let version = if needs_es { es } else { webgl2 };
            translate(&variant.wgsl(), version)
                .unwrap_or_else(|error| panic!("{variant:?}: {error}"));
        },
    );
    for kind in KINDS {
        export_member(&format!("sampling {kind:?}"), &sampling_shader(kind));
        translate(&sampling_shader(kind), if kind == Kind::CubeArray { es } else { webgl2 })
            .unwrap_or_else(|error| panic!("{kind:?}: {error}"));
    }
}

/// `scripts/test-web` compiles the exported shaders in a browser.
#[test]
fn shaders_export_for_a_browser() {
    let generating =
        variants(Devices::All).into_iter().map(|variant| (format!("{variant:?}"), variant.wgsl()));
    let shaders: Vec<_> = generating
        .chain(KINDS.map(|kind| (format!("sampling {kind:?}"), sampling_shader(kind))))
        .collect();
    assert!(shaders.iter().all(|(_, wgsl)| !wgsl.contains("SPAN_I")));
    if let Some(path) = std::env::var_os("MIPCHAIN_SHADERS_OUT") {
        std::fs::write(path, serde_json::to_string(&shaders).unwrap()).unwrap();
    }
}

/// Exports, for `scripts/shader-stats`, the shader that does most of each chain's work on hardware.
#[test]
fn hardware_kernels_export() {
    let (even, odd) = (Shape::d2(4096, 4096).unwrap(), Shape::d2(4095, 4095).unwrap());
    let (plain, lanczos) = (Options::default, Options::color().with_filter(Filter::Lanczos3));
    let chains = [
        ("rgba8unorm", even, T::Rgba8Unorm, plain()),
        ("rgba8unorm-odd", odd, T::Rgba8Unorm, plain()),
        ("rgba8unorm-normals", even, T::Rgba8Unorm, Options::normal_map()),
        ("srgb", even, T::Rgba8UnormSrgb, plain()),
        ("srgb-color", even, T::Rgba8UnormSrgb, Options::color()),
        ("srgb-color-odd", odd, T::Rgba8UnormSrgb, Options::color()),
        ("srgb-color-lanczos3", even, T::Rgba8UnormSrgb, lanczos),
        ("srgb-coverage", even, T::Rgba8UnormSrgb, Options::color().with_coverage(0.5)),
        ("r8unorm", even, T::R8Unorm, plain()),
        ("r32float-max", even, T::R32Float, Options::depth_pyramid()),
        ("rgba16float", even, T::Rgba16Float, plain()),
        ("rgba16float-odd", odd, T::Rgba16Float, plain()),
        ("rgba16float-kaiser-odd", odd, T::Rgba16Float, plain().with_filter(Filter::Kaiser)),
        (
            "rgba16float-color-kaiser",
            even,
            T::Rgba16Float,
            Options::color().with_filter(Filter::Kaiser),
        ),
        (
            "rgba16float-color-kaiser-odd",
            odd,
            T::Rgba16Float,
            Options::color().with_filter(Filter::Kaiser),
        ),
        (
            "rgba16float-kaiser-volume",
            Shape::d3(256, 256, 256).unwrap(),
            T::Rgba16Float,
            plain().with_filter(Filter::Kaiser),
        ),
        ("rgba16float-volume", Shape::d3(256, 256, 256).unwrap(), T::Rgba16Float, plain()),
        ("rgb9e5ufloat", even, T::Rgb9e5Ufloat, plain()),
    ];
    for (name, shape, format, options) in chains {
        let steps =
            plan(shape, format, &options.with_kernel(Kernel::Tiled), &hardware()).unwrap().steps;
        let first = steps.iter().find(|step| step.spans[0].level == 1).unwrap().variant;
        assert!(!first.is_draw(), "{name}");
        export(name, &first.wgsl());
    }
    let job =
        Job::new(even, Format::of(T::Rgba8UnormSrgb).unwrap(), &Options::cutout(0.5)).unwrap();
    let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
    let steps = Schedule::shaping(&job, usage, Kind::D2, &hardware()).unwrap().steps;
    export("srgb-cutout", &steps.last().unwrap().variant.wgsl());
}

/// Exports, for `scripts/shader-stats`, a sample of all that hardware runs: every pairing of
/// snippets, and every wide filter in `Rgba16Float`, which need the most registers.
#[test]
fn hardware_kernels_export_by_family() {
    let variants = variants(Devices::Hardware);
    let is_heavy = |variant: &&Variant| {
        variant.texels.filter.radius().is_some()
            && variant.texels.format.wgpu == T::Rgba16Float
            && !variant.is_draw()
    };
    for (number, variant) in
        pairings(&variants).iter().chain(variants.iter().filter(is_heavy)).enumerate()
    {
        assert!(variant.snippets().iter().all(|snippet| !is_for_software(*snippet)), "{variant:?}");
        let filter = if variant.is_sharp() { "sharp" } else { "" };
        let name = format!("{} {filter} {number}", variant.pipeline_spec().label);
        export_wgsl("families", &name, &variant.wgsl());
    }
}

fn is_for_software(snippet: Snippet) -> bool {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/software");
    let mut files = std::fs::read_dir(folder).unwrap();
    files.any(|file| std::fs::read_to_string(file.unwrap().path()).unwrap() == snippet.0)
}

/// Exports every shader that each job needs on hardware. `scripts/test-direct3d` times how long
/// they take to compile.
#[test]
fn hardware_kernels_export_by_job() {
    let (square, wide) = (Shape::d2(2048, 2048).unwrap(), Shape::d2(1920, 1080).unwrap());
    let kaiser = || Options::color().with_filter(Filter::Kaiser);
    for (name, shape, options, most) in [
        ("color", square, Options::color(), 2),
        ("color-1920x1080", wide, Options::color(), 3),
        ("cutout", square, Options::cutout(0.5), 11),
        ("kaiser", square, kaiser(), 2),
        ("kaiser-1920x1080", wide, kaiser(), 2),
        ("kaiser-cube", Shape::cube(512).unwrap(), kaiser(), 2),
    ] {
        let steps = plan(shape, T::Rgba8UnormSrgb, &options, &hardware()).unwrap().steps;
        let mut specs: Vec<_> = steps.iter().map(|step| step.variant.pipeline_spec()).collect();
        let job = Job::new(shape, Format::of(T::Rgba8UnormSrgb).unwrap(), &options).unwrap();
        if let Some(cutoff) = job.cutout {
            let passes = cutout::fit(&job, cutoff, Kind::D2, &hardware()).0.list;
            specs.extend(passes.iter().map(|pass| pass.shader.pipeline_spec()));
        }
        let shaders: HashMap<_, _> = specs.into_iter().map(|it| (it.wgsl, it.label)).collect();
        assert!(shaders.len() <= most, "{name}: {:?}", shaders.values());
        for (number, (wgsl, label)) in shaders.iter().enumerate() {
            export_hlsl(name, &format!("{label} {number}"), wgsl);
        }
    }
}
