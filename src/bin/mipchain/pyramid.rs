//! `mipchain pyramid`: writes an image of any size as a tiled, pyramidal TIFF.

use std::path::PathBuf;

use clap::Args;
use mipchain::{Holds, Intent, pyramid};

use crate::console::{progress_bar, report};
use crate::failure::Failure;
use crate::folders::is_same_file;
use crate::{notes, wildcards};

#[derive(Args)]
pub struct Flags {
    /// An image. A PNG or TIFF may have sides of up to 1,048,576
    input: PathBuf,
    /// The TIFF to write
    #[arg(short, long, value_name = "PYRAMID.tif")]
    output: PathBuf,
    /// The image is sRGB colour, and is filtered in linear light [default: decided from the file]
    #[arg(long, conflicts_with = "linear")]
    srgb: bool,
    /// The image is linear data, such as heights, and its stored values are filtered
    #[arg(long)]
    linear: bool,
}

pub fn run(flags: &Flags) -> Result<(), Failure> {
    let (input, output) = (&wildcards::only(&flags.input)?, &flags.output);
    let is_tiff = |extension: &std::ffi::OsStr| {
        ["tif", "tiff"].iter().any(|it| extension.eq_ignore_ascii_case(it))
    };
    if !output.extension().is_some_and(is_tiff) {
        let name = output.display();
        return Err(Failure::Usage(format!(
            "the pyramid is a TIFF, so {name} must end in .tif or .tiff"
        )));
    } else if is_same_file(input, output) {
        return Err(Failure::Usage(format!(
            "the pyramid would replace its own input, {}",
            input.display()
        )));
    }
    let intent: Intent = match (flags.srgb, flags.linear) {
        (true, _) => Intent::default().with_holds(Holds::Color),
        (_, true) => Intent::default().with_holds(Holds::Data),
        _ => Intent::default(),
    };
    let bar = progress_bar(0).with_message("rows");
    let show = |done: u32, height: u32| {
        bar.set_length(height.into());
        bar.set_position(done.into());
    };
    let written = pyramid::write(input, output, &intent, show);
    bar.finish_and_clear();
    written?
        .into_iter()
        .filter_map(|note| notes::line_about_pyramid(input, note))
        .for_each(|line| report(&line));
    Ok(())
}
