//! EXR files of one channel, such as height maps, which the `image` crate refuses.

use exr::meta::MetaData;
use exr::prelude::{ReadChannels as _, ReadLayers as _};
use wgpu::TextureFormat;

use crate::io::{Input, unsupported};
use crate::{Error, HostChain, Result, Shape};

/// The shape of a file that has no red, green and blue. Any other is left to the `image` crate.
pub(super) fn shape(input: &mut dyn Input) -> Result<Option<Shape>> {
    let meta = MetaData::read_from_buffered(&mut *input, false).map_err(failed)?;
    input.rewind()?;
    let Some(header) = meta.headers.first() else { return Ok(None) };
    let names: Vec<String> =
        header.channels.list.iter().map(|channel| channel.name.to_string()).collect();
    let [width, height] =
        [header.layer_size.0, header.layer_size.1].map(|side| side.try_into().unwrap_or(u32::MAX));
    match &names.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [_] | ["A", "Y"] => Shape::d2(width, height)?.with_levels(1).map(Some),
        names
            if meta.headers.len() > 1
                || ["R", "G", "B"].iter().all(|name| names.contains(name)) =>
        {
            Ok(None)
        }
        names => Err(unsupported(format!("an EXR file with the channels {}", names.join(", ")))),
    }
}

/// Reads the channel as grey.
pub(super) fn read(input: &mut dyn Input, shape: Shape) -> Result<HostChain> {
    let mut chain = HostChain::new(shape, TextureFormat::Rgba32Float)?;
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    let image = reader
        .first_valid_layer()
        .all_attributes()
        .non_parallel()
        .from_buffered(input)
        .map_err(failed)?;
    // Channels are in alphabetical order, so alpha is first and grey is last.
    let channels = &image.layer_data.channel_data.list;
    let mut alphas = channels
        .iter()
        .take(channels.len() - 1)
        .flat_map(|alpha| alpha.sample_data.values_as_f32());
    let greys = channels.iter().rev().take(1).flat_map(|grey| grey.sample_data.values_as_f32());
    for (texel, grey) in chain.levels[0].chunks_exact_mut(16).zip(greys) {
        texel.copy_from_slice(
            [grey, grey, grey, alphas.next().unwrap_or(1.0)].map(f32::to_le_bytes).as_flattened(),
        );
    }
    Ok(chain)
}

fn failed(error: exr::error::Error) -> Error {
    match error {
        exr::error::Error::NotSupported(what) => unsupported(format!("this EXR file ({what})")),
        error => Error::Malformed { container: "EXR", reason: error.to_string() },
    }
}
