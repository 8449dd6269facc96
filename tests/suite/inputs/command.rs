//! The command's flags for taking and shaping inputs, and what it tells the user.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{HostChain, Kind};

use super::{assert_near, first_codes, made};
use crate::support::sandbox::*;
use crate::support::*;

fn solid(width: u32, height: u32, codes: [u8; 4]) -> HostChain {
    painted(d2(width, height).with_levels(1).unwrap(), T::Rgba8UnormSrgb, |_| {
        codes.map(|code| f64::from(code) / 255.0)
    })
}

#[test]
fn a_guess_or_a_change_of_brightness_takes_one_line_that_names_its_flag() {
    let sandbox = Sandbox::new();
    sandbox.put("grey.png", &solid(4, 4, [128, 128, 128, 255]));
    sandbox.put("packed.png", &solid(4, 4, [200, 100, 50, 60]));
    sandbox.put("50.png", &solid(50, 50, [128, 128, 128, 255]));
    sandbox.write("dxt1.dds", &made::dds_named(b"DXT1", &made::GREY_BC1));
    sandbox.write("nm.dds", &made::dxt5nm());
    sandbox.write("flat.exr", &made::exr(&[("R", 0.5), ("G", 0.5), ("B", 1.0)], 2));
    for (arguments, wanted, flag) in [
        ("grey.png", [128, 128, 128, 255], ""),
        ("grey.png --format bc4-r-unorm", [128, 0, 0, 255], "--srgb"),
        ("grey.png --format bc4-r-unorm --srgb", [55, 0, 0, 255], ""),
        ("grey.png --format bc7-rgba-unorm", [55, 55, 55, 255], "--linear"),
        ("dxt1.dds --format bc7-rgba-unorm-srgb", [132, 130, 132, 255], "--linear"),
        ("nm.dds --normal-map --format bc5-rg-unorm", [204, 128, 0, 255], "--format"),
        ("nm.dds", [255, 128, 0, 204], ""),
        ("flat.exr --normal-map --format rg8unorm", [128, 128, 0, 255], "--linear"),
        ("packed.png --alpha independent --format bc1-rgba-unorm-srgb", [200, 100, 50, 255], ""),
        ("packed.png --swizzle aGb1", [60, 155, 50, 255], ""),
        ("50.png --format bc1-rgba-unorm-srgb", [128, 128, 128, 255], "--resize multiple-of-4"),
        ("50.png --format bc1-rgba-unorm-srgb --resize multiple-of-4", [128, 128, 128, 255], ""),
    ] {
        let text = sandbox.run(&format!("generate {arguments} --device cpu -o out.ktx2"), 0);
        assert!(
            text.lines().count() == usize::from(!flag.is_empty()) && text.contains(flag),
            "{arguments}: {text}"
        );
        let chain = sandbox.get("out.ktx2");
        [0, 1].into_iter().for_each(|level| assert_near(first_codes(&chain, level, 0), wanted));
    }
}

#[test]
fn sizes_follow_their_flags() {
    let sandbox = Sandbox::new();
    sandbox.put("odd.png", &picture(50, 21, 1));
    sandbox.write("dxt1.dds", &made::dds_named(b"DXT1", &made::GREY_BC1));
    for (arguments, wanted, format) in [
        ("odd.png --resize pow2", [64, 16, 1], T::Rgba8UnormSrgb),
        (
            "odd.png --resize multiple-of-4 --filter kaiser --format rgba16float",
            [52, 24, 1],
            T::Rgba16Float,
        ),
        ("odd.png --resize 7X300 --format r8unorm", [7, 300, 1], T::R8Unorm),
        ("odd.png --tiles 10x7 --resize 8x8", [8, 8, 15], T::Rgba8UnormSrgb),
        ("dxt1.dds --resize 8x8 --swizzle bgra", [8, 8, 1], T::Bc1RgbaUnorm),
    ] {
        let chain = sandbox.generate(&format!("{arguments} --device cpu"));
        let size = chain.shape().size();
        assert_eq!(
            ([size.width, size.height, size.depth_or_array_layers], chain.format()),
            (wanted, format)
        );
        assert_eq!(chain.shape(), chain.shape().with_full_chain());
    }
    for (arguments, status, text) in [
        ("--resize 0x4", 2, "256x128"),
        ("--resize 64", 2, "pow2"),
        ("--resize 8x8 --keep-mips", 2, "cannot be used"),
        ("--swizzle rgb", 2, "four of"),
        ("--tiles 5x7 --cube", 2, "cannot be used"),
        ("--tiles 16x16", 1, "fill exactly"),
        ("--dds-header legacy", 2, "--container dds"),
        ("--container dds", 2, "extension"),
    ] {
        assert!(
            sandbox
                .run(&format!("generate odd.png {arguments} --device cpu -o x.ktx2"), status)
                .contains(text),
            "{arguments}"
        );
    }
    assert!(!sandbox.path("x.ktx2").exists());
}

#[test]
fn a_cube_comes_from_files_named_by_face_or_from_a_strip() {
    let sandbox = Sandbox::new();
    let values = [10, 50, 90, 130, 170, 210];
    for (folder, names) in [
        ("short", "px nx py ny pz nz"),
        ("long", "Right Left Top Bottom Front Back"),
        ("odd", "px nx py ny pz zz"),
    ] {
        for (name, value) in names.split(' ').zip(values) {
            sandbox.put(&format!("{folder}/sky_{name}.png"), &solid(4, 4, [value; 4]));
        }
    }
    let strip = painted(d2(24, 4).with_levels(1).unwrap(), T::Rgba8UnormSrgb, |[x, ..]| {
        [f64::from(values[x as usize / 4]) / 255.0; 4]
    });
    sandbox.put("strip.png", &strip);
    let listed = "px nx py ny pz zz"
        .split(' ')
        .map(|name| format!("odd/sky_{name}.png"))
        .collect::<Vec<_>>()
        .join(" ");
    for input in ["short", "long", "strip.png", &listed] {
        let cube = sandbox.generate(&format!("{input} --cube --device cpu"));
        assert_eq!(
            (cube.shape().kind(), channel(&cube, 2, 0)),
            (Kind::Cube, values.to_vec()),
            "{input}"
        );
    }
    assert!(sandbox.run("generate odd --cube -o x.ktx2", 2).contains("none for -Z"));
}

#[test]
fn enlarging_makes_a_ramp_unless_the_box_is_named() {
    let sandbox = Sandbox::new();
    let two = painted(d2(2, 2).with_levels(1).unwrap(), T::Rgba8UnormSrgb, |[x, _, _]| {
        [x.into(), 0.0, 0.0, 1.0]
    });
    sandbox.put("two.png", &two);
    let row = |flags: &str| {
        channel(&sandbox.generate(&format!("two.png --linear {flags}")), 0, 0)[..16].to_vec()
    };
    let ramp = [0, 0, 0, 0, 16, 48, 80, 112, 143, 175, 207, 239, 255, 255, 255, 255];
    assert_eq!([row("--resize 16x16"), row("--resize 16x1")], [ramp; 2]);
    assert_eq!(row("--resize 16x16 --filter box"), [[0; 8], [255; 8]].concat());
}

#[test]
fn tiles_may_have_gaps_and_a_margin() {
    let sandbox = Sandbox::new();
    let colors = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]];
    for (side, margin, flags) in [(33, 0, ""), (34, 0, ""), (37, 2, " --tile-margin 2")] {
        let atlas =
            painted(d2(side, side).with_levels(1).unwrap(), T::Rgba8UnormSrgb, |[x, y, _]| {
                let [x, y] = [x, y].map(|at| at.wrapping_sub(margin));
                let is_tile = x.max(y) < 33 && x != 16 && y != 16;
                let color = if is_tile { colors[(y / 17 * 2 + x / 17) as usize] } else { [0; 4] };
                color.map(|code| f64::from(code) / 255.0)
            });
        sandbox.put("spaced.png", &atlas);
        let tiles = sandbox.generate(&format!("spaced.png --tiles 16x16 --tile-gap 1{flags}"));
        assert_eq!(tiles.level(0, 3).unwrap(), [255; 1024]);
        assert_eq!([0, 1, 2, 3].map(|layer| first_codes(&tiles, 4, layer)), colors);
    }
    for gap in [2, u32::MAX] {
        let text =
            sandbox.run(&format!("generate spaced.png --tiles 16x16 --tile-gap {gap} -o o.dds"), 1);
        assert!(text.contains(&format!("gaps of {gap}")) && text.contains("37x37"), "{text}");
    }
    sandbox.run("generate spaced.png --tile-gap 1 -o o.dds", 2);
}

#[test]
fn floats_that_the_format_clips_get_a_note() {
    let sandbox = Sandbox::new();
    sandbox.write("sun.exr", &made::exr(&[("R", 1e6), ("G", 0.5), ("B", 1.0)], 2));
    let text =
        |format: &str| sandbox.run(&format!("generate sun.exr --format {format} -o o.ktx2"), 0);
    assert!(text("rgba16float").contains("--format rgba32float") && text("rgba32float").is_empty());
}

#[test]
fn zstd_is_as_small_as_its_level_10() {
    let sandbox = Sandbox::new();
    let stairs =
        |[x, y, _]: [u32; 3]| [0, 1, 2, 3].map(|c| random(1, [x / 3, y / 2, 0], c / 2) / 8.0);
    sandbox
        .put("in.png", &painted(d2(256, 256).with_levels(1).unwrap(), T::Rgba8UnormSrgb, stairs));
    let chain = sandbox.generate("in.png --levels 1 --zstd");
    let theirs = zstd::bulk::compress(chain.level(0, 0).unwrap(), 10).unwrap().len() as u64;
    assert!(sandbox.path("out.ktx2").metadata().unwrap().len() < theirs * 102 / 100);
    assert_eq!(chain, sandbox.get("in.png"));
}
