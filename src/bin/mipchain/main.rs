//! The `mipchain` command. This file only dispatches; each subcommand defines its own flags.

mod adapters;
mod check;
mod console;
mod device;
mod environment;
mod faces;
mod failure;
mod folders;
mod generate;
mod info;
mod notes;
mod preview;
mod process;
mod pyramid;
mod sizes;
mod values;
mod wildcards;
mod windows;
mod writing;

use std::process::ExitCode;

use clap::Parser;

use self::failure::Failure;

const EXAMPLES: &str = "\
Examples:
  mipchain generate bricks.png -o bricks.ktx2
  mipchain generate grass.png -o grass.dds --keep-coverage 0.5 --format bc7-rgba-unorm-srgb
  mipchain generate bricks-n.png -o bricks-n.ktx2 --normal-map --filter kaiser --edge wrap
  mipchain generate px.hdr nx.hdr py.hdr ny.hdr pz.hdr nz.hdr --cube --format rgba16float -o sky.ktx2
  mipchain generate atlas.png --tiles 16x16 --zstd -o tiles.ktx2
  mipchain generate textures/ -o baked/ --by-name --container dds
  mipchain generate ao.png roughness.png metal.png --pack -o orm.ktx2
  mipchain generate metal-orm.png --roughness-from metal-n.png -o metal-orm.ktx2
  mipchain environment beach.hdr -o specular.ktx2 --diffuse diffuse.ktx2
  mipchain pyramid scan.png -o scan.tif
  mipchain info bricks.ktx2 --json
  mipchain preview sky.ktx2 -o sky.png
  mipchain check

Exit status: 0 on success, 1 if any file or check failed, 2 for a usage error.";

/// Generate, inspect and preview mip chains.
#[derive(Parser)]
#[command(name = "mipchain", version, after_help = EXAMPLES)]
enum Command {
    /// Build mip chains and write them as KTX2 or DDS
    #[command(after_help = EXAMPLES)]
    Generate(generate::Flags),
    /// Prefilter an environment map into cube maps for image-based lighting (IBL)
    Environment(environment::Flags),
    /// Write an image of any size as a tiled, pyramidal TIFF
    Pyramid(pyramid::Flags),
    /// Print a file's dimensions, layer and level counts, format and size in bytes
    Info(info::Flags),
    /// Draw every level and face of a file in one picture
    Preview(preview::Flags),
    /// List the graphics adapters
    Adapters,
    /// Check an adapter against the CPU reference, and time it against a blit loop
    Check(check::Flags),
}

fn main() -> ExitCode {
    process::quiet_wayland();
    process::clean_up_on_signals();
    console::show_log();
    let start = || run(Command::parse_from(windows::arguments()));
    let Err(failure) = process::with_deferred_panics(start) else {
        return ExitCode::SUCCESS;
    };
    console::report(&format!("error: {failure}"));
    ExitCode::from(if matches!(failure, Failure::Usage(_)) { 2 } else { 1 })
}

fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Generate(flags) => generate::run(&flags.expanded()?),
        Command::Environment(flags) => environment::run(&flags.expanded()?),
        Command::Pyramid(flags) => pyramid::run(&flags),
        Command::Info(flags) => info::run(&flags),
        Command::Preview(flags) => preview::run(&flags),
        Command::Adapters => console::print(&adapters::list()),
        Command::Check(flags) => check::run(&flags),
    }
}
