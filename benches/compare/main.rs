//! Times mipchain and a baseline alternately in one process:
//! `cargo bench --all-features --bench compare -- [FLAG...] [WORD...]`.
//!
//! - `--json FILE` also writes the rows to a file.
//! - `--seconds N` times each row for this long, rather than for two seconds.
//! - `--adapter TEXT` and `--fastest` use only the adapter that `mipchain check` would choose, with
//!   and without its own `--adapter TEXT`.
//! - Each word keeps the rows whose adapter, group or case contains it. Commas separate alternatives.

#[path = "../../src/bin/mipchain/adapters.rs"]
#[expect(dead_code, reason = "only the command lists adapters")]
mod adapters;
#[path = "../../src/bin/mipchain/check/blit.rs"]
mod blit;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod blocks;
mod cases;
#[cfg(feature = "cli")]
mod command;
mod cpu;
#[cfg(feature = "stream")]
mod feedback;
mod fetches;
mod first_use;
mod gpu;
mod lighting;
#[cfg(feature = "image")]
mod loading;
#[path = "../../examples/shared/pass.rs"]
mod pass;
#[cfg(feature = "cli")]
mod pyramid;
mod python;
mod rig;
mod routes;
mod sampling;
mod screen;
#[cfg(feature = "stream")]
mod streaming;
mod table;
#[cfg(feature = "virtual-texture")]
mod virtual_texture;

use std::time::Duration;

use self::cases::Cases;
use self::rig::Rig;
use self::table::{RACE_TIME, Table};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn main() -> Outcome {
    let (mut json, mut filters, mut adapters) = (None, Vec::new(), rig::adapters());
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().ok_or(format!("{argument} needs a value"));
        match argument.as_str() {
            "--json" => json = Some(value()?),
            "--seconds" => {
                let length: Duration = Duration::try_from_secs_f64(value()?.parse()?)?;
                RACE_TIME.set(length).map_err(|_| "--seconds is given twice")?;
            }
            "--adapter" | "--fastest" => {
                let text: Option<String> = (argument == "--adapter").then(value).transpose()?;
                let chosen = adapters::choose(text.as_deref())?.get_info();
                adapters.retain(|adapter| adapter.get_info() == chosen);
            }
            _ => filters.push(argument),
        }
    }

    let (mut table, mut cases) = (Table::new(filters), Cases::default());
    cpu::run(&mut table, &mut cases)?;
    cpu::run_shapes(&mut table)?;
    cpu::run_formats(&mut table)?;
    cpu::run_opencv(&mut table)?;
    #[cfg(feature = "cli")]
    command::run(&mut table)?;
    #[cfg(feature = "cli")]
    pyramid::run(&mut table)?;
    lighting::run_cpu(&mut table)?;
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    blocks::run_cpu(&mut table)?;
    for adapter in &adapters {
        let rig = Rig::new(adapter)?;
        table.start(&rig.name);
        first_use::run(&rig, &mut table, &mut cases)?;
        #[cfg(feature = "image")]
        loading::run(&rig, &mut table)?;
        gpu::run(&rig, &mut table, &mut cases)?;
        routes::run(&rig, &mut table, &mut cases)?;
        screen::run(&rig, &mut table)?;
        fetches::run(&rig, &mut table, &mut cases)?;
        lighting::run_gpu(&rig, &mut table)?;
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        blocks::run_gpu(&rig, &mut table)?;
        sampling::run(&rig, &mut table, &mut cases)?;
        #[cfg(feature = "stream")]
        streaming::run(&rig, &mut table)?;
        #[cfg(feature = "stream")]
        feedback::run(&rig, &mut table)?;
        #[cfg(feature = "virtual-texture")]
        virtual_texture::run(&rig, &mut table)?;
    }
    if let Some(path) = json {
        std::fs::write(path, table.json()?)?;
    }
    if adapters.is_empty() {
        Err("no adapter, so only the CPU was measured".into())
    } else if !table.failed.is_empty() {
        Err(format!("these rows failed: {}", table.failed.join("; ")).into())
    } else {
        Ok(())
    }
}
