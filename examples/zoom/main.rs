//! A virtual texture: a flight from the whole of a generated poster of ten gigapixels down to its
//! fine print, with a cache of 64 MiB. Give it a TIFF or another image to see that instead.
//!
//! With a display it opens a window; with none, or with `--out FILE.png`, it writes one picture.

mod controls;
#[path = "../shared/headless.rs"]
mod headless;
#[path = "../shared/lettering.rs"]
mod lettering;
mod ordinary;
#[path = "../shared/pass.rs"]
mod pass;
mod poster;
#[path = "../shared/screen.rs"]
mod screen;
mod viewer;
#[path = "../shared/window.rs"]
mod window;

use std::path::PathBuf;
use std::process::ExitCode;

use mipchain::virtual_texture::TileSource;
use mipchain::{HostChain, io, wgpu};

use self::controls::Controls;
use self::poster::Poster;
use self::screen::Outcome;
use self::viewer::Viewer;

const USAGE: &str = "\
usage: zoom [IMAGE] [--out FILE.png] [--json] [--tint] [--budget MIB] [--stop FRACTION]

  IMAGE             a pyramidal TIFF, or any other image, in place of the generated poster
  --out FILE.png    fly with no window, and write the last picture; with no display, to zoom.png
  --json            with no window, print the figures as JSON
  --tint            tint each pixel by the level that it shows
  --budget MIB      the cache's size, from 2 to 4096; the default is 64
  --stop FRACTION   with no window, how much of the way to fly, from 0 to 1; the default is 1";

const SIZE: [u32; 2] = [1024, 640];
/// Without a window, the flight takes this many frames. At every sixth, it waits for its pages and
/// checks the picture.
const HEADLESS_FRAMES: u32 = 24;

struct Arguments {
    image: Option<PathBuf>,
    out: Option<PathBuf>,
    json: bool,
    tints: bool,
    budget: u64,
    stop: f64,
}

fn main() -> ExitCode {
    match parse().map(run) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(error)) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
        Err(problem) => {
            eprintln!("error: {problem}\n\n{USAGE}");
            ExitCode::from(2)
        }
    }
}

fn run(arguments: Arguments) -> Outcome<()> {
    let open = |device: &wgpu::Device, queue: &wgpu::Queue| -> Outcome<Viewer> {
        let source: TileSource = match &arguments.image {
            Some(path) => TileSource::file(path),
            None => TileSource::custom(Poster::new()?),
        };
        Viewer::new(device, queue, source, arguments.budget, SIZE)
    };
    if arguments.out.is_none() && !arguments.json {
        let create = |screen: &screen::Screen| {
            Ok(Controls::new(open(&screen.device, &screen.queue)?, arguments.tints))
        };
        match window::open(SIZE, create) {
            Ok(outcome) => return outcome,
            Err(_) => println!("no display: writing a picture instead"),
        }
    }

    let (device, queue) = pollster::block_on(headless::device())?;
    let (mut viewer, mut worst_error): (Viewer, f64) = (open(&device, &queue)?, 0.0);
    for frame in 0..=HEADLESS_FRAMES {
        viewer.fly_to(arguments.stop * f64::from(frame) / f64::from(HEADLESS_FRAMES));
        viewer.update()?;
        if frame % 6 == 0 {
            viewer.settle()?;
            let found: HostChain = viewer.draw(false)?.read_back_blocking(&queue)?;
            let error: f64 = mipchain::compare(&found, &ordinary::draw(&viewer)?)?.largest().error;
            worst_error = worst_error.max((255.0 * error).round());
        }
    }
    let out: PathBuf = arguments.out.clone().unwrap_or("zoom.png".into());
    io::save(&out, &viewer.draw(arguments.tints)?.read_back_blocking(&queue)?)?;

    let (stats, [width, height]) = (viewer.texture.memory_stats(), viewer.texture.size());
    if arguments.json {
        println!(
            "{{\"texels\": {}, \"budget_bytes\": {}, \"peak_bytes\": {}, \"worst_error\": {worst_error}}}",
            u64::from(width) * u64::from(height),
            stats.budget_bytes,
            stats.peak_bytes,
        );
    } else {
        println!("{}", viewer.summary());
        println!("largest difference from ordinary textures, in 8-bit steps: {worst_error}");
        println!("wrote {}", out.display());
    }
    Ok(())
}

fn parse() -> Result<Arguments, String> {
    let mut arguments = Arguments {
        image: None,
        out: None,
        json: false,
        tints: false,
        budget: 64 << 20,
        stop: 1.0,
    };
    let mut words = std::env::args_os().skip(1);
    while let Some(word) = words.next() {
        let mut number = |least: f64, most: f64| {
            let value: Option<f64> = words.next().and_then(|word| word.to_str()?.parse().ok());
            let problem: String =
                format!("{} needs a number from {least} to {most}", word.display());
            value.filter(|value| (least..=most).contains(value)).ok_or(problem)
        };
        match word.to_string_lossy().as_ref() {
            "--budget" => arguments.budget = (number(2.0, 4096.0)? * f64::from(1 << 20)) as u64,
            "--stop" => arguments.stop = number(0.0, 1.0)?,
            "--out" => arguments.out = Some(words.next().ok_or("--out needs a file")?.into()),
            "--json" => arguments.json = true,
            "--tint" => arguments.tints = true,
            "--help" | "-h" => {
                println!("{USAGE}");
                std::process::exit(0)
            }
            other if other.starts_with('-') || arguments.image.is_some() => {
                return Err(format!("unknown argument {other}"));
            }
            _ => arguments.image = Some(word.into()),
        }
    }
    Ok(arguments)
}
