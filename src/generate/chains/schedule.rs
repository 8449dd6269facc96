//! Turning a job into a list of steps (dispatches or draws). Scheduling is a pure function, and
//! uses no device.

use wgpu::TextureUsages;

use super::bands::{halves, restrict};
use super::pending_copies::PendingCopies;
use super::route;
use super::scratch::Needs;
use super::software::staging;
use super::stages::{Stage, resampling_stage, stages};
use super::step::{Cost, Span, Step};
use super::variant::{Footprint, Program, Round, Sink, Source, Texels, Variant};
use crate::device::Capabilities;
use crate::format::Format;
use crate::options::coverage::{ALPHA_STEPS, Kept};
use crate::options::{Bounds, Job};
use crate::{Edge, Kind, Options, Result, Route};

/// The smallest budget for scratch memory, in bytes, so that the work on a small texture is not
/// split up.
const LEAST_BUDGET: u64 = 64 << 10;

/// The dispatches and draws of one job, in order, and the scratch memory that they need.
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    pub route: Route,
    pub steps: Vec<Step>,
    pub needs: Needs,
}

/// The level of another texture from which level 0 is filled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BaseSource {
    pub kind: Kind,
    pub format: wgpu::TextureFormat,
    pub is_multisampled: bool,
    pub level: u32,
    /// The level's size. The depth of a multisampled texture is its sample count.
    pub size: [u32; 3],
    pub reading: Reading,
}

/// How a [`BaseSource`] becomes level 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    /// Its texels are copied unchanged.
    Copied,
    /// The job's filter resizes it.
    Filtered,
    /// Its texels are converted to the chain's format, and then filtered. `is_srgb` says whether
    /// they hold sRGB colour.
    Converted { is_srgb: bool },
}

impl Schedule {
    /// Plans `job` for a texture with `usage`, which shaders bind as `binding` (2D, array, cube and
    /// so on). If there is a `base_source`, level 0 is filled from it first.
    pub fn new(
        job: &Job,
        usage: TextureUsages,
        binding: Kind,
        base_source: Option<BaseSource>,
        capabilities: &Capabilities,
    ) -> Result<Self> {
        capabilities.check_kind(binding)?;
        base_source.map_or(Ok(()), |base_source| capabilities.check_kind(base_source.kind))?;
        let route = route::choose(job, usage, binding, capabilities)?;
        let stages = if job.is_empty() { Vec::new() } else { stages(job, route, capabilities) };
        let mut planner = Planner::new(job, route, usage, binding, &stages, capabilities)?;
        if let Some(base_source) = base_source.filter(|_| !job.layers.is_empty()) {
            planner.fill_base_level(base_source);
        }
        planner.chain(&stages);
        Ok(Self { route, steps: planner.steps, needs: planner.needs })
    }

    /// Plans building a cutout's chain a second time, with each level's alpha remapped through the
    /// curve that preserves its coverage.
    pub fn shaping(
        job: &Job,
        usage: TextureUsages,
        binding: Kind,
        capabilities: &Capabilities,
    ) -> Result<Self> {
        let route = route::choose(job, usage, binding, capabilities)?;
        let stages = stages(job, route, capabilities);
        let mut planner = Planner::new(job, route, usage, binding, &stages, capabilities)?;
        // Remap a level's alpha only after the next level has been built from the unmodified alpha.
        let (read, rest): (Vec<&Stage>, Vec<&Stage>) =
            stages.iter().partition(|stage| stage.is_read(job));
        for stage in rest.into_iter().chain(read.into_iter().rev()) {
            let mut step = planner.step(stage, job.whole(stage.last_level()));
            step.variant.kept = Some(Kept::Drawn);
            planner.push(step);
            planner.finish_carry(stage);
        }
        Ok(Self { route, steps: planner.steps, needs: planner.needs })
    }

    /// Plans copying finished levels from an atlas texture. `levels` holds each level's number and
    /// its origin in the atlas.
    pub fn from_atlas(
        job: &Job,
        usage: TextureUsages,
        binding: Kind,
        levels: &[(u32, [u32; 2])],
        is_opaque: bool,
        capabilities: &Capabilities,
    ) -> Result<Self> {
        let route = capabilities.choose_route(job.format, usage, job.route, job.kernel)?;
        let mut planner = Planner::new(job, route, usage, binding, &[], capabilities)?;
        for &(level, atlas_origin) in levels {
            let mut step = planner.step(&planner.single(level, Footprint::Same), job.whole(level));
            step.variant.source = Source::Atlas { is_opaque };
            planner.push(Step { source_size: job.shape.dims(level), atlas_origin, ..step });
        }
        Ok(Self { route, steps: planner.steps, needs: planner.needs })
    }

    /// Plans padding (dilating) levels in place. A dispatch cannot store to the level that it
    /// reads, so the results go through scratch memory.
    pub fn padding(job: &Job, binding: Kind, capabilities: &Capabilities) -> Result<Self> {
        let route = if capabilities.has_compute() && job.route.is_none_or(Route::is_compute) {
            Route::Copy
        } else {
            Route::RenderCopy
        };
        let footprint =
            Footprint::Padded { wraps: job.edge == Edge::Wrap, decodes: job.format.is_srgb() };
        // Padding works on stored values, so its shaders use the format without the sRGB suffix.
        let format = Format::of(job.format.wgpu.remove_srgb_suffix())?;
        let plain = Job {
            layers: job.layers.clone(),
            kernel: job.kernel,
            most_scratch: job.most_scratch,
            ..Job::new(job.shape, format, &Options::default())?
        };
        let mut planner =
            Planner::new(&plain, route, TextureUsages::COPY_DST, binding, &[], capabilities)?;
        for level in job.padded.clone() {
            let step = planner.step(&planner.single(level, footprint), job.whole(level));
            planner.push(Step { source_level: level, source_size: job.shape.dims(level), ..step });
        }
        Ok(Self { route, steps: planner.steps, needs: planner.needs })
    }

    pub fn cost(&self) -> Cost {
        let mut cost = Cost { scratch_bytes: self.needs.bytes(), ..Cost::default() };
        self.steps.iter().for_each(|step| cost.add(step));
        cost
    }
}

/// The most bytes of scratch memory that a step may use.
struct Budget {
    buffer: u64,
    /// The bytes allowed for a scratch texture: the attachment that a draw packs texels into, or
    /// the staging texture.
    texture: u64,
}

struct Planner<'a> {
    job: &'a Job,
    capabilities: &'a Capabilities,
    route: Route,
    binding: Kind,
    may_stage: bool,
    budget: Budget,
    steps: Vec<Step>,
    needs: Needs,
    pending_copies: PendingCopies,
    carry: usize,
    search_state: usize,
}

impl<'a> Planner<'a> {
    fn new(
        job: &'a Job,
        route: Route,
        usage: TextureUsages,
        binding: Kind,
        stages: &[Stage],
        capabilities: &'a Capabilities,
    ) -> Result<Self> {
        let needs = Needs::besides_bands(job, stages, capabilities)?;
        let spare = (job.format.bytes(job.shape.dims(0)) / 2)
            .saturating_sub(needs.bytes())
            .min(job.most_scratch);
        let may_stage = route == Route::Copy && staging::suits(job, usage, binding, capabilities);
        let [buffer, texture] = match route {
            _ if may_stage => staging::budgets(spare.max(2 * LEAST_BUDGET)),
            Route::RenderCopy => [(spare / 2).max(LEAST_BUDGET); 2],
            _ => [spare.max(LEAST_BUDGET), 0],
        };
        let budget = Budget { buffer: buffer.min(capabilities.largest_buffer()), texture };
        let steps = Vec::new();
        Ok(Self {
            job,
            capabilities,
            route,
            binding,
            may_stage,
            budget,
            steps,
            needs,
            pending_copies: PendingCopies::default(),
            carry: 0,
            search_state: 0,
        })
    }

    fn single(&self, level: u32, footprint: Footprint) -> Stage {
        let kernel = self.job.kernel.unwrap_or(self.capabilities.default_kernel());
        Stage::single(level, footprint, self.route, kernel)
    }

    fn fill_base_level(&mut self, source: BaseSource) {
        let stage: Stage = match source.reading {
            Reading::Copied => self.single(0, Footprint::Same),
            _ => resampling_stage(self.job, source.size, self.route, self.capabilities),
        };
        let mut step = self.step(&stage, self.job.whole(0));
        step.variant.source = match source.format.has_depth_aspect() {
            _ if source.is_multisampled => Source::Multisampled,
            true => Source::Depth(source.kind),
            false => Source::Texture(source.kind),
        };
        if let Reading::Converted { is_srgb } = source.reading {
            let texels: &mut Texels = &mut step.variant.texels;
            let fetch_decodes: bool = source.format != source.format.remove_srgb_suffix();
            texels.converts = source.format != texels.format.wgpu;
            texels.decodes_srgb = is_srgb && !fetch_decodes;
            texels.redecode = fetch_decodes && self.capabilities.quirks.rough_srgb_decode;
            step.source_texel_bytes =
                Format::of(source.format).map_or(4, |format| format.uncompressed().block_bytes());
        }
        self.push(Step {
            source_level: source.level,
            source_size: source.size,
            reads_base_source: true,
            ..step
        });
    }

    fn chain(&mut self, stages: &[Stage]) {
        let job = self.job;
        if job.coverage.is_some() && !stages.is_empty() {
            self.search(&self.step(&self.single(0, Footprint::Same), job.whole(0)), Round::Measure);
        }
        let written = job.written();
        // Scale a level's alpha for coverage only after the next level has read it unscaled.
        let mut unscaled = Vec::new();
        for stage in stages {
            if job.coverage.is_some() && !stage.is_read(job) {
                self.write_scaled(stage);
            } else {
                for bounds in &written[stage.last_level() as usize] {
                    let mut step = self.step(stage, bounds.clone());
                    if stage.program == (Program::Block { clipped: true }) {
                        // With a box, min or max filter, an updated region is one box at each
                        // level.
                        step.spans[0].bounds = written[stage.first_level as usize][0].clone();
                    }
                    self.push(step);
                }
                unscaled.extend(job.coverage.map(|_| stage));
            }
            self.finish_carry(stage);
        }
        unscaled.into_iter().rev().for_each(|stage| self.write_scaled(stage));
    }

    /// Hands the stage's carry (its last level, unrounded), if any, to the next stage. Adds a step
    /// to write the carry if the stage's own steps cannot.
    fn finish_carry(&mut self, stage: &Stage) {
        if stage.writes_carry && !self.writes_own_carry(stage) {
            let mut step = self.step(stage, self.job.whole(stage.last_level()));
            step.variant.sink = Sink::Carry;
            self.push(Step { writes_carry: true, ..step });
        }
        self.carry ^= usize::from(stage.writes_carry);
    }

    /// Returns whether the stage's own steps also write its carry (its last level, unrounded). A
    /// draw cannot, as it has one attachment. Nor can a step that updates only a region, as the
    /// carry must hold the whole level.
    fn writes_own_carry(&self, stage: &Stage) -> bool {
        stage.writes_carry && stage.program != Program::Draw && self.job.region.is_none()
    }

    /// Adds the steps that find the alpha threshold that preserves a level's coverage, and write
    /// the level with scaled alpha.
    fn write_scaled(&mut self, stage: &Stage) {
        let mut step = self.step(stage, self.job.whole(stage.first_level));
        self.search(&step, Round::First);
        step.variant.kept = Some(Kept::Texels);
        self.push(Step { search_state: self.search_state, ..step });
    }

    /// Adds the steps that count the alpha values which the step `level` would write. Depending on
    /// `round`, the counts measure level 0's alpha-test coverage, or find the threshold that
    /// preserves it.
    fn search(&mut self, level: &Step, round: Round) {
        if self.capabilities.has_compute() {
            // Count with the simple one-texel shader. Only a separable shader saves
            // enough loads to be worth compiling a counting version.
            let (program, source) = match level.variant.program {
                separable @ (Program::Window { .. } | Program::SharpTile { .. }) => {
                    (separable, level.variant.source)
                }
                _ => (Program::Texel, Source::Texture(self.binding)),
            };
            self.push_search_step(level, program, source, Sink::Histogram);
            self.push_search_step(level, Program::Solve(round), Source::None, Sink::SearchState);
            return;
        }
        let halvings = if round == Round::Measure { 0 } else { (ALPHA_STEPS + 1).ilog2() };
        for round in std::iter::once(round).chain((0..halvings).map(|_| Round::Later)) {
            self.push_search_step(level, Program::Count(round), level.variant.source, Sink::Counts);
            self.push_search_step(level, Program::Narrow(round), Source::Counts, Sink::SearchState);
        }
    }

    fn push_search_step(&mut self, like: &Step, program: Program, source: Source, sink: Sink) {
        let mut variant = Variant { program, source, sink, ..like.variant };
        if sink == Sink::SearchState {
            // A step that updates the threshold search reads no source texel, so reset these fields
            // to share one pipeline between all levels.
            (variant.footprint, variant.is_generic) = (Footprint::Area, false);
        }
        let (search_state, columns) = (self.search_state, 0..like.counters()[0]);
        self.push(Step { variant, search_state, columns, writes_carry: false, ..like.clone() });
        self.search_state ^= usize::from(sink == Sink::SearchState);
    }

    /// Returns the step that builds `bounds` of a stage's last level, and the same area of the
    /// stage's larger levels.
    fn step(&self, stage: &Stage, bounds: Bounds) -> Step {
        let Job { shape, format, filter, srgb, straight_alpha, normals, .. } = *self.job;
        let quirks = self.capabilities.quirks;
        let fitted_srgb = srgb && quirks.slow_pow && format.bits[0] == 8;
        let redecode = format.is_srgb() && quirks.rough_srgb_decode;
        let source_level = stage.first_level.saturating_sub(1);
        let span =
            |level: u32| Span { level, size: shape.dims(level), bounds: self.job.whole(level) };
        let step = Step {
            variant: Variant {
                program: stage.program,
                source: self.source(stage, shape.dims(source_level)[0]),
                footprint: stage.footprint,
                sink: match stage.route {
                    Route::Storage | Route::Render => Sink::Texture(self.binding),
                    Route::Copy | Route::RenderCopy | Route::Hybrid => Sink::Packed,
                },
                texels: Texels {
                    format,
                    filter,
                    srgb,
                    decodes_srgb: srgb && !format.is_srgb(),
                    fitted_srgb,
                    redecode,
                    converts: false,
                    suppresses_fireflies: self.job.suppresses_fireflies,
                    straight_alpha,
                    normals,
                },
                levels: stage.most_levels,
                group: stage.group,
                kept: None,
                is_generic: stage.is_generic,
            },
            source_level,
            source_size: shape.dims(source_level),
            source_texel_bytes: format.block_bytes(),
            reads_base_source: false,
            atlas_origin: [0; 2],
            spans: (stage.first_level..=stage.last_level()).map(span).collect(),
            slices_per_layer: shape.layer_dims(stage.first_level)[2],
            cutoff: self.job.coverage.or(self.job.cutout),
            first_layer: self.job.layers.start,
            carry: self.carry,
            reads_carry: stage.reads_carry,
            writes_carry: self.writes_own_carry(stage),
            search_state: self.search_state,
            buffer_budget: self.budget.buffer,
            offset: 0,
            follows_copies: false,
            continues: false,
            columns: 0..0,
        };
        restrict(step, &bounds)
    }

    fn source(&self, stage: &Stage, width: u32) -> Source {
        let Budget { buffer, texture } = self.budget;
        let is_staged = self.may_stage && staging::feeds(stage.program, width, [buffer, texture]);
        if is_staged { Source::Staged } else { Source::Texture(self.binding) }
    }

    /// Adds a step, halving it until each part fits the scratch budget and the limit on texel
    /// loads.
    fn push(&mut self, step: Step) {
        let needs = self.needs.with(&step);
        if (step.taps() > self.capabilities.most_taps || !self.fits(&needs))
            && let Some([first, second]) = halves(&step)
        {
            self.push(first);
            return self.push(Step { continues: true, ..second });
        }
        let step = self.pending_copies.place(step, self.budget.buffer);
        self.needs = self.needs.with(&step);
        self.steps.push(step);
    }

    /// Returns whether `needs` fits the scratch budget. A resource that is no larger than
    /// [`Self::needs`] already requires always fits.
    fn fits(&self, needs: &Needs) -> bool {
        let longest = self.capabilities.limits.max_texture_dimension_2d;
        let holds = |[width, height]: [u32; 2], texel_bytes: u64| {
            let bytes = u64::from(width) * u64::from(height) * texel_bytes;
            width.max(height) <= longest && (bytes <= self.budget.texture || height == 1)
        };
        needs.packed <= self.budget.buffer.max(self.needs.packed)
            && (needs.packed_attachment == self.needs.packed_attachment
                || holds(needs.packed_attachment, 4))
            && (needs.staging == self.needs.staging || holds(needs.staging, 16))
    }
}
