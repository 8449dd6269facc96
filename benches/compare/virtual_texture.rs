//! A full-screen pass through a virtual texture, beside `textureSample` of an ordinary texture; and
//! the cost of a frame's update as the picture grows.

use mipchain::stream::Feedback;
use mipchain::virtual_texture::{Tile, TileSource, Tiles, VirtualOptions, VirtualTexture};
use mipchain::wgpu::{self, TextureFormat};
use mipchain::{HostChain, Options, SampleMode, SamplerState, Shape, reference};

use crate::Outcome;
use crate::cases;
use crate::rig::Rig;
use crate::sampling::{Pass, SCREEN, STEP, check};
use crate::table::{Table, race};

pub fn run(rig: &Rig, table: &mut Table) -> Outcome {
    let rows = [
        (TextureFormat::Rgba8UnormSrgb, Feedback::Off),
        (TextureFormat::Rgba8Unorm, Feedback::Off),
        (TextureFormat::Rgba8UnormSrgb, Feedback::Inline),
    ];
    for (format, feedback) in rows {
        let case: String = format!(
            "sample {format:?}, {}",
            if feedback == Feedback::Off { "no feedback" } else { "inline" }
        );
        table.row("virtual", &case, "textureSample", || sample(rig, format, feedback))?;
    }
    table.row("virtual", "update, 1048576 a side", "update, 8192 a side", || {
        let (mut large, mut small) = (flat(rig, 20)?, flat(rig, 13)?);
        let frame = |texture: &mut VirtualTexture| -> Outcome {
            texture.request([3000.0; 2], SCREEN.map(f64::from), 1.0)?;
            texture.update(&rig.queue);
            if texture.is_idle() { Ok(()) } else { Err("the view has not settled".into()) }
        };
        Ok((race(|| frame(&mut large), || frame(&mut small))?, String::new()))
    })
}

fn sample(rig: &Rig, format: TextureFormat, feedback: Feedback) -> Outcome<([f64; 2], String)> {
    let mut chain: HostChain = cases::input(Shape::d2(1024, 1024)?, format)?;
    mipchain::cpu::generate(&mut chain, &Options::default())?;
    let state = SamplerState::default().with_address_mode(wgpu::AddressMode::Repeat);
    let texture = settled(rig, TileSource::chain(chain.clone()), state, 1.0 / (1024.0 * STEP))?;
    let wgsl: String = mipchain::wgsl::library().to_owned() + &texture.wgsl_with(feedback, 0);
    let group = (texture.bind_group_layout(), texture.bind_group().clone());
    let ours = Pass::with_group(rig, &wgsl, group, "mipchain_virtual_2d(uv, 0.0)")?;
    let plain: &str = "textureSample(map_texture, map_sampler, uv)";
    let peer = Pass::new(rig, &chain, &state, SampleMode::Hardware, plain)?;
    rig.run(&|encoder| ours.encode(encoder))?;
    let found: HostChain = ours.screen.read_back_blocking(&rig.queue)?;
    check(&found, &reference::Sampler::new(&chain, .., &state)?, 3.0)?;
    rig.race(&|encoder| ours.encode(encoder), &|encoder| peer.encode(encoder))
}

/// Returns a virtual texture that has loaded a screenful at `scale`.
fn settled(
    rig: &Rig,
    source: TileSource,
    state: SamplerState,
    scale: f64,
) -> Outcome<VirtualTexture> {
    let options = VirtualOptions::new(64 << 20).with_sampler(state).with_threads(0);
    let mut texture = VirtualTexture::new_blocking(&rig.device, &rig.queue, source, &options)?;
    texture.request([3000.0; 2], SCREEN.map(|side| f64::from(side) / scale), scale)?;
    while !texture.is_idle() {
        texture.update(&rig.queue);
        while pollster::block_on(texture.reader().read_next()) {}
    }
    Ok(texture)
}

/// A grey picture with 2 to this power texels a side.
struct Flat(u32);

fn flat(rig: &Rig, power: u32) -> Outcome<VirtualTexture> {
    settled(rig, TileSource::custom(Flat(power)), SamplerState::default(), 1.0)
}

impl Tiles for Flat {
    fn format(&self) -> TextureFormat {
        TextureFormat::Rgba8UnormSrgb
    }

    fn level_sizes(&self) -> Vec<[u32; 2]> {
        (0..=self.0).rev().map(|power| [1 << power; 2]).collect()
    }

    fn tile_size(&self, _level: u32) -> [u32; 2] {
        [256; 2]
    }

    async fn read(&self, _tile: Tile) -> mipchain::Result<Vec<u8>> {
        Ok(vec![128; 4 * 256 * 256])
    }
}
