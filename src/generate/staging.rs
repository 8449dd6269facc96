//! Copying a band of the source to where a software adapter reads it quickly.
//!
//! Such an adapter takes as long to load sixteen bytes as four, and copies at the speed of memory.
//! So the band goes through the scratch buffer into a texture of 16-byte texels.

use std::ops::Range;

use wgpu::TextureUsages;

use super::step::Step;
use super::variant::{Footprint, Source};
use crate::device::{Abilities, CopyLayout};
use crate::options::Job;
use crate::{Edge, Kernel, Kind};

/// More rows than any one row of outputs reads.
pub(super) const LEAST_STAGED_ROWS: u32 = 16;

/// Whether the copy route would stage the sources of `job`.
pub(super) fn suits(job: &Job, usage: TextureUsages, binding: Kind, abilities: &Abilities) -> bool {
    abilities.quirks.quick_copies
        && job.kernel.unwrap_or(abilities.default_kernel()) == Kernel::Registers
        && job.has_whole_rgba8_layers()
        && !job.crosses_faces()
        && abilities.can_copy(job.format.wgpu, usage, binding)
}

/// The whole rows that one step reads, of each of its layers.
#[derive(Clone, Debug)]
pub(super) struct Staging {
    /// Their order in the staging texture. The second run is empty unless the edges wrap.
    pub runs: [Range<u32>; 2],
    pub layout: CopyLayout,
    /// The size that they take in the staging texture.
    pub size: [u32; 2],
}

impl Step {
    pub fn staging(&self) -> Option<Staging> {
        if self.variant.source != Source::Staged {
            return None;
        }
        let ([width, height, _], span) = (self.source_size, &self.spans[0]);
        let [_, rows, layers] = &span.bounds.0;
        let reads = |row: u32| self.variant.texels.filter.footprint(height, span.size[1], row);
        let Range { start, end } = reads(rows.start).start..reads(rows.end - 1).end;
        // What a clamped or mirrored edge stands for is among the rows inside.
        let runs = if matches!(self.variant.footprint, Footprint::Window { edge: Edge::Wrap, .. }) {
            let first = start.rem_euclid(height.into()) as u32;
            let end = first + height.min((end - start) as u32);
            [first..end.min(height), 0..end.saturating_sub(height)]
        } else {
            [start.max(0) as u32..height.min(end as u32), 0..0]
        };
        let (count, layers) = ((runs[0].len() + runs[1].len()) as u32, layers.len() as u32);
        let layout = CopyLayout::new(4, [width, count, layers]);
        Some(Staging { runs, layout, size: [width.div_ceil(4), layout.rows * layers] })
    }
}
