//! One output file from its inputs.

use std::path::Path;

use mipchain::wgpu::TextureFormat;
use mipchain::{Content, FormatInfo, HostChain, Options, Result, io};

use crate::args::{Alpha, Generate};
use crate::device::Filterer;
use crate::tasks::Task;
use crate::{Failure, format_info};

pub fn run(task: &Task, arguments: &Generate, filterer: &Filterer) -> Result<(), Failure> {
    let about = |path: &Path, error: &dyn std::fmt::Display| {
        Failure::Run(format!("{}: {error}", path.display()))
    };
    let mut parts: Vec<HostChain> = Vec::new();
    for input in &task.inputs {
        let part = interpret(io::load(input)?, arguments).map_err(|error| about(input, &error))?;
        if let Some(first) = parts
            .first()
            .filter(|first| (first.shape(), first.format()) != (part.shape(), part.format()))
        {
            return Err(about(input, &format!("it is a {part}, but the first input is a {first}")));
        }
        parts.push(part);
    }
    let source = match arguments.stack() {
        Some(kind) => HostChain::stack(kind, &std::mem::take(&mut parts)),
        None => Ok(parts.swap_remove(0)),
    };
    let chain = source
        .and_then(|source| bake(source, arguments, filterer))
        .map_err(|error| about(&task.inputs[0], &error))?;
    if let Some(folder) = task.output.parent().filter(|_| task.is_in_batch) {
        std::fs::create_dir_all(folder).map_err(|error| about(folder, &error))?;
    }
    Ok(io::save(&task.output, &chain)?)
}

/// The input as the flags say to take it.
fn interpret(chain: HostChain, arguments: &Generate) -> Result<HostChain> {
    let chain = if arguments.keep_mips { chain } else { chain.with_levels(1)? };
    match (arguments.srgb, arguments.linear || arguments.normal_map) {
        (true, _) => chain.assume_srgb(),
        (_, true) => Ok(chain.assume_linear()),
        _ => Ok(chain),
    }
}

fn bake(source: HostChain, arguments: &Generate, filterer: &Filterer) -> Result<HostChain> {
    let from = format_info(source.format());
    let to = arguments.format.unwrap_or(from);
    let levels = source.shape().with_levels(arguments.levels)?.level_count();
    let kept = source.shape().level_count().min(levels);
    let is_straight = source.is_srgb() && !source.is_premultiplied() || is_bc1(from) || is_bc1(to);

    // New blocks are encoded last, so that each level is compressed only once.
    let working = if from == to { to.format } else { to.decodes_to.unwrap_or(to.format) };
    let mut chain = match source {
        source if from == to => source,
        source if arguments.normal_map => source.convert_with(working, &Options::normal_map())?,
        source => source.convert(working)?,
    }
    .with_levels(levels)?;

    let has_alpha = to.format.components() == 4;
    let is_straight =
        arguments.alpha.map_or(is_straight && has_alpha && !arguments.picks_values(), |alpha| {
            alpha == Alpha::Straight
        });
    let mut options = if is_straight { Options::color() } else { Options::data() }
        .with_filter(arguments.filter.into())
        .with_edge(arguments.edge.into())
        .with_levels(kept..);
    if arguments.normal_map {
        options = options.with_content(Content::Normals);
    } else if chain.is_srgb() {
        options = options.with_content(Content::Srgb);
    }
    if let Some(cutoff) = arguments.keep_coverage {
        options = options.with_coverage(cutoff);
    }
    filterer.generate(&mut chain, &options)?;

    if working == to.format {
        return Ok(chain);
    }
    chain.convert_with(to.format, &options)
}

fn is_bc1(info: FormatInfo) -> bool {
    info.format.remove_srgb_suffix() == TextureFormat::Bc1RgbaUnorm
}
