//! Staging: copying a band (a range of rows) of the source level into a texture that a software
//! adapter reads quickly.
//!
//! A software adapter takes as long to load 16 bytes as 4, and copies at the speed of memory. So
//! the band is copied through the scratch buffer into a texture of 16-byte texels, each of which
//! holds four RGBA8 texels.
//!
//! Reading the buffer directly would save one copy. But on an AVX2 CPU, lavapipe's buffer loads are
//! so slow that Mesa 25 gains little or nothing, and Mesa 22 takes twice as long.

use std::ops::Range;

use wgpu::TextureUsages;

use crate::device::{Capabilities, CopyLayout};
use crate::generate::chains::step::Step;
use crate::generate::chains::variant::{Footprint, Program, Source};
use crate::options::{Bounds, Job};
use crate::{Edge, Kernel, Kind};

/// The fewest rows that the staging texture must hold. No filter reads this many source rows for
/// one row of outputs.
const LEAST_STAGED_ROWS: u32 = 16;

/// The most scratch bytes for staging. The rows are read as soon as they are copied, so they should
/// stay in the CPU's cache.
const MOST_BYTES: u64 = 6 << 20;

/// Returns whether [`Route::Copy`](crate::Route::Copy) should read the source levels of `job`
/// through the staging texture, which is quicker on a software adapter.
pub(crate) fn suits(
    job: &Job,
    usage: TextureUsages,
    binding: Kind,
    capabilities: &Capabilities,
) -> bool {
    capabilities.quirks.quick_copies
        && job.kernel.unwrap_or(capabilities.default_kernel()) == Kernel::Registers
        && job.has_whole_rgba8_layers()
        && !job.crosses_faces()
        && capabilities.can_copy(job.format.wgpu, usage, binding)
}

/// Divides `spare` bytes of scratch memory between the scratch buffer and the staging texture.
pub(crate) fn budgets(spare: u64) -> [u64; 2] {
    [1, 3].map(|quarters| spare.min(MOST_BYTES) / 4 * quarters)
}

/// Returns whether `program` can read a source level of `width` texels from the staging texture,
/// within the [`budgets`].
pub(crate) fn feeds(program: Program, width: u32, [buffer, texture]: [u64; 2]) -> bool {
    let least: u64 = CopyLayout::new(4, [width, LEAST_STAGED_ROWS, 1]).bytes;
    matches!(program, Program::Blocks | Program::Strip | Program::Window { .. })
        && width >= 4
        && least <= texture.min(3 * buffer)
}

/// The source rows that one step copies to the staging texture: the same full-width rows from each
/// of the step's layers.
#[derive(Clone, Debug)]
pub(crate) struct Staging {
    width: u32,
    /// The ranges of source rows, in their order in the staging texture. The second range is empty
    /// unless the edges wrap.
    runs: [Range<u32>; 2],
    layers: Range<u32>,
    most_bytes: u64,
}

/// The source texels that one pair of copies moves: first to the scratch buffer, and from there to
/// the staging texture.
pub(crate) struct Portion {
    pub source: Bounds,
    pub layout: CopyLayout,
    /// The row at which this portion starts in the staging texture.
    pub row: u32,
}

impl Staging {
    pub fn first_row(&self) -> u32 {
        self.runs[0].start
    }

    /// Returns the stride between layers in the staging texture, in rows. The count is even, so
    /// that each layer's copy is aligned without extra padding.
    pub fn rows(&self) -> u32 {
        ((self.runs[0].len() + self.runs[1].len()) as u32).next_multiple_of(2)
    }

    /// Returns the width and height that the staging texture needs for these rows. Both sides are
    /// odd, because Mesa 22 recompiles a shader whenever a side becomes a power of two or stops
    /// being one.
    pub fn size(&self) -> [u32; 2] {
        [self.width.div_ceil(4), self.rows() * self.layers.len() as u32].map(|side| side | 1)
    }

    /// Splits the staged rows into portions that fit the scratch buffer's budget: groups of whole
    /// layers, or else ranges of one layer's rows.
    pub fn portions(&self) -> Vec<Portion> {
        let row_bytes = CopyLayout::new(4, [self.width, 1, 1]).row_bytes;
        let most = (self.most_bytes / u64::from(row_bytes)).max(1) as u32;
        let is_whole = self.rows() <= most && self.runs[1].is_empty();
        let mut portions = Vec::new();
        for layers in chunks(&self.layers, if is_whole { most / self.rows() } else { 1 }) {
            let mut row = (layers.start - self.layers.start) * self.rows();
            for rows in self.runs.iter().flat_map(|run| chunks(run, most)) {
                let (count, stride) =
                    (rows.len() as u32, if is_whole { self.rows() } else { rows.len() as u32 });
                let layout = CopyLayout::new(4, [self.width, stride, layers.len() as u32]);
                portions.push(Portion {
                    source: Bounds([0..self.width, rows, layers.clone()]),
                    layout,
                    row,
                });
                row += count;
            }
        }
        portions
    }
}

fn chunks(range: &Range<u32>, most: u32) -> impl Iterator<Item = Range<u32>> {
    range.clone().step_by(most as usize).map(move |start| start..range.end.min(start + most))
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
        // Clamped and mirrored taps map to rows already in range; only wrapping needs other rows.
        let runs = if matches!(self.variant.footprint, Footprint::Window { edge: Edge::Wrap, .. }) {
            let first = start.rem_euclid(height.into()) as u32;
            let end = first + height.min((end - start) as u32);
            [first..end.min(height), 0..end.saturating_sub(height)]
        } else {
            [start.max(0) as u32..height.min(end as u32), 0..0]
        };
        Some(Staging { width, runs, layers: layers.clone(), most_bytes: self.buffer_budget })
    }
}
