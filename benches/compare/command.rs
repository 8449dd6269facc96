//! The `mipchain` command beside `ctt`, from a PNG file to a KTX2 file with mips. Both use their
//! default quality, and every core.

use std::path::Path;
use std::process::Command;

use mipchain::wgpu::TextureFormat::Rgba8UnormSrgb;
use mipchain::{HostChain, Options, Shape, cpu, image, io, reference};

use crate::Outcome;
use crate::cases::{self, finish};
use crate::table::{Table, race};

/// Names a photograph whose sides are at least [`SIDE`].
const VARIABLE: &str = "MIPCHAIN_PHOTO";
const SIDE: u32 = 2048;

/// Each format's name on our command line, and on ctt's.
const FORMATS: [(&str, &str); 4] = [
    ("rgba8unorm-srgb", "rgba8unorm"),
    ("bc1-rgba-unorm-srgb", "bc1"),
    ("bc7-rgba-unorm-srgb", "bc7"),
    ("etc2-rgba8unorm-srgb", "etc2_rgba"),
];

pub fn run(table: &mut Table) -> Outcome {
    if !FORMATS.iter().any(|(name, _)| table.selects("cpu-command", name)) {
        return Ok(());
    } else if Command::new("ctt").arg("--version").output().is_err() {
        println!("cpu-command needs ctt (cargo install --locked ctt-cli)");
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let [png, our_file, their_file] =
        ["input.png", "ours.ktx2", "theirs.ktx2"].map(|name| folder.path().join(name));
    let expected: HostChain = write_input(&png)?;
    for (name, their_name) in FORMATS {
        table.row("cpu-command", name, "ctt", || {
            let mut ours = Command::new(env!("CARGO_BIN_EXE_mipchain"));
            ours.args(["generate", "--format", name]).arg(&png).arg("-o").arg(&our_file);
            let mut theirs = Command::new("ctt");
            theirs.args(["--mipmap", "--format", their_name]).arg(&png).arg("-o").arg(&their_file);
            finish(&mut ours)?;
            finish(&mut theirs)?;
            let remark: String = check(&io::load(&our_file)?, &io::load(&their_file)?, &expected)?;
            Ok((race(|| finish(&mut ours), || finish(&mut theirs))?, remark))
        })?;
    }
    Ok(())
}

/// Writes an RGB PNG, and returns its reference chain. It is a corner of the photograph, or else
/// the benchmark's own image.
pub fn write_input(path: &Path) -> Outcome<HostChain> {
    let shape: Shape = Shape::d2(SIDE, SIDE)?;
    let picture: image::DynamicImage = match std::env::var_os(VARIABLE) {
        Some(photo) => image::open(photo)?.crop_imm(0, 0, SIDE, SIDE),
        None => cases::picture(&cases::input(shape, Rgba8UnormSrgb)?)?,
    };
    let opaque = image::DynamicImage::from(picture.into_rgb8());
    opaque.save(path)?;
    let mut chain = HostChain::new(shape, Rgba8UnormSrgb)?;
    chain.write_level(0, 0, &opaque.into_rgba8())?;
    reference::generate(&mut chain, &Options::color())?;
    Ok(chain)
}

/// Fails unless both files have every level, and ours are close to `expected`. Returns each side's
/// PSNR in level 0, which no filter has touched.
fn check(ours: &HostChain, theirs: &HostChain, expected: &HostChain) -> Outcome<String> {
    if [ours.shape(), theirs.shape()] != [expected.shape(); 2] {
        return Err("a file has the wrong size or levels".into());
    } else if !ours.format().is_compressed() {
        return cases::check_against(ours, expected, 1.0).map(|()| String::new());
    }
    for level in 1..5 {
        let [found, wanted] =
            [ours, expected].map(|chain| cpu::drop_levels(chain.clone(), level, &Options::color()));
        if cases::psnr(&found?, &wanted?, 3)? < 20.0 {
            return Err(format!("level {level} is wrong").into());
        }
    }
    let [ours, theirs] = [cases::psnr(ours, expected, 3)?, cases::psnr(theirs, expected, 3)?];
    let verdict: &str = if ours < theirs { ", LOWER" } else { "" };
    Ok(format!("{ours:.2} / {theirs:.2} dB{verdict}"))
}
