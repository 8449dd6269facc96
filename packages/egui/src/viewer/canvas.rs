//! Draws a virtual texture into a texture that egui then paints like any other. So the viewer does
//! not depend on the renderer's format, multisampling or depth buffer.

use std::fmt;

use egui::{TextureId, Vec2};
use egui_wgpu::RenderState;
use mipchain::virtual_texture::{Tile, VirtualTexture};
use mipchain::wgpu::{self, TextureFormat};
use mipchain::{MipTexture, Shape};

use super::camera::Camera;

const FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
const LABEL: Option<&str> = Some("egui_mipchain viewer");

/// The struct `View` of `canvas.wgsl`, as bytes.
type View = [[u8; 4]; 7];

pub(super) struct Canvas {
    pub texture: VirtualTexture,
    state: RenderState,
    /// The default for the values that show as black and white.
    grey_range: [f32; 2],
    pipeline: wgpu::RenderPipeline,
    /// The view, as the attributes of one instance.
    instance: wgpu::Buffer,
    target: Option<(wgpu::TextureView, [u32; 2], TextureId)>,
    /// The view and the mip bias that `target` shows.
    drawn: Option<(View, f32)>,
}

impl Canvas {
    pub fn new(state: &RenderState, texture: VirtualTexture, is_premultiplied: bool) -> Self {
        let (device, format) = (&state.device, texture.source_format());
        use TextureFormat::{Rg11b10Ufloat, Rgb9e5Ufloat, Rgba16Float, Rgba32Float};
        let is_float: bool =
            matches!(format, Rg11b10Ufloat | Rgb9e5Ufloat | Rgba16Float | Rgba32Float);
        let wgsl: String = format!(
            "const IS_GREY = {};\nconst IS_LINEAR = {};\nconst IS_PREMULTIPLIED = {};\n{}{}{}",
            format.components() == 1,
            format.is_srgb() || is_float,
            is_premultiplied || texture.is_premultiplied(),
            mipchain::wgsl::library(),
            texture.wgsl(0),
            include_str!("canvas.wgsl"),
        );
        let source = wgpu::ShaderSource::Wgsl(wgsl.into());
        let module =
            &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: LABEL, source });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(texture.bind_group_layout())],
            ..Default::default()
        });
        let attributes = wgpu::VertexBufferLayout {
            array_stride: size_of::<View>() as u64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: &wgpu::vertex_attr_array![0 => Sint32x2, 1 => Float32x2, 2 => Float32x2, 3 => Float32],
        };
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: LABEL,
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[Some(attributes)],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(FORMAT.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let instance: wgpu::Buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: LABEL,
            size: size_of::<View>() as u64,
            usage: wgpu::BufferUsages::VERTEX | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let grey_range: [f32; 2] =
            texture.value_range().filter(|[low, high]| low < high).unwrap_or([0.0, 1.0]);
        Self {
            texture,
            grey_range,
            state: state.clone(),
            pipeline,
            instance,
            target: None,
            drawn: None,
        }
    }

    /// Returns the nearest size that the target can have.
    pub fn pixels_for(&self, size: Vec2) -> [u32; 2] {
        let most: u32 = self.state.device.limits().max_texture_dimension_2d.min(Shape::MAX_SIDE);
        [size.x, size.y].map(|side| (side.round() as u32).clamp(1, most))
    }

    /// Runs the virtual texture's frame, and draws the view if it has changed.
    pub fn draw(
        &mut self,
        Camera { center, scale }: Camera,
        pixels: [u32; 2],
        grey_range: Option<[f32; 2]>,
        failures: &mut Vec<(Tile, mipchain::Error)>,
    ) -> mipchain::Result<TextureId> {
        let size: [f64; 2] = pixels.map(|side| f64::from(side) / scale);
        let corner: [f64; 2] = [0, 1].map(|axis| center[axis] - size[axis] / 2.0);
        self.texture.request(corner, size, scale)?;
        let update = self.texture.update(&self.state.queue);
        failures.extend(update.failed);

        let [x, y] = corner.map(|at| (at.floor() as i32).to_le_bytes());
        let [rest_x, rest_y] = corner.map(|at| ((at - at.floor()) as f32).to_le_bytes());
        let [black, white] = grey_range.unwrap_or(self.grey_range).map(f32::to_le_bytes);
        let view: View = [x, y, rest_x, rest_y, black, white, (scale.recip() as f32).to_le_bytes()];
        let (target, id) = self.target_of(pixels)?;
        let now: Option<(View, f32)> = Some((view, self.texture.memory_stats().mip_bias));
        if std::mem::replace(&mut self.drawn, now) != now || update.uploaded_bytes > 0 {
            self.submit(&target, view);
        }
        Ok(id)
    }

    /// Returns the target and its id, after creating it if its size has changed.
    fn target_of(&mut self, pixels: [u32; 2]) -> mipchain::Result<(wgpu::TextureView, TextureId)> {
        if let Some((view, _, id)) = self.target.as_ref().filter(|(_, size, _)| *size == pixels) {
            return Ok((view.clone(), *id));
        }
        let (device, filter) = (&self.state.device, wgpu::FilterMode::Linear);
        let shape: Shape = Shape::d2(pixels[0], pixels[1])?.with_levels(1)?;
        let texture =
            MipTexture::with_usage(device, shape, FORMAT, wgpu::TextureUsages::RENDER_ATTACHMENT)?;
        let view: wgpu::TextureView = texture.texture().create_view(&Default::default());
        let mut renderer = self.state.renderer.write();
        self.target.iter().for_each(|(.., old)| renderer.free_texture(old));
        let id: TextureId = renderer.register_native_texture(device, &view, filter);
        (self.target, self.drawn) = (Some((view.clone(), pixels, id)), None);
        Ok((view, id))
    }

    fn submit(&self, target: &wgpu::TextureView, view: View) {
        let RenderState { device, queue, .. } = &self.state;
        queue.write_buffer(&self.instance, 0, view.as_flattened());
        let mut encoder =
            device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: LABEL });
        let attachment = wgpu::RenderPassColorAttachment {
            view: target,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, self.texture.bind_group(), &[]);
        pass.set_vertex_buffer(0, self.instance.slice(..));
        pass.draw(0..3, 0..1);
        drop(pass);
        queue.submit([encoder.finish()]);
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        self.target.iter().for_each(|(.., id)| self.state.renderer.write().free_texture(id));
    }
}

impl fmt::Debug for Canvas {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Canvas").finish_non_exhaustive()
    }
}
