//! [`Plan`]: GPU commands with their pipelines and bind groups, ready to record.

use wgpu::{BindGroup, Buffer, CommandEncoder, ComputePass, Texture, TextureView};

use super::chains::step::Cost;
use crate::Route;
use crate::device::Temporaries;

/// Reusable commands that generate one texture's mipmaps.
///
/// Create a plan once with [`Generator::prepare`](crate::Generator::prepare), and call
/// [`Self::encode`] whenever the texture changes. The plan keeps the texture and its scratch memory
/// alive.
///
/// ```
/// # let (device, queue) = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/doctest_device.rs"));
/// use mipchain::{Generator, MipTexture, Options, Shape, wgpu::TextureFormat};
///
/// let texture = MipTexture::new(&device, Shape::d2(64, 64)?, TextureFormat::Rgba8Unorm)?;
/// let plan = Generator::new(&device).prepare(&texture, &Options::default())?;
///
/// // In each frame, after drawing to level 0:
/// let mut encoder = device.create_command_encoder(&Default::default());
/// plan.encode(&mut encoder);
/// queue.submit([encoder.finish()]);
/// # Ok::<(), mipchain::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Plan {
    /// How the plan writes the texture, or `None` if it writes only scratch textures. When
    /// [`Self::then`] joins two plans, it keeps the first route that is not `None`.
    route: Option<Route>,
    pub(super) cost: Cost,
    commands: Vec<Command>,
    pub(crate) temporaries: Temporaries,
}

/// A run of a plan's commands that is recorded into one encoder.
#[derive(Clone, Copy)]
pub(crate) struct Segment<'a>(&'a [Command]);

/// Decides where a plan's texels go from the scratch buffer. Read-back implements this to send them
/// to its own buffers instead of the texture.
pub(crate) trait Delivery {
    /// Called for each copy from the scratch buffer to a texture. By default, records that copy.
    fn deliver(&mut self, encoder: &mut CommandEncoder, copy: &BufferCopy) {
        encoder.copy_buffer_to_texture(copy.buffer(), copy.texture(), copy.size);
    }

    /// Called just before each compute pass ends.
    fn end_pass(&mut self, _pass: &mut ComputePass<'_>) {}
}

/// The default [`Delivery`], which copies texels to their textures.
pub(crate) struct ToTextures;

impl Delivery for ToTextures {}

#[derive(Clone, Debug)]
pub(super) enum Command {
    /// Dispatches that share one pass.
    Compute(Vec<Dispatch>),
    Draw(Draw),
    Clear(Buffer),
    ToBuffer(BufferCopy),
    ToTexture(BufferCopy),
    /// Copies all of level 0 from the first texture to the second.
    Between([Texture; 2]),
}

impl Command {
    fn is_pass(&self) -> bool {
        matches!(self, Self::Compute(_) | Self::Draw(_))
    }

    /// Returns how many command buffers this command adds when it follows `before`. wgpu uses two
    /// for a pass: one for the pass, and one for the barriers before it. Other consecutive commands
    /// share one command buffer.
    fn command_buffers(&self, before: Option<&Self>) -> u32 {
        if self.is_pass() { 2 } else { before.is_none_or(Self::is_pass).into() }
    }

    /// Appends a dispatch. If the last command is a compute pass, the dispatch joins that pass.
    pub fn dispatch(commands: &mut Vec<Self>, dispatch: Dispatch) {
        match commands.last_mut() {
            Some(Self::Compute(pass)) => pass.push(dispatch),
            _ => commands.push(Self::Compute(vec![dispatch])),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Dispatch {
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
    /// The scissor rectangle's left, top, width and height, in pixels.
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
    /// Creates a plan. The compute passes and command buffers of `cost` are ignored, and counted
    /// from `commands` instead.
    pub(super) fn new(
        route: impl Into<Option<Route>>,
        cost: Cost,
        commands: Vec<Command>,
        temporaries: Temporaries,
    ) -> Self {
        let command_buffers = Segment(&commands).command_buffers();
        let is_compute = |command: &&Command| matches!(command, Command::Compute(_));
        let compute_passes = commands.iter().filter(is_compute).count() as u32;
        let cost = Cost { compute_passes, command_buffers, ..cost };
        Self { route: route.into(), cost, commands, temporaries }
    }

    /// Returns a plan that copies level 0 of one texture to another.
    pub(super) fn copying(from: &Texture, to: &Texture) -> Self {
        let bytes = from.format().theoretical_memory_footprint(from.size());
        let cost = Cost { copies: 1, bytes_read: bytes, bytes_written: bytes, ..Cost::default() };
        let commands = vec![Command::Between([from.clone(), to.clone()])];
        Self::new(Route::Copy, cost, commands, Temporaries::default())
    }

    /// Records the plan's commands into `encoder`. This creates no GPU resource, so it is cheap
    /// enough to call every frame.
    #[doc(alias("record"))]
    pub fn encode(&self, encoder: &mut CommandEncoder) {
        Segment(&self.commands).encode(encoder, &mut ToTextures);
    }

    /// Splits the plan's commands into runs that each need at most `most` command buffers.
    pub(crate) fn segments(&self, most: u32) -> impl Iterator<Item = Segment<'_>> {
        let mut rest: &[Command] = &self.commands;
        std::iter::from_fn(move || {
            let fitting = Segment(rest).totals().take_while(|&total| total <= most).count();
            rest.split_off(..fitting.max(1)).map(Segment)
        })
    }

    /// Returns a plan that runs this plan's commands and then those of `next`.
    pub(super) fn then(mut self, next: Self) -> Self {
        let (total, added) = (&mut self.cost, next.cost);
        total.dispatches += added.dispatches;
        total.render_passes += added.render_passes;
        total.copies += added.copies;
        total.workgroup_barriers += added.workgroup_barriers;
        total.bytes_read += added.bytes_read;
        total.bytes_written += added.bytes_written;
        // Both plans share the generator's scratch memory, so count the larger of their needs, plus
        // each plan's own temporary textures.
        let [own, next_own] =
            [&self.temporaries, &next.temporaries].map(Temporaries::texture_bytes);
        let shared = total
            .scratch_bytes
            .saturating_sub(own)
            .max(added.scratch_bytes.saturating_sub(next_own));
        total.scratch_bytes = shared + own + next_own;
        let mut commands = next.commands.into_iter();
        match commands.next() {
            Some(Command::Compute(pass)) => {
                pass.into_iter()
                    .for_each(|dispatch| Command::dispatch(&mut self.commands, dispatch));
            }
            first => self.commands.extend(first),
        }
        self.commands.extend(commands);
        self.temporaries.append(next.temporaries);
        Self::new(self.route.or(next.route), self.cost, self.commands, self.temporaries)
    }

    /// Returns how the plan writes the texture: by storage writes, copies or draws.
    pub fn route(&self) -> Route {
        self.route.unwrap_or(Route::Copy)
    }

    /// Returns the dispatches, passes and bytes that each call of [`Self::encode`] costs.
    pub fn cost(&self) -> Cost {
        self.cost
    }
}

impl Segment<'_> {
    pub fn command_buffers(self) -> u32 {
        self.totals().last().unwrap_or(0)
    }

    /// Returns the running total of command buffers after each command.
    fn totals(self) -> impl Iterator<Item = u32> {
        self.0.iter().scan((0, None), |(total, before), command| {
            *total += command.command_buffers(before.replace(command));
            Some(*total)
        })
    }

    pub fn encode(self, encoder: &mut CommandEncoder, delivery: &mut impl Delivery) {
        for command in self.0 {
            match command {
                Command::Compute(dispatches) => {
                    let descriptor = wgpu::ComputePassDescriptor {
                        label: Some("mipchain"),
                        timestamp_writes: None,
                    };
                    let mut pass = encoder.begin_compute_pass(&descriptor);
                    dispatches.iter().for_each(|dispatch| dispatch.encode(&mut pass));
                    delivery.end_pass(&mut pass);
                }
                Command::Draw(draw) => draw.encode(encoder),
                Command::Clear(buffer) => encoder.clear_buffer(buffer, 0, None),
                Command::ToBuffer(copy) => {
                    encoder.copy_texture_to_buffer(copy.texture(), copy.buffer(), copy.size);
                }
                Command::ToTexture(copy) => delivery.deliver(encoder, copy),
                Command::Between([from, to]) => {
                    encoder.copy_texture_to_texture(
                        from.as_image_copy(),
                        to.as_image_copy(),
                        from.size(),
                    );
                }
            }
        }
    }
}

impl Dispatch {
    pub fn encode(&self, pass: &mut ComputePass<'_>) {
        let [x, y, z] = self.workgroups;
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.dispatch_workgroups(x, y, z);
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
