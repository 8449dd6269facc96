//! Basis Universal in KTX2: UASTC, which is stored as any blocks are, and ETC1S in BasisLZ.

use std::io::SeekFrom;
use std::ops::Range;

use ktx2::{ColorModel, LevelIndex, SupercompressionScheme};
use wgpu::TextureFormat;

use super::contents::{Contents, section};
use super::malformed;
use super::supercompression::Scheme;
use crate::format::Format;
use crate::host::allocate;
use crate::host::blocks::basis::{Basis, Channels};
use crate::host::metadata::SWIZZLE_KEY;
use crate::io::basis::huffman;
use crate::io::layout::Layout;
use crate::io::{Input, Limits, Opened, Takes};
use crate::{HostChain, Result, Shape, words};

pub(super) fn open<'a>(
    input: &'a mut dyn Input,
    mut contents: Contents,
    limits: &Limits,
    takes: Takes<'_>,
) -> Result<Opened<'a>> {
    let (shape, header) = (contents.shape, contents.header);
    let is_srgb = contents.is_srgb(Format::of(TextureFormat::Rgba8Unorm)?)?;
    let basis = describe(&contents, is_srgb)?;
    let (blocks, decoded) = basis.formats();
    limits.check(shape, decoded)?;
    let in_space =
        |format: TextureFormat| Format::of(if is_srgb { format.add_srgb_suffix() } else { format });
    let mut offered = blocks.iter().filter_map(|&format| in_space(format).ok());
    let format = offered.find(|format| takes(shape, format)).map_or(in_space(decoded), Ok)?;
    contents.metadata.hints.basis = Some(basis.name());

    let source = if basis.is_etc1s {
        let (offset, bytes) = (header.index.sgd_byte_offset, header.index.sgd_byte_length);
        let globals = Globals(section(input, offset, bytes, contents.length)?);
        globals.check(shape, &contents.levels)?;
        Source::Slices(globals)
    } else {
        // UASTC has blocks of this size.
        let layout = Layout::native(Format::of(TextureFormat::Bc7RgbaUnorm)?);
        let scheme = Scheme::of(header.supercompression_scheme)?;
        contents.check_capacity(input, scheme, &layout)?;
        Source::Blocks(scheme, layout)
    };
    let read = move || {
        let levels = (0..).zip(&contents.levels).map(|(number, level)| match &source {
            Source::Slices(globals) => {
                let mut slices: Vec<u8> = allocate(level.byte_length)?;
                input.seek(SeekFrom::Start(level.byte_offset))?;
                input.read_exact(&mut slices)?;
                basis.transcode(
                    format,
                    shape.dims(number),
                    &slices,
                    &globals.of_level(shape, number),
                )
            }
            Source::Blocks(scheme, layout) => {
                let mut blocks: Vec<u8> = allocate(layout.stored_bytes(shape, number))?;
                scheme.read(input, level, layout, &mut blocks)?;
                basis.transcode(format, shape.dims(number), &blocks, &[])
            }
        });
        let mut chain = HostChain::from_levels(shape, format, levels.collect::<Result<_>>()?)?;
        chain.metadata = contents.metadata;
        Ok(chain)
    };
    Ok(Opened { shape, format: format.wgpu, read: Box::new(read) })
}

enum Source {
    Slices(Globals),
    Blocks(Scheme, Layout),
}

fn describe(contents: &Contents, is_srgb: bool) -> Result<Basis> {
    let is_etc1s = contents.model == Some(ColorModel::ETC1S);
    if is_etc1s
        != (contents.header.supercompression_scheme == Some(SupercompressionScheme::BasisLZ))
    {
        return Err(malformed("ETC1S and BasisLZ come only together"));
    }
    let samples: Vec<u8> = contents.samples.clone();
    // The numbers are those of `KHR_DF_CHANNEL_ETC1S_*` and `KHR_DF_CHANNEL_UASTC_*`.
    let channels = match (is_etc1s, &samples[..]) {
        (_, [0]) => Channels::Rgb,
        (true, [3]) | (false, [4]) => Channels::Red,
        (true, [3, 4]) | (false, [5]) => Channels::RedAlpha,
        (false, [6]) => Channels::RedGreen,
        (true, [0 | 3, 15]) | (false, [3]) => Channels::Rgba,
        _ => {
            return Err(malformed(format!(
                "Basis Universal with the channels {}",
                words::list(&samples)
            )));
        }
    };
    // Only four channels can be sRGB, or have the blue or alpha that a swizzle asks for.
    let swizzle = contents.metadata.key_values.get(SWIZZLE_KEY);
    let needs_four = is_srgb
        || swizzle.is_some_and(|letters| letters.iter().any(|letter| b"ba".contains(letter)));
    let channels = match channels {
        Channels::Red | Channels::RedGreen if needs_four => Channels::Rgb,
        Channels::RedAlpha if needs_four => Channels::Rgba,
        channels => channels,
    };
    Ok(Basis { is_etc1s, samples, channels })
}

/// BasisLZ's global data: a header, a record for each image of each level, and the codebooks.
struct Globals(Vec<u8>);

impl Globals {
    /// The bytes of the header, and also of a record.
    const RECORD: usize = 20;

    /// Refuses codebooks that end past the data or are unsafe to decode, and slices that end past their level.
    fn check(&self, shape: Shape, levels: &[LevelIndex]) -> Result<()> {
        let start = Self::records(shape, shape.level_count() - 1).end;
        let codebooks = self
            .codebooks(start)
            .ok_or_else(|| malformed("the BasisLZ codebooks are cut short"))?;
        if !huffman::are_safe(codebooks) {
            return Err(malformed("the BasisLZ codebooks have an invalid Huffman table"));
        }
        for (number, level) in (0..).zip(levels) {
            for at in Self::records(shape, number).step_by(Self::RECORD) {
                let [_, color, color_bytes, alpha, alpha_bytes] = self.words(at);
                if color_bytes == 0
                    || (color + color_bytes).max(alpha + alpha_bytes) > level.byte_length
                {
                    return Err(malformed(format!("a BasisLZ slice lies outside level {number}")));
                }
            }
        }
        Ok(())
    }

    /// The endpoints, the selectors, and the tables of the slices.
    fn codebooks(&self, start: usize) -> Option<[&[u8]; 3]> {
        let mut rest = self.0.get(start..)?;
        let [_, endpoints, selectors, tables, _] = self.words(0);
        let mut next = |bytes: u64| rest.split_off(..usize::try_from(bytes).ok()?);
        Some([next(endpoints)?, next(selectors)?, next(tables)?])
    }

    /// What a file of this level alone would have.
    fn of_level(&self, shape: Shape, level: u32) -> Vec<u8> {
        let codebooks = Self::records(shape, shape.level_count() - 1).end;
        [&self.0[..Self::RECORD], &self.0[Self::records(shape, level)], &self.0[codebooks..]]
            .concat()
    }

    fn records(shape: Shape, level: u32) -> Range<usize> {
        let bytes = |level: u32| shape.dims(level)[2] as usize * Self::RECORD;
        let start = Self::RECORD + (0..level).map(bytes).sum::<usize>();
        start..start + bytes(level)
    }

    fn words(&self, at: usize) -> [u64; 5] {
        std::array::from_fn(|word| u32::from_le_bytes(self.0[at..].as_chunks().0[word]).into())
    }
}
