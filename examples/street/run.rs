//! Parses the command line, and runs the walk without a window.

mod art;
mod controls;
#[path = "../shared/headless.rs"]
mod headless;
#[path = "../shared/lettering.rs"]
mod lettering;
mod painter;
#[path = "../shared/screen.rs"]
mod screen;
mod walk;
#[path = "../shared/window.rs"]
mod window;

use std::path::PathBuf;

use mipchain::{io, wgpu};

use self::controls::Controls;
use self::screen::{Outcome, Screen};
use self::walk::Walk;

const USAGE: &str = "\
usage: street [--out FILE.png] [--json] [--tint] [--budget MIB]

  --out FILE.png   walk with no window, and write the last picture; with no display, to street.png
  --json           with no window, print the figures as JSON
  --tint           tint each sign by its finest resident level
  --budget MIB     the memory budget, from 2 to 4096; the default is 64";

const SIZE: [u32; 2] = [1024, 576];
/// Without a window, the walk goes this many metres in this many frames, and then the camera cuts.
const HEADLESS_WALK: (f32, u32) = (200.0, 100);

struct Arguments {
    out: Option<PathBuf>,
    json: bool,
    tints: bool,
    budget: u64,
}

pub fn run() -> Outcome<()> {
    let arguments = parse().unwrap_or_else(|problem| {
        eprintln!("error: {problem}\n\n{USAGE}");
        std::process::exit(2)
    });
    if arguments.out.is_none() && !arguments.json {
        let create = |Screen { device, queue, .. }: &Screen| {
            Ok(Controls::new(Walk::new(device, queue, SIZE, arguments.budget)?, arguments.tints))
        };
        match window::open(SIZE, create) {
            Ok(outcome) => return outcome,
            Err(_) => println!("no display: writing a picture instead"),
        }
    }

    let (device, queue) = pollster::block_on(headless::device())?;
    let mut walk = Walk::new(&device, &queue, SIZE, arguments.budget)?;
    // Only the last frame is seen, so the others draw just the feedback pass. Waiting for the reads
    // and the GPU stands in for the time that a frame on a display would take.
    let step = |walk: &mut Walk| -> Outcome<()> {
        walk.stream()?;
        while pollster::block_on(walk.streamer.reader().read_next()) {}
        Ok(device.poll(wgpu::PollType::wait_indefinitely()).map(drop)?)
    };
    for _ in 0..HEADLESS_WALK.1 {
        walk.position += HEADLESS_WALK.0 / HEADLESS_WALK.1 as f32;
        step(&mut walk)?;
    }
    walk.cut();
    let mut quiet_frames: u32 = 0;
    while quiet_frames < 12 {
        step(&mut walk)?;
        quiet_frames = if walk.streamer.is_idle() { quiet_frames + 1 } else { 0 };
    }
    walk.draw();
    let worst_error = walk.worst_error()?;
    walk.tints = arguments.tints;
    walk.stream()?;
    walk.draw();
    walk.caption();
    let out = arguments.out.unwrap_or("street.png".into());
    io::save(&out, &walk.target().read_back_blocking(&queue)?)?;

    let (stats, all) = (walk.streamer.memory_stats(), walk.all_levels_bytes);
    let (budget, peak, resident) = (stats.budget_bytes, stats.peak_bytes, stats.resident_bytes);
    if arguments.json {
        println!(
            "{{\"budget_bytes\": {budget}, \"peak_bytes\": {peak}, \"resident_bytes\": {resident}, \
             \"all_levels_bytes\": {all}, \"worst_error\": {worst_error}, \"hidden_loaded\": {}}}",
            walk.hidden_loaded()
        );
    } else {
        println!(
            "{}\nthe picture is within {worst_error} steps of one with every level",
            walk.summary()
        );
        println!("wrote {}", out.display());
    }
    Ok(())
}

fn parse() -> Result<Arguments, String> {
    let mut arguments = Arguments { out: None, json: false, tints: false, budget: 64 << 20 };
    let mut words = std::env::args_os().skip(1);
    while let Some(word) = words.next() {
        match word.to_str() {
            Some("--out") => arguments.out = Some(words.next().ok_or("--out needs a file")?.into()),
            Some("--json") => arguments.json = true,
            Some("--tint") => arguments.tints = true,
            Some("--budget") => {
                let mebibytes: Option<u64> =
                    words.next().and_then(|word| word.to_str()?.parse().ok());
                let mebibytes = mebibytes.filter(|count| (2..=4096).contains(count));
                arguments.budget = mebibytes.ok_or("--budget needs a number from 2 to 4096")? << 20;
            }
            Some("--help" | "-h") => {
                println!("{USAGE}");
                std::process::exit(0)
            }
            _ => return Err(format!("unknown argument {}", word.display())),
        }
    }
    Ok(arguments)
}
