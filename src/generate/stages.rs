//! Which kernel builds which levels.

use super::step::MOST_SPANS;
use super::variant::{Footprint, Program};
use crate::device::Abilities;
use crate::options::Job;
use crate::{Kernel, Kind, Route};

/// How many stages may read the level before as it was rounded into the texture.
///
/// Each adds up to half a code of error, so after four the chain moves to an unrounded carry and
/// stays within 2 codes whatever it holds. By then the levels are small and the carry is cheap.
const ROUNDED_HAND_OVERS: usize = 4;

/// Levels that one kernel builds in one go.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stage {
    pub first_level: u32,
    pub levels: u32,
    pub program: Program,
    pub footprint: Footprint,
    pub group: [u32; 2],
    pub reads_carry: bool,
    pub writes_carry: bool,
}

impl Stage {
    /// One level, one texel per invocation or pixel.
    pub fn single(level: u32, footprint: Footprint, route: Route, kernel: Kernel) -> Self {
        Self {
            first_level: level,
            levels: 1,
            program: if route.is_compute() { Program::Texel } else { Program::Draw },
            footprint,
            // Software adapters run a row of invocations as one vector, and prefetch along rows.
            group: if kernel == Kernel::Registers { [64, 1] } else { [8, 8] },
            reads_carry: false,
            writes_carry: false,
        }
    }

    pub fn last_level(&self) -> u32 {
        self.first_level + self.levels - 1
    }
}

/// Divides the job's levels into stages.
pub(super) fn stages(job: &Job, route: Route, abilities: &Abilities) -> Vec<Stage> {
    let mut stages: Vec<Stage> = Vec::new();
    let mut level = job.levels.start;
    while level < job.levels.end {
        let stage = next_stage(job, level, route, abilities);
        level += stage.levels;
        stages.push(Stage {
            reads_carry: stages.last().is_some_and(|before| before.writes_carry),
            writes_carry: stages.len() >= ROUNDED_HAND_OVERS && level < job.levels.end,
            ..stage
        });
    }
    stages
}

fn next_stage(job: &Job, level: u32, route: Route, abilities: &Abilities) -> Stage {
    let kernel = job.kernel.unwrap_or(abilities.default_kernel());
    let halves_exactly =
        |level: u32| job.shape.dims(level - 1)[..2].iter().all(|&side| side % 2 == 0 || side == 1);
    let even_levels =
        (level..job.levels.end).take_while(|&level| halves_exactly(level)).count() as u32;
    // The same weights, in a loop.
    let is_rolled =
        abilities.quirks.slow_to_compile_unrolled && !route.is_compute() && job.format.is_float();
    let footprint = if job.filter.radius().is_some() {
        Footprint::Window { edge: job.edge, crosses_faces: job.crosses_faces() }
    } else if job.shape.kind() == Kind::D3 || is_rolled {
        Footprint::Area
    } else {
        Footprint::Halve { odd: even_levels == 0 }
    };
    let single = Stage::single(level, footprint, route, kernel);
    if !route.is_compute()
        || job.coverage.is_some()
        || !matches!(footprint, Footprint::Halve { .. })
    {
        return single;
    } else if job.region.is_some() {
        let block = Stage { levels: 2, program: Program::Block { clipped: true }, ..single };
        return if even_levels >= 2 { block } else { single };
    }

    let limits = &abilities.limits;
    let invocations =
        limits.max_compute_invocations_per_workgroup.min(limits.max_compute_workgroup_size_x);
    let mut most = if invocations >= 256 { MOST_SPANS as u32 } else { 5 };
    if route == Route::Storage {
        most = most.min(limits.max_storage_textures_per_shader_stage);
    }
    let block = Stage { levels: 2, program: Program::Block { clipped: false }, ..single };
    match (kernel, even_levels.min(most)) {
        (Kernel::Tiled, levels @ 3..) => Stage {
            levels,
            program: Program::Tile,
            group: if levels == 6 { [16, 16] } else { [8, 8] },
            ..single
        },
        // A third level makes the shader four times as long, which pays only on a large source.
        (_, 3..)
            if abilities.quirks.quick_long_shaders
                && job.is_plain_box()
                && job.shape.dims(level - 1)[0] >= 1024 =>
        {
            Stage { levels: 3, ..block }
        }
        (_, 2..) => block,
        (Kernel::Tiled, _) if level + 2 <= job.levels.end => Stage {
            levels: 2,
            program: Program::TileOdd,
            footprint: Footprint::Halve { odd: even_levels == 0 },
            ..single
        },
        (Kernel::Registers, 0) => Stage { program: Program::BlockOdd, ..single },
        _ => single,
    }
}
