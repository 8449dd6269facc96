//! Turns the pixels of a feedback pass into a LOD for each texture.
//!
//! The pass samples one screen pixel in 64, so it sees a thin object only now and then. Such a
//! texture would be evicted and loaded again in every cycle of the jitter. So its last sighting
//! counts for a whole cycle.

use super::target::Pixel;
use crate::stream::history::EncodedLod;

/// The number of passes after which the jitter repeats.
const CYCLE: u64 = 64;

/// Each `until` is a number of passes.
#[derive(Clone, Copy, Debug, Default)]
struct Sighting {
    /// The LOD at which the texture was last seen, and until when that counts.
    lod: EncodedLod,
    held_until: u64,
    /// Until then, the texture is taken to be on something wide. What remains of it as it leaves
    /// the screen is then not held.
    wide_until: u64,
}

#[derive(Debug, Default)]
pub(in super::super) struct Sightings {
    textures: Vec<Sighting>,
    passes: u64,
}

impl Sightings {
    /// Returns the finest LOD of each of the first `count` textures. Each word of a pixel is a
    /// texture's index plus 1, above a byte with its LOD.
    pub fn read<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [Pixel]>,
        count: usize,
    ) -> Vec<EncodedLod> {
        self.passes += 1;
        self.textures.resize(count, Sighting::default());
        let (mut lods, mut above): (Vec<EncodedLod>, &[Pixel]) = (vec![0; count], &[]);
        for row in rows {
            let (mut left, mut is_left_wide): (Pixel, bool) = ([0; 4], false);
            for (x, &pixel) in row.iter().enumerate() {
                // Most pixels repeat their neighbour, and say nothing new.
                if pixel != left || !is_left_wide {
                    let neighbours: [Pixel; 2] = [left, above.get(x).copied().unwrap_or_default()];
                    (left, is_left_wide) = (pixel, self.read_pixel(pixel, neighbours, &mut lods));
                }
            }
            above = row;
        }
        for (lod, texture) in lods.iter_mut().zip(&mut self.textures) {
            if texture.wide_until > self.passes {
                texture.held_until = 0;
            } else if *lod > 0 {
                (texture.lod, texture.held_until) = (*lod, self.passes + CYCLE);
            } else if texture.held_until > self.passes {
                *lod = texture.lod;
            }
        }
        lods
    }

    pub fn forget(&mut self, index: usize) {
        self.textures.get_mut(index).into_iter().for_each(|it| *it = Sighting::default());
    }

    pub fn forget_all(&mut self) {
        self.textures.clear();
    }

    /// Returns whether each of the pixel's textures is wide: also in both of its neighbours.
    fn read_pixel(
        &mut self,
        pixel: Pixel,
        neighbours: [Pixel; 2],
        lods: &mut [EncodedLod],
    ) -> bool {
        let mut are_all_wide: bool = true;
        for word in pixel {
            let index: usize = ((word >> 8) as usize).wrapping_sub(1);
            let Some(lod) = lods.get_mut(index) else { continue };
            *lod = (word as EncodedLod).max(*lod);
            if neighbours.iter().all(|pixel| pixel.iter().any(|other| other >> 8 == word >> 8)) {
                self.textures[index].wide_until = self.passes + CYCLE;
            } else {
                are_all_wide = false;
            }
        }
        are_all_wide
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reads a pass of 4x4 pixels in which texture 0 fills this many columns.
    fn read(sightings: &mut Sightings, columns: usize) -> EncodedLod {
        let row: [Pixel; 4] = std::array::from_fn(|x| [u32::from(x < columns) * 0x1aa, 0, 0, 0]);
        sightings.read([&row[..]; 4].into_iter(), 1)[0]
    }

    #[test]
    fn a_thin_object_counts_for_a_cycle_and_a_wide_one_only_while_it_is_seen() {
        let mut sightings = Sightings::default();
        assert_eq!(read(&mut sightings, 1), 0xaa);
        assert_eq!((0..100).filter(|_| read(&mut sightings, 0) == 0xaa).count(), 63);
        // This one slides off the screen.
        assert_eq!(
            [4, 2, 1, 0].map(|columns| read(&mut sightings, columns)),
            [0xaa, 0xaa, 0xaa, 0]
        );
    }
}
