//! A 2D camera on a virtual texture, and the frame that draws it.

use mipchain::virtual_texture::{TileSource, VirtualOptions, VirtualTexture};
use mipchain::wgpu::{self, Device, Queue, TextureFormat};
use mipchain::{MipTexture, Shape};

use super::pass;
use super::screen::Outcome;

pub const FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;
/// Where the flight ends: a point as a fraction of the picture's size, and the scale there.
const DESTINATION: ([f64; 2], f64) = ([0.5547, 0.4431], 1.5);

pub struct Viewer {
    pub device: Device,
    pub queue: Queue,
    pub texture: VirtualTexture,
    pub size: [u32; 2],
    /// The texel of level 0 at the middle of the screen, and the screen pixels for each texel.
    pub center: [f64; 2],
    pub scale: f64,
    pipeline: wgpu::RenderPipeline,
    uniform: wgpu::Buffer,
    group: wgpu::BindGroup,
    target: MipTexture,
}

impl Viewer {
    pub fn new(
        device: &Device,
        queue: &Queue,
        source: TileSource,
        budget: u64,
        size: [u32; 2],
    ) -> Outcome<Self> {
        // A 2D view knows what it shows, so it needs no feedback from its shader.
        let options: VirtualOptions = VirtualOptions::new(budget).without_feedback();
        let texture: VirtualTexture =
            VirtualTexture::new_blocking(device, queue, source, &options)?;

        let uniform: wgpu::Buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("view"),
            size: 32,
            usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let (ty, visibility) = (wgpu::BufferBindingType::Uniform, wgpu::ShaderStages::FRAGMENT);
        let ty =
            wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let layout = &device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &[wgpu::BindGroupLayoutEntry { binding: 0, visibility, ty, count: None }],
        });
        let entries = &[wgpu::BindGroupEntry { binding: 0, resource: uniform.as_entire_binding() }];
        let wgsl: String = [
            mipchain::wgsl::library(),
            &texture.wgsl(0),
            &shown(&texture),
            include_str!("view.wgsl"),
        ]
        .concat();
        let layouts = [Some(texture.bind_group_layout()), Some(layout)];
        Ok(Self {
            device: device.clone(),
            queue: queue.clone(),
            size,
            center: [0.0; 2],
            scale: 1.0,
            pipeline: pass::pipeline(device, &wgsl, &layouts, (FORMAT, None)),
            group: device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout,
                entries,
            }),
            uniform,
            target: render_target(device, size)?,
            texture,
        })
    }

    /// Returns the scale at which the whole picture fits the screen.
    pub fn fitting_scale(&self) -> f64 {
        let ratio = |axis: usize| f64::from(self.size[axis]) / f64::from(self.texture.size()[axis]);
        ratio(0).min(ratio(1))
    }

    /// Moves the camera along the flight, which is the whole picture at 0 and its fine print at 1.
    pub fn fly_to(&mut self, progress: f64) {
        let (start, (point, end)) = (self.fitting_scale(), DESTINATION);
        self.scale = start * (end / start).max(1.0).powf(progress);
        // The destination stays at one place on the screen.
        let center = |axis: usize| point[axis] + (0.5 - point[axis]) * start / self.scale;
        self.center = [0, 1].map(|axis| center(axis) * f64::from(self.texture.size()[axis]));
    }

    /// Returns the screen's corner and size, in texels of level 0.
    pub fn rectangle(&self) -> [[f64; 2]; 2] {
        let size: [f64; 2] = self.size.map(|side| f64::from(side) / self.scale);
        [[0, 1].map(|axis| self.center[axis] - size[axis] / 2.0), size]
    }

    pub fn update(&mut self) -> Outcome<()> {
        let [corner, size] = self.rectangle();
        self.texture.request(corner, size, self.scale)?;
        for (tile, error) in self.texture.update(&self.queue).failed {
            eprintln!("warning: {tile} is not shown: {error}");
        }
        Ok(())
    }

    /// Runs updates until the view has all its pages.
    pub fn settle(&mut self) -> Outcome<()> {
        while !self.texture.is_idle() {
            while pollster::block_on(self.texture.reader().read_next()) {}
            self.update()?;
        }
        Ok(())
    }

    pub fn draw(&mut self, is_tinted: bool) -> Outcome<&MipTexture> {
        if [self.target.texture().width(), self.target.texture().height()] != self.size {
            self.target = render_target(&self.device, self.size)?;
        }
        let corner: [f64; 2] = self.rectangle()[0];
        let view: [[u32; 2]; 4] = [
            corner.map(|at| at.floor() as i32 as u32),
            corner.map(|at| ((at - at.floor()) as f32).to_bits()),
            [(self.scale.recip() as f32).to_bits(), is_tinted.into()],
            [0; 2],
        ];
        self.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&view));
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let groups: [&wgpu::BindGroup; 2] = [self.texture.bind_group(), &self.group];
        pass::draw(
            &mut encoder,
            &self.target.texture().create_view(&Default::default()),
            &self.pipeline,
            &groups,
        );
        self.queue.submit([encoder.finish()]);
        Ok(&self.target)
    }

    pub fn summary(&self) -> String {
        let ([width, height], stats) = (self.texture.size(), self.texture.memory_stats());
        let (percent, mebibytes) =
            (100.0 * self.scale, stats.resident_bytes as f64 / f64::from(1 << 20));
        format!(
            "{width}x{height} at {percent:.1}%, in {mebibytes:.1} MiB, with a mip bias of {}",
            stats.mip_bias
        )
    }
}

pub fn render_target(device: &Device, [width, height]: [u32; 2]) -> mipchain::Result<MipTexture> {
    let shape: Shape = Shape::d2(width, height)?.with_levels(1)?;
    MipTexture::with_usage(device, shape, FORMAT, wgpu::TextureUsages::RENDER_ATTACHMENT)
}

/// Returns the WGSL function `shown`, which turns a sample into colour. Heights become grey.
pub fn shown(texture: &VirtualTexture) -> String {
    let [low, high] = texture.value_range().filter(|[low, high]| low < high).unwrap_or([0.0, 1.0]);
    let color: String = match texture.format().components() {
        1 => format!("vec4f(vec3f(saturate((sample.r - {low:e}) / {:e})), 1.0)", high - low),
        _ => "sample".into(),
    };
    format!("fn shown(sample: vec4f) -> vec4f {{ return {color}; }}\n")
}
