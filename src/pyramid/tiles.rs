//! Collects the rows of a level, and compresses them as TIFF tiles.

use crate::{Error, Result, parallel};

/// The width and height of a tile.
pub(super) const TILE: usize = 256;

/// The Deflate level. On a photograph, level 6 takes nearly twice as long and saves 2%.
const EFFORT: i32 = 3;

/// What a texel of the file holds.
#[derive(Clone, Copy)]
pub(super) struct Samples {
    pub is_grey: bool,
    pub has_alpha: bool,
    pub is_premultiplied: bool,
    /// The bytes of one channel: 1 or 2 for an integer, or 4 for a float.
    pub bytes: usize,
}

impl Samples {
    /// Returns the channels of RGBA that the file stores.
    pub fn channels(self) -> &'static [usize] {
        match (self.is_grey, self.has_alpha) {
            (true, false) => &[0],
            (true, true) => &[0, 3],
            (false, false) => &[0, 1, 2],
            (false, true) => &[0, 1, 2, 3],
        }
    }

    pub fn is_float(self) -> bool {
        self.bytes == 4
    }

    fn texel_bytes(self) -> usize {
        self.channels().len() * self.bytes
    }
}

/// The rows of one level that are not yet compressed.
pub(super) struct TileRows {
    samples: Samples,
    width: usize,
    /// How many of the level's rows have yet to be pushed.
    rows_left: usize,
    /// RGBA rows. Each `Vec` holds one row of tiles, and only the last can be incomplete.
    pending: Vec<Vec<u8>>,
}

impl TileRows {
    pub fn new([width, height]: [u32; 2], samples: Samples) -> Self {
        Self { samples, width: width as usize, rows_left: height as usize, pending: Vec::new() }
    }

    pub fn push(&mut self, row: &[u8]) {
        match self.pending.last_mut() {
            Some(rows) if rows.len() < TILE * row.len() => rows.extend_from_slice(row),
            _ => {
                let mut rows: Vec<u8> = Vec::with_capacity(TILE.min(self.rows_left) * row.len());
                rows.extend_from_slice(row);
                self.pending.push(rows);
            }
        }
        self.rows_left -= 1;
    }

    fn row_bytes(&self) -> usize {
        self.width * 4 * self.samples.bytes
    }

    /// Removes and returns each row of tiles that is complete.
    fn take_complete(&mut self) -> Vec<Vec<u8>> {
        let is_open = |rows: &Vec<u8>| self.rows_left > 0 && rows.len() < TILE * self.row_bytes();
        let complete: usize =
            self.pending.len() - usize::from(self.pending.last().is_some_and(is_open));
        self.pending.drain(..complete).collect()
    }

    /// Compresses the tile in `column` of a row of tiles. Padding costs least as zero differences.
    fn compress(&self, rows: &[u8], column: usize) -> Result<Vec<u8>> {
        let (samples, rgba_bytes) = (self.samples, 4 * self.samples.bytes);
        let mut tile: Vec<u8> = vec![0; TILE * TILE * samples.texel_bytes()];
        let texels = column * TILE * rgba_bytes..self.width.min((column + 1) * TILE) * rgba_bytes;
        for (row, stored) in
            rows.chunks(self.row_bytes()).zip(tile.chunks_mut(TILE * samples.texel_bytes()))
        {
            let row: &[u8] = &row[texels.clone()];
            match (samples.bytes, samples.channels()) {
                (1, &[r, g, b]) => differences(row, [r, g, b], stored),
                (1, &[r, g, b, a]) => differences(row, [r, g, b, a], stored),
                (4, channels) => float_differences(row, channels, stored),
                (bytes, channels) => integer_differences(row, bytes, channels, stored),
            }
        }
        let mut packed: Vec<u8> = vec![0; zlib_rs::compress_bound(tile.len())];
        match zlib_rs::compress_slice(&mut packed, &tile, zlib_rs::DeflateConfig::new(EFFORT)) {
            (packed, zlib_rs::ReturnCode::Ok) => Ok(packed.to_vec()),
            _ => Err(Error::OutOfMemory { bytes: tile.len() as u64 }),
        }
    }
}

/// Compresses every complete row of tiles, in parallel. Returns each tile with its level, in the
/// order in which a level lists its tiles.
pub(super) fn compress_complete(levels: &mut [TileRows]) -> Result<Vec<(usize, Vec<u8>)>> {
    let complete: Vec<Vec<Vec<u8>>> = levels.iter_mut().map(TileRows::take_complete).collect();
    let mut places: Vec<(usize, &[u8], usize)> = Vec::new();
    for (level, rows) in complete.iter().enumerate() {
        let columns: usize = levels[level].width.div_ceil(TILE);
        places.extend(
            rows.iter().flat_map(|rows| (0..columns).map(move |column| (level, &rows[..], column))),
        );
    }
    let mut tiles: Vec<(usize, Vec<u8>)> = vec![(0, Vec::new()); places.len()];
    let levels: &[TileRows] = levels;
    parallel::try_for_each(places.into_iter().zip(&mut tiles), |((level, rows, column), tile)| {
        levels[level].compress(rows, column).map(|packed| *tile = (level, packed))
    })?;
    Ok(tiles)
}

/// [`integer_differences`] for 8-bit colour, with lengths that the compiler knows.
fn differences<const N: usize>(rgba: &[u8], channels: [usize; N], stored: &mut [u8]) {
    let mut left: [u8; 4] = [0; 4];
    for (texel, stored) in rgba.as_chunks::<4>().0.iter().zip(stored.as_chunks_mut::<N>().0) {
        *stored = channels.map(|channel| texel[channel & 3].wrapping_sub(left[channel & 3]));
        left = *texel;
    }
}

/// Applies TIFF's horizontal predictor: each sample becomes its difference from that on its left.
fn integer_differences(rgba: &[u8], bytes: usize, channels: &[usize], stored: &mut [u8]) {
    let (mut left, mut stored) = ([0_u16; 4], stored.chunks_exact_mut(bytes));
    for texel in rgba.chunks_exact(4 * bytes) {
        for (&channel, stored) in channels.iter().zip(&mut stored) {
            let value: u16 = match texel[channel * bytes..][..bytes] {
                [low, high] => u16::from_le_bytes([low, high]),
                _ => texel[channel].into(),
            };
            stored.copy_from_slice(&value.wrapping_sub(left[channel]).to_le_bytes()[..bytes]);
            left[channel] = value;
        }
    }
}

/// Applies TIFF's floating-point predictor. A row's floats are split into four planes of bytes, most
/// significant first, and each byte becomes its difference from the byte one texel earlier.
fn float_differences(rgba: &[u8], channels: &[usize], stored: &mut [u8]) {
    let (count, plane) = (channels.len(), stored.len() / 4);
    for (x, texel) in rgba.as_chunks::<16>().0.iter().enumerate() {
        for (index, channel) in channels.iter().enumerate() {
            (0..4).for_each(|byte| {
                stored[byte * plane + x * count + index] = texel[4 * channel + 3 - byte]
            });
        }
    }
    (count..stored.len())
        .rev()
        .for_each(|at| stored[at] = stored[at].wrapping_sub(stored[at - count]));
}
