//! A new project that depends on the crate with its default features off. `scripts/test-package`
//! builds and runs it.

use mipchain::{Generator, MipTexture, Options, Shape};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let adapter =
        pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let texture = MipTexture::new(&device, Shape::d2(5, 1)?, wgpu::TextureFormat::R8Unorm)?;
    texture.write_level(&queue, 0, 0, &[0, 0, 0, 0, 255])?;
    let mut encoder = device.create_command_encoder(&Default::default());
    Generator::new(&device).generate(&mut encoder, &texture, &Options::default())?;
    queue.submit([encoder.finish()]);
    assert_eq!(texture.read_back_blocking(&queue)?.level(1, 0)?, [0, 102]);
    println!("a dependent project generated a chain");
    Ok(())
}
