//! Dividing a run of levels into bands that threads build independently.

use std::ops::Range;

use crate::options::Job;
use crate::parallel;

/// A band holds at least this many source texels, to be worth another thread's while.
const LEAST_TEXELS: u64 = 1 << 16;

/// Some rows of one layer or slice of a pass's last level, and all that lies over them.
///
/// Footprints overlap, so a band also builds a few rows of its neighbours, but does not store them.
pub(super) struct Band<'a> {
    pub z: u32,
    pub rows: Range<u32>,
    /// What the band stores of each level, largest first.
    pub outputs: Vec<StoredRows<'a>>,
}

pub(super) struct StoredRows<'a> {
    pub rows: Range<u32>,
    bytes: &'a mut [u8],
}

impl StoredRows<'_> {
    /// The bytes of row `y`, if this band stores it. A level that has no bytes is not stored at all.
    pub fn row(&mut self, y: u32) -> Option<&mut [u8]> {
        let len = self.bytes.len() / self.rows.len();
        let index = (self.rows.contains(&y) && len > 0).then(|| (y - self.rows.start) as usize)?;
        Some(&mut self.bytes[index * len..][..len])
    }
}

/// The bands of `levels`, whose bytes start `data`, in memory order. A pass over several levels
/// needs them to have the same layers, so a volume takes one level per pass.
pub(super) fn bands<'a>(
    job: &Job,
    levels: Range<u32>,
    data: &'a mut [Vec<u8>],
) -> impl Iterator<Item = Band<'a>> {
    let last = levels.end - 1;
    let (height, slices) = (job.shape.dims(last)[1], job.whole(last).0[2].clone());
    let [source_width, source_height, _] = job.shape.dims(levels.start - 1);
    let worthwhile = u64::from(source_width) * u64::from(source_height) / LEAST_TEXELS;
    // Several per thread, so that one that starts late does not hold the others up.
    let wanted = (4 * parallel::threads()).div_ceil(slices.len()) as u64;
    let count = wanted.min(worthwhile).clamp(1, height.into()) as u32;

    let mut unclaimed: Vec<_> = levels
        .clone()
        .zip(data)
        .map(|(level, bytes)| {
            let [width, height, _] = job.shape.dims(level);
            let skipped = job.format.bytes([width, height, slices.start]) as usize;
            (level, &mut bytes[skipped..])
        })
        .collect();
    let parts = slices.flat_map(move |z| (0..count).map(move |part| (z, part)));
    parts.map(move |(z, part)| {
        let rows = part * height / count..(part + 1) * height / count;
        let outputs = unclaimed.iter_mut().map(|(level, rest)| {
            let [width, level_height, _] = job.shape.dims(*level);
            let grow =
                |edge: u32| if edge == height { level_height } else { edge << (last - *level) };
            let rows = grow(rows.start)..grow(rows.end);
            let len = job.format.bytes([width, rows.end - rows.start, 1]) as usize;
            StoredRows { rows, bytes: rest.split_off_mut(..len).unwrap_or_default() }
        });
        Band { z, outputs: outputs.collect(), rows }
    })
}
