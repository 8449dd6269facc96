//! Runs egui and its wgpu renderer with no window, drawing to a texture.

use std::error::Error;
use std::sync::Arc;

use egui::mutex::RwLock;
use egui_mipchain::mipchain::image::RgbaImage;
use egui_mipchain::mipchain::{MipTexture, Shape, wgpu};
use egui_wgpu::{RenderState, Renderer, RendererOptions, ScreenDescriptor};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

pub struct Screen {
    pub state: RenderState,
    pub context: egui::Context,
    /// The input of the next frame.
    pub events: Vec<egui::Event>,
}

impl Screen {
    pub fn new(instance: &wgpu::Instance, adapter: &wgpu::Adapter) -> Result<Self, Box<dyn Error>> {
        let descriptor =
            wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))?;
        let options = RendererOptions { dithering: false, ..Default::default() };
        let renderer = Arc::new(RwLock::new(Renderer::new(&device, FORMAT, options)));
        let (instance, adapter) = (instance.clone(), adapter.clone());
        let state = RenderState {
            instance,
            adapter,
            available_adapters: Vec::new(),
            device,
            queue,
            target_format: FORMAT,
            renderer,
        };
        Ok(Self { state, context: egui::Context::default(), events: Vec::new() })
    }

    /// Runs one frame, and returns its pixels.
    pub fn draw(
        &mut self,
        size: [u32; 2],
        show: impl FnMut(&mut egui::Ui),
    ) -> Result<RgbaImage, Box<dyn Error>> {
        let Self { state: RenderState { device, queue, renderer, .. }, context, events } = self;
        let screen =
            egui::Rect::from_min_size(egui::Pos2::ZERO, size.map(|side| side as f32).into());
        let input = egui::RawInput {
            screen_rect: Some(screen),
            events: std::mem::take(events),
            ..Default::default()
        };
        let mut output = context.run_ui(input, show);
        let mut renderer = renderer.write();
        for (&id, deltas) in &output.textures_delta.set {
            deltas.iter().for_each(|delta| renderer.update_texture(device, queue, id, delta));
        }
        output.textures_delta.clear();
        let meshes = context.tessellate(output.shapes, 1.0);

        let shape = Shape::d2(size[0], size[1])?.with_levels(1)?;
        let target =
            MipTexture::with_usage(device, shape, FORMAT, wgpu::TextureUsages::RENDER_ATTACHMENT)?;
        let screen = ScreenDescriptor { size_in_pixels: size, pixels_per_point: 1.0 };
        let mut encoder = device.create_command_encoder(&Default::default());
        renderer.update_buffers(device, queue, &mut encoder, &meshes, &screen);
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &target.texture().create_view(&Default::default()),
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })],
            ..Default::default()
        });
        renderer.render(&mut pass.forget_lifetime(), &meshes, &screen);
        queue.submit([encoder.finish()]);
        Ok(target.read_back_blocking(queue)?.to_image(0, 0)?)
    }
}

pub fn instance() -> wgpu::Instance {
    wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env())
}
