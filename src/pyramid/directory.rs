//! The structure of a pyramidal TIFF file: its header, its tiles, and then one directory for each
//! level. Smaller levels are marked as reduced images, as libvips and GDAL write them.

use std::io::{Seek, Write};

use tiff::tags::Tag;

use super::tiles::{Samples, TILE};
use crate::Result;

/// The size of BigTIFF's header. Classic TIFF's is shorter, and leaves the rest unused.
const HEADER_BYTES: u64 = 16;

/// TIFF's numbers for the types of a tag's values, with their sizes in bytes.
const SHORT: (u16, usize) = (3, 2);
const LONG: (u16, usize) = (4, 4);
const LONG8: (u16, usize) = (16, 8);

type Entry = (Tag, (u16, usize), Vec<u64>);

struct Level {
    size: [u32; 2],
    offsets: Vec<u64>,
    lengths: Vec<u64>,
}

/// Where each tile has been written.
pub(super) struct Directories {
    samples: Samples,
    levels: Vec<Level>,
    /// The length of the file so far.
    end: u64,
}

impl Directories {
    /// Leaves room for the header, which depends on the file's final size.
    pub fn start(
        file: &mut (impl Write + Seek),
        sizes: &[[u32; 2]],
        samples: Samples,
    ) -> Result<Self> {
        // A pipe fails here, before any work is done.
        file.rewind()?;
        file.write_all(&[0; HEADER_BYTES as usize])?;
        let level = |&size: &[u32; 2]| Level { size, offsets: Vec::new(), lengths: Vec::new() };
        Ok(Self { samples, levels: sizes.iter().map(level).collect(), end: HEADER_BYTES })
    }

    pub fn add_tile(&mut self, file: &mut impl Write, level: usize, tile: &[u8]) -> Result<()> {
        self.levels[level].offsets.push(self.end);
        self.levels[level].lengths.push(tile.len() as u64);
        self.end += tile.len() as u64;
        Ok(file.write_all(tile)?)
    }

    /// Writes the directories and the header: as BigTIFF if the file would pass 4 GiB.
    pub fn finish(self, file: &mut (impl Write + Seek)) -> Result<()> {
        let classic: [Vec<u8>; 2] = self.ends(false);
        let is_big: bool = self.end + classic[1].len() as u64 > u32::MAX.into();
        let [header, directories] = if is_big { self.ends(true) } else { classic };
        file.write_all(&directories)?;
        file.rewind()?;
        Ok(file.write_all(&header)?)
    }

    /// Returns the bytes that start the file, and those that follow its tiles.
    fn ends(&self, is_big: bool) -> [Vec<u8>; 2] {
        let word: usize = if is_big { 8 } else { 4 };
        let put = |bytes: &mut Vec<u8>, value: u64, size: usize| {
            bytes.extend(&value.to_le_bytes()[..size])
        };
        // Everything that an offset points to must start at an even byte.
        let mut tail: Vec<u8> = vec![0; (self.end % 2) as usize];
        // Each directory points to the next, so write them from the last to the first.
        let mut next: u64 = 0;
        for number in (0..self.levels.len()).rev() {
            let (entries, mut directory): (Vec<Entry>, Vec<u8>) =
                (self.entries(number, is_big), Vec::new());
            put(&mut directory, entries.len() as u64, if is_big { 8 } else { 2 });
            for (tag, (kind, size), values) in entries {
                directory.extend([tag.to_u16(), kind].map(u16::to_le_bytes).as_flattened());
                put(&mut directory, values.len() as u64, word);
                let mut data: Vec<u8> = Vec::new();
                values.iter().for_each(|&value| put(&mut data, value, size));
                if data.len() <= word {
                    data.resize(word, 0);
                    directory.extend(data);
                } else {
                    put(&mut directory, self.end + tail.len() as u64, word);
                    tail.extend(data);
                }
            }
            put(&mut directory, next, word);
            next = self.end + tail.len() as u64;
            tail.extend(directory);
        }
        let mut header: Vec<u8> =
            if is_big { b"II+\0\x08\0\0\0".to_vec() } else { b"II*\0".to_vec() };
        put(&mut header, next, word);
        [header, tail]
    }

    /// Returns a level's tags, in the increasing order that TIFF requires.
    fn entries(&self, number: usize, is_big: bool) -> Vec<Entry> {
        const DEFLATE: u64 = 8;
        let (Level { size, offsets, lengths }, samples) = (&self.levels[number], self.samples);
        let count: usize = samples.channels().len();
        let [predictor, number_format]: [u64; 2] = if samples.is_float() { [3, 3] } else { [2, 1] };
        let alpha: u64 = if samples.is_premultiplied { 1 } else { 2 };
        let mut entries: Vec<Entry> = vec![
            (Tag::NewSubfileType, LONG, vec![(number > 0).into()]),
            (Tag::ImageWidth, LONG, vec![size[0].into()]),
            (Tag::ImageLength, LONG, vec![size[1].into()]),
            (Tag::BitsPerSample, SHORT, vec![8 * samples.bytes as u64; count]),
            (Tag::Compression, SHORT, vec![DEFLATE]),
            (Tag::PhotometricInterpretation, SHORT, vec![if samples.is_grey { 1 } else { 2 }]),
            (Tag::SamplesPerPixel, SHORT, vec![count as u64]),
            (Tag::PlanarConfiguration, SHORT, vec![1]),
            (Tag::Predictor, SHORT, vec![predictor]),
            (Tag::TileWidth, SHORT, vec![TILE as u64]),
            (Tag::TileLength, SHORT, vec![TILE as u64]),
            (Tag::TileOffsets, if is_big { LONG8 } else { LONG }, offsets.clone()),
            (Tag::TileByteCounts, LONG, lengths.clone()),
        ];
        entries.extend(samples.has_alpha.then(|| (Tag::ExtraSamples, SHORT, vec![alpha])));
        entries.push((Tag::SampleFormat, SHORT, vec![number_format; count]));
        entries
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Seek, SeekFrom};

    use super::super::tiles::{TileRows, compress_complete};
    use super::{Directories, Samples};

    /// The gap before the tile is a hole in the file, so it takes no disk space on most systems.
    #[test]
    fn a_file_is_bigtiff_only_past_4_gib() {
        let samples =
            Samples { is_grey: false, has_alpha: true, is_premultiplied: false, bytes: 1 };
        for (gap, signature) in [(4_294_960_001, *b"II*\0"), (4_294_967_001, *b"II+\0")] {
            let mut file = tempfile::NamedTempFile::new().unwrap();
            let mut directories = Directories::start(&mut file, &[[2, 1]], samples).unwrap();
            directories.end = file.seek(SeekFrom::Start(gap)).unwrap();
            let (texels, mut levels) =
                ([9, 8, 7, 6, 5, 4, 3, 200], [TileRows::new([2, 1], samples)]);
            levels[0].push(&texels);
            directories
                .add_tile(&mut file, 0, &compress_complete(&mut levels).unwrap()[0].1)
                .unwrap();
            directories.finish(&mut file).unwrap();

            let mut start = [0; 4];
            std::io::Read::read_exact(&mut file.reopen().unwrap(), &mut start).unwrap();
            assert_eq!(start, signature);
            assert_eq!(crate::io::load(file.path()).unwrap().level(0, 0).unwrap(), texels);
        }
    }
}
