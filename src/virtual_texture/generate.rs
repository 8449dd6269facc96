//! Generates the levels that a source lacks, from the whole of its last level.

use std::ops::Range;

use super::Tile;
use super::open::check_memory;
use super::picture::{Gathered, Level, Picture};
use crate::Result;
use crate::cpu::{Cascade, Weighting};
use crate::host::allocate;

/// The fewest rows that are gathered at once.
const BAND_ROWS: u32 = 64;

/// Returns the levels after the picture's last, down to 1x1. A tile that fails leaves a hole in
/// them, and is reported later, unless every tile fails.
pub(super) async fn remaining_levels(
    picture: &Picture,
    weighting: Weighting,
) -> Result<Vec<Level>> {
    let (last, format) = (picture.levels.len() as u32 - 1, picture.format);
    let Level { size, tile_size, whole } = &picture.levels[last as usize];
    let [width, height] = *size;
    // Whole rows of tiles, so that no tile is read twice.
    let step: u32 = BAND_ROWS.next_multiple_of(if whole.is_some() { 1 } else { tile_size[1] });
    check_memory(
        format.bytes([width, height, 1]) / 3 + format.bytes([width, step.min(height), 1]),
    )?;

    let channels: &'static [usize] = &[0, 1, 2, 3][..format.channels()];
    let mut cascade =
        Cascade::new(*size, format, format.is_srgb(), channels, weighting).with_holes();
    let blank = |&[width, height]: &[u32; 2]| {
        Ok(([width, height], allocate(format.bytes([width, height, 1]))?, 0))
    };
    let mut levels: Vec<([u32; 2], Vec<u8>, usize)> =
        cascade.sizes()[1..].iter().map(blank).collect::<Result<_>>()?;
    let mut has_read: bool = false;
    for top in (0..height).step_by(step as usize) {
        let mut band: Vec<u8> =
            read_band(picture, last, top..height.min(top + step), &mut has_read).await?;
        for row in band.chunks_mut(format.row_bytes(width) as usize) {
            cascade.push(row, &mut |level, row| {
                if let Some((_, texels, end)) = levels.get_mut(level.wrapping_sub(1)) {
                    texels[*end..][..row.len()].copy_from_slice(row);
                    *end += row.len();
                }
            });
        }
    }
    if !has_read {
        return Err(picture.take_error(Tile { level: last, x: 0, y: 0 }));
    }
    Ok(levels.into_iter().map(|(size, texels, _)| Level::in_memory(size, texels)).collect())
}

/// Reads some rows of a level, a column of tiles at a time. Sets `has_read` if any succeeds.
async fn read_band(
    picture: &Picture,
    level: u32,
    rows: Range<u32>,
    has_read: &mut bool,
) -> Result<Vec<u8>> {
    let (format, Level { size: [width, _], tile_size, .. }) =
        (picture.format, &picture.levels[level as usize]);
    let mut band: Vec<u8> = allocate(format.bytes([*width, rows.len() as u32, 1]))?;
    // A hole is NaN in floats, and otherwise transparent black.
    band.fill(if format.is_float() { 0xff } else { 0 });
    for left in (0..*width).step_by(tile_size[0] as usize) {
        let columns: Range<u32> = left..(left + tile_size[0]).min(*width);
        let [start, length] = [left, columns.len() as u32].map(|it| format.row_bytes(it) as usize);
        let lines = [columns.into(), rows.clone().into()];
        if let Gathered::Whole(part) = picture.gather(level, &lines, true).await? {
            for (row, part) in
                band.chunks_mut(format.row_bytes(*width) as usize).zip(part.chunks(length))
            {
                row[start..][..length].copy_from_slice(part);
            }
            *has_read = true;
        }
    }
    Ok(band)
}
