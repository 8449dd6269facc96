//! Dividing a job's levels into stages (runs of levels that one shader builds), and choosing each
//! stage's shader.

use super::software;
use super::step::MOST_SPANS;
use super::variant::{Footprint, Program};
use crate::device::Capabilities;
use crate::options::Job;
use crate::{Kernel, Kind, Route, Shape};

/// How many stages may hand their result on through the texture, rounded to its format.
///
/// Each rounding adds up to half an 8-bit step of error. Later stages hand on an unrounded copy of
/// the level, the carry, so any image stays within 2 steps. By then the levels are small, and the
/// carry is cheap.
const MOST_ROUNDED_STAGES: usize = 4;

/// Up to this many source texels, running the generic shader is quicker than compiling a
/// specialised shader.
const SMALL: u64 = 64 * 64;

/// Up to this many source texels, a wide filter on a hardware GPU uses the generic shader. The
/// triangle filter's own shader would have few invocations, and Kaiser's would save little.
const SMALL_FOR_WINDOWS: u64 = 256 * 256;

/// How many levels [`Route::Hybrid`] builds with render passes. The remaining levels, which it
/// copies from scratch memory, are a sixteenth of the generated texels.
pub(crate) const DRAWN_LEVELS: usize = 2;

/// The workgroup size of [`Program::SharpTile`], and the most workgroup memory that it needs. Both
/// are within the limits of WebGPU's compatibility mode.
const SHARP_TILE_GROUP: [u32; 2] = [8, 16];
const SHARP_TILE_BYTES: u32 = 14 << 10;

/// Consecutive levels that one shader builds together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stage {
    pub first_level: u32,
    pub levels: u32,
    /// The most levels that the stage's shader can build, which may be more than `levels`.
    pub most_levels: u32,
    /// Never [`Route::Hybrid`]: each stage of that route is either `Render` or `Copy`.
    pub route: Route,
    pub program: Program,
    pub footprint: Footprint,
    pub group: [u32; 2],
    /// Whether the stage runs the generic shader, which handles any size and can read the carry (an
    /// unrounded copy of the previous level).
    pub is_generic: bool,
    pub reads_carry: bool,
    pub writes_carry: bool,
}

impl Stage {
    /// Returns a stage that builds one level, with one texel per invocation or pixel.
    pub fn single(level: u32, footprint: Footprint, route: Route, kernel: Kernel) -> Self {
        Self {
            first_level: level,
            levels: 1,
            most_levels: 1,
            route: if route == Route::Hybrid { Route::Copy } else { route },
            program: if route.is_compute() { Program::Texel } else { Program::Draw },
            footprint,
            group: if kernel == Kernel::Registers { software::ROW_GROUP } else { [8, 8] },
            is_generic: false,
            reads_carry: false,
            writes_carry: false,
        }
    }

    pub fn with(self, program: Program, levels: u32) -> Self {
        Self { program, levels, most_levels: levels, ..self }
    }

    pub fn last_level(&self) -> u32 {
        self.first_level + self.levels - 1
    }

    /// Returns whether the next stage reads this stage's last level from the texture, rather than
    /// from an unrounded copy.
    pub fn is_read(&self, job: &Job) -> bool {
        !self.writes_carry && self.last_level() + 1 < job.levels.end
    }
}

/// Divides the job's levels into stages.
pub(crate) fn stages(job: &Job, route: Route, capabilities: &Capabilities) -> Vec<Stage> {
    let kernel = job.kernel.unwrap_or(capabilities.default_kernel());
    let mut stages: Vec<Stage> = Vec::new();
    let mut level = job.levels.start;
    while level < job.levels.end {
        let route = match route {
            Route::Hybrid if stages.len() < DRAWN_LEVELS => Route::Render,
            Route::Hybrid => Route::Copy,
            _ => route,
        };
        let (chooser, is_carried) = (
            StageChooser { job, level, route, kernel, capabilities },
            stages.len() >= MOST_ROUNDED_STAGES,
        );
        let stage = if is_carried { chooser.generic() } else { chooser.quickest() };
        level += stage.levels;
        stages.push(Stage {
            reads_carry: stages.last().is_some_and(|before| before.writes_carry),
            writes_carry: is_carried && level < job.levels.end,
            ..stage
        });
    }
    stages
}

/// Returns the stage that filters a source of `source_size` to level 0. A source of twice the size
/// takes the same separable shaders as any level.
pub(crate) fn resampling_stage(
    job: &Job,
    source_size: [u32; 3],
    route: Route,
    capabilities: &Capabilities,
) -> Stage {
    let kernel: Kernel = job.kernel.unwrap_or(capabilities.default_kernel());
    let route: Route = if route == Route::Hybrid { Route::Copy } else { route };
    let shape: Shape = Shape::single(job.shape.kind(), source_size);
    let halves: bool = shape.dims(1) == job.shape.dims(0);
    let job = &Job { shape, levels: 1..2, ..job.clone() };
    let chooser = StageChooser { job, level: 1, route, kernel, capabilities };
    let separable: Option<Stage> = halves.then(|| chooser.separable()).flatten();
    Stage { first_level: 0, ..separable.unwrap_or(chooser.looped()) }
}

/// Chooses which shader builds `level`, and how many further levels it builds at the same time.
pub(super) struct StageChooser<'a> {
    pub job: &'a Job,
    level: u32,
    pub route: Route,
    kernel: Kernel,
    pub capabilities: &'a Capabilities,
}

impl StageChooser<'_> {
    pub fn single(&self, footprint: Footprint) -> Stage {
        Stage::single(self.level, footprint, self.route, self.kernel)
    }

    /// Returns a stage that builds one level of any size by looping over the source texels under
    /// each output.
    fn looped(&self) -> Stage {
        self.single(match self.job.filter.radius() {
            Some(_) => {
                Footprint::Window { edge: self.job.edge, crosses_faces: self.job.crosses_faces() }
            }
            None => Footprint::Area,
        })
    }

    fn generic(&self) -> Stage {
        Stage { is_generic: true, ..self.sharp_tile(true).unwrap_or(self.looped()) }
    }

    fn is_small(&self) -> bool {
        let is_window = self.job.filter.radius().is_some()
            && (self.kernel, self.job.kernel) == (Kernel::Tiled, None);
        self.job.whole(self.level - 1).texels() <= if is_window { SMALL_FOR_WINDOWS } else { SMALL }
    }

    /// Returns whether to use the generic shader because the source is small. A job that forces a
    /// route or kernel runs the specialised shaders wherever it can.
    pub fn prefers_generic(&self) -> bool {
        self.is_small() && self.job.route.is_none() && self.job.kernel.is_none()
    }

    /// Returns how many levels from `level` on are exactly half as wide and tall as the level
    /// before, ignoring sides of 1.
    pub fn even_levels(&self) -> u32 {
        let halves = |&level: &u32| {
            self.job.shape.dims(level - 1)[..2].iter().all(|&side| side % 2 == 0 || side == 1)
        };
        (self.level..self.job.levels.end).take_while(halves).count() as u32
    }

    /// Returns whether one dispatch may build several levels.
    pub fn takes_several(&self) -> bool {
        // An invocation must store whole 32-bit words to the scratch buffer. With texels under 4
        // bytes, it would build too few texels of a second level to fill a word.
        let shares_words: bool = self.route == Route::Copy && self.job.format.block_bytes() < 4;
        self.route.is_compute() && self.job.coverage.is_none() && !shares_words
    }

    fn quickest(&self) -> Stage {
        let Self { job, route, capabilities, .. } = *self;
        let is_slow_unrolled = capabilities.quirks.slow_to_compile_unrolled
            && !route.is_compute()
            && job.format.is_float();
        if job.filter.radius().is_some() || job.shape.kind() == Kind::D3 || is_slow_unrolled {
            return if self.is_small() {
                self.generic()
            } else {
                self.separable().unwrap_or(self.looped())
            };
        }
        let single = self.single(Footprint::Halve { odd: self.even_levels() == 0 });
        let specialised: Option<Stage> = match self.kernel {
            _ if job.region.is_some() => (self.takes_several() && self.even_levels() >= 2)
                .then(|| single.with(Program::Block { clipped: true }, 2)),
            Kernel::Tiled => self.takes_several().then(|| self.tiled(single)),
            Kernel::Registers => self.halving_in_registers(),
        };
        specialised
            .or_else(|| self.prefers_generic().then(|| self.generic()))
            .or_else(|| self.bilinear())
            .unwrap_or(single)
    }

    /// Returns a stage that applies a wide filter to one axis at a time, if a shader for that suits
    /// this level.
    fn separable(&self) -> Option<Stage> {
        match self.kernel {
            Kernel::Registers => self.window_in_registers(),
            Kernel::Tiled if self.job.filter.is_sharp() => self.sharp_tile(self.is_odd()),
            // A GPU has registers for only one RGBA column.
            Kernel::Tiled => self.window(1, [64, 1]),
        }
    }

    /// Returns whether a separable shader has to handle odd sizes.
    fn is_odd(&self) -> bool {
        // Kaiser and Lanczos use one flag for all three axes, and a volume's depth may be odd.
        self.even_levels() == 0 || self.job.shape.kind() == Kind::D3 && self.job.filter.is_sharp()
    }

    /// Returns a stage in which each invocation slides a window down at least `columns` columns of
    /// outputs. Returns `None` unless the filter is wide, the route uses compute shaders, and both
    /// sides of the level are at least twice the filter's radius.
    pub fn window(&self, mut columns: u32, group: [u32; 2]) -> Option<Stage> {
        let radius: u32 = self.job.filter.radius()?;
        let [width, height, _] = self.job.shape.dims(self.level);
        if self.route == Route::Copy {
            columns = columns.max(4 / self.job.format.block_bytes());
        }
        let stage: Stage = self.looped().with(Program::Window { odd: self.is_odd(), columns }, 1);
        (self.route.is_compute() && width.min(height) >= 2 * radius)
            .then_some(Stage { group, ..stage })
    }

    /// Returns a stage that runs Kaiser or Lanczos in workgroup memory, if the job has such a
    /// filter and the route, the kernel and the device allow it.
    fn sharp_tile(&self, odd: bool) -> Option<Stage> {
        let (limits, [width, height]) = (&self.capabilities.limits, SHARP_TILE_GROUP);
        let fits: bool = limits.max_compute_invocations_per_workgroup >= width * height
            && limits.max_compute_workgroup_size_y >= height
            && limits.max_compute_workgroup_storage_size >= SHARP_TILE_BYTES;
        let suits: bool =
            self.job.filter.is_sharp() && self.kernel == Kernel::Tiled && self.route.is_compute();
        let stage: Stage = self.looped().with(Program::SharpTile { odd }, 1);
        (suits && fits).then_some(Stage { group: SHARP_TILE_GROUP, ..stage })
    }

    fn tiled(&self, single: Stage) -> Stage {
        let limits = &self.capabilities.limits;
        let invocations =
            limits.max_compute_invocations_per_workgroup.min(limits.max_compute_workgroup_size_x);
        let mut most = if invocations >= 256 { MOST_SPANS as u32 } else { 5 };
        if self.route == Route::Storage {
            most = most.min(limits.max_storage_textures_per_shader_stage);
        }
        let levels = self.even_levels().min(most);
        // The storage route needs a binding per level, so its shader is compiled for exactly
        // `levels`. A shader that writes to the scratch buffer can also build fewer.
        let most_levels = if self.route == Route::Storage { levels } else { most };
        if levels >= 2 && (most_levels == most || !self.prefers_generic()) {
            let group = if most_levels == 6 { [16, 16] } else { [8, 8] };
            Stage { most_levels, group, ..single.with(Program::Tile, levels) }
        } else if self.prefers_generic() {
            self.generic()
        } else if self.level + 2 <= self.job.levels.end {
            self.single(Footprint::Halve { odd: true }).with(Program::TileOdd, 2)
        } else {
            single
        }
    }
}
