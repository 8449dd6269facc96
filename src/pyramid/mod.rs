//! Writes an image of any size as a tiled, pyramidal TIFF, for `mipchain pyramid`.
//!
//! The image goes through in bands of rows, so memory follows its width. While one band is decoded,
//! other threads filter the band before it and compress the tiles that are complete.

mod directory;
mod tiles;

use std::fs::File;
use std::io::{BufReader, Seek, Write};
use std::path::Path;

use self::directory::Directories;
use self::tiles::{Samples, TileRows};
use crate::cpu::{Cascade, Weighting};
use crate::error::catching_panics;
use crate::io::{Rows, in_file, replace};
use crate::{Alpha, Error, Intent, Note, Result};

/// Reads the image at `input`, and replaces `output` with its pyramid. `intent` says what the image
/// holds. `progress` gets the rows that are done, and the height. Returns the notes on the input.
///
/// # Errors
/// [`Error::File`], which names the input or the output. The output is then unchanged.
pub fn write(
    input: &Path,
    output: &Path,
    intent: &Intent,
    progress: impl FnMut(u32, u32),
) -> Result<Vec<Note>> {
    let in_input = |cause: Error| in_file(input, cause);
    let open = || File::open(input).map(BufReader::new).map_err(Error::from);
    let mut file: BufReader<File> = open().map_err(in_input)?;
    let rows = catching_panics(|| {
        Rows::open(&mut file)?.map_or_else(|| Rows::decoded_whole(&mut open()?), Ok)
    });
    let mut rows: Rows<'_> = rows.map_err(in_input)?;
    let interpreted = rows.sample.clone().interpret(intent).map_err(in_input)?;

    let chain = &interpreted.chain;
    let weighting: Weighting = match (chain.metadata.premultiplied, interpreted.options.alpha) {
        _ if !rows.has_alpha => Weighting::None,
        // TIFF multiplies encoded values by alpha, where a chain multiplies light.
        (true, _) if chain.is_srgb() => Weighting::Unpremultiplied,
        (false, Alpha::Straight) => Weighting::Straight,
        _ => Weighting::None,
    };
    let samples = Samples {
        is_grey: rows.is_grey,
        has_alpha: rows.has_alpha,
        is_premultiplied: chain.metadata.premultiplied && weighting == Weighting::None,
        bytes: chain.format.block_bytes() as usize / 4,
    };
    let cascade =
        Cascade::new(rows.size, chain.format, chain.is_srgb(), samples.channels(), weighting);
    let has_no_data: bool = interpreted.notes.contains(&Note::NoData);
    let cascade: Cascade = if has_no_data { cascade.with_holes() } else { cascade };
    let mut read = || catching_panics(&mut rows.read).map_err(in_input);
    match replace(output, |file| write_to(file, &mut read, cascade, samples, progress)) {
        Ok(()) => Ok(interpreted.notes),
        Err(error @ Error::File { .. }) => Err(error),
        Err(cause) => Err(in_file(output, cause)),
    }
}

fn write_to(
    file: &mut (impl Write + Seek),
    read: &mut dyn FnMut() -> Result<Vec<u8>>,
    mut cascade: Cascade,
    samples: Samples,
    mut progress: impl FnMut(u32, u32),
) -> Result<()> {
    let sizes: Vec<[u32; 2]> = cascade.sizes();
    let ([width, height], mut done) = (sizes[0], 0_u32);
    let row_bytes: usize = width as usize * 4 * samples.bytes;
    let mut levels: Vec<TileRows> =
        sizes.iter().map(|&size| TileRows::new(size, samples)).collect();
    let mut directories = Directories::start(file, &sizes, samples)?;
    let mut band: Vec<u8> = read()?;
    while done < height {
        done += (band.len() / row_bytes) as u32;
        let (mut next, mut tiles): (Result<Vec<u8>>, Result<Vec<_>>) =
            (Ok(Vec::new()), Ok(Vec::new()));
        // The decoder has to stay on this thread.
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| {
                for row in band.chunks_mut(row_bytes) {
                    cascade.push(row, &mut |level, row| levels[level].push(row));
                }
                tiles = tiles::compress_complete(&mut levels);
            });
            if done < height {
                next = read();
            }
        });
        tiles?.iter().try_for_each(|(level, tile)| directories.add_tile(file, *level, tile))?;
        progress(done, height);
        band = next?;
    }
    directories.finish(file)
}
