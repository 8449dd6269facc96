//! `mipchain preview`: every level, face and slice on one sheet.

use std::path::Path;

use mipchain::image::{GenericImageView as _, Pixel as _, Rgba};
use mipchain::io::{self, Container};
use mipchain::wgpu::TextureFormat;
use mipchain::{HostChain, Shape};

use crate::Failure;

const GAP: u32 = 4;
const BACKGROUND: [u8; 4] = [32, 34, 38, 255];

pub fn run(file: &Path, output: &Path) -> Result<(), Failure> {
    if Container::from_path(output) != Some(Container::Png) {
        return Err(Failure::Usage(format!(
            "the sheet is a PNG, so {} must end in .png",
            output.display()
        )));
    }
    if output
        .canonicalize()
        .is_ok_and(|output| file.canonicalize().is_ok_and(|file| file == output))
    {
        return Err(Failure::Usage(format!(
            "the sheet would replace its own input, {}",
            file.display()
        )));
    }
    let chain = io::load(file)?;
    let sheet = draw(&chain).map_err(|error| {
        Failure::Run(format!("{}: cannot draw a sheet: {error}", file.display()))
    })?;
    Ok(io::save(output, &sheet)?)
}

fn draw(chain: &HostChain) -> mipchain::Result<HostChain> {
    let (corners, [width, height]) = arrange(chain.shape())?;
    let mut sheet =
        HostChain::new(Shape::d2(width, height)?.with_levels(1)?, TextureFormat::Rgba8UnormSrgb)?;
    let pixels = sheet.level_mut(0, 0)?.as_chunks_mut::<4>().0;
    pixels.fill(BACKGROUND);
    let mut corners = corners.into_iter();
    for part in chain.subresources() {
        let (picture, size) = (chain.to_image(part.level, part.layer)?, part.size);
        for (slice, [left, top]) in (0..size.depth_or_array_layers).zip(&mut corners) {
            for (x, y, texel) in
                picture.view(0, slice * size.height, size.width, size.height).pixels()
            {
                let grey = if (x / 8 + y / 8) % 2 == 0 { 110 } else { 150 };
                let mut shown = Rgba([grey, grey, grey, 255]);
                shown.blend(&texel);
                pixels[(top + y) as usize * width as usize + (left + x) as usize] =
                    [shown[0], shown[1], shown[2], 255];
            }
        }
    }
    Ok(sheet)
}

/// The corner of each tile, and the sheet's size. A plain chain runs left to right; anything else
/// starts a new row for each level.
fn arrange(shape: Shape) -> mipchain::Result<(Vec<[u32; 2]>, [u32; 2])> {
    let size = shape.size();
    let columns = (size.depth_or_array_layers.isqrt() * 2).max(6);
    let widest = (GAP + columns * (size.width + GAP)).clamp(256, Shape::MAX_SIDE);
    let (mut corners, mut next, mut sheet) = (Vec::new(), [GAP; 2], [0_u32; 2]);
    for level in 0..shape.level_count() {
        let tile = shape.extent(level)?;
        for index in 0..tile.depth_or_array_layers {
            let starts_row =
                index == 0 && size.depth_or_array_layers > 1 || next[0] + tile.width + GAP > widest;
            if starts_row && !corners.is_empty() {
                next = [GAP, sheet[1]];
            }
            corners.push(next);
            next[0] += tile.width + GAP;
            sheet =
                [sheet[0].max(next[0]), sheet[1].max(next[1].saturating_add(tile.height + GAP))];
        }
    }
    Ok((corners, sheet))
}
