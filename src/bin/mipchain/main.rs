//! The `mipchain` command.

mod check;
mod device;
mod environment;
mod folders;
mod generate;
mod info;
mod preview;
mod process;
mod sizes;
mod values;
mod wildcards;
mod windows;

use std::io::Write as _;
use std::process::ExitCode;

use clap::Parser as _;
use indicatif::{ProgressBar, ProgressStyle};
use mipchain::FormatInfo;
use mipchain::wgpu::TextureFormat;

use self::generate::flags::{Cli, Command};

/// Why a command did not succeed.
#[derive(Debug, thiserror::Error)]
enum Failure {
    /// The arguments are wrong, and nothing was written.
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Run(String),
    #[error(transparent)]
    Library(#[from] mipchain::Error),
}

fn main() -> ExitCode {
    process::quiet_wayland();
    process::clean_up_on_signals();
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("mipchain=warn"))
        .init();
    let outcome = run(Cli::parse_from(windows::arguments()).command);
    let Err(failure) = outcome else { return ExitCode::SUCCESS };
    report(&format!("error: {failure}"));
    ExitCode::from(if matches!(failure, Failure::Usage(_)) { 2 } else { 1 })
}

fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Generate(arguments) => generate::run(&arguments.expanded()?),
        Command::Environment(arguments) => environment::run(&arguments.expanded()?),
        Command::Info { file, json } => print(&info::describe(&wildcards::only(&file)?, json)?),
        Command::Preview { file, output } => preview::run(&wildcards::only(&file)?, &output),
        Command::Check(arguments) => check::run(&arguments),
        Command::Adapters => print(&device::list_adapters()),
    }
}

/// Unlike `print!`, this does not panic on a closed pipe or a full disk.
fn print(text: &str) -> Result<(), Failure> {
    let mut output = std::io::stdout().lock();
    let written = output.write_all(text.as_bytes()).and_then(|()| output.flush());
    written.map_err(|error| Failure::Run(format!("cannot write to standard output: {error}")))
}

fn report(line: &str) {
    // With standard error gone too, the exit status is all that is left.
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// A bar on standard error, which hides itself when that is no terminal.
fn progress_bar(count: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {wide_msg}");
    ProgressBar::new(count as u64).with_style(style.unwrap_or(ProgressStyle::default_bar()))
}

fn is_same_file(first: &std::path::Path, second: &std::path::Path) -> bool {
    first
        .canonicalize()
        .is_ok_and(|first| second.canonicalize().is_ok_and(|second| first == second))
}

fn format_info(format: TextureFormat) -> FormatInfo {
    mipchain::formats()
        .chain(mipchain::read_only_formats())
        .find(|info| info.format == format)
        .expect("a chain's format is in the table")
}
