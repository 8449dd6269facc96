//! Basis Universal files of flat grey blocks, written from the specification.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{HostChain, Kind, Shape};

use crate::support::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Codec {
    Etc1s,
    Uastc,
    UastcZstd,
}

pub const CODECS: [Codec; 3] = [Codec::Etc1s, Codec::Uastc, Codec::UastcZstd];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Channels {
    Rgb,
    Rgba,
    Red,
    RedAlpha,
    RedGreen,
}

#[derive(Clone, Copy, Debug)]
pub struct Basis {
    pub codec: Codec,
    pub shape: Shape,
    pub channels: Channels,
    pub is_srgb: bool,
}

/// The five-bit grey (0) or alpha (1) of the block that holds a texel.
fn shade(level: u32, [x, y, z]: [u32; 3], slice: usize) -> u32 {
    (random(level.into(), [x / 4, y / 4, z], slice) * 31.0) as u32
}

/// ETC1S adds 2, from the weakest of its tables.
fn code(shade: u32) -> u32 {
    (shade << 3 | shade >> 2) + 2
}

impl Basis {
    pub fn color(codec: Codec, shape: Shape) -> Self {
        Self { codec, shape, channels: Channels::Rgba, is_srgb: true }
    }

    pub fn texels(&self) -> HostChain {
        let format = match self.channels {
            _ if self.is_srgb => T::Rgba8UnormSrgb,
            Channels::Red => T::R8Unorm,
            Channels::RedAlpha | Channels::RedGreen => T::Rg8Unorm,
            _ => T::Rgba8Unorm,
        };
        authored(self.shape, format, |level, position| {
            let [grey, alpha] = self.codes(level, position).map(|code| f64::from(code) / 255.0);
            [
                grey,
                if self.channels == Channels::RedAlpha && !self.is_srgb { alpha } else { grey },
                grey,
                alpha,
            ]
        })
    }

    pub fn file(&self) -> Vec<u8> {
        self.file_with(|bits| bits.table(5))
    }

    /// `delta_table` writes the Huffman table of ETC1S's endpoint differences.
    pub fn file_with(&self, delta_table: impl FnOnce(&mut Bits)) -> Vec<u8> {
        let levels = 0..self.shape.level_count();
        let (globals, data): (Vec<u8>, Vec<Vec<u8>>) = if self.codec == Codec::Etc1s {
            let (records, slices): (Vec<_>, _) = levels.map(|level| self.slices(level)).unzip();
            (globals(&records.concat(), delta_table), slices)
        } else {
            (Vec::new(), levels.map(|level| self.blocks(level)).collect())
        };
        let samples: &[u32] = match (self.codec == Codec::Etc1s, self.channels) {
            (_, Channels::Rgb) => &[0],
            (true, Channels::Rgba) => &[0, 15],
            (true, Channels::Red) | (false, Channels::Rgba) => &[3],
            (true, _) => &[3, 4],
            (false, Channels::Red) => &[4],
            (false, Channels::RedAlpha) => &[5],
            (false, Channels::RedGreen) => &[6],
        };
        let (size, kind) = (self.shape.size(), self.shape.kind());
        let third = size.depth_or_array_layers;
        let [depth, layers, faces] = match kind {
            Kind::D3 => [third, 0, 1],
            Kind::D2Array => [0, third, 1],
            Kind::Cube => [0, 0, 6],
            Kind::CubeArray => [0, third / 6, 6],
            _ => [0, 0, 1],
        };
        let (scheme, model) = [(1, 163), (0, 166), (2, 166)][self.codec as usize];
        let (start, length) = (80 + 24 * data.len() as u32, 28 + 16 * samples.len() as u32);
        let mut words = vec![
            0,
            1,
            size.width,
            size.height,
            depth,
            layers,
            faces,
            data.len() as u32,
            scheme,
            start,
            length,
            0,
            0,
        ];
        words.extend([start + length, 0, globals.len() as u32, 0]);
        let mut end = start + length + globals.len() as u32;
        for level in &data {
            words.extend([end, 0, level.len() as u32, 0, 0, 0]);
            end += level.len() as u32;
        }
        let transfer = 1 + u32::from(self.is_srgb);
        words.extend([
            length,
            0,
            2 | (length - 4) << 16,
            model | 1 << 8 | transfer << 16,
            0x303,
            0,
            0,
        ]);
        words.extend(samples.iter().flat_map(|channel| [channel << 24, 0, 0, u32::MAX]));
        [b"\xabKTX 20\xbb\r\n\x1a\n", bytemuck::cast_slice(&words), &globals[..], &data.concat()]
            .concat()
    }

    /// The same blocks in a `.basis` file, with no checksum.
    pub fn own_container(&self) -> Vec<u8> {
        let (is_etc1s, images) =
            (self.codec == Codec::Etc1s, self.shape.size().depth_or_array_layers);
        let (mut slices, mut data) = (Vec::new(), Vec::new());
        for level in 0..self.shape.level_count() {
            let (records, bytes) =
                if is_etc1s { self.slices(level) } else { (Vec::new(), self.blocks(level)) };
            let (start, each) = (data.len() as u32, bytes.len() as u32 / images);
            for image in 0..images {
                if !is_etc1s {
                    slices.push([
                        image,
                        level,
                        self.has_alpha().into(),
                        start + image * each,
                        each,
                    ]);
                }
                let spans = records.iter().skip(5 * image as usize + 1).take(4).collect::<Vec<_>>();
                for (flag, span) in (0..).zip(spans.chunks(2)).filter(|(_, span)| *span[1] > 0) {
                    slices.push([image, level, flag, start + span[0], *span[1]]);
                }
            }
            data.extend(bytes);
        }
        slices.sort();
        let books = globals(&[], |bits| bits.table(5));
        let [endpoints, selectors, tables] =
            [1, 2, 3].map(|word| u32::from_le_bytes(books.as_chunks().0[word]));
        let first = 77 + 23 * slices.len() as u32;
        let start = first + endpoints + selectors + tables;
        let flags =
            u32::from(is_etc1s) | u32::from(self.has_alpha()) << 2 | u32::from(self.is_srgb) << 4;
        let kind = [Kind::D2, Kind::D2Array, Kind::Cube, Kind::CubeArray, Kind::D3]
            .iter()
            .position(|&kind| kind == self.shape.kind());
        // Each field with its length in bytes.
        #[rustfmt::skip]
        let mut fields = vec![
            (0x4273, 2), (0x13, 2), (77, 2), (0, 2), (start + data.len() as u32 - 77, 4), (0, 2),
            (slices.len() as u32, 3), (images, 3), ((!is_etc1s).into(), 1), (flags, 2),
            ([0, 1, 2, 2, 4][kind.unwrap()], 1), (0, 3), (0, 4), (0, 4), (0, 4),
            (32, 2), (first, 4), (endpoints, 3), (1, 2), (first + endpoints, 4), (selectors, 3),
            (first + endpoints + selectors, 4), (tables, 4), (77, 4), (0, 4), (0, 4),
        ];
        for [image, level, flags, offset, bytes] in slices {
            let size = self.shape.extent(level).unwrap();
            let sides = [size.width, size.height, size.width.div_ceil(4), size.height.div_ceil(4)];
            fields.extend([(image, 3), (level, 1), (flags, 1)]);
            fields.extend(sides.map(|side| (side, 2)));
            fields.extend([(start + offset, 4), (bytes, 4), (0, 2)]);
        }
        let header = fields
            .into_iter()
            .flat_map(|(value, bytes)| value.to_le_bytes().into_iter().take(bytes));
        header.chain(books[20..].iter().copied()).chain(data).collect()
    }

    fn has_alpha(&self) -> bool {
        matches!(self.channels, Channels::Rgba | Channels::RedAlpha)
    }

    fn codes(&self, level: u32, position: [u32; 3]) -> [u32; 2] {
        [
            code(shade(level, position, 0)),
            if self.has_alpha() { code(shade(level, position, 1)) } else { 255 },
        ]
    }

    fn corners(&self, level: u32) -> impl Iterator<Item = [u32; 3]> {
        positions(self.shape, level).filter(|[x, y, _]| (x | y) % 4 == 0)
    }

    /// UASTC's mode 8 is one colour.
    fn blocks(&self, level: u32) -> Vec<u8> {
        let block = |corner| {
            let [grey, alpha] = self.codes(level, corner).map(u128::from);
            (0x17 | ((grey * 0x01_0101) | alpha << 24) << 5).to_le_bytes()
        };
        let blocks: Vec<u8> = self.corners(level).flat_map(block).collect();
        let fastest = ruzstd::encoding::CompressionLevel::Fastest;
        if self.codec == Codec::UastcZstd {
            ruzstd::encoding::compress_to_vec(&blocks[..], fastest)
        } else {
            blocks
        }
    }

    /// The records of a level's images, and their slices.
    fn slices(&self, level: u32) -> (Vec<u32>, Vec<u8>) {
        let (mut records, mut data) = (Vec::new(), Vec::new());
        for image in 0..self.shape.extent(level).unwrap().depth_or_array_layers {
            records.push(0);
            for slice in 0..2 {
                let (mut bits, mut previous) = (Bits::default(), 0);
                let corners = self
                    .corners(level)
                    .filter(|&[.., z]| z == image && (slice == 0 || self.has_alpha()));
                for corner @ [x, y, _] in corners {
                    if (x | y) % 8 == 0 {
                        // Each block of this 2x2 group codes its own endpoint.
                        bits.symbol(255, 8);
                    }
                    let shade = shade(level, corner, slice);
                    bits.symbol((shade + 32 - previous) % 32, 5);
                    bits.symbol(0, 1);
                    previous = shade;
                }
                records.extend([data.len() as u32, bits.bytes.len() as u32]);
                data.extend(bits.bytes);
            }
        }
        (records, data)
    }
}

/// A codebook of 32 greys and one selector.
fn globals(records: &[u32], delta_table: impl FnOnce(&mut Bits)) -> Vec<u8> {
    let [mut endpoints, mut selectors, mut tables] = [(); 3].map(|()| Bits::default());
    [5, 5, 5, 3].into_iter().for_each(|width| endpoints.table(width));
    let is_grey = 1;
    endpoints.put(is_grey, 1);
    for shade in 0..32 {
        endpoints.symbol(0, 3);
        endpoints.symbol(if shade == 0 { 16 } else { 1 }, 5);
    }
    let is_raw = 0b100;
    selectors.put(is_raw, 3);
    selectors.put(0xaaaa_aaaa, 32);
    tables.table(8);
    delta_table(&mut tables);
    [1, 1].into_iter().for_each(|width| tables.table(width));
    tables.put(8, 13);
    let parts = [endpoints.bytes, selectors.bytes, tables.bytes];
    let [first, second, third] = parts.each_ref().map(|part| part.len() as u32);
    [
        bytemuck::cast_slice(&[32 | 1 << 16, first, second, third, 0]),
        bytemuck::cast_slice(records),
        &parts.concat()[..],
    ]
    .concat()
}

#[derive(Default)]
pub struct Bits {
    bytes: Vec<u8>,
    count: usize,
}

impl Bits {
    fn put(&mut self, value: u32, width: u32) {
        for bit in 0..width {
            self.bytes.resize(self.count / 8 + 1, 0);
            self.bytes[self.count / 8] |= ((value >> bit & 1) as u8) << (self.count % 8);
            self.count += 1;
        }
    }

    /// A code runs from its top bit down.
    fn symbol(&mut self, symbol: u32, width: u32) {
        self.put(symbol.reverse_bits() >> (32 - width), width);
    }

    /// A Huffman table in which every code has this width.
    fn table(&mut self, width: u32) {
        self.table_of(1 << width, width);
    }

    pub fn table_of(&mut self, symbols: u32, width: u32) {
        self.put(symbols, 14);
        self.put(21, 5);
        for length in [17, 18, 19, 20, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15, 16] {
            self.put(u32::from(length == width), 3);
        }
        (0..symbols).for_each(|_| self.put(0, 1));
    }
}
