//! KTX version 1.

use super::*;

/// `glType`, `glTypeSize`, `glFormat` and `glInternalFormat`; and the bytes of a texel.
type Named = ([u32; 4], usize);

pub const RGB8: Named = ([0x1401, 1, 0x1907, 0x8051], 3);
pub const R16: Named = ([0x1403, 2, 0x1903, 0x822a], 2);

#[derive(Clone, Copy, Debug)]
pub struct Writer {
    pub named: Named,
    pub shape: Shape,
    pub is_big_endian: bool,
    pub pads_rows: bool,
    pub orientation: &'static str,
    /// The little-endian bytes of every texel, or else each has its own.
    pub texel: Option<&'static [u8]>,
}

impl Writer {
    pub fn new(named: Named, shape: Shape) -> Self {
        Self {
            named,
            shape,
            is_big_endian: false,
            pads_rows: true,
            orientation: "S=r,T=d",
            texel: None,
        }
    }

    fn bytes(&self, level: u32, position: [u32; 3]) -> Vec<u8> {
        let own =
            (0..self.named.1).map(|byte| (random(level.into(), position, byte) * 255.0) as u8);
        self.texel.map_or_else(|| own.collect(), <[u8]>::to_vec)
    }

    pub fn file(&self) -> Vec<u8> {
        let word =
            |value: u32| if self.is_big_endian { value.to_be_bytes() } else { value.to_le_bytes() };
        let (size, kind) = (self.shape.size(), self.shape.kind());
        let third = size.depth_or_array_layers;
        let [depth, layers, faces] = match kind {
            Kind::D3 => [third, 0, 1],
            Kind::D2Array => [0, third, 1],
            Kind::Cube => [0, 0, 6],
            Kind::CubeArray => [0, third / 6, 6],
            _ => [0, 0, 1],
        };
        let pair = format!("KTXorientation\0{}\0", self.orientation);
        let mut pairs = [&word(pair.len() as u32), pair.as_bytes()].concat();
        pairs.resize(pairs.len().next_multiple_of(4), 0);
        let counts = [
            size.width,
            size.height,
            depth,
            layers,
            faces,
            self.shape.level_count(),
            pairs.len() as u32,
        ];
        let header = [&[0x0403_0201], &self.named.0[..], &[self.named.0[2]], &counts].concat();
        let mut file = b"\xabKTX 11\xbb\r\n\x1a\n".to_vec();
        file.extend(header.into_iter().flat_map(word).chain(pairs));
        for level in 0..self.shape.level_count() {
            let mut data = Vec::new();
            for position in positions(self.shape, level) {
                data.extend(self.bytes(level, position));
                if self.pads_rows && position[0] + 1 == self.shape.extent(level).unwrap().width {
                    data.resize(data.len().next_multiple_of(4), 0xee);
                }
            }
            if self.is_big_endian {
                data.chunks_mut(self.named.0[1] as usize).for_each(<[u8]>::reverse);
            }
            file.extend(word(data.len() as u32 / if kind == Kind::Cube { 6 } else { 1 }));
            file.extend(data);
        }
        file
    }
}

#[test]
fn every_shape_loads_in_either_byte_order_with_rows_padded_or_not() {
    for shape in every_kind().into_iter().chain([d2(33, 33), Shape::cube(3).unwrap()]) {
        for (named, format) in [(RGB8, T::Rgba8Unorm), (R16, T::R16Unorm)] {
            for (is_big_endian, pads_rows) in [(false, true), (true, true), (false, false)] {
                let writer = Writer { is_big_endian, pads_rows, ..Writer::new(named, shape) };
                let expected = authored(shape, format, |level, position| {
                    match writer.bytes(level, position)[..] {
                        [r, g, b] => [r, g, b, 255].map(|code| f64::from(code) / 255.0),
                        ref bytes => {
                            [f64::from(u16::from_le_bytes([bytes[0], bytes[1]])) / 65_535.0; 4]
                        }
                    }
                });
                assert_eq!(read(&writer.file()).unwrap(), expected, "{writer:?}");
            }
        }
    }
}

#[test]
fn texels_mean_what_they_do_in_opengl() {
    let cases = [
        ([0x1401, 1, 0x1909, 0x8040], &[9_u8][..], T::Rgba8Unorm, [9, 9, 9, 255]),
        ([0x1401, 1, 0x8c44, 0x8c45], &[9, 70], T::Rgba8UnormSrgb, [9, 9, 9, 70]),
        ([0x1401, 1, 0x1906, 0x803c], &[70], T::Rgba8Unorm, [0, 0, 0, 70]),
        ([0x1401, 1, 0x80e0, 0x8c41], &[1, 2, 3], T::Rgba8UnormSrgb, [3, 2, 1, 255]),
        ([0x1401, 1, 0x80e1, 0x8058], &[1, 2, 3, 4], T::Bgra8Unorm, [3, 2, 1, 4]),
        ([0x8363, 2, 0x1907, 0x8d62], &[0x1f, 0xf8], T::Rgba8Unorm, [255, 0, 255, 255]),
        ([0x8033, 2, 0x1908, 0x8056], &[0x34, 0x12], T::Rgba8Unorm, [17, 34, 51, 68]),
        ([0x8366, 2, 0x80e1, 0x8057], &[0x1f, 0x80], T::Rgba8Unorm, [0, 0, 255, 255]),
        ([0x8368, 4, 0x1908, 0x8059], &[0xff, 3, 0, 0x40], T::Rgb10a2Unorm, [255, 0, 0, 85]),
        ([0x140b, 2, 0x1907, 0x881b], &[0, 0x3c, 0, 0, 0, 0x34], T::Rgba16Float, [255, 0, 64, 255]),
        ([0x8c3b, 4, 0x1907, 0x8c3a], &[0xc0, 3, 0, 0], T::Rg11b10Ufloat, [255, 0, 0, 255]),
    ];
    for (numbers, texel, format, wanted) in cases {
        for is_big_endian in [false, true] {
            let writer =
                Writer { texel: Some(texel), is_big_endian, ..Writer::new((numbers, 0), d2(3, 2)) };
            let chain = read(&writer.file()).unwrap();
            assert_eq!(
                (chain.format(), first_codes(&chain, 1, 0)),
                (format, wanted),
                "{numbers:x?}"
            );
        }
    }
}

#[test]
fn cmgen_names_one_number_for_everything() {
    let writer = Writer::new(([0x8c3a, 1, 0x8c3a, 0x8c3a], 4), Shape::cube(4).unwrap());
    let chain = read(&Writer { texel: Some(&[0xc0, 3, 0, 0]), ..writer }.file()).unwrap();
    assert_eq!((chain.shape(), first_codes(&chain, 2, 5)), (writer.shape, [255, 0, 0, 255]));
}

#[test]
fn blocks_have_their_formats_and_others_their_names() {
    let file = |internal: u32, block: &'static [u8]| {
        read(
            &Writer { texel: Some(block), ..Writer::new(([0, 1, 0, internal], 0), d2(1, 1)) }
                .file(),
        )
    };
    for (internal, format) in [
        (0x83f0, T::Bc1RgbaUnorm),
        (0x83f2, T::Bc2RgbaUnorm),
        (0x8c4f, T::Bc3RgbaUnormSrgb),
        (0x8dbc, T::Bc4RSnorm),
        (0x8dbd, T::Bc5RgUnorm),
        (0x8e8d, T::Bc7RgbaUnormSrgb),
        (0x8e8f, T::Bc6hRgbUfloat),
        (0x8d64, T::Etc2Rgb8Unorm),
        (0x9273, T::EacRg11Snorm),
        (0x9277, T::Etc2Rgb8A1UnormSrgb),
    ] {
        let block = &[0; 16][..format.block_copy_size(None).unwrap() as usize];
        assert_eq!(file(internal, block).unwrap().format(), format);
    }
    let astc = file(0x93d7, &[0; 16]).unwrap();
    assert_eq!((astc.format().block_dimensions(), astc.is_srgb()), ((8, 8), true));
    assert_error!(file(0x8c02, &[0; 32]), UnsupportedFile, "PVRTC", "its source");
    assert_error!(file(0x1234, &[0; 8]), UnsupportedFile, "0x1234");
}

#[test]
fn the_orientation_is_read() {
    let volume = Shape::d3(2, 2, 2).unwrap();
    for (orientation, axes) in
        [("S=r,T=u", [false, true, false]), ("S=l,T=d,R=o", [true, false, true])]
    {
        assert_eq!(
            read(&Writer { orientation, ..Writer::new(RGB8, volume) }.file())
                .unwrap()
                .flipped_axes(),
            axes
        );
    }
}
