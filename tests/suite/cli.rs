//! The `mipchain` command, run as a user would.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{Filter, Kind, Options, Shape};

use crate::support::sandbox::*;
use crate::support::*;

#[test]
fn flags_choose_the_options() {
    let (sandbox, srgb) = (Sandbox::new(), picture(20, 12, 1).with_full_chain().unwrap());
    let linear = srgb.clone().assume_linear();
    let cases = [
        ("a.png", srgb.clone(), Options::color()),
        (
            "a.png --alpha independent --levels 3",
            srgb.clone().with_levels(3).unwrap(),
            Options::data(),
        ),
        ("a.png --linear", linear.clone(), Options::data()),
        ("a.png --linear --format rgba8unorm", linear.clone(), Options::data()),
        ("a.png --format rgba8unorm", srgb.convert(T::Rgba8Unorm).unwrap(), Options::color()),
        ("a.png --format RGBA16float", srgb.convert(T::Rgba16Float).unwrap(), Options::color()),
        ("a.png --format r8unorm", linear.convert(T::R8Unorm).unwrap(), Options::data()),
        ("a.png --filter max", srgb.clone(), Options::depth_pyramid()),
        (
            "a.png --filter kaiser --edge wrap",
            srgb.clone(),
            Options::color().with_filter(Filter::Kaiser).with_edge(mipchain::Edge::Wrap),
        ),
        (
            "a.png --keep-coverage 0.7 --coverage texels",
            srgb.clone(),
            Options::color().with_coverage(0.7),
        ),
        ("a.png --normal-map", linear, Options::normal_map()),
    ];
    for (arguments, input, options) in cases {
        assert_accurate(
            &sandbox.generate(&format!("{arguments} --device cpu")),
            &reference(&input, &options),
            1.0,
            arguments,
        );
    }
    assert_accurate(
        &sandbox.generate("a.png --alpha independent --device gpu"),
        &reference(&srgb, &Options::data()),
        BOX,
        "gpu",
    );
}

#[test]
fn normals_keep_their_direction_in_a_signed_format() {
    let sandbox = Sandbox::new();
    sandbox.put(
        "n.png",
        &painted(d2(4, 4).with_levels(1).unwrap(), T::Rgba8Unorm, |_| [0.2, 0.5, 0.9, 1.0]),
    );
    let texel = sandbox
        .generate("n.png --normal-map --format bc5-rg-snorm")
        .convert(T::Rg8Snorm)
        .unwrap()
        .texel(2, [0; 3])
        .unwrap();
    assert!((texel[0] + 0.6).abs() < 0.02 && texel[1].abs() < 0.02, "{texel:?}");
}

#[test]
fn levels_and_blocks_are_kept_on_request() {
    let sandbox = Sandbox::new();
    let input = noise(d2(16, 16).with_levels(2).unwrap(), T::Rgba8Unorm, 1)
        .convert(T::Bc3RgbaUnorm)
        .unwrap();
    sandbox.put("in.dds", &input);
    for (flags, keeps_level_1) in [("", false), (" --keep-mips --device gpu", true)] {
        let chain = sandbox.generate(&format!("in.dds{flags}"));
        assert_eq!(
            (chain.shape().level_count(), chain.level(0, 0).unwrap()),
            (5, input.level(0, 0).unwrap())
        );
        assert_eq!(chain.level(1, 0).unwrap() == input.level(1, 0).unwrap(), keeps_level_1);
    }
}

#[test]
fn inputs_stack_in_order_and_info_counts_them() {
    let sandbox = Sandbox::new();
    [1, 2, 3, 4, 5, 10]
        .into_iter()
        .for_each(|n| sandbox.put(&format!("faces/{n}.png"), &picture(8, 8, n)));
    for (flag, kind) in [("--volume", Kind::D3), ("--array", Kind::D2Array), ("--cube", Kind::Cube)]
    {
        let chain = sandbox.generate(&format!("faces {flag}"));
        assert_eq!(
            (chain.shape().kind(), chain.texel(0, [1, 2, 5]).unwrap()),
            (kind, picture(8, 8, 10).texel(0, [1, 2, 0]).unwrap())
        );
    }
    let info: serde_json::Value =
        serde_json::from_str(&sandbox.run("info out.ktx2 --json", 0)).unwrap();
    let expected = serde_json::json!({"width": 8, "height": 8, "depth": 1, "layers": 1, "faces": 6, "levels": 4, "format": "rgba8unorm-srgb", "bytes": 2040});
    assert_eq!(info, expected);
    assert!(
        sandbox
            .run("generate faces/1.png a.png --array -o x.dds", 1)
            .contains("a.png: it is a 20x12 2D texture")
    );
}

#[test]
fn a_batch_goes_on_past_bad_files_and_names_them() {
    let sandbox = Sandbox::new();
    for name in ["my maps/größe 1.png", "my maps/deep/b.v2.DDS"] {
        sandbox.put(name, &picture(9, 5, 2));
    }
    for name in ["my maps/broken.png", "my maps/notes.txt"] {
        std::fs::write(sandbox.path(name), "words").unwrap();
    }
    let text = sandbox.run("generate my~maps missing.png a.png -o my~maps/out", 1);
    assert!(
        ["broken.png", "missing.png", "skipping my maps/notes.txt", "2 of 5"]
            .iter()
            .all(|part| text.contains(part)),
        "{text}"
    );
    for name in ["größe 1.ktx2", "deep/b.v2.ktx2", "a.ktx2"] {
        assert!(sandbox.get(&format!("my maps/out/{name}")).shape().level_count() > 3);
    }
    // The first run's output is no input to the second.
    assert!(sandbox.run("generate my~maps -o my~maps/out", 1).contains("1 of 3"));
}

#[test]
fn usage_errors_exit_2_and_write_nothing() {
    let sandbox = Sandbox::new();
    sandbox.put("a.dds", &picture(4, 4, 1));
    let cases = [
        ("generate a.png", "--output"),
        ("generate a.png -o out.png", ".ktx2 or .dds"),
        ("generate a.png a.dds -o out", "both"),
        ("generate a.png a.dds -o out.dds", "share"),
        ("generate a.png --cube -o out.dds", "six"),
        ("generate a.png --srgb --linear -o out.dds", "cannot be used"),
        ("generate a.png --filter min --normal-map -o out.dds", "--filter min"),
        ("generate a.png --coverage texels -o out.dds", "--keep-coverage"),
        ("generate a.png --keep-coverage 0,5 -o out.dds", "such as 0.5"),
        ("generate a.png --format dxt1 -o out.dds", "bc1-rgba-unorm"),
        ("preview a.png -o a.png", "own input"),
    ];
    for (arguments, text) in cases {
        assert!(sandbox.run(arguments, 2).contains(text), "{arguments}");
    }
    assert_eq!(sandbox.path("").read_dir().unwrap().count(), 2);
    assert!(
        sandbox
            .run("generate a.png --levels 6 -o out.dds", 1)
            .contains("a.png: 20x12 allows at most 5 levels")
    );
    assert!(sandbox.run("--help", 0).contains("Examples:"));
}

#[test]
fn it_works_with_no_adapter() {
    let sandbox = Sandbox::new();
    let run = |arguments: &str, status| {
        expect(sandbox.command(arguments).env("WGPU_BACKEND", "noop").output().unwrap(), status)
    };
    assert!(run("adapters", 0).contains("no adapter"));
    assert!(run("generate a.png -o out.dds --device gpu", 1).contains("--device cpu"));
    run("generate a.png -o out.dds", 0);
    assert_eq!(sandbox.get("out.dds").shape().level_count(), 5);
    assert!(sandbox.run("adapters", 0).contains("ware"));
}

#[test]
fn a_preview_shows_every_level_and_face() {
    let sandbox = Sandbox::new();
    let color = |level: u32, face: u32| {
        [f64::from(level * 40) / 255.0, f64::from(face * 40) / 255.0, 1.0, 1.0]
    };
    sandbox.put(
        "sky.ktx2",
        &authored(Shape::cube(8).unwrap(), T::Rgba8Unorm, |level, [.., face]| color(level, face)),
    );
    sandbox.run("preview sky.ktx2 -o sheet.png", 0);
    let sheet = sandbox.get("sheet.png");
    for (level, face) in (0..4).flat_map(|level| (0..6).map(move |face| (level, face))) {
        assert_eq!(
            texels(&sheet, 0).filter(|(_, texel)| *texel == color(level, face)).count(),
            64 >> (2 * level)
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_or_a_closed_pipe_is_a_clean_error() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("out.dds"), "before").unwrap();
    // A limit on file size fails a write half way, as a full disk does.
    assert!(
        sandbox
            .shell("trap '' XFSZ; ulimit -f 1; \"$0\" generate a.png -o out.dds --device cpu", 1)
            .contains("out.dds: File too large")
    );
    assert_eq!(
        (
            std::fs::read(sandbox.path("out.dds")).unwrap(),
            sandbox.path("").read_dir().unwrap().count()
        ),
        (b"before".to_vec(), 2)
    );
    assert!(sandbox.shell("\"$0\" info a.png > /dev/full", 1).contains("No space left"));

    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert!(
        expect(sandbox.command("info a.png").stdout(writer).output().unwrap(), 1)
            .contains("Broken pipe")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn boastful_files_are_refused_under_a_memory_cap() {
    let sandbox = Sandbox::new();
    for file in crate::damaged_files::boastful_files() {
        std::fs::write(sandbox.path("boast"), file).unwrap();
        // Half of what any of them claims.
        assert!(
            sandbox
                .shell("ulimit -v 524288; \"$0\" generate boast -o out.dds --device cpu", 1)
                .contains("boast: damaged")
        );
    }
}

/// No shell is between these and the command, as none expands them on Windows.
#[test]
fn wildcards_in_inputs_are_expanded() {
    let sandbox = Sandbox::new();
    for (name, seed) in [
        ("in/s10.png", 10),
        ("in/s2.png", 2),
        ("in/.s1.png", 1),
        ("in/t[1].png", 3),
        ("in2/s3.png", 4),
    ] {
        sandbox.put(name, &picture(4, 4, seed));
    }
    let stacked = sandbox.generate("in*/s*.p?g --array --levels 1");
    assert_eq!(stacked.shape().layer_count(), 3);
    for (layer, seed) in (0..).zip([2, 10, 4]) {
        assert_eq!(stacked.level(0, layer).unwrap(), picture(4, 4, seed).level(0, 0).unwrap());
    }
    sandbox.run("generate in/*[1].png *.png -o baked/", 0);
    assert_eq!(std::fs::read_dir(sandbox.path("baked")).unwrap().count(), 2);
    assert!(sandbox.run("generate *.jpg -o baked/", 1).contains("no file matches *.jpg"));
    assert!(sandbox.run("info in/t*", 0).contains('4'));
    assert!(sandbox.run("info in/s*", 2).contains("matches 2 files"));
}
