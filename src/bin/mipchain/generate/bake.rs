//! One output file from its inputs.

use std::path::Path;

use mipchain::wgpu::TextureFormat;
use mipchain::{
    Content, Error, Holds, HostChain, Intent, Kind, Options, Result, Swizzle, compare, io,
};

use super::flags::Flags;
use super::input::{Input, for_output, read};
use super::tasks::Task;
use crate::device::Filterer;
use crate::failure::Failure;
use crate::folders::is_same_file;
use crate::notes;
use crate::values::{Quality, format_info, is_encoded};

/// Writes the task's output, and gives the lines to tell the user.
pub fn run(task: &Task, flags: &Flags, filterer: &Filterer) -> Result<Vec<String>, Failure> {
    let about = |path: &Path, error: &dyn std::fmt::Display| format!("{}: {error}", path.display());
    let (first, mut inputs) = (&task.inputs[0], Vec::new());
    for path in &task.inputs {
        let input = Input::new(read(path, flags)?, flags, &task.output)
            .map_err(|error| Failure::Run(about(path, &error)))?;
        if let Some(Input { chain: model, .. }) = inputs.first()
            && (model.shape(), model.format()) != (input.chain.shape(), input.chain.format())
        {
            let difference = format!("it is a {}, but the first input is a {model}", input.chain);
            return Err(Failure::Run(about(path, &difference)));
        }
        inputs.push(input);
    }
    let Input { format, packing, .. } = inputs[0];
    let options = inputs[0].options.clone();
    let mut lines: Vec<String> =
        inputs[0].notes.iter().map(|&note| notes::line(first, note)).collect();
    if let Some(reason) = &inputs[0].unwritten {
        if is_same_file(first, &task.output) {
            let loss = format!("{reason}, so it replaces this file only with a --format");
            return Err(Failure::Run(about(first, &loss)));
        }
        let decoded = format!("{reason}, so it writes {}", format_info(format).name);
        lines.push(format!("note: {}; pass --format for another", about(first, &decoded)));
    }

    let parts = inputs.into_iter().map(|input| input.chain).collect();
    let source = arrange(parts, flags).map_err(|error| match error {
        Error::Mismatch { .. } if flags.cube && task.inputs.len() == 1 => {
            Failure::Usage(about(first, &error))
        }
        error => Failure::Run(about(first, &error)),
    })?;
    let mut normals = None;
    if let Some(path) = &flags.roughness_from {
        let intent = for_output(Intent::default().with_holds(Holds::Normals), &task.output);
        let read = io::load(path)?
            .with_levels(1)?
            .interpret(&intent)
            .map_err(|error| Failure::Run(about(path, &error)))?;
        lines.extend(read.notes.iter().map(|note| format!("note: {}", about(path, note))));
        normals = Some(read.chain);
    }
    let is_grey = normals.is_some() && flags.roughness_channel.is_none() && is_grey(&source)?;
    if is_grey && format.components() > 1 {
        let guess = "it is grey, so every colour is widened; pass --roughness-channel for one";
        lines.push(format!("note: {}", about(first, &guess)));
    }
    let packing = match (is_grey, format.components()) {
        (true, 2) => Some("gg01".parse()?),
        (true, 3..) => Some("ggga".parse()?),
        _ => packing,
    };
    let chain = bake(source, normals.as_ref(), &options, (format, packing), flags, filterer)
        .map_err(|error| Failure::Run(about(first, &error)))?;
    let size = chain.shape().size();
    if size.physical_size(format) != size {
        let (output, width, height) = (task.output.display(), size.width, size.height);
        let remedy = match is_encoded(format) {
            false => "a loader has to decode them",
            true => "--resize multiple-of-4 gives a size that it takes",
        };
        lines.push(format!("warning: {output}: wgpu refuses blocks at {width}x{height}; {remedy}"));
    }
    if let Some(folder) = task.output.parent().filter(|_| task.is_in_batch) {
        std::fs::create_dir_all(folder).map_err(|error| Failure::Run(about(folder, &error)))?;
    }
    io::save_with(&task.output, &chain, &flags.writing.options())?;
    Ok(lines)
}

fn arrange(mut parts: Vec<HostChain>, flags: &Flags) -> Result<HostChain> {
    match (flags.stack(), flags.tiles, &parts[..]) {
        (Some(Kind::Cube), _, [one]) if one.shape().kind() == Kind::Cube => {
            Ok(parts.swap_remove(0))
        }
        (Some(Kind::Cube), _, [one]) => one.to_cube(),
        (Some(kind), ..) => HostChain::stack(kind, &parts),
        (None, Some(tile), _) => parts[0].to_spaced_tiles(tile, flags.tile_gap, flags.tile_margin),
        (None, None, _) => Ok(parts.swap_remove(0)),
    }
}

/// Whether the three colours are equal, as nearly as the format can hold a grey.
fn is_grey(chain: &HostChain) -> Result<bool> {
    let slack = if chain.format().is_compressed() { 8.5 / 255.0 } else { 0.0 };
    let [kept, grey] =
        ["rgba", "ggga"].map(|letters| chain.swizzle(letters.parse()?, &Options::data()));
    Ok(chain.format().components() >= 3 && compare(&kept?, &grey?)?.largest().error <= slack)
}

/// `packing` moves the channels of the finished levels, before they take their `format`.
fn bake(
    mut chain: HostChain,
    normals: Option<&HostChain>,
    options: &Options,
    (format, packing): (TextureFormat, Option<Swizzle>),
    flags: &Flags,
    filterer: &Filterer,
) -> Result<HostChain> {
    let options = &options.clone().with_final_format(format);
    let size = [chain.shape().size().width, chain.shape().size().height];
    let mut new_size = flags.resize.map(|resize| resize.apply(size)).filter(|&new| new != size);
    // New blocks are encoded last, so that each level is compressed only once.
    let keeps_blocks = chain.format() == format && new_size.is_none() && !flags.pad;
    let encodes_on_gpu = flags.quality == Quality::Realtime && filterer.encodes(format);
    let needs_texels = encodes_on_gpu || packing.is_some();
    let kept = (keeps_blocks && needs_texels && format.is_compressed()).then(|| chain.clone());
    let working = match format_info(format).decodes_to {
        // Packed normals need every channel until they are packed.
        _ if packing.is_some() && normals.is_none() && format.components() < 4 => chain.format(),
        Some(texels) if !keeps_blocks || needs_texels => texels,
        _ => format,
    };

    // Resampling is done in whichever of the two formats has more to it.
    let bytes = |format: TextureFormat| {
        format_info(format).decodes_to.unwrap_or(format).block_copy_size(None)
    };
    let is_richer = chain.format().components() == 4 && bytes(chain.format()) > bytes(working);
    if let Some([width, height]) = new_size.take_if(|_| is_richer) {
        chain = mipchain::cpu::resize(&chain, width, height, options)?;
    }
    if chain.format() != working {
        chain = chain.convert_with(working, options)?;
    }
    if let Some([width, height]) = new_size {
        chain = mipchain::cpu::resize(&chain, width, height, options)?;
    }

    let (dropped, levels) =
        (flags.first_level(chain.shape()), flags.levels_to_build(chain.shape())?);
    let (first, mut missing) = (chain.shape().level_count().min(levels), options.clone());
    if chain.is_srgb() {
        missing = missing.with_content(Content::Srgb);
    }
    let mut chain = chain.with_levels(levels)?;
    let roughness = normals.map(|normals| (normals, flags.roughness_channel(format)));
    filterer.generate(&mut chain, first, roughness, &missing)?;
    let mut chain = mipchain::cpu::drop_levels(chain, dropped, options)?;
    let mut options = options.clone();
    if let Some(packing) = packing {
        chain = chain.swizzle(packing, &options)?;
        options = options.with_content(Content::AsFormat);
    }
    if flags.pad {
        mipchain::cpu::pad(&mut chain, &options)?;
    }
    let mut blocks = match (chain.format() == format, encodes_on_gpu) {
        (true, _) => return Ok(chain),
        (false, true) => filterer.encode(&chain, format, &options)?,
        (false, false) => chain.convert_with(format, &options)?,
    };
    for part in kept
        .iter()
        .flat_map(HostChain::subresources)
        .filter(|part| (dropped..levels).contains(&part.level))
    {
        blocks.write_level(part.level - dropped, part.layer, part.data)?;
    }
    Ok(blocks)
}
