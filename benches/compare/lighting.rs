//! Prefiltering a sky beside Filament's `cmgen`, from a file to files on both sides.

use std::path::{Path, PathBuf};
use std::process::Command;

use mipchain::wgpu::TextureFormat::{Rgba16Float, Rgba32Float};
use mipchain::{EnvironmentOptions, HostChain, MipTexture, Shape, cpu, io};

use crate::Outcome;
use crate::rig::Rig;
use crate::table::{Table, peak_memory, race};

/// The most outputs of a level that are checked. Brute force takes minutes over all of them.
const CHECKED: u32 = 600;

pub fn run_cpu(table: &mut Table) -> Outcome {
    if !["128x128x6", "256x256x6"].iter().any(|case| table.selects("cpu-sky", case)) {
        return Ok(());
    }
    let Some(path) = panorama().filter(|_| Command::new("cmgen").arg("--help").output().is_ok())
    else {
        println!("cpu-sky needs MIPCHAIN_CORPUS, and cmgen (Debian's libfilament-tools)");
        return Ok(());
    };
    for side in [128, 256] {
        table.row("cpu-sky", &format!("{side}x{side}x6"), "cmgen", || {
            let (sky, folder) = (io::load(&path)?, tempfile::tempdir()?);
            let remark = check(&prefilter(&sky, side, Rgba32Float)?, &sky)?;
            let ours = || {
                Ok(io::save(
                    folder.path().join("ours.ktx2"),
                    &prefilter(&io::load(&path)?, side, Rgba16Float)?,
                )?)
            };
            Ok((race(ours, || cmgen(&path, side, folder.path()))?, remark))
        })?;
    }
    for side in [256, 512, 1024] {
        table.row("cpu-sky-size", &format!("{side}x{side}x6"), "ours at 128", || {
            let sky = io::load(&path)?;
            let peak = peak_memory(|| prefilter(&sky, side, Rgba16Float).map(drop))?;
            let remark = check(&prefilter(&sky, side, Rgba32Float)?, &sky)?;
            let run = |side: u32| prefilter(&sky, side, Rgba16Float).map(drop);
            let per_texel = peak.unwrap_or(f64::NAN) / f64::from(6 * side * side);
            Ok((race(|| run(side), || run(128))?, format!("{per_texel:.0} B/texel; {remark}")))
        })?;
    }
    Ok(())
}

pub fn run_gpu(rig: &Rig, table: &mut Table) -> Outcome {
    let Some(path) = panorama() else { return Ok(()) };
    table.row("gpu-sky", "128x128x6, prepared", "ours on the CPU", || {
        let sky = io::load(&path)?;
        let cube = MipTexture::new(&rig.device, Shape::specular_cube(128)?, Rgba32Float)?;
        let plan = rig.generator.prepare_environment(
            &rig.upload(&sky)?,
            &cube,
            None,
            &EnvironmentOptions::default(),
        )?;
        let ours = || {
            rig.run(&|encoder| {
                plan.encode(encoder);
                Ok(())
            })
        };
        ours()?;
        let remark = check(&cube.read_back_blocking(&rig.queue)?, &sky)?;
        Ok((race(ours, || prefilter(&sky, 128, Rgba32Float).map(drop))?, remark))
    })
}

fn panorama() -> Option<PathBuf> {
    Some(
        PathBuf::from(std::env::var_os("MIPCHAIN_CORPUS")?).join("hdr/spiaggia_di_mondello_1k.hdr"),
    )
}

fn prefilter(
    sky: &HostChain,
    side: u32,
    format: mipchain::wgpu::TextureFormat,
) -> Outcome<HostChain> {
    let mut cube = HostChain::new(Shape::specular_cube(side)?, format)?;
    cpu::generate_environment(sky, &mut cube, None, &EnvironmentOptions::default())?;
    Ok(cube)
}

fn cmgen(path: &Path, side: u32, folder: &Path) -> Outcome {
    let flags = format!(
        "--quiet --size={side} --format=psd --compression=32 --ibl-ld={}",
        folder.display()
    );
    crate::cases::finish(Command::new("cmgen").args(flags.splitn(5, ' ')).arg(path))
}

/// The green of a level's texels, each with its direction and solid angle.
fn lamps(cube: &HostChain, level: u32) -> Outcome<Vec<([f64; 3], f64, f64)>> {
    let side = cube.shape().extent(level)?.width;
    let lamp = |index: u32| {
        let p = [index % side, index / side % side, index / side / side];
        let [s, t] = [p[0], p[1]].map(|at| f64::from(2 * at + 1) / f64::from(side) - 1.0);
        let point = [
            [1.0, -t, -s],
            [-1.0, -t, s],
            [s, 1.0, t],
            [s, -1.0, -t],
            [s, -t, 1.0],
            [-s, -t, -1.0],
        ][p[2] as usize];
        let length = s.hypot(t).hypot(1.0);
        Ok((
            point.map(|part| part / length),
            4.0 / f64::from(side * side) / length.powi(3),
            cube.texel(level, p)?[1],
        ))
    };
    (0..6 * side * side).map(lamp).collect()
}

/// Fails unless every level keeps the light within 1%, and is within 3% RMS of brute force.
fn check(cube: &HostChain, sky: &HostChain) -> Outcome<String> {
    let ([width, height], mut light) = ([sky.shape().size().width, sky.shape().size().height], 0.0);
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let [top, bottom] = [y, y + 1]
            .map(|edge| (std::f64::consts::PI * f64::from(edge) / f64::from(height)).cos());
        light +=
            sky.texel(0, [x, y, 0])?[1] * (top - bottom) * std::f64::consts::TAU / f64::from(width);
    }
    let (top, levels, [mut lost, mut worst]) =
        (lamps(cube, 0)?, cube.shape().level_count(), [0.0_f64; 2]);
    for level in 0..levels {
        let (outputs, alpha) =
            (lamps(cube, level)?, (f64::from(level) / f64::from(levels - 1)).powi(2));
        lost = lost.max(
            (outputs.iter().map(|(_, size, green)| size * green).sum::<f64>() / light - 1.0).abs(),
        );
        let error = |&(n, _, found): &([f64; 3], f64, f64)| {
            let [sum, total] = top.iter().fold([0.0; 2], |[sum, total], &(l, size, green)| {
                let cosine = n[0] * l[0] + n[1] * l[1] + n[2] * l[2];
                let weight = size * cosine.max(0.0)
                    / ((1.0 + cosine) / 2.0 * (alpha * alpha - 1.0) + 1.0).powi(2);
                [sum + weight * green, total + weight]
            });
            (found * total / sum - 1.0).powi(2)
        };
        let checked =
            outputs.iter().step_by((outputs.len() / CHECKED as usize) | 1).filter(|_| level > 0);
        let squares: Vec<f64> = checked.map(error).collect();
        worst = worst.max((squares.iter().sum::<f64>() / squares.len().max(1) as f64).sqrt());
    }
    let remark = format!("light within {:.2}%, RMS error {:.2}%", lost * 100.0, worst * 100.0);
    if lost <= 0.01 && worst <= 0.03 { Ok(remark) } else { Err(remark.into()) }
}
