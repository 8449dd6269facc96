//! Planning and shader assembly, with no device.

use std::collections::HashSet;

use naga::back::{glsl, hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use wgpu::{AdapterInfo, Backend, DeviceType, Features, Limits, TextureFormat as T, TextureUsages};

use super::schedule::{Schedule, Seed};
use super::variant::Variant;
use crate::device::{Abilities, Quirks};
use crate::format::Format;
use crate::options::Job;
use crate::shader::{Piece, Wgsl};
use crate::{Content, Edge, Filter, Kernel, Kind, Options, Route, Shape};

fn hardware() -> Abilities {
    Abilities {
        limits: Limits::default(),
        features: Features::empty(),
        quirks: Quirks::default(),
        most_taps: 1 << 28,
    }
}

fn software(backend: Backend, name: &str) -> Abilities {
    let info = AdapterInfo { name: name.into(), ..AdapterInfo::new(DeviceType::Cpu, backend) };
    Abilities { quirks: Quirks::of(&info), ..hardware() }
}

fn webgl2() -> Abilities {
    let info = AdapterInfo::new(DeviceType::Other, Backend::Gl);
    let quirks = Quirks::of(&AdapterInfo { driver_info: "WebGL 2.0".into(), ..info });
    Abilities { limits: Limits::downlevel_webgl2_defaults(), quirks, ..hardware() }
}

fn plan(
    shape: Shape,
    format: T,
    options: &Options,
    abilities: &Abilities,
) -> crate::Result<Schedule> {
    let job = Job::new(shape, Format::of(format)?, options)?;
    let mut usage = format.guaranteed_format_features(abilities.features).allowed_usages;
    // As on Apple's GPUs.
    if format == T::Rgb9e5Ufloat {
        usage |= TextureUsages::RENDER_ATTACHMENT | TextureUsages::STORAGE_BINDING;
    }
    let binding = abilities.binding_kind_for(shape);
    Schedule::new(&job, usage, binding, None, abilities)
}

fn levels_per_step(width: u32, height: u32, abilities: &Abilities) -> Vec<u32> {
    let schedule =
        plan(Shape::d2(width, height).unwrap(), T::Rgba8Unorm, &Options::default(), abilities)
            .unwrap();
    schedule.steps.iter().map(|step| step.variant.levels).collect()
}

#[test]
fn hardware_takes_as_many_levels_per_dispatch_as_its_limits_allow() {
    assert_eq!(levels_per_step(4096, 4096, &hardware()), [4, 4, 4]);
    let limits = Limits { max_storage_textures_per_shader_stage: 8, ..Limits::default() };
    assert_eq!(levels_per_step(4096, 4096, &Abilities { limits, ..hardware() }), [6, 6]);
    assert_eq!(levels_per_step(1920, 1080, &hardware()), [3, 2, 2, 2, 1]);
    // The fifth stage runs twice, once to carry its result; one level is then left.
    assert_eq!(levels_per_step(4095, 4095, &hardware()), [2, 2, 2, 2, 2, 2, 1]);
}

#[test]
fn the_largest_textures_plan_within_the_limits() {
    for (shape, abilities) in [
        (Shape::d2(8192, 8192), hardware()),
        (Shape::d2_array(1023, 1025, 256), hardware()),
        (Shape::d2(2048, 2047), webgl2()),
    ] {
        let route = if abilities.has_compute() { Route::Copy } else { Route::RenderCopy };
        let (shape, limits) = (shape.unwrap(), &abilities.limits);
        let needs = plan(shape, T::Rgba32Float, &Options::default().with_route(route), &abilities)
            .unwrap()
            .needs;
        assert!(
            needs.bytes() <= shape.level_bytes(T::Rgba32Float, 0).unwrap() / 2,
            "{shape}: {needs:?}"
        );
        assert!(
            !abilities.has_compute() || needs.packed <= limits.max_storage_buffer_binding_size,
            "{shape}: {needs:?}"
        );
        assert!(
            needs.canvas.iter().all(|&side| side <= limits.max_texture_dimension_2d),
            "{shape}: {needs:?}"
        );
    }
}

#[test]
fn no_step_is_long_enough_to_wake_a_watchdog() {
    let lanczos = Options::cutout(0.5).with_filter(Filter::Lanczos3);
    for (shape, abilities) in [
        (Shape::d3(512, 512, 512), hardware()),
        (Shape::d2_array(8192, 8192, 7), hardware()),
        (Shape::d3(256, 256, 256), webgl2()),
    ] {
        let shape = shape.unwrap();
        for options in [Options::default(), lanczos.clone()] {
            let steps = plan(shape, T::Rgba8Unorm, &options, &abilities).unwrap().steps;
            assert!(steps.iter().all(|step| step.taps() <= 1 << 28), "{shape}");
        }
    }
    // Each of level 1's 256^3 texels takes 12^3 taps.
    let options = Options::default().with_filter(Filter::Lanczos3).with_levels(..2);
    let steps = plan(Shape::d3(512, 512, 512).unwrap(), T::Rgba8Unorm, &options, &hardware())
        .unwrap()
        .steps;
    assert_eq!(steps.iter().map(|step| step.taps()).sum::<u64>(), (256 * 12_u64).pow(3));
    assert_eq!(steps.len(), 128);
}

#[test]
fn every_slice_of_a_copy_starts_where_direct3d_can_take_it() {
    for route in [Route::Copy, Route::RenderCopy] {
        for shape in [Shape::d2(40, 24), Shape::d2_array(60, 42, 3), Shape::cube(14)] {
            let options = Options::default().with_route(route);
            let steps = plan(shape.unwrap(), T::Rgba8Unorm, &options, &hardware()).unwrap().steps;
            assert!(!steps.is_empty());
            for step in steps {
                for (span, (offset, layout)) in step.spans.iter().zip(step.placements()) {
                    let slice = |z: u32| offset + u64::from(z * layout.rows * layout.row_bytes);
                    assert!((0..span.bounds.size()[2]).all(|z| slice(z) % 512 == 0), "{step:?}");
                }
            }
        }
    }
}

/// Apple's GPUs offer both usages for `Rgb9e5Ufloat`.
#[test]
fn a_usage_that_cannot_be_used_falls_through_to_the_next_route() {
    use TextureUsages as U;
    let route = |abilities: Abilities, format, usage| {
        abilities.choose_route(Format::of(format).unwrap(), usage | U::TEXTURE_BINDING, None, None)
    };
    for format in [T::Rgb9e5Ufloat, T::Bgra8Unorm, T::Rgba8UnormSrgb] {
        let both = U::STORAGE_BINDING | U::RENDER_ATTACHMENT;
        assert_eq!(route(hardware(), format, both).unwrap(), Route::Render);
        assert!(matches!(
            route(hardware(), format, U::STORAGE_BINDING),
            Err(crate::Error::MissingUsage { .. })
        ));
    }
    let refusal = route(webgl2(), T::Bgra8Unorm, U::COPY_DST).unwrap_err().to_string();
    assert!(refusal.ends_with("needs TEXTURE_BINDING | RENDER_ATTACHMENT"), "{refusal}");
}

/// Every variant that the planner makes for a format and options, on any device, shape and route.
fn variants_of(format: T, options: &Options) -> HashSet<Variant> {
    let devices = [
        hardware(),
        software(Backend::Vulkan, "llvmpipe"),
        software(Backend::Gl, "SwiftShader"),
        webgl2(),
    ];
    let shapes = [
        Shape::d2(4096, 2),
        Shape::d2(4095, 3),
        Shape::d2_array(40, 24, 2),
        Shape::cube(10),
        Shape::cube_array(8, 2),
        Shape::d3(70, 2, 2),
    ];
    let mut variants = HashSet::new();
    for (abilities, shape) in
        devices.iter().flat_map(|device| shapes.iter().flatten().map(move |&shape| (device, shape)))
    {
        for route in [Route::Storage, Route::Copy, Route::Render, Route::RenderCopy] {
            let routed = options.clone().with_route(route);
            let schedules = [routed.clone().with_kernel(Kernel::Registers), routed]
                .map(|options| plan(shape, format, &options, abilities));
            variants.extend(
                schedules
                    .into_iter()
                    .flatten()
                    .flat_map(|schedule| schedule.steps)
                    .map(|step| step.variant),
            );
        }
        let job =
            Job::new(shape, Format::of(format).unwrap(), &Options::default().with_levels(..1))
                .unwrap();
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        let may_be_depth =
            format == T::R32Float && matches!(shape.kind(), Kind::D2 | Kind::D2Array);
        for is_depth in [false, may_be_depth] {
            let seed =
                Seed { kind: shape.kind(), is_depth, level: 0, size: shape.dims(0), filter: None };
            let schedule = Schedule::new(&job, usage, shape.plain_kind(), Some(seed), abilities);
            variants.extend(
                schedule.iter().flat_map(|schedule| &schedule.steps).map(|step| step.variant),
            );
        }
    }
    variants
}

/// The variants of every format with the box filter, and of every option in three formats.
/// With `MIPCHAIN_ALL_VARIANTS` set it is every option in every format, which takes minutes.
fn variants() -> HashSet<Variant> {
    let base = Options::default;
    let windows = [
        (Filter::Triangle, Edge::Mirror),
        (Filter::Kaiser, Edge::Wrap),
        (Filter::Lanczos3, Edge::Clamp),
    ];
    let mut options = vec![
        Options::color(),
        Options::cutout(0.5),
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
            variants.extend(variants_of(format, options));
        }
    }
    variants
}

/// A fragment shader that calls every sampling function of one kind.
fn sampling_shader(kind: Kind) -> String {
    let template = "
        @group(0) @binding(0) var t: texture_KIND<f32>;
        @group(0) @binding(1) var s: sampler;
        @group(0) @binding(2) var<uniform> state: MipchainSampler;
        @group(0) @binding(3) var<uniform> view: MipchainView;
        @fragment fn main(@location(0) p: COORDS, @location(1) @interpolate(flat, either) index: i32) -> @location(0) vec4f {
            let sum = mipchain_sample_KIND(t, s, state, p, INDEX, p.x) + mipchain_exact_KIND(t, s, state, view, p, INDEX, p.x)
                + mipchain_sample_grad_KIND(t, s, state, p, INDEX, p, p, p.x) + mipchain_sample_level_KIND(t, s, state, p, INDEX, p.y, p.x)
                + mipchain_exact_level_KIND(t, s, mipchain_sampler(0.0), mipchain_view(1u, 4u), p, INDEX, p.y, p.x);
            return mipchain_tint(sum, mipchain_lod_KIND(t, state, p, 0.0));
        }";
    let extra = if kind == Kind::CubeArray { crate::wgsl::cube_array_library() } else { "" };
    let main = crate::wgsl::instantiate(Wgsl::new(vec![Piece(template)]), kind).finish();
    [crate::wgsl::library(), extra, &main].concat()
}

const KINDS: [Kind; 5] = [Kind::D2, Kind::D2Array, Kind::Cube, Kind::CubeArray, Kind::D3];

fn translate(wgsl: &str, glsl_version: glsl::Version) -> Result<(), Box<dyn std::error::Error>> {
    let module = naga::front::wgsl::parse_str(wgsl).map_err(|error| error.emit_to_string(wgsl))?;
    let capabilities = Capabilities::default() | Capabilities::STORAGE_TEXTURE_16BIT_NORM_FORMATS;
    let info = Validator::new(ValidationFlags::all(), capabilities).validate(&module)?;
    spv::write_vec(
        &module,
        &info,
        &spv::Options { lang_version: (1, 3), ..Default::default() },
        None,
    )?;
    msl::write_string(
        &module,
        &info,
        &msl::Options { lang_version: (2, 1), ..Default::default() },
        &Default::default(),
    )?;
    let options = hlsl::Options { shader_model: hlsl::ShaderModel::V6_0, ..Default::default() };
    hlsl::Writer::new(&mut String::new(), &options, &Default::default())
        .write(&module, &info, None)?;
    for entry in &module.entry_points {
        let options = glsl::Options { version: glsl_version, ..Default::default() };
        let pipeline = glsl::PipelineOptions {
            shader_stage: entry.stage,
            entry_point: entry.name.clone(),
            multiview: None,
        };
        glsl::Writer::new(
            &mut String::new(),
            &module,
            &info,
            &options,
            &pipeline,
            Default::default(),
        )?
        .write()?;
    }
    Ok(())
}

#[test]
fn every_shader_validates_and_translates_to_spirv_msl_hlsl_and_glsl() {
    let (webgl2, es) =
        (glsl::Version::Embedded { version: 300, is_webgl: true }, glsl::Version::new_gles(320));
    let mut variants: Vec<Variant> = variants().into_iter().collect();
    variants.sort_by_cached_key(|variant| format!("{variant:?}"));
    println!("{} variants", variants.len());
    let stride = if std::env::var_os("MIPCHAIN_EXHAUSTIVE").is_some() { 1 } else { 23 };
    for variant in variants.into_iter().step_by(stride) {
        let needs_es = !variant.is_draw()
            || variant.source == super::variant::Source::Texture(Kind::CubeArray);
        let version = if needs_es { es } else { webgl2 };
        translate(&variant.wgsl(), version).unwrap_or_else(|error| panic!("{variant:?}: {error}"));
    }
    for kind in KINDS {
        translate(&sampling_shader(kind), if kind == Kind::CubeArray { es } else { webgl2 })
            .unwrap_or_else(|error| panic!("{kind:?}: {error}"));
    }
}

/// `scripts/test-web` hands these to a browser.
#[test]
fn shaders_export_for_a_browser() {
    let generating = variants().into_iter().map(|variant| (format!("{variant:?}"), variant.wgsl()));
    let shaders: Vec<_> = generating
        .chain(KINDS.map(|kind| (format!("sampling {kind:?}"), sampling_shader(kind))))
        .collect();
    assert!(shaders.iter().all(|(_, wgsl)| !wgsl.contains("SPAN")));
    if let Some(path) = std::env::var_os("MIPCHAIN_SHADERS_OUT") {
        std::fs::write(path, serde_json::to_string(&shaders).unwrap()).unwrap();
    }
}

/// `scripts/amd-stats` compiles the shader that does most of each of these chains on hardware.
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
        ("srgb-cutout", even, T::Rgba8UnormSrgb, Options::cutout(0.5)),
        ("r8unorm", even, T::R8Unorm, plain()),
        ("r32float-max", even, T::R32Float, Options::depth_pyramid()),
        ("rgba16float", even, T::Rgba16Float, plain()),
        ("rgba16float-odd", odd, T::Rgba16Float, plain()),
        ("rgba16float-volume", Shape::d3(256, 256, 256).unwrap(), T::Rgba16Float, plain()),
        ("rgb9e5ufloat", even, T::Rgb9e5Ufloat, plain()),
    ];
    for (name, shape, format, options) in chains {
        let steps = plan(shape, format, &options, &hardware()).unwrap().steps;
        let first = steps.iter().find(|step| step.spans[0].level == 1).unwrap().variant;
        assert!(!first.is_draw(), "{name}");
        if let Some(folder) = std::env::var_os("MIPCHAIN_KERNELS_OUT") {
            std::fs::write(
                std::path::Path::new(&folder).join(format!("{name}.wgsl")),
                first.wgsl(),
            )
            .unwrap();
        }
    }
}
