//! The demo's command line.

use std::error::Error;
use std::path::{Path, PathBuf};

use mipchain::{HostChain, io};
use winit::event_loop::EventLoop;

use crate::gpu::Painter;
use crate::scene::{self, Textures};
use crate::studio::Studio;
use crate::window::App;
use crate::{headless, report, sheet};

const USAGE: &str = "\
usage: sign [--out FILE.png] [--texture FILE] [--report]

  --out FILE.png   write the labelled picture; with no display this happens anyway, to sign.png
  --texture FILE   put your own image on the sign
  --report         measure frame time, error, shimmer and memory, with no mips and with each filter";

#[derive(Default)]
struct Arguments {
    out: Option<PathBuf>,
    texture: Option<PathBuf>,
    report: bool,
}

pub fn run() -> Result<(), Box<dyn Error>> {
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("mipchain=warn"))
        .init();
    let arguments = parse().unwrap_or_else(|problem| {
        eprintln!("error: {problem}\n\n{USAGE}");
        std::process::exit(2)
    });
    let textures = scene::textures(arguments.texture.map(io::load).transpose()?)?;
    if arguments.out.is_none() && !arguments.report {
        match open_window(textures.clone()) {
            Ok(()) => return Ok(()),
            Err(_) if !has_display() => println!("no display: writing a picture instead"),
            Err(reason) => println!("no window ({reason}): writing a picture instead"),
        }
    }

    let device = pollster::block_on(headless::device());
    match &device {
        Ok((device, _)) => {
            println!("adapter: {} ({})", device.adapter_info().name, device.adapter_info().backend)
        }
        Err(_) => println!("no adapter: drawing with the CPU reference"),
    }
    let painter = device.ok().as_ref().map(Painter::new);
    if arguments.out.is_some() || !arguments.report {
        let out = arguments.out.as_deref().unwrap_or(Path::new("sign.png"));
        write_sheet(&Studio::new(painter.as_ref(), textures.clone(), &scene::options())?, out)?;
    }
    if arguments.report {
        report::print(painter.as_ref(), textures)?;
    }
    Ok(())
}

fn parse() -> Result<Arguments, String> {
    let (mut arguments, mut words) = (Arguments::default(), std::env::args_os().skip(1));
    while let Some(word) = words.next() {
        let mut path =
            || words.next().map(PathBuf::from).ok_or(format!("{} needs a file", word.display()));
        match word.to_str() {
            Some("--out") => arguments.out = Some(path()?),
            Some("--texture") => arguments.texture = Some(path()?),
            Some("--report") => arguments.report = true,
            Some("--help" | "-h") => {
                println!("{USAGE}");
                std::process::exit(0)
            }
            _ => return Err(format!("unknown argument {}", word.display())),
        }
    }
    Ok(arguments)
}

fn has_display() -> bool {
    cfg!(any(windows, target_os = "macos"))
        || ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|name| std::env::var_os(name).is_some())
}

fn open_window(textures: Textures) -> Result<(), Box<dyn Error>> {
    let events = EventLoop::with_user_event().build()?;
    let mut app = App::new(&events, textures);
    events.run_app(&mut app)?;
    app.failure.map_or(Ok(()), Err)
}

fn write_sheet(studio: &Studio<'_>, out: &Path) -> mipchain::Result<()> {
    let (shape, format) = (studio.textures[0].shape(), studio.textures[0].format());
    let builder =
        studio.route().map_or("the reference".to_owned(), |route| format!("the {route:?} route"));
    println!("sign: {shape}, built by {builder}");
    for (name, distance) in sheet::DISTANCES {
        let (level, width) = sheet::level_at(distance, &studio.textures)?;
        println!("{name:>10} {distance:>5} m: level {level}, {width} texels wide");
    }
    let (top, added) =
        (shape.level_bytes(format, 0)?, shape.chain_bytes(format)? - shape.level_bytes(format, 0)?);
    println!(
        "the chain adds {added} bytes to level 0's {top} (+{:.1}%)",
        added as f64 / top as f64 * 100.0
    );
    io::save(out, &HostChain::from_image(sheet::draw(studio)?)?)?;
    println!("wrote {}", out.display());
    Ok(())
}
