//! Checks and times mipchain on this machine's GPU, and writes the results to one Markdown file.
//!
//! It runs two programs from its own folder: `mipchain`, and the benchmark `compare`. Each section
//! of the report is a process of its own, so a driver that crashes or hangs spoils only that section.

mod process;

use std::collections::HashSet;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use self::process::Ending;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "Usage: hardware-report [--adapter TEXT] [-o FILE]

  --adapter TEXT  Use the first adapter whose line in `mipchain adapters` contains this text
                  [default: the fastest]
  -o FILE         Where to write the report [default: mipchain-report.md]";

/// How long the benchmark times each row, in seconds.
const ROW_SECONDS: &str = "0.2";

enum Program {
    Adapters,
    Check,
    /// The benchmark, with the words that select its rows.
    Benchmark(&'static str),
}

struct Section {
    title: &'static str,
    about: &'static str,
    program: Program,
    /// When the section is stopped, in seconds from the start of the report. Time that one section
    /// does not use is left for the next.
    deadline: u64,
}

const SECTIONS: [Section; 6] = [
    Section {
        title: "Adapters",
        about: "Every adapter that wgpu finds.",
        program: Program::Adapters,
        deadline: 20,
    },
    Section {
        title: "Correctness",
        about: "`mipchain check` compares the GPU's results with the CPU reference. A code is 1/255.",
        program: Program::Check,
        deadline: 140,
    },
    Section {
        title: "Routes and kernels",
        about: "Each way of building a chain, beside a blit loop. A ratio below 1 means that mipchain is \
                faster. The columns include encoding and submission, and the timestamps are the GPU's \
                time alone. Each `=>` compares the automatic choice with the best forced one, by \
                timestamps if the GPU is hardware and has them.",
        program: Program::Benchmark("gpu-routes"),
        deadline: 200,
    },
    Section {
        title: "One bilinear fetch, or four loads",
        about: "One kernel with two ways of reading each 2x2 footprint. mipchain uses four loads.",
        program: Program::Benchmark("gpu-fetch"),
        deadline: 215,
    },
    Section {
        title: "Generating and loading",
        about: "Common chains, first calls and file loads, each beside its baseline.",
        program: Program::Benchmark(
            "gpu-compile,gpu-fresh,gpu-load,gpu-content,gpu-region,gpu-screen,gpu-cube,gpu-small",
        ),
        deadline: 255,
    },
    Section {
        title: "Lighting, compression, sampling and streaming",
        about: "The other GPU benchmarks, each beside its baseline.",
        program: Program::Benchmark("gpu-sky,gpu-blocks,sample-,gpu-stream,gpu-feedback"),
        deadline: 290,
    },
];

fn main() -> ExitCode {
    match run() {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

/// Writes the report, and returns whether it is free of failures.
fn run() -> Outcome<bool> {
    let (mut adapter, mut path): (Option<String>, String) = (None, "mipchain-report.md".to_owned());
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().ok_or(format!("{argument} needs a value"));
        match argument.as_str() {
            "--adapter" => adapter = Some(value()?),
            "-o" => path = value()?,
            "-h" | "--help" => {
                println!("{USAGE}");
                return Ok(true);
            }
            _ => return Err(format!("there is no option {argument}\n\n{USAGE}").into()),
        }
    }
    let commands: Vec<Command> = (SECTIONS.iter())
        .map(|section| command(&section.program, adapter.as_deref()))
        .collect::<Outcome<_>>()?;

    // Each section is written as soon as it ends, in case the GPU takes the machine down with it.
    let mut report =
        File::create(&path).map_err(|error| format!("cannot write {path}: {error}"))?;
    writeln!(
        report,
        "# mipchain hardware report\n\nCommit {}, on {} {} with {} CPU threads.",
        option_env!("MIPCHAIN_COMMIT").unwrap_or("unknown"),
        std::env::consts::OS,
        std::env::consts::ARCH,
        std::thread::available_parallelism()?
    )?;
    let (start, mut has_failed) = (Instant::now(), false);
    for (Section { title, about, deadline, .. }, command) in SECTIONS.iter().zip(commands) {
        print!("{title}... ");
        std::io::stdout().flush()?;
        let begun = Instant::now();
        let (output, ending) = process::run(command, start + Duration::from_secs(*deadline))?;
        let seconds: u64 = begun.elapsed().as_secs();
        let verdict: String = match ending {
            Ending::Passed => format!("Finished in {seconds} s."),
            Ending::Failed(status) => format!("FAILED after {seconds} s ({status})."),
            Ending::OutOfTime => format!("Incomplete: its time ran out after {seconds} s."),
        };
        has_failed |= matches!(ending, Ending::Failed(_));
        println!("{verdict}");
        writeln!(
            report,
            "\n## {title}\n\n{about}\n\n**{verdict}**\n\n```text\n{}\n```",
            without_repeats(&output).trim()
        )?;
    }
    println!("Wrote {path}. Please attach it to a bug report, whether or not anything failed.");
    Ok(!has_failed)
}

/// Keeps only the first of each repeated error or warning. Drivers print some for every device.
fn without_repeats(output: &str) -> String {
    let mut seen: HashSet<&str> = HashSet::new();
    let is_message = |line: &str| line.starts_with("error: ") || line.starts_with("warning: ");
    output.split_inclusive('\n').filter(|line| !is_message(line) || seen.insert(line)).collect()
}

fn command(program: &Program, adapter: Option<&str>) -> Outcome<Command> {
    let (name, arguments): (&str, Vec<&str>) = match (program, adapter) {
        (Program::Adapters, _) => ("mipchain", vec!["adapters"]),
        (Program::Check, None) => ("mipchain", vec!["check"]),
        (Program::Check, Some(text)) => ("mipchain", vec!["check", "--adapter", text]),
        (Program::Benchmark(rows), None) => {
            ("compare", vec!["--seconds", ROW_SECONDS, rows, "--fastest"])
        }
        (Program::Benchmark(rows), Some(text)) => {
            ("compare", vec!["--seconds", ROW_SECONDS, rows, "--adapter", text])
        }
    };
    let path: PathBuf =
        std::env::current_exe()?.with_file_name([name, std::env::consts::EXE_SUFFIX].concat());
    if !path.is_file() {
        return Err(
            format!("{} is missing; scripts/hardware-report builds it", path.display()).into()
        );
    }
    let mut command = Command::new(path);
    command.args(arguments);
    Ok(command)
}
