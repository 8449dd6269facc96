//! The choices that exist only to make software adapters fast. Their shaders are in
//! `shaders/software/`.
//!
//! A software adapter runs a row of invocations as one SIMD vector. Barriers and loads are slow,
//! and running out of registers costs little. So its kernels, [`Kernel::Registers`], build many
//! texels in each invocation and use no workgroup memory. Hardware reaches this module only when a
//! job forces that kernel.

pub(super) mod staging;

use wgpu::TextureUsages;

use super::route::LARGE;
use super::stages::{Stage, StageChooser};
use super::variant::{Footprint, Program};
use crate::device::Capabilities;
use crate::options::Job;
use crate::{Filter, Kind, Route};

/// The workgroup size for a kernel that builds one texel per invocation. The adapter prefetches
/// along rows.
pub(super) const ROW_GROUP: [u32; 2] = [64, 1];

/// The workgroup size for kernels that build many texels per invocation. It is narrow, so that a
/// small level still has a workgroup for each of the adapter's threads.
const NARROW_GROUP: [u32; 2] = [16, 1];

/// Returns the route that a software adapter prefers for a large job, if it has one.
pub(super) fn route(
    job: &Job,
    usage: TextureUsages,
    binding: Kind,
    capabilities: &Capabilities,
) -> Option<Route> {
    let source: u32 = job.levels.start - 1;
    let is_even: bool = job.shape.dims(source)[..2].iter().all(|side| side % 2 == 0);
    if job.whole(source).texels() < LARGE {
        None
    } else if staging::suits(job, usage, binding, capabilities) {
        Some(Route::Copy)
    } else {
        (is_even && job.kernel.is_none() && suits_bilinear(job, capabilities))
            .then_some(Route::Render)
    }
}

/// Returns whether a draw can halve the job's even-sized levels with one bilinear sample per texel.
fn suits_bilinear(job: &Job, capabilities: &Capabilities) -> bool {
    capabilities.quirks.exact_bilinear
        && job.shape.layer_count() == 1
        && job.has_whole_rgba8_layers()
        && (job.filter, job.srgb) == (Filter::Box, job.format.is_srgb())
        && !(job.straight_alpha || job.normals || job.coverage.is_some())
}

impl StageChooser<'_> {
    /// Returns a stage that draws one level with the sampler's own filter, if that is exact.
    pub(super) fn bilinear(&self) -> Option<Stage> {
        (self.route == Route::Render
            && self.even_levels() > 0
            && suits_bilinear(self.job, self.capabilities))
        .then(|| self.single(Footprint::Bilinear))
    }

    /// Returns a stage for the box, min or max filter, unless the generic shader or a draw is
    /// better.
    pub(super) fn halving_in_registers(&self) -> Option<Stage> {
        if self.takes_several() && self.even_levels() >= 2 {
            return Some(self.blocks());
        } else if self.prefers_generic() || !self.route.is_compute() {
            return None;
        }
        // Most even sizes use a block shader. For the rest, reuse the strip shader for odd sizes,
        // which saves compiling another.
        let odd: bool = self.takes_several() || self.even_levels() == 0;
        Some(Stage {
            group: NARROW_GROUP,
            ..self.single(Footprint::Halve { odd }).with(Program::Strip, 1)
        })
    }

    fn blocks(&self) -> Stage {
        let single: Stage = self.single(Footprint::Halve { odd: false });
        let is_words: bool = (self.route, self.job.format.block_bytes()) == (Route::Copy, 4);
        if is_words && self.capabilities.quirks.quick_copies {
            return Stage { group: NARROW_GROUP, ..single.with(Program::Blocks, 2) };
        }
        single.with(Program::Block { clipped: false }, 2)
    }

    /// Returns a stage for a wide filter, in which neighbouring output columns share their loads.
    pub(super) fn window_in_registers(&self) -> Option<Stage> {
        let Job { shape, format, filter, .. } = self.job;
        // With Kaiser and Lanczos, neighbouring columns also share the sharpening term (the flow)
        // at their boundary. For floats and volumes, the saving is not worth the larger shader.
        let shares_flows: bool =
            filter.is_sharp() && !format.is_float() && shape.kind() != Kind::D3;
        self.window(if shares_flows { 4 } else { 2 }, NARROW_GROUP)
    }
}
