//! An ordinary wgpu application loads a texture with mips, and samples it with a bias.

use mipchain::image::{Rgb, RgbImage};
use mipchain::wgpu;
use mipchain::{
    Generator, Kind, LoadOptions, MipTexture, SampleLayout, Sampler, SamplerState, Shape, Slot,
};

/// A floor that runs to the horizon. mipchain declares `floor_sample`.
const SHADER: &str = "
    @vertex fn vertex(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return vec4f(vec2f(vec2u(i & 1, i >> 1)) * 4 - 1, 0, 1);
    }
    @fragment fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
        return floor_sample(vec2f(pixel.x - 320, 400) / (pixel.y + 4) / 2);
    }";

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    checkerboard().save("floor.png")?;

    // From a file to a texture with every level.
    let generator = Generator::new(&device);
    let texture = generator.load(&queue, "floor.png", &LoadOptions::color())?;
    let view = texture.view()?;

    // Sample it half a level sharper. `layout.wgsl()` declares `floor_sample(uv)` for your shader.
    let layout = SampleLayout::new(&device, 0, &[Slot::new("floor", Kind::D2)])?;
    let state = SamplerState::default().with_address_mode(wgpu::AddressMode::Repeat);
    let sampler = Sampler::new(&device, &state.with_bias(-0.5))?;
    let bind_group = layout.bind(&[(&view, &sampler)])?;

    let pipeline = pipeline(&device, &(layout.wgsl() + SHADER), layout.bind_group_layout());
    let shape = Shape::d2(640, 360)?.with_levels(1)?;
    let screen =
        MipTexture::with_usage(&device, shape, FORMAT, wgpu::TextureUsages::RENDER_ATTACHMENT)?;
    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &screen.texture().create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        })],
        ..Default::default()
    });
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &bind_group, &[]);
    pass.draw(0..3, 0..1);
    drop(pass);
    queue.submit([encoder.finish()]);

    mipchain::io::save("quickstart.png", &screen.read_back_blocking(&queue)?)?;
    println!("wrote floor.png and quickstart.png");
    Ok(())
}

fn checkerboard() -> RgbImage {
    let is_light = |x: u32, y: u32| (x / 32 + y / 32).is_multiple_of(2);
    RgbImage::from_fn(256, 256, |x, y| Rgb(if is_light(x, y) { [240; 3] } else { [20, 60, 120] }))
}

fn pipeline(
    device: &wgpu::Device,
    wgsl: &str,
    group: &wgpu::BindGroupLayout,
) -> wgpu::RenderPipeline {
    let source = wgpu::ShaderSource::Wgsl(wgsl.into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    let layout =
        wgpu::PipelineLayoutDescriptor { bind_group_layouts: &[Some(group)], ..Default::default() };
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: Some(&device.create_pipeline_layout(&layout)),
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(FORMAT.into())],
        }),
        multiview_mask: None,
        cache: None,
    })
}
