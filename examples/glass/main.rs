//! Chains for every frame. Draws a pane of glass whose roughness varies, and a lamp that blooms:
//! `cargo run --example glass [OUT.png]`.

#[path = "../shared/full_screen.rs"]
mod full_screen;
#[path = "../shared/headless.rs"]
mod headless;

use mipchain::wgpu::{TextureFormat, TextureUsages};
use mipchain::{
    Filter, Generator, MipTexture, Options, Plan, Sampler, SamplerState, Shape, io, wgsl,
};

const SIZE: [u32; 2] = [960, 540];

/// The vertex shader of both passes. `uv` runs from 0 to 1 across the screen.
const VERTEX: &str = "
    struct Pixel { @builtin(position) position: vec4f, @location(0) uv: vec2f }
    @vertex fn vertex(@builtin(vertex_index) i: u32) -> Pixel {
        let uv = vec2f(vec2u(i & 1u, i >> 1u)) * 2.0;
        return Pixel(vec4f(uv * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0), uv);
    }";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = std::env::args_os().nth(1).unwrap_or("glass.png".into());
    let (device, queue) = pollster::block_on(headless::device())?;
    let (generator, sampler) =
        (Generator::new(&device), Sampler::new(&device, &SamplerState::default())?);

    // Once, and again whenever the window's size changes.
    let (shape, drawn) = (Shape::d2(SIZE[0], SIZE[1])?, TextureUsages::RENDER_ATTACHMENT);
    let scene = MipTexture::with_usage(&device, shape, TextureFormat::Rgba16Float, drawn)?;
    let glow = MipTexture::new(
        &device,
        Shape::d2(SIZE[0] / 2, SIZE[1] / 2)?,
        TextureFormat::Rg11b10Ufloat,
    )?;
    let canvas = MipTexture::with_usage(
        &device,
        shape.with_levels(1)?,
        TextureFormat::Rgba8UnormSrgb,
        drawn,
    )?;
    let triangle = Options::default().with_filter(Filter::Triangle);
    let frost: Plan = generator.prepare(&scene, &triangle)?;
    let bloom: Plan =
        generator.prepare_from(&scene, &glow, &triangle.with_firefly_suppression())?;

    // In each frame. A real renderer would also keep the pipelines that `full_screen::draw` creates.
    let mut encoder = device.create_command_encoder(&Default::default());
    let shader: String = [VERTEX, include_str!("scene.wgsl")].concat();
    full_screen::draw(&device, &mut encoder, &scene, &shader, &sampler, &[])?;
    frost.encode(&mut encoder);
    bloom.encode(&mut encoder);
    let shader: String = [wgsl::library(), VERTEX, include_str!("glass.wgsl")].concat();
    full_screen::draw(&device, &mut encoder, &canvas, &shader, &sampler, &[scene, glow])?;
    queue.submit([encoder.finish()]);

    io::save(&out, &canvas.read_back_blocking(&queue)?)?;
    println!("wrote {}", out.display());
    Ok(())
}
