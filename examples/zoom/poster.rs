//! A poster of 131,072 by 81,920 texels, whose tiles are drawn when they are asked for.
//!
//! It has three layers of letters, each 32 times smaller than the last. Every letter fills a square
//! whose side is a power of two, so a level of the poster uses one mip level of each letter.

use mipchain::image::{Rgba, RgbaImage};
use mipchain::virtual_texture::{Tile, Tiles};
use mipchain::wgpu::TextureFormat;
use mipchain::{HostChain, Options, Result, Shape};

use super::lettering;

const SIZE: [u32; 2] = [131_072, 81_920];
const TILE: u32 = 128;
/// A letter is drawn with 2 to this power texels a side.
const LETTER_BITS: u32 = 8;

const TITLE: [&[u8; 8]; 5] = [b"        ", b"  TEN   ", b"  GIGA  ", b" PIXELS ", b"        "];
const SENTENCE: &[u8] = b"ONLY THE PAGES IN VIEW ARE ON THE GPU. ";
const FINE_PRINT: &[u8] = b"EVERY LINE OF THIS FINE PRINT SAYS WHERE IT IS. ";

/// A grid of letters: the power of two that is their side in level 0, the letter in each column and
/// row, and the light that their ink lets through.
type Layer = (u32, fn(u32, u32) -> u8, [f32; 3]);

const LAYERS: [Layer; 3] = [
    (14, |x, y| TITLE[y as usize][x as usize], [0.95, 0.3, 0.12]),
    (9, |x, y| SENTENCE[(x + 7 * y) as usize % SENTENCE.len()], [0.45, 0.65, 0.9]),
    (4, fine_print, [0.02, 0.02, 0.03]),
];

/// Every other line gives its own position, in runs of 32 letters.
fn fine_print(x: u32, y: u32) -> u8 {
    let digit = |number: u32, place: u32| b'0' + (number / 10_u32.pow(place) % 10) as u8;
    match (y % 2, x % 32) {
        (0, 0) => b'X',
        (0, at @ 2..8) => digit(x / 32 * 512, 7 - at),
        (0, 10) => b'Y',
        (0, at @ 12..18) => digit(y * 16, 17 - at),
        (0, _) => b' ',
        _ => FINE_PRINT[(x + 5 * y) as usize % FINE_PRINT.len()],
    }
}

pub struct Poster {
    /// The coverage of each ASCII character from the space on, with its mip levels.
    letters: Vec<HostChain>,
    /// The mean coverage of the fine print, for the levels in which a letter is less than a texel.
    fine_print_mean: f32,
}

impl Poster {
    pub fn new() -> Result<Self> {
        let letters: Vec<HostChain> = (b' '..=b'Z').map(draw_letter).collect::<Result<_>>()?;
        let mut poster = Self { letters, fine_print_mean: 0.0 };
        let row = |y: u32| poster.coverage(&LAYERS[2], 4, [4000, 2000 + y]);
        let sum: Result<f32> = (0..64).map(|y| row(y).map(|row| row.iter().sum::<f32>())).sum();
        poster.fine_print_mean = sum? / (64 * TILE) as f32;
        Ok(poster)
    }

    /// Returns how much ink one layer has in a tile's row, which starts at texel `[left, y]` of `level`.
    fn coverage(
        &self,
        (bits, letter_at, _): &Layer,
        level: u32,
        [left, y]: [u32; 2],
    ) -> Result<Vec<f32>> {
        let Some(bits) = bits.checked_sub(level) else {
            return Ok(vec![self.fine_print_mean; TILE as usize]);
        };
        let (mip, cell) = (LETTER_BITS.saturating_sub(bits), (1 << bits) - 1);
        let magnification: f32 = (1 << bits.saturating_sub(LETTER_BITS)) as f32;
        let at = |x: u32| {
            let letter: &HostChain =
                &self.letters[usize::from(letter_at(x >> bits, y >> bits) - b' ')];
            let (texels, side) = (letter.level(mip, 0)?, 1 << (LETTER_BITS - mip));
            let [u, v] =
                [x, y].map(|at| (((at & cell) as f32 + 0.5) / magnification - 0.5).max(0.0));
            let texel =
                |i: usize, j: usize| f32::from(texels[j.min(side - 1) * side + i.min(side - 1)]);
            let row = |j: usize| {
                texel(u as usize, j) * (1.0 - u.fract()) + texel(u as usize + 1, j) * u.fract()
            };
            let ink: f32 =
                (row(v as usize) * (1.0 - v.fract()) + row(v as usize + 1) * v.fract()) / 255.0;
            // Steepening a magnified letter's edge keeps it one texel wide.
            Ok(((ink - 0.5) * magnification + 0.5).clamp(0.0, 1.0))
        };
        (left..left + TILE).map(at).collect()
    }
}

fn draw_letter(letter: u8) -> Result<HostChain> {
    let side: u32 = 1 << LETTER_BITS;
    let mut image: RgbaImage = RgbaImage::from_pixel(side, side, Rgba([0, 0, 0, 255]));
    lettering::write(
        &mut image,
        &char::from(letter).to_string(),
        [68.0, 40.0],
        176.0,
        0.15,
        [255; 3],
    );
    let mut chain: HostChain = HostChain::new(Shape::d2(side, side)?, TextureFormat::R8Unorm)?;
    chain.write_level(0, 0, &image.pixels().map(|pixel| pixel[0]).collect::<Vec<u8>>())?;
    mipchain::cpu::generate(&mut chain, &Options::default()).map(|()| chain)
}

impl Tiles for Poster {
    fn format(&self) -> TextureFormat {
        TextureFormat::Rgba8UnormSrgb
    }

    /// The virtual texture generates the levels after these, whose smallest is 256x160.
    fn level_sizes(&self) -> Vec<[u32; 2]> {
        (0..=9).map(|level| SIZE.map(|side| side >> level)).collect()
    }

    fn tile_size(&self, _level: u32) -> [u32; 2] {
        [TILE; 2]
    }

    async fn read(&self, Tile { level, x, y, .. }: Tile) -> Result<Vec<u8>> {
        let rows: u32 = TILE.min((SIZE[1] >> level) - y * TILE);
        let mut light: Vec<[f32; 4]> = vec![[0.92, 0.9, 0.84, 1.0]; (TILE * rows) as usize];
        for (row, texels) in (y * TILE..).zip(light.chunks_mut(TILE as usize)) {
            for layer @ (_, _, filter) in &LAYERS {
                for (texel, ink) in
                    texels.iter_mut().zip(self.coverage(layer, level, [x * TILE, row])?)
                {
                    (0..3).for_each(|c| texel[c] *= 1.0 - ink * (1.0 - filter[c]));
                }
            }
        }
        let shape: Shape = Shape::d2(TILE, rows)?.with_levels(1)?;
        let mut tile: HostChain = HostChain::new(shape, TextureFormat::Rgba32Float)?;
        tile.write_level(0, 0, bytemuck::cast_slice::<_, u8>(&light))?;
        Ok(tile.convert(self.format())?.level(0, 0)?.to_vec())
    }
}
