//! `mipchain pyramid` beside `vips tiffsave`, on a PNG that is wider than any texture.

use std::path::Path;
use std::process::Command;

use mipchain::{HostChain, io};

use crate::Outcome;
use crate::cases::finish;
use crate::command::write_input;
use crate::table::{Table, race, resident_peak};

const CASE: &str = "40960x5120 PNG";

pub fn run(table: &mut Table) -> Outcome {
    if table.selects("cpu-pyramid", CASE) && Command::new("vips").arg("--version").output().is_err()
    {
        println!("cpu-pyramid needs vips (Debian's libvips-tools)");
        return Ok(());
    }
    table.row("cpu-pyramid", CASE, "vips tiffsave", || {
        let folder = tempfile::tempdir()?;
        let command = |program: &str, arguments: &str| {
            let mut command = Command::new(program);
            command.current_dir(&folder).args(arguments.split(' '));
            command
        };
        let corner: HostChain = write_input(&folder.path().join("corner.png"))?;
        finish(&mut command("vips", "embed corner.png wide.png 0 0 40960 5120 --extend mirror"))?;
        let mut ours: Command =
            command(env!("CARGO_BIN_EXE_mipchain"), "pyramid wide.png -o ours.tif");
        let mut theirs: Command =
            command("vips", "tiffsave wide.png theirs.tif --tile --pyramid --compression deflate");
        let peak: Option<f64> = peak_of(&mut ours)?;
        for level in [0, 1, 5] {
            let side: u32 = corner.shape().extent(level)?.width;
            finish(&mut command(
                "vips",
                &format!("crop ours.tif[page={level}] found.tif 0 0 {side} {side}"),
            ))?;
            check(&folder.path().join("found.tif"), corner.level(level, 0)?)?;
        }
        let times = race(|| finish(&mut ours), || finish(&mut theirs))?;
        let [our_bytes, their_bytes] =
            ["ours.tif", "theirs.tif"].map(|name| folder.path().join(name).metadata());
        let size: f64 = our_bytes?.len() as f64 / their_bytes?.len() as f64;
        let memory: String =
            peak.map_or("unknown".into(), |bytes| format!("{:.0} MiB", bytes / 1_048_576.0));
        Ok((times, format!("{size:.3} of its file size; peak memory {memory}")))
    })
}

fn check(found: &Path, expected: &[u8]) -> Outcome {
    let found: HostChain = io::load(found)?;
    let is_near: bool = found.level(0, 0)?.iter().zip(expected).all(|(a, b)| a.abs_diff(*b) <= 1);
    if is_near { Ok(()) } else { Err("wrong output".into()) }
}

/// Runs a program, and returns the most memory that it was seen to hold, where Linux tells.
fn peak_of(command: &mut Command) -> Outcome<Option<f64>> {
    let (mut child, mut peak) = (command.spawn()?, None);
    while child.try_wait()?.is_none() {
        peak = resident_peak(&child.id().to_string()).or(peak);
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    if child.wait()?.success() { Ok(peak) } else { Err("the command failed".into()) }
}
