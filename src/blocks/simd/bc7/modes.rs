//! The eight modes of BC7, and how one block of any of them is written.

use super::partitions::part;

/// Where the lowest bit of an end's codes comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parity {
    /// Each code has its own.
    None,
    /// The channels of an end share it.
    ByEnd,
    /// Both ends do.
    ByLine,
}

/// What a line can be.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    /// The width of each code of an end, with any shared bit.
    pub bits: u32,
    pub parity: Parity,
    pub index_bits: u32,
}

pub(super) struct Mode {
    pub parts: usize,
    /// The bits that say how the block is parted, or else how its channels and indices are swapped.
    pub way_bits: u32,
    /// Those on each part's line.
    pub channels: usize,
    pub line: Grid,
    /// The fourth channel's own line, if it has one.
    pub ramp: Option<Grid>,
}

const fn grid(bits: u32, parity: Parity, index_bits: u32) -> Grid {
    Grid { bits, parity, index_bits }
}

#[rustfmt::skip]
pub(super) static MODES: [Mode; 8] = [
    Mode { parts: 3, way_bits: 4, channels: 3, line: grid(5, Parity::ByEnd,  3), ramp: None },
    Mode { parts: 2, way_bits: 6, channels: 3, line: grid(7, Parity::ByLine, 3), ramp: None },
    Mode { parts: 3, way_bits: 6, channels: 3, line: grid(5, Parity::None,   2), ramp: None },
    Mode { parts: 2, way_bits: 6, channels: 3, line: grid(8, Parity::ByEnd,  2), ramp: None },
    Mode { parts: 1, way_bits: 3, channels: 3, line: grid(5, Parity::None,   2), ramp: Some(grid(6, Parity::None, 3)) },
    Mode { parts: 1, way_bits: 2, channels: 3, line: grid(7, Parity::None,   2), ramp: Some(grid(8, Parity::None, 2)) },
    Mode { parts: 1, way_bits: 0, channels: 4, line: grid(8, Parity::ByEnd,  4), ramp: None },
    Mode { parts: 2, way_bits: 6, channels: 4, line: grid(6, Parity::ByEnd,  2), ramp: None },
];

impl Mode {
    /// The grids of the line and the ramp. Bit 2 of mode 4's way gives each the other's indices.
    pub fn grids(&self, way: usize) -> (Grid, Option<Grid>) {
        match self.ramp {
            Some(ramp) if way >= 4 => (
                Grid { index_bits: ramp.index_bits, ..self.line },
                Some(Grid { index_bits: self.line.index_bits, ..ramp }),
            ),
            ramp => (self.line, ramp),
        }
    }
}

/// One block's fields.
pub(super) struct Block {
    pub mode: usize,
    pub way: usize,
    /// For each part, both ends of each channel.
    pub codes: [[[u8; 2]; 4]; 3],
    /// Each texel's place on its line, and on the ramp.
    pub places: [[u8; 16]; 2],
}

impl Block {
    pub fn bytes(mut self) -> [u8; 16] {
        let mode = &MODES[self.mode];
        let (line, ramp) = mode.grids(self.way);
        let mut anchors: u16 = 0;
        for index in 0..mode.parts {
            let part = part(mode.parts, self.way, index);
            anchors |= 1 << part.anchor;
            let codes = &mut self.codes[index][..mode.channels];
            anchor(codes, &mut self.places[0], (part.texels, part.anchor), line);
        }
        if let Some(ramp) = ramp {
            anchor(&mut self.codes[0][3..], &mut self.places[1], (u16::MAX, 0), ramp);
        }

        let (mut word, mut at): (u128, u32) = (0, 0);
        let mut push = |value: u8, width: u32| {
            word |= u128::from(value) << at;
            at += width;
        };
        push(1 << self.mode, self.mode as u32 + 1);
        push(self.way as u8, mode.way_bits);
        let (parts, shared) = (&self.codes[..mode.parts], u32::from(line.parity != Parity::None));
        for channel in 0..mode.channels {
            parts
                .iter()
                .flat_map(|part| part[channel])
                .for_each(|code| push(code >> shared, line.bits - shared));
        }
        ramp.inspect(|ramp| parts[0][3].iter().for_each(|&code| push(code, ramp.bits)));
        let parities = match line.parity {
            Parity::None => 0,
            Parity::ByLine => 1,
            Parity::ByEnd => 2,
        };
        parts.iter().flat_map(|part| &part[0][..parities]).for_each(|code| push(code & 1, 1));
        // The narrower indices come first.
        let mut sets = [Some((line, self.places[0])), ramp.map(|ramp| (ramp, self.places[1]))];
        sets.rotate_left(usize::from(ramp.is_some_and(|ramp| ramp.index_bits < line.index_bits)));
        for (grid, places) in sets.into_iter().flatten() {
            for (texel, place) in places.into_iter().enumerate() {
                push(place, grid.index_bits - u32::from(anchors >> texel & 1));
            }
        }
        word.to_le_bytes()
    }
}

/// Turns a line round if its anchor's index has the top bit set.
fn anchor(
    codes: &mut [[u8; 2]],
    places: &mut [u8; 16],
    (texels, anchor): (u16, usize),
    grid: Grid,
) {
    let steps: u8 = (1 << grid.index_bits) - 1;
    if places[anchor] > steps / 2 {
        codes.iter_mut().for_each(|ends| ends.reverse());
        for (texel, place) in places.iter_mut().enumerate() {
            *place = if texels >> texel & 1 == 1 { steps - *place } else { *place };
        }
    }
}
