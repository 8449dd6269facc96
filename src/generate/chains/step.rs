//! [`Step`], which describes one dispatch or draw without any GPU object, and the [`Cost`] of
//! steps.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::variant::{Footprint, Program, Round, Sink, Source, Variant};
use crate::device::{COPY_OFFSET_ALIGNMENT, CopyLayout};
use crate::options::Bounds;
use crate::options::coverage::Cutoff;

/// The most levels that one step writes.
pub(crate) const MOST_SPANS: usize = 6;
const CARRY_BYTES: u64 = 16;

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub variant: Variant,
    /// The level that the step reads, unless `reads_carry` makes it read an unrounded copy instead.
    pub source_level: u32,
    pub source_size: [u32; 3],
    pub source_texel_bytes: u32,
    /// Whether `source_level` is in a separate source texture, from which this step fills level 0.
    pub reads_base_source: bool,
    /// The texel at which the level starts in the source, if that is a [`Source::Atlas`].
    pub atlas_origin: [u32; 2],
    /// The levels that are written, largest first.
    pub spans: Vec<Span>,
    pub slices_per_layer: u32,
    pub cutoff: Option<Cutoff>,
    /// The first layer of the whole job, not of this step.
    pub first_layer: u32,
    /// Which of the two carry textures holds the latest level, unrounded. A step that writes a
    /// carry writes the other texture.
    pub carry: usize,
    pub reads_carry: bool,
    pub writes_carry: bool,
    /// Which of two textures holds the current state of the search for an alpha threshold. A step
    /// that updates the state writes the other texture.
    pub search_state: usize,
    /// The most bytes of the scratch buffer that copying source rows to the staging texture may
    /// use.
    pub buffer_budget: u64,
    /// The byte offset of the step's texels in the scratch buffer.
    pub offset: u64,
    /// Whether earlier steps' texels must be copied from the scratch buffer to the texture before
    /// this step runs.
    pub follows_copies: bool,
    /// Whether this step is a later part of a split step, and so must not clear what the earlier
    /// parts drew.
    pub continues: bool,
    /// The columns of pixels to draw, if each pixel counts texels that pass the alpha test.
    pub columns: Range<u32>,
}

/// The box of one level that a step writes.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub level: u32,
    pub size: [u32; 3],
    pub bounds: Bounds,
}

/// A step's uniforms. The layout must match `Params` in `shaders/shared/params.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Params {
    source_size: [u32; 3],
    cutoff_step: u32,
    cutoff: [f32; 3],
    slices_per_layer: u32,
    counters: [u32; 2],
    carry_end: u32,
    next_carry_end: u32,
    first_staged_row: u32,
    staged_rows: u32,
    atlas_origin: [u32; 2],
    first_level: u32,
    first_layer: u32,
    padding: [u32; 2],
    spans: [[[u32; 4]; 3]; MOST_SPANS],
}

impl Step {
    pub fn last_span(&self) -> &Span {
        &self.spans[self.spans.len() - 1]
    }

    /// Returns the byte offset and layout of each written level's texels in the scratch buffer.
    pub fn placements(&self) -> impl Iterator<Item = (u64, CopyLayout)> {
        self.spans.iter().scan(self.offset, |end, span| {
            let layout =
                CopyLayout::new(self.variant.texels.format.block_bytes(), span.bounds.size());
            let offset = end.next_multiple_of(COPY_OFFSET_ALIGNMENT);
            *end = offset + layout.bytes;
            Some((offset, layout))
        })
    }

    /// Returns the byte offset at which the step's texels end in the scratch buffer.
    pub fn packed_bytes(&self) -> u64 {
        self.placements().last().map_or(0, |(offset, layout)| offset + layout.bytes)
    }

    /// Returns the width and height in pixels that `kernel/draw_packed.wgsl` draws for this step.
    pub fn packed_pixels(&self) -> [u32; 2] {
        let (format, size) = (self.variant.texels.format, self.spans[0].bounds.size());
        [format.row_bytes(size[0]).div_ceil(4), size[1] * size[2]]
    }

    pub fn counters(&self) -> [u32; 2] {
        let [width, height, _] = self.spans[0].size;
        counters([width, height, self.slices_per_layer])
    }

    /// Estimates how many texels the step loads.
    pub fn taps(&self) -> u64 {
        let (Variant { program, source, sink, texels, .. }, first) = (self.variant, &self.spans[0]);
        if matches!(source, Source::Counts | Source::None) {
            return 0;
        }
        let along = |axis: usize| {
            let (from, to) = (self.source_size[axis], first.size[axis]);
            let footprint = texels.filter.footprint(from, to, to / 2);
            (footprint.end - footprint.start) as u64 * first.bounds.0[axis].len() as u64
        };
        let taps = along(0) * along(1) * along(2);
        match (program, sink) {
            (Program::Window { .. } | Program::SharpTile { .. }, _) => {
                let ([columns, rows], [width, height, _]) =
                    (self.variant.patch(), first.bounds.size());
                // A workgroup's rows of invocations share their source rows.
                let rows: u32 = rows * self.variant.group[1];
                let reach = 4 * texels.filter.radius().unwrap_or(0);
                let walked = |outputs: u32, each: u32| {
                    u64::from(2 * outputs + reach * outputs.div_ceil(each))
                };
                walked(width, columns) * walked(height, rows) * along(2)
            }
            _ if matches!(self.variant.footprint, Footprint::Padded { .. }) => {
                14 * taps
                    * u64::from(if self.variant.is_draw() {
                        texels.format.block_bytes() / 4
                    } else {
                        1
                    })
            }
            (Program::Count(_), _) => {
                taps / u64::from(self.counters()[0]) * self.columns.len() as u64
            }
            // Each 32-bit word of a texel is drawn by its own pixel, which filters the texel again.
            (Program::Draw, Sink::Packed) => {
                taps * u64::from(texels.format.block_bytes().div_ceil(4))
            }
            _ => taps,
        }
    }

    /// Returns the layers that the step touches.
    pub fn layers(&self) -> Range<u32> {
        let slices = &self.spans[0].bounds.0[2];
        slices.start / self.slices_per_layer..slices.end.div_ceil(self.slices_per_layer)
    }

    pub fn workgroups(&self) -> [u32; 3] {
        let span = match self.variant.program {
            Program::Solve(_) => return [self.layers().len() as u32, 1, 1],
            Program::Tile => &self.spans[1],
            _ => self.last_span(),
        };
        let [width, height, depth] = span.bounds.size();
        let [across, down] =
            [0, 1].map(|axis| self.variant.group[axis] * self.variant.patch()[axis]);
        [width.div_ceil(across), height.div_ceil(down), depth]
    }

    pub fn params(&self) -> Params {
        let mut params = Params {
            source_size: self.source_size,
            slices_per_layer: self.slices_per_layer,
            counters: self.counters(),
            carry_end: if self.reads_carry { self.source_size[2] } else { 0 },
            next_carry_end: if self.writes_carry { self.spans[0].size[2] } else { 0 },
            atlas_origin: self.atlas_origin,
            first_level: self.spans[0].level,
            first_layer: self.first_layer,
            ..Params::zeroed()
        };
        if let Some(staging) = self.staging() {
            (params.first_staged_row, params.staged_rows) = (staging.first_row(), staging.rows());
        }
        if let Some(cutoff) = self.cutoff {
            params.cutoff_step = cutoff.step();
            params.cutoff = [cutoff.value, cutoff.failing, cutoff.passing];
        }
        let with = |[x, y, z]: [u32; 3], w: u32| [x, y, z, w];
        for ((span, (offset, layout)), words) in
            self.spans.iter().zip(self.placements()).zip(&mut params.spans)
        {
            *words = [
                with(span.size, offset as u32),
                with(span.bounds.start(), layout.row_bytes),
                with(span.bounds.end(), layout.row_bytes.wrapping_mul(layout.rows)),
            ];
        }
        params
    }
}

/// Returns the columns and rows of pixels that `coverage/count.wgsl` draws to count one layer's
/// texels that pass the alpha test. Each pixel counts 256 texels where possible, since llvmpipe
/// stops a shader's loops after 65,535 iterations.
pub(crate) fn counters(layer_size: [u32; 3]) -> [u32; 2] {
    const COLUMNS: u64 = 2048;
    let count = layer_size.map(u64::from).iter().product::<u64>().div_ceil(256).min(8 * COLUMNS);
    [count.min(COLUMNS) as u32, count.div_ceil(COLUMNS) as u32]
}

/// The GPU work and memory that a [`Plan`](crate::Plan) needs each time that it is encoded.
///
/// These figures are counted from the plan's commands, not measured.
///
/// ```
/// # let (device, _queue) = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/doctest_device.rs"));
/// use mipchain::{Generator, MipTexture, Options, Shape, wgpu::TextureFormat};
///
/// let texture = MipTexture::new(&device, Shape::d2(64, 64)?, TextureFormat::Rgba8Unorm)?;
/// let cost = Generator::new(&device).prepare(&texture, &Options::default())?.cost();
/// println!("{} dispatches, {} bytes of scratch memory", cost.dispatches, cost.scratch_bytes);
/// # Ok::<(), mipchain::Error>(())
/// ```
#[doc(alias("stats", "statistics"))]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// The number of compute dispatches.
    pub dispatches: u32,
    /// The number of compute passes. Consecutive dispatches share one.
    pub compute_passes: u32,
    /// The number of render passes.
    pub render_passes: u32,
    /// The number of copy commands, most of which are between scratch memory and a texture.
    pub copies: u32,
    /// The number of command buffers that wgpu records: two for each pass, and one for each run of
    /// copies. On Metal, fewer than 4,096 command buffers may be unsubmitted at any time.
    pub command_buffers: u32,
    /// The number of barriers that one workgroup waits at, summed over the dispatches.
    pub workgroup_barriers: u32,
    /// The bytes of texels read. A texel that neighbouring outputs share counts once per dispatch,
    /// but a texel in the overlap of two workgroups' tiles counts twice.
    pub bytes_read: u64,
    /// The bytes of texels written.
    pub bytes_written: u64,
    /// The bytes of scratch memory that the plan needs.
    pub scratch_bytes: u64,
}

impl Cost {
    pub(crate) fn add(&mut self, step: &Step) {
        let Variant { program, source, sink, texels, group, .. } = step.variant;
        let levels = step.spans.len() as u32;
        let count = |size: [u32; 3]| size.map(u64::from).iter().product::<u64>();
        let texel_bytes = u64::from(texels.format.block_bytes());
        let first = &step.spans[0];
        match (program, sink) {
            (Program::Draw, Sink::Texture(_) | Sink::Carry) => {
                self.render_passes += first.bounds.size()[2];
            }
            _ if step.variant.is_draw() => self.render_passes += 1,
            _ => self.dispatches += 1,
        }

        let mut read = [0, 1, 2].map(|axis| {
            let (filter, range) = (texels.filter, &first.bounds.0[axis]);
            let reads =
                |index: u32| filter.footprint(step.source_size[axis], first.size[axis], index);
            ((reads(range.end - 1).end - reads(range.start).start) as u32)
                .min(step.source_size[axis])
        });
        match program {
            Program::TileOdd => {
                self.workgroup_barriers += 1;
                let tiles = step.workgroups();
                for axis in 0..2 {
                    read[axis] = read[axis].max((tiles[axis] - 1) * (4 * group[axis] + 3));
                }
            }
            Program::SharpTile { odd } => {
                // A volume's 43 source rows take two barriers for every four rows.
                let filtering: u32 = if step.variant.is_volume() { 22 } else { 1 };
                self.workgroup_barriers += u32::from(odd) + filtering;
            }
            Program::Solve(Round::First) => self.workgroup_barriers += 2,
            Program::Tile => self.workgroup_barriers += step.variant.levels - 2,
            _ => {}
        }
        self.bytes_read += match source {
            Source::Counts | Source::None => 0,
            Source::Atlas { .. } => count(read) * CARRY_BYTES,
            _ if step.reads_carry => count(read) * CARRY_BYTES,
            Source::Texture(_) | Source::Depth(_) | Source::Multisampled | Source::Staged => {
                count(read) * u64::from(step.source_texel_bytes)
            }
        };
        if let Some(staging) = step.staging() {
            self.copies += 2 * staging.portions().len() as u32;
            self.bytes_read += 2 * count(read) * texel_bytes;
            self.bytes_written += 2 * count(read) * texel_bytes;
        }

        let bytes =
            step.spans.iter().map(|span| count(span.bounds.size())).sum::<u64>() * texel_bytes;
        match sink {
            Sink::Texture(_) => self.bytes_written += bytes,
            Sink::Packed => {
                let hops = if step.variant.is_draw() { 2 } else { 1 };
                self.copies += hops * levels;
                self.bytes_read += u64::from(hops) * bytes;
                self.bytes_written += u64::from(hops + 1) * bytes;
            }
            Sink::Carry | Sink::Histogram | Sink::Counts | Sink::SearchState => {}
        }
        if step.writes_carry {
            self.bytes_written += count(first.bounds.size()) * CARRY_BYTES;
        }
    }
}
