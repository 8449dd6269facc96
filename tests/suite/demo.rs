//! The examples, run as a user would.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use mipchain::image::{self, RgbImage};

use crate::support::*;

/// Builds an example with the features that `scripts/test` uses, and returns a command to run it.
pub fn example(name: &str) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(env!("CARGO_MANIFEST_DIR")).args([
        "build",
        "--all-features",
        "--message-format=json",
        "--example",
        name,
    ]);
    let report = String::from_utf8(cargo.output().unwrap().stdout).unwrap();
    let executable = |line: &str| {
        Some(PathBuf::from(
            serde_json::from_str::<serde_json::Value>(line).ok()?["executable"].as_str()?,
        ))
    };
    let mut command =
        Command::new(report.lines().rev().find_map(executable).expect("the example builds"));
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env("WGPU_VALIDATION", "0");
    command
}

/// Runs `command` in a new folder, and returns its standard output and the picture that it wrote.
fn run(command: &mut Command, picture: &str) -> (String, RgbImage) {
    let folder = tempfile::tempdir().unwrap();
    let output = command.current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    (
        String::from_utf8(output.stdout).unwrap(),
        image::open(folder.path().join(picture)).unwrap().to_rgb8(),
    )
}

pub fn backends() -> Vec<&'static str> {
    let mut backends = Vec::new();
    each_gpu(|gpu| backends.push(gpu.adapter.get_info().backend.to_str()));
    backends.sort_unstable();
    backends.dedup();
    backends
}

fn check_sheet(texture: Option<&Path>) -> String {
    let sheet = |backend: &str| {
        let mut command = example("sign");
        command.args(texture.iter().flat_map(|path| [Path::new("--texture"), path]));
        run(command.args(["--out", "sheet.png"]).env("WGPU_BACKEND", backend), "sheet.png")
    };
    let (text, expected) = sheet("noop");
    assert!(text.contains("no adapter") && text.contains("the reference"), "{text}");
    for backend in backends() {
        let (text, found) = sheet(backend);
        assert!(
            text.contains(&format!("({backend})")) && text.contains("the Copy route"),
            "{text}"
        );
        // A pixel on an edge or at a tie between levels may differ by any amount; few others may.
        let errors: Vec<u8> =
            found.iter().zip(expected.iter()).map(|(a, b)| a.abs_diff(*b)).collect();
        let mean = errors.iter().map(|&error| f64::from(error)).sum::<f64>() / errors.len() as f64;
        let far = errors.iter().filter(|&&error| error > 7).count() as f64 / errors.len() as f64;
        println!(
            "measured: {backend} is {mean:.3} codes from the reference, and {far:.4} of it over 7"
        );
        assert!(mean < 0.5 && far < 0.01, "{backend}: mean error {mean}, with {far} of it over 7");
    }
    text
}

#[test]
fn the_sign_on_each_back_end_matches_the_reference_picture() {
    let text = check_sheet(None);
    for fact in ["level 0, 256", "level 1, 128", "level 2, 64", "level 4, 16", "+33.3%"] {
        assert!(text.contains(fact), "{text}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn real_textures_go_on_the_sign() {
    for name in ["textures/bricks-d.png", "textures/grass.png"] {
        assert!(check_sheet(Some(&corpus(name))).contains("the chain adds"));
    }
}

#[test]
fn the_report_shows_that_mips_are_worth_a_third_more_memory() {
    let output = example("sign").arg("--report").output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let row = |name: &str| -> Vec<f64> {
        let line = text
            .lines()
            .find_map(|line| line.strip_prefix(name))
            .unwrap_or_else(|| panic!("{text}"));
        line.split_whitespace().filter_map(|word| word.parse().ok()).collect()
    };
    let (without, with, quarter) = (row("no mips"), row("mips"), row("quarter size"));
    assert!(with[1] < without[1] && with[2] < without[2] / 2.0, "{text}");
    // Columns are the time, the error, the shimmer and the bytes.
    assert!(row("anisotropic")[1] < with[1] && row("cubic")[2] < without[2] / 2.0, "{text}");
    assert!((row("sharp")[1] - with[1]).abs() < 1.0, "{text}");
    assert!(
        (row("cutout()")[0] - 1.0).abs() < 0.2
            && row("texels kept")[0] < 0.8
            && row("color()")[0] < 0.3,
        "{text}"
    );
    assert!(
        (with[3] / without[3] - 4.0 / 3.0).abs() < 0.001 && quarter[3] * 16.0 == without[3],
        "{text}"
    );
}

#[test]
fn with_no_display_the_demo_writes_a_picture_and_names_a_bad_texture() {
    let (text, picture) = run(&mut example("sign"), "sign.png");
    assert!(text.contains("no display") && picture.width() > 1000, "{text}");
    let output = example("sign").args(["--texture", "missing.png"]).output().unwrap();
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("missing.png")
    );
}

#[test]
fn the_quickstart_fades_to_the_mean_and_is_the_code_of_the_readme_and_the_guide() {
    let (_, picture) = run(&mut example("quickstart"), "quickstart.png");
    // At the horizon, red is the mean of the squares' 240 and 20, taken in linear light.
    assert!((0..640).all(|x| picture.get_pixel(x, 2)[0].abs_diff(177) <= 2));
    assert!((0..640).any(|x| picture.get_pixel(x, 350)[0] == 240));

    let unspaced = |code: &str| code.split_whitespace().collect::<String>();
    let code_of = |page: &str| -> Vec<String> {
        page.split("```rust\n")
            .skip(1)
            .map(|block| unspaced(block.split("```").next().unwrap()))
            .collect()
    };
    let (source, readme) = (
        unspaced(include_str!("../../examples/quickstart.rs")),
        code_of(include_str!("../../README.md")),
    );
    assert!(!readme.is_empty() && readme.iter().all(|code| source.contains(code)), "{readme:?}");
    assert_eq!(code_of(include_str!("../../docs/guide.md")).concat(), source);
}

#[test]
fn the_street_keeps_to_its_budget_and_looks_fully_resident() {
    for backend in sweep(backends().into_iter().rev(), 2) {
        let mut street = example("street");
        street.args(["--out", "walk.png", "--json"]).env("WGPU_BACKEND", backend);
        let (text, picture) = run(&mut street, "walk.png");
        let figures: serde_json::Value = serde_json::from_str(&text).unwrap();
        let [budget, peak, all, error] =
            ["budget_bytes", "peak_bytes", "all_levels_bytes", "worst_error"]
                .map(|name| figures[name].as_u64().unwrap());
        assert!(
            budget == 64 << 20
                && (56 << 20..=budget).contains(&peak)
                && all > 4 << 30
                && error <= 1,
            "{text}"
        );
        assert_eq!(figures["hidden_loaded"], 0);
        assert_eq!(picture.dimensions(), (1024, 576));
    }
}

#[test]
fn the_zoom_keeps_to_its_budget_and_looks_like_ordinary_textures() {
    let own = docs_images().join("options.png");
    for (backend, arguments) in backends().into_iter().cycle().zip([&[][..], &[own.as_os_str()]]) {
        let mut zoom = example("zoom");
        zoom.args(arguments).args(["--out", "end.png", "--json"]).env("WGPU_BACKEND", backend);
        let (text, picture) = run(&mut zoom, "end.png");
        let figures: serde_json::Value = serde_json::from_str(&text).unwrap();
        let [texels, budget, peak, error] = ["texels", "budget_bytes", "peak_bytes", "worst_error"]
            .map(|name| figures[name].as_u64().unwrap());
        assert!(budget == 64 << 20 && peak <= budget && error <= 2, "{text}");
        assert_eq!(texels >= 10_000_000_000, arguments.is_empty());
        if arguments.is_empty() {
            assert_matches("zoom", &picture, include_bytes!("../../docs/images/zoom.png"), 4);
        }
    }
}

#[test]
fn the_options_picture_in_the_docs_is_current() {
    assert_draws("options", include_bytes!("../../docs/images/options.png"), 4);
}

#[test]
#[ignore = "takes long with unoptimised shaders"]
fn the_lighting_picture_in_the_docs_is_current() {
    // The tolerance is wide because each adapter's sampler makes the bumps sparkle differently.
    assert_draws("lighting", include_bytes!("../../docs/images/lighting.png"), 16);
}

#[test]
fn the_glass_picture_in_the_docs_is_current() {
    assert_draws("glass", include_bytes!("../../docs/images/glass.png"), 6);
}

#[test]
fn the_before_and_after_pictures_in_the_docs_are_current() {
    let folder = tempfile::tempdir().unwrap();
    let output: Output = example("pictures").arg(folder.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    for name in ["mipmaps.png", "cutouts.png", "sampling.png", "compression.png"] {
        let picture: RgbImage = image::open(folder.path().join(name)).unwrap().to_rgb8();
        assert_matches(name, &picture, &std::fs::read(docs_images().join(name)).unwrap(), 4);
    }
}

#[test]
fn no_picture_in_the_docs_is_over_1_mib() {
    for entry in std::fs::read_dir(docs_images()).unwrap() {
        let path: PathBuf = entry.unwrap().path();
        let bytes: u64 = path.metadata().unwrap().len();
        assert!(bytes <= 1 << 20, "{} is {bytes} bytes", path.display());
    }
}

fn docs_images() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/images")
}

/// Runs the example `name`, and compares the `name.png` that it writes with the `documented` PNG.
fn assert_draws(name: &str, documented: &[u8], tolerance: u8) {
    let (_, picture) = run(&mut example(name), &format!("{name}.png"));
    assert_matches(name, &picture, documented, tolerance);
}

/// Asserts that under 0.5% of the channel values differ by more than `tolerance` 8-bit steps.
fn assert_matches(name: &str, picture: &RgbImage, documented: &[u8], tolerance: u8) {
    let documented = image::load_from_memory(documented).unwrap().to_rgb8();
    let differing =
        picture.iter().zip(documented.iter()).filter(|(a, b)| a.abs_diff(**b) > tolerance).count();
    assert!(
        picture.dimensions() == documented.dimensions() && differing < picture.len() / 200,
        "{name}: {differing} values differ"
    );
}
