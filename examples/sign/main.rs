//! A hazard sign on a shipping container behind a fence, seen from different distances.
//!
//! With a display it opens a window; with none, or with `--out FILE.png`, it writes one picture.

#![cfg_attr(target_family = "wasm", expect(dead_code, reason = "a browser draws no stills"))]

#[path = "../shared/lettering.rs"]
mod lettering;
#[path = "../shared/noise.rs"]
mod noise;
#[path = "../shared/screen.rs"]
mod screen;

mod art;
mod controls;
mod gpu;
mod scene;
mod shader;
mod window;

#[cfg(not(target_family = "wasm"))]
mod cpu;
#[cfg(not(target_family = "wasm"))]
#[path = "../shared/headless.rs"]
mod headless;
#[cfg(not(target_family = "wasm"))]
mod native;
#[cfg(not(target_family = "wasm"))]
mod report;
#[cfg(not(target_family = "wasm"))]
mod sheet;
#[cfg(not(target_family = "wasm"))]
mod studio;
#[cfg(target_family = "wasm")]
mod web;

#[cfg(not(target_family = "wasm"))]
use self::native::run;
#[cfg(target_family = "wasm")]
use self::web::run;

fn main() -> std::process::ExitCode {
    let outcome = run().inspect_err(|error| eprintln!("error: {error}"));
    std::process::ExitCode::from(u8::from(outcome.is_err()))
}
