//! `mipchain environment` and `--roughness-from`.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{EnvironmentOptions, Kind, RoughnessMapping};

use super::Worker;
use super::roughness::ridges;
use super::skies::*;
use crate::support::sandbox::Sandbox;
use crate::support::*;

#[test]
fn a_panorama_becomes_the_cubes_and_the_table() {
    let (sandbox, sky) = (Sandbox::new(), lamps(64));
    sandbox.put("sky.ktx2", &sky);
    let options = EnvironmentOptions::default().with_mapping(RoughnessMapping::Filament);
    let [expected, _] = prefilter(
        Worker::Cpu,
        &sky,
        specular(24).with_levels(3).unwrap(),
        T::Rgba32Float,
        &options,
    );
    for device in ["cpu", "gpu"] {
        let flags = "--size 24 --levels 3 --mapping filament --format rgba32float --diffuse d.dds";
        assert_eq!(
            sandbox.run(&format!("environment sky.ktx2 -o s.ktx2 {flags} --device {device}"), 0),
            ""
        );
        assert_close(&sandbox.get("s.ktx2"), &expected, device);
        assert_keeps_light(&sandbox.get("d.dds"), &sky, device);
    }
    sandbox.run("environment sky.ktx2 -o s.ktx2 --split-sum t.ktx2", 0);
    let (cube, table) = (sandbox.get("s.ktx2"), sandbox.get("t.ktx2"));
    assert_eq!(
        (cube.shape(), cube.format(), table.format()),
        (specular(32), T::Rgba16Float, T::Rg16Float)
    );
    assert!(table.texel(0, [127, 0, 0]).unwrap()[0] > 0.99);
    sandbox.put("strip.png", &sandbox::picture(8, 48, 1));
    sandbox.run("environment strip.png -o s.dds --format bc6h-rgb-ufloat", 0);
    assert_eq!(sandbox.get("s.dds").shape().kind(), Kind::Cube);
}

#[test]
fn a_refusal_names_its_cause_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.put("sky.png", &sandbox::picture(16, 8, 1));
    for (arguments, status, words) in [
        ("a.png", 1, "a panorama (2:1), a cross"),
        ("sky.png --size 5000", 2, "4096"),
        ("sky.png --size 4 --levels 9", 2, "at most 3 levels"),
        ("sky.png --diffuse ./s.ktx2", 2, "both be written"),
        ("sky.png --diffuse d.png", 2, ".ktx2 or .dds"),
        ("sky.png --diffuse missing/d.ktx2", 1, "missing"),
    ] {
        let said = sandbox.run(&format!("environment {arguments} -o s.ktx2"), status);
        assert!(said.contains(words) && !sandbox.path("s.ktx2").exists(), "{arguments}: {said}");
    }
}

#[test]
fn roughness_is_widened_from_a_normal_map_in_an_image() {
    let (sandbox, shape) = (Sandbox::new(), d2(8, 8).with_levels(1).unwrap());
    sandbox.put("r.png", &painted(shape, T::Rgba8UnormSrgb, |_| [77.0 / 255.0; 4]));
    sandbox.put("n.png", &ridges(d2(16, 16).with_levels(1).unwrap(), T::Rgba8Unorm));
    for (flags, format, expected) in [
        ("--device cpu", T::Rgba8Unorm, &[152, 152, 152, 77][..]),
        ("--device cpu --roughness-channel g", T::Rgba8Unorm, &[77, 152, 77, 77]),
        ("--device gpu --roughness-channel B", T::Rgba8Unorm, &[77, 77, 152, 77]),
        ("--roughness-channel a", T::Rgba8UnormSrgb, &[77, 77, 77, 152]),
        ("--format r8unorm", T::R8Unorm, &[152]),
    ] {
        let chain = sandbox.generate(&format!("r.png --roughness-from n.png {flags}"));
        assert_eq!((chain.format(), chain.level(3, 0).unwrap()), (format, expected), "{flags}");
    }
    assert!(sandbox.run("generate r.png --roughness-from no.png -o x.ktx2", 1).contains("no.png"));
    assert!(
        sandbox
            .run("generate r.png --roughness-from n.png --srgb -o x.ktx2", 1)
            .contains("linear data")
    );
    sandbox.run("generate r.png --roughness-channel r -o x.ktx2", 2);
}

#[test]
fn left_handed_cubes_are_those_of_the_bevy_plugin() {
    let (sandbox, sky) = (Sandbox::new(), lamps(32));
    sandbox.put("sky.ktx2", &sky);
    let options = EnvironmentOptions::default().with_mirrored_z();
    let [expected, _] = prefilter(Worker::Cpu, &sky, specular(8), T::Rgba32Float, &options);
    sandbox
        .run("environment sky.ktx2 -o s.ktx2 --size 8 --format rgba32float --handedness left", 0);
    assert_close(&sandbox.get("s.ktx2"), &expected, "left");
}

#[test]
fn a_sky_may_be_six_faces_or_a_folder_and_is_written_as_generate_writes() {
    let sandbox = Sandbox::new();
    let names = ["px", "nx", "py", "ny", "pz", "nz"].map(|face| format!("sky/{face}.png"));
    (0..).zip(&names).for_each(|(seed, name)| sandbox.put(name, &sandbox::picture(8, 8, seed)));
    sandbox.run("generate sky --cube -o cube.ktx2", 0);
    sandbox.run("environment cube.ktx2 -o wanted.ktx2", 0);
    // The last run finds its own outputs in the folder.
    for inputs in [&names.join(" "), "sky", "sky"] {
        let flags = "-o sky/s.ktx2 --zstd --diffuse sky/d.dds --dds-header dx10";
        assert_eq!(sandbox.run(&format!("environment {inputs} {flags}"), 0), "");
        assert_eq!(sandbox.get("sky/s.ktx2"), sandbox.get("wanted.ktx2"));
    }
    let bytes = |name: &str| std::fs::read(sandbox.path(name)).unwrap();
    assert_eq!((bytes("sky/s.ktx2")[44], &bytes("sky/d.dds")[84..88]), (2, &b"DX10"[..]));
    assert!(sandbox.run("environment sky/px.png sky/nx.png -o o.dds", 2).contains("six faces"));
    assert!(sandbox.run("environment cube.ktx2 -o o.dds --zstd", 2).contains("--zstd"));
    sandbox.run(
        "environment cube.ktx2 -o o.ktx2 --diffuse o.dds --dds-header legacy --format rgb9e5ufloat",
        1,
    );
    assert!(!sandbox.path("o.ktx2").exists());
}

#[test]
fn light_that_saturates_is_reported() {
    let sandbox = Sandbox::new();
    // A quarter of the sky is at four times what a half float holds.
    let light = |[x, _, _]: [u32; 3]| [if x < 16 { 262_016.0 } else { 0.0 }; 4];
    sandbox.put("sun.ktx2", &painted(d2(64, 32), T::Rgba32Float, light));
    let text = sandbox.run("environment sun.ktx2 -o s.ktx2", 0);
    assert!(text.contains("75% of the light") && text.contains("--format"), "{text}");
    assert_eq!(sandbox.run("environment sun.ktx2 -o s.ktx2 --format rgba32float", 0), "");
    let text = sandbox.run("environment a.png -o s.ktx2", 1);
    assert!(text.contains("found a picture of 20x12"), "{text}");
}

#[test]
fn grey_roughness_stays_grey_unless_a_channel_is_named() {
    let sandbox = Sandbox::new();
    let grey = painted(d2(16, 16).with_levels(1).unwrap(), T::Rgba8Unorm, |_| [0.2, 0.2, 0.2, 1.0]);
    sandbox.put("rough.png", &grey);
    sandbox.put("rough.dds", &grey.convert(T::Bc1RgbaUnorm).unwrap());
    sandbox.put(
        "bump.ktx2",
        &painted(d2(32, 32), T::Rg8Unorm, |[x, _, _]| {
            [0.25 + f64::from(x % 2) / 2.0, 0.5, 0.0, 1.0]
        }),
    );
    for (arguments, is_grey) in
        [("rough.png", true), ("rough.dds", true), ("rough.png --roughness-channel g", false)]
    {
        let text =
            sandbox.run(&format!("generate {arguments} --roughness-from bump.ktx2 -o o.ktx2"), 0);
        let [r, g, b, _] = crate::inputs::first_codes(&sandbox.get("o.ktx2"), 1, 0);
        let others = if is_grey { g } else { 51 };
        assert!(
            g > 150 && r.abs_diff(others) < 4 && b.abs_diff(others) < 4,
            "{arguments}: {r} {g} {b}"
        );
        assert_eq!(text.contains("--roughness-channel"), is_grey, "{text}");
    }
}
