//! Image-based lighting (IBL). Draws spheres from mirror to matte, and bumpy metal without and with
//! specular anti-aliasing: `cargo run --example lighting [OUT.png [SKY]]`.

mod art;
#[path = "../shared/full_screen.rs"]
mod full_screen;
#[path = "../shared/headless.rs"]
mod headless;
#[cfg(feature = "image")]
#[path = "../shared/lettering.rs"]
mod lettering;
#[path = "../shared/noise.rs"]
mod noise;

use mipchain::wgpu::{self, TextureFormat, TextureUsages};
use mipchain::{
    Channel, EnvironmentOptions, Generator, LoadOptions, MipTexture, Options, Result, Sampler,
    SamplerState, Shape, io,
};

const SIZE: [u32; 2] = [1260, 720];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let out = arguments.next().unwrap_or("lighting.png".into());
    let sky = arguments.next().map_or_else(art::sky, io::load)?.to_sky()?;
    let (device, queue) = pollster::block_on(headless::device())?;
    let generator = Generator::new(&device);
    let mut encoder = device.create_command_encoder(&Default::default());

    let sky = MipTexture::upload(&device, &queue, &sky)?;
    let specular =
        MipTexture::new(&device, Shape::specular_cube(256)?, TextureFormat::Rgba16Float)?;
    let diffuse =
        MipTexture::new(&device, Shape::cube(32)?.with_levels(1)?, TextureFormat::Rgba16Float)?;
    let table =
        MipTexture::new(&device, Shape::d2(64, 64)?.with_levels(1)?, TextureFormat::Rg16Float)?;
    generator.generate_environment(
        &mut encoder,
        &sky,
        &specular,
        Some(&diffuse),
        &EnvironmentOptions::default(),
    )?;
    generator.generate_split_sum(&mut encoder, &table)?;

    let normals = generator.load(&queue, art::normals()?, &LoadOptions::normal_map())?;
    let plain = generator.load(&queue, art::roughness()?, &LoadOptions::data())?;
    let widened = MipTexture::upload(&device, &queue, &art::roughness()?.with_full_chain()?)?;
    generator.generate_roughness(
        &mut encoder,
        &widened,
        &normals,
        Channel::Red,
        &Options::data(),
    )?;

    // Supersample: draw at twice the size, and save mip level 1.
    let shape = Shape::d2(2 * SIZE[0], 2 * SIZE[1])?.with_levels(2)?;
    let canvas = MipTexture::with_usage(
        &device,
        shape,
        TextureFormat::Rgba8UnormSrgb,
        TextureUsages::RENDER_ATTACHMENT,
    )?;
    draw(&device, &mut encoder, &canvas, &[specular, diffuse, table, normals, plain, widened])?;
    generator.generate(&mut encoder, &canvas, &Options::default())?;
    queue.submit([encoder.finish()]);

    let picture = canvas.read_level_blocking(&queue, 1)?;
    #[cfg(feature = "image")]
    let picture = captioned(&picture)?;
    io::save(&out, &picture)?;
    println!("wrote {}", out.display());
    Ok(())
}

#[cfg(feature = "image")]
fn captioned(picture: &mipchain::HostChain) -> Result<mipchain::HostChain> {
    let mut picture = picture.to_image(0, 0)?;
    let mut caption = |text: &str, corner: [f32; 2]| {
        lettering::write(&mut picture, text, corner, 12.0, 0.16, [255; 3])
    };
    (0..7_u8).for_each(|column| {
        caption(
            &format!("{:.2}", f32::from(column) / 6.0),
            [4.0 + 180.0 * f32::from(column), 174.0],
        )
    });
    caption("Plain mips", [12.0, 372.0]);
    caption("Roughness from normals", [644.0, 372.0]);
    mipchain::HostChain::from_image(picture)
}

/// Draws the scene to level 0 of `canvas`. `textures` are in the order of `scene.wgsl`'s bindings.
fn draw(
    device: &wgpu::Device,
    encoder: &mut wgpu::CommandEncoder,
    canvas: &MipTexture,
    textures: &[MipTexture],
) -> Result<()> {
    let (library, levels) = (mipchain::wgsl::lighting_library(), textures[0].shape().level_count());
    let wgsl = format!("{library}const LEVELS = {levels}u;\n{}", include_str!("scene.wgsl"));
    let state = SamplerState::default().with_address_mode(wgpu::AddressMode::Repeat);
    full_screen::draw(device, encoder, canvas, &wgsl, &Sampler::new(device, &state)?, textures)
}
