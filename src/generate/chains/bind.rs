//! Turning a schedule's steps into commands, with their views and bind groups.

use std::ops::Range;

use wgpu::{BindGroup, BindingResource, FilterMode, Texture, TextureUsages, TextureView};

use super::bindings::Binding;
use super::schedule::Schedule;
use super::scratch::{Scratch, TextureRole};
use super::software::staging::{Portion, Staging};
use super::step::{Params, Step};
use super::variant::{Sink, Source};
use crate::device::{CopyLayout, Temporaries, UniformArray};
use crate::generate::Generator;
use crate::generate::plan::{BufferCopy, Command, Dispatch, Draw, Plan};
use crate::shader::Compiled;
use crate::shape::extent;
use crate::{Kind, Result};

/// Creates the GPU objects for `schedule`, and returns its plan.
///
/// `others` holds the textures that the steps read besides `texture`: the source of level 0, a
/// lighting atlas or a cutout's alpha curves; or, for padding, one texture for each level.
pub(crate) fn bind(
    generator: &Generator,
    schedule: &Schedule,
    texture: &Texture,
    others: &[&Texture],
) -> Result<Plan> {
    let (cost, mut commands) = (schedule.cost(), Vec::new());
    if schedule.steps.is_empty() {
        return Ok(Plan::new(schedule.route, cost, commands, Temporaries::default()));
    }
    let (scratch, mut temporaries) = generator.scratch_for(&schedule.needs, cost)?;
    // Each plan has its own uniform buffer, so plans in one submission cannot disturb each other.
    let params = UniformArray::new(&generator.device, schedule.steps.iter().map(Step::params))?;
    temporaries.buffers.push(params.buffer.clone());

    let binder = Binder { generator, texture, others, scratch, params };
    if schedule.needs.histograms > 0 {
        commands.push(Command::Clear(binder.scratch.histograms().clone()));
    }
    let mut copies: Vec<Command> = Vec::new();
    for (index, step) in schedule.steps.iter().enumerate() {
        if step.follows_copies {
            commands.append(&mut copies);
        }
        binder.add(step, index, &mut commands)?;
        if step.variant.sink == Sink::Packed {
            binder.add_copies(step, &mut copies);
        }
    }
    commands.append(&mut copies);
    Ok(Plan::new(schedule.route, cost, commands, temporaries))
}

struct Binder<'a> {
    generator: &'a Generator,
    texture: &'a Texture,
    others: &'a [&'a Texture],
    scratch: Scratch,
    params: UniformArray<Params>,
}

impl Binder<'_> {
    fn add(&self, step: &Step, index: usize, commands: &mut Vec<Command>) -> Result<()> {
        self.add_staging(step, commands);
        let pipeline = self.generator.pipeline(&step.variant)?;
        let bindings = self.bind_group(step, &pipeline.layout, index);
        match pipeline.compiled {
            Compiled::Compute(pipeline) => {
                let dispatch = Dispatch { pipeline, bindings, workgroups: step.workgroups() };
                Command::dispatch(commands, dispatch);
            }
            Compiled::Render(pipeline) => self.add_draws(step, &pipeline, &bindings, commands),
        }
        Ok(())
    }

    /// Returns the texture and mip level that `step` stores or draws its output number `span` to.
    fn output(&self, step: &Step, span: u32) -> (&Texture, u32) {
        let role = match step.variant.sink {
            Sink::Texture(_) => return (self.texture, step.spans[span as usize].level),
            Sink::Packed => TextureRole::PackedAttachment,
            Sink::Carry => TextureRole::Carry(step.carry ^ 1),
            Sink::Counts | Sink::Histogram => TextureRole::Counts,
            Sink::SearchState => TextureRole::SearchState(step.search_state ^ 1),
        };
        (self.scratch.texture(role), 0)
    }

    fn view(&self, step: &Step, binding: Binding) -> Option<TextureView> {
        let (sampled, stored) = (TextureUsages::TEXTURE_BINDING, TextureUsages::STORAGE_BINDING);
        let (role, usage) = match (binding, step.variant.source) {
            (Binding::Output(span), _) => {
                let ((texture, level), kind) = (self.output(step, span), step.variant.output().1);
                return Some(level_view(texture, level, kind, 0, stored));
            }
            (Binding::Source, Source::Texture(kind) | Source::Depth(kind)) => {
                let texture = if step.reads_base_source { self.others[0] } else { self.texture };
                return Some(level_view(texture, step.source_level, kind, 0, sampled));
            }
            (Binding::Source, Source::Multisampled) => {
                return Some(level_view(self.others[0], 0, Kind::D2, 0, sampled));
            }
            (Binding::Source, Source::Atlas { .. }) | (Binding::Curves, _) => {
                return Some(level_view(self.others[0], 0, Kind::D2Array, 0, sampled));
            }
            (Binding::Coarser, _) => {
                return Some(level_view(
                    self.others[step.source_level as usize],
                    0,
                    Kind::D2Array,
                    0,
                    sampled,
                ));
            }
            (Binding::Source, Source::Staged) => (TextureRole::Staging, stored),
            (Binding::Source, _) => (TextureRole::Counts, sampled),
            (Binding::SearchState, _) => (TextureRole::SearchState(step.search_state), sampled),
            (Binding::Carry, _) => (TextureRole::Carry(step.carry), sampled),
            (Binding::NextCarry, _) => (TextureRole::Carry(step.carry ^ 1), stored),
            _ => return None,
        };
        Some(level_view(self.scratch.texture(role), 0, role.kind(), 0, usage))
    }

    fn bind_group(&self, step: &Step, layout: &wgpu::BindGroupLayout, index: usize) -> BindGroup {
        let bindings = step.variant.bindings();
        let views: Vec<_> = bindings.iter().map(|&binding| self.view(step, binding)).collect();
        let entries = bindings.iter().zip(&views).map(|(binding, view)| wgpu::BindGroupEntry {
            binding: binding.number(),
            resource: match (binding, view) {
                (_, Some(view)) => BindingResource::TextureView(view),
                (Binding::NearestSampler, _) => {
                    BindingResource::Sampler(self.generator.sampler(FilterMode::Nearest))
                }
                (Binding::LinearSampler, _) => {
                    BindingResource::Sampler(self.generator.sampler(FilterMode::Linear))
                }
                (Binding::Packed, _) => self.scratch.packed().as_entire_binding(),
                (Binding::Histograms, _) => self.scratch.histograms().as_entire_binding(),
                _ => self.params.binding(index),
            },
        });
        self.generator.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("mipchain"),
            layout,
            entries: &entries.collect::<Vec<_>>(),
        })
    }

    fn add_draws(
        &self,
        step: &Step,
        pipeline: &wgpu::RenderPipeline,
        bindings: &BindGroup,
        commands: &mut Vec<Command>,
    ) {
        let (span, layers) = (&step.spans[0], step.layers());
        let [x, y, slices] = match step.variant.sink {
            Sink::Packed => [0..step.packed_pixels()[0], 0..step.packed_pixels()[1], 0..1],
            Sink::Counts => {
                let rows = step.counters()[1];
                [step.columns.clone(), layers.start * rows..layers.end * rows, 0..1]
            }
            Sink::SearchState => [layers, 0..1, 0..1],
            _ => span.bounds.0.clone(),
        };
        let scissor = [x.start, y.start, x.end - x.start, y.end - y.start];
        let (texture, level) = self.output(step, 0);
        let volume = texture.dimension() == wgpu::TextureDimension::D3;
        let keeps_texels = match step.variant.sink {
            Sink::Texture(_) => volume || scissor[2..] != span.size[..2],
            Sink::Packed => false,
            _ => step.continues,
        };
        let load =
            if keeps_texels { wgpu::LoadOp::Load } else { wgpu::LoadOp::Clear(wgpu::Color::BLACK) };
        for z in slices {
            let (kind, layer) = if volume { (Kind::D3, 0) } else { (Kind::D2, z) };
            commands.push(Command::Draw(Draw {
                pipeline: pipeline.clone(),
                bindings: bindings.clone(),
                attachment: level_view(
                    texture,
                    level,
                    kind,
                    layer,
                    TextureUsages::RENDER_ATTACHMENT,
                ),
                depth_slice: volume.then_some(z),
                load,
                scissor,
                z,
            }));
        }
    }

    /// Describes a copy between the scratch buffer and a box of a texture's level.
    fn copy(
        &self,
        (texture, level): (&Texture, u32),
        [origin, size]: [[u32; 3]; 2],
        layout: wgpu::TexelCopyBufferLayout,
    ) -> BufferCopy {
        let (buffer, texture) = (self.scratch.packed().clone(), texture.clone());
        BufferCopy { buffer, layout, texture, level, origin, size: extent(size) }
    }

    /// Describes a copy between the scratch buffer and rows of a 2D scratch texture, in which
    /// layers are stacked vertically.
    fn copy_stacked(
        &self,
        role: TextureRole,
        row: u32,
        [width, height]: [u32; 2],
        layout: CopyLayout,
    ) -> BufferCopy {
        let layout = wgpu::TexelCopyBufferLayout { rows_per_image: None, ..layout.at(0) };
        self.copy((self.scratch.texture(role), 0), [[0, row, 0], [width, height, 1]], layout)
    }

    fn add_staging(&self, step: &Step, commands: &mut Vec<Command>) {
        for Portion { source, layout, row } in step.staging().iter().flat_map(Staging::portions) {
            let (level, [width, _, layers]) = ((self.texture, step.source_level), source.size());
            let out = self.copy(level, [source.start(), source.size()], layout.at(0));
            let size = [width.div_ceil(4), layout.rows * layers];
            commands.push(Command::ToBuffer(out));
            commands.push(Command::ToTexture(self.copy_stacked(
                TextureRole::Staging,
                row,
                size,
                layout,
            )));
        }
    }

    fn add_copies(&self, step: &Step, commands: &mut Vec<Command>) {
        for (span, (offset, packed)) in step.spans.iter().zip(step.placements()) {
            if step.variant.is_draw() {
                let copy = self.copy_stacked(
                    TextureRole::PackedAttachment,
                    0,
                    step.packed_pixels(),
                    packed,
                );
                commands.push(Command::ToBuffer(copy));
            }
            let texels = [span.bounds.start(), span.bounds.size()];
            let copy = self.copy((self.texture, span.level), texels, packed.at(offset));
            commands.push(Command::ToTexture(copy));
        }
    }
}

pub(crate) fn level_view(
    texture: &Texture,
    level: u32,
    kind: Kind,
    layer: u32,
    usage: TextureUsages,
) -> TextureView {
    let depth = texture.format().has_depth_aspect();
    texture.create_view(&wgpu::TextureViewDescriptor {
        label: Some("mipchain level"),
        dimension: Some(kind.view_dimension()),
        usage: Some(usage),
        aspect: if depth { wgpu::TextureAspect::DepthOnly } else { wgpu::TextureAspect::All },
        base_mip_level: level,
        mip_level_count: Some(1),
        base_array_layer: layer,
        ..Default::default()
    })
}

/// Creates a view for sampling `levels` of an application's texture, in `format` if one is given.
pub(crate) fn source_view(
    texture: &Texture,
    format: Option<wgpu::TextureFormat>,
    levels: Range<u32>,
    kind: Kind,
) -> TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        label: Some("mipchain level"),
        format,
        dimension: Some(kind.view_dimension()),
        usage: Some(TextureUsages::TEXTURE_BINDING),
        base_mip_level: levels.start,
        mip_level_count: Some(levels.len() as u32),
        ..Default::default()
    })
}
