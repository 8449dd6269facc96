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
        ("--device cpu", T::Rgba8Unorm, &[77, 152, 77, 77][..]),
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
