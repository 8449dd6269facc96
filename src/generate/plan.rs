//! Commands that are ready to record.

use wgpu::{BindGroup, Buffer, CommandEncoder, Texture, TextureView};

use super::step::Cost;
use crate::Route;

/// The prepared work for one texture, from [`Generator::prepare`](crate::Generator::prepare).
///
/// It keeps the texture and its scratch memory alive.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) route: Route,
    pub(super) cost: Cost,
    pub(super) commands: Vec<Command>,
}

#[derive(Clone, Debug)]
pub(super) enum Command {
    /// Dispatches that share one pass.
    Compute(Vec<Dispatch>),
    Draw(Draw),
    Clear(Buffer),
    ToBuffer(BufferCopy),
    ToTexture(BufferCopy),
}

impl Command {
    /// Adds a dispatch, to the last pass if it can.
    pub fn dispatch(commands: &mut Vec<Self>, dispatch: Dispatch) {
        match commands.last_mut() {
            Some(Self::Compute(pass)) => pass.push(dispatch),
            _ => commands.push(Self::Compute(vec![dispatch])),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Dispatch {
    pub pipeline: wgpu::ComputePipeline,
    pub bindings: BindGroup,
    pub workgroups: [u32; 3],
}

#[derive(Clone, Debug)]
pub(super) struct Draw {
    pub pipeline: wgpu::RenderPipeline,
    pub bindings: BindGroup,
    pub attachment: TextureView,
    pub depth_slice: Option<u32>,
    pub load: wgpu::LoadOp<wgpu::Color>,
    /// Left, top, width and height.
    pub scissor: [u32; 4],
    pub z: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct BufferCopy {
    pub buffer: Buffer,
    pub layout: wgpu::TexelCopyBufferLayout,
    pub texture: Texture,
    pub level: u32,
    pub origin: [u32; 3],
    pub size: wgpu::Extent3d,
}

impl Plan {
    /// Records the work. This creates no GPU object, so call it every frame.
    pub fn encode(&self, encoder: &mut CommandEncoder) {
        self.encode_with(encoder, |encoder, copy| {
            encoder.copy_buffer_to_texture(copy.buffer(), copy.texture(), copy.size);
        });
    }

    /// Records the work, with `deliver` in place of each copy from scratch memory to the texture.
    pub(crate) fn encode_with(
        &self,
        encoder: &mut CommandEncoder,
        mut deliver: impl FnMut(&mut CommandEncoder, &BufferCopy),
    ) {
        for command in &self.commands {
            match command {
                Command::Compute(dispatches) => dispatch(encoder, dispatches),
                Command::Draw(draw) => draw.encode(encoder),
                Command::Clear(buffer) => encoder.clear_buffer(buffer, 0, None),
                Command::ToBuffer(copy) => {
                    encoder.copy_texture_to_buffer(copy.texture(), copy.buffer(), copy.size);
                }
                Command::ToTexture(copy) => deliver(encoder, copy),
            }
        }
    }

    /// This work, and then that of `next`.
    pub(super) fn then(mut self, next: Self) -> Self {
        let (ours, theirs) = (&mut self.cost, next.cost);
        ours.dispatches += theirs.dispatches;
        ours.render_passes += theirs.render_passes;
        ours.copies += theirs.copies;
        ours.workgroup_barriers += theirs.workgroup_barriers;
        ours.bytes_read += theirs.bytes_read;
        ours.bytes_written += theirs.bytes_written;
        // They share the generator's.
        ours.scratch_bytes = ours.scratch_bytes.max(theirs.scratch_bytes);
        self.commands.extend(next.commands);
        self
    }

    /// How results reach the texture.
    pub fn route(&self) -> Route {
        self.route
    }

    /// How many dispatches, passes and bytes each encoding takes.
    pub fn cost(&self) -> Cost {
        self.cost
    }
}

fn dispatch(encoder: &mut CommandEncoder, dispatches: &[Dispatch]) {
    let descriptor =
        wgpu::ComputePassDescriptor { label: Some("mipchain"), timestamp_writes: None };
    let mut pass = encoder.begin_compute_pass(&descriptor);
    for Dispatch { pipeline, bindings, workgroups: [x, y, z] } in dispatches {
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, bindings, &[]);
        pass.dispatch_workgroups(*x, *y, *z);
    }
}

impl Draw {
    fn encode(&self, encoder: &mut CommandEncoder) {
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("mipchain"),
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.attachment,
                depth_slice: self.depth_slice,
                resolve_target: None,
                ops: wgpu::Operations { load: self.load, store: wgpu::StoreOp::Store },
            })],
            ..Default::default()
        });
        let [left, top, width, height] = self.scissor;
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.set_scissor_rect(left, top, width, height);
        pass.draw(0..3, self.z..self.z + 1);
    }
}

impl BufferCopy {
    fn buffer(&self) -> wgpu::TexelCopyBufferInfo<'_> {
        wgpu::TexelCopyBufferInfo { buffer: &self.buffer, layout: self.layout }
    }

    fn texture(&self) -> wgpu::TexelCopyTextureInfo<'_> {
        let [x, y, z] = self.origin;
        let origin = wgpu::Origin3d { x, y, z };
        wgpu::TexelCopyTextureInfo { mip_level: self.level, origin, ..self.texture.as_image_copy() }
    }
}
