//! The small render target of a feedback pass, and its read-back.

use wgpu::{CommandEncoder, Device, RenderPass, Texture, TextureFormat, TextureUsages};

use super::read_back::ReadBack;
use crate::device::{Capabilities, allocating, descriptor};
use crate::stream::Streamer;
use crate::{Error, Result, Shape};

/// The pass has one pixel for each square of this many screen pixels a side.
const DIVISOR: u32 = 8;

/// One pixel of the target: up to four reports.
pub(crate) type Pixel = [u32; 4];

#[derive(Debug)]
pub(crate) struct FeedbackTarget {
    screen: [u32; 2],
    color: Texture,
    depth: Texture,
    pub read_back: ReadBack,
    /// Whether the pass has been drawn, and waits to be copied.
    pub is_drawn: bool,
    /// How many times the pass has been drawn.
    count: u32,
}

impl FeedbackTarget {
    /// Returns the target in `slot`, which is created or resized to suit `screen`. Returns `None`
    /// while the last pass is still being read back.
    pub fn prepare<'a>(
        slot: &'a mut Option<Self>,
        (device, capabilities): (&Device, &Capabilities),
        screen: [u32; 2],
        clear_depth: f32,
    ) -> Result<Option<&'a mut Self>> {
        if !(0.0..=1.0).contains(&clear_depth) {
            return Err(Error::options(format!("a depth is from 0 to 1, not {clear_depth}")));
        }
        match &*slot {
            Some(old) if old.is_drawn || !old.read_back.is_idle() => return Ok(None),
            Some(old) if old.screen == screen => {}
            old => {
                let count: u32 = old.as_ref().map_or(0, |old| old.count);
                *slot = Some(Self { count, ..Self::new(device, capabilities, screen)? });
            }
        }
        Ok(slot.as_mut())
    }

    /// Begins the pass, and moves on to the next [jitter](Self::jitter).
    pub fn begin<'a>(
        &mut self,
        encoder: &'a mut CommandEncoder,
        clear_depth: f32,
    ) -> RenderPass<'a> {
        (self.is_drawn, self.count) = (true, self.count.wrapping_add(1));
        let [color, depth] =
            [&self.color, &self.depth].map(|texture| texture.create_view(&Default::default()));
        let color = wgpu::RenderPassColorAttachment {
            view: &color,
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations {
                load: wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT),
                store: wgpu::StoreOp::Store,
            },
        };
        let depth_ops = Some(wgpu::Operations {
            load: wgpu::LoadOp::Clear(clear_depth),
            store: wgpu::StoreOp::Discard,
        });
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("mipchain feedback"),
            color_attachments: &[Some(color)],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depth,
                depth_ops,
                stencil_ops: None,
            }),
            ..Default::default()
        })
    }

    /// Returns the LOD bias that makes up for the pass's pixels being larger than the screen's.
    pub fn lod_bias(&self) -> f32 {
        (self.color.height() as f32 / self.screen[1] as f32).log2()
    }

    fn new(device: &Device, capabilities: &Capabilities, screen: [u32; 2]) -> Result<Self> {
        let [width, height] = screen.map(|side| side.div_ceil(DIVISOR));
        Shape::d2(screen[0], screen[1])?;
        let shape: Shape = Shape::d2(width, height)?.with_levels(1)?;
        capabilities.check_shape(shape)?;
        let create = |format: TextureFormat, usage: TextureUsages| {
            let descriptor = descriptor(
                "mipchain feedback",
                shape,
                format,
                usage | TextureUsages::RENDER_ATTACHMENT,
            );
            allocating(device, "the feedback pass's target", || device.create_texture(&descriptor))
        };
        Ok(Self {
            screen,
            color: create(Streamer::FEEDBACK_FORMAT, TextureUsages::COPY_SRC)?,
            depth: create(Streamer::FEEDBACK_DEPTH_FORMAT, TextureUsages::empty())?,
            read_back: ReadBack::new(device, u64::from(row_bytes(width)) * u64::from(height))?,
            is_drawn: false,
            count: 0,
        })
    }

    /// Returns the offset, in clip space, that puts this pass's pixels on the next of their 8x8
    /// screen pixels. The order is Bayer's, so an object of 4x4 pixels is found within 4 passes,
    /// one of 2x2 within 16, and any within 64.
    pub fn jitter(&self) -> [f32; 2] {
        let bit = |index: u32| self.count >> index & 1;
        let place = |of: &dyn Fn(u32) -> u32| (4 * of(0) + 2 * of(2) + of(4)) as f32;
        let places: [f32; 2] = [place(&|index| bit(index) ^ bit(index + 1)), place(&bit)];
        let size: [u32; 2] = [self.color.width(), self.color.height()];
        [0, 1].map(|axis: usize| {
            ((places[axis] + 0.5) / DIVISOR as f32 - 0.5) * 2.0 / size[axis] as f32
        })
    }

    pub fn record_copy(&mut self, encoder: &mut CommandEncoder) {
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(row_bytes(self.color.width())),
            ..Default::default()
        };
        let buffer = wgpu::TexelCopyBufferInfo { buffer: self.read_back.begin(), layout };
        encoder.copy_texture_to_buffer(self.color.as_image_copy(), buffer, self.color.size());
        self.is_drawn = false;
    }

    /// If a read-back has finished, passes its rows of pixels to `read`.
    pub fn receive<T>(
        &mut self,
        read: impl FnOnce(&mut dyn Iterator<Item = &[Pixel]>) -> T,
    ) -> Option<T> {
        let width: u32 = self.color.width();
        self.read_back.receive(|words| {
            let rows = words.chunks(row_bytes(width) as usize / 4);
            read(&mut rows.map(|row| &row.as_chunks().0[..width as usize]))
        })
    }

    pub fn discard(&mut self) {
        self.read_back.discard();
        self.is_drawn = false;
    }
}

fn row_bytes(width: u32) -> u32 {
    (width * size_of::<Pixel>() as u32).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT)
}
