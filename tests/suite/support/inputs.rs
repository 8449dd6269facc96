//! Chains to generate from, and ways to look at the result.

use std::path::PathBuf;

use mipchain::wgpu::TextureFormat;
use mipchain::{HostChain, Shape};

/// A repeatable value in 0..1 for each seed, position and channel.
pub fn random(seed: u64, [x, y, z]: [u32; 3], channel: usize) -> f64 {
    let mut state = seed;
    for part in [x, y, z, channel as u32] {
        state = (state ^ state >> 29)
            .wrapping_add(u64::from(part) + 1)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        state = (state ^ state >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    }
    (state >> 11) as f64 / (1_u64 << 53) as f64
}

pub fn positions(shape: Shape, level: u32) -> impl Iterator<Item = [u32; 3]> {
    let size = shape.extent(level).unwrap();
    let rows =
        (0..size.depth_or_array_layers).flat_map(move |z| (0..size.height).map(move |y| (y, z)));
    rows.flat_map(move |(y, z)| (0..size.width).map(move |x| [x, y, z]))
}

pub fn texels(chain: &HostChain, level: u32) -> impl Iterator<Item = ([u32; 3], [f64; 4])> {
    positions(chain.shape(), level)
        .map(move |position| (position, chain.texel(level, position).unwrap()))
}

/// A chain with `texel(level, position)` everywhere.
pub fn authored(
    shape: Shape,
    format: TextureFormat,
    texel: impl Fn(u32, [u32; 3]) -> [f64; 4],
) -> HostChain {
    let mut chain = HostChain::new(shape, format).unwrap();
    for level in 0..shape.level_count() {
        positions(shape, level)
            .for_each(|position| chain.set_texel(level, position, texel(level, position)).unwrap());
    }
    chain
}

/// A chain with this level 0. The other levels hold noise, so that an unwritten texel shows.
pub fn painted(
    shape: Shape,
    format: TextureFormat,
    texel: impl Fn([u32; 3]) -> [f64; 4],
) -> HostChain {
    authored(shape, format, |level, p| {
        if level == 0 { texel(p) } else { [0, 1, 2, 3].map(|c| random(level.into(), p, c)) }
    })
}

/// Noise at several scales, so that the small levels are not all grey.
pub fn noise(shape: Shape, format: TextureFormat, seed: u64) -> HostChain {
    let signed = mipchain::formats().any(|info| info.format == format && info.signed);
    painted(shape, format, |p| {
        [0, 1, 2, 3].map(|channel| {
            let octave = |shift: u32| {
                random(seed + u64::from(shift), [p[0] >> shift, p[1] >> shift, p[2]], channel)
            };
            let value = (0.6 * octave(0) + 0.4 * octave(2) + 0.4 * octave(5) - 0.2).clamp(0.0, 1.0);
            if signed { value * 2.0 - 1.0 } else { value }
        })
    })
}

/// One row or column of 8-bit codes, the same in every channel.
pub fn codes(shape: Shape, format: TextureFormat, codes: &[u8]) -> HostChain {
    let width = shape.size().width;
    painted(shape, format, |[x, y, _]| [f64::from(codes[(y * width + x) as usize]) / 255.0; 4])
}

/// One channel of a level, as 8-bit codes.
pub fn channel(chain: &HostChain, level: u32, channel: usize) -> Vec<u8> {
    texels(chain, level).map(|(_, texel)| (texel[channel] * 255.0).round() as u8).collect()
}

pub fn array(width: u32, height: u32, layers: u32) -> Shape {
    Shape::d2_array(width, height, layers).unwrap()
}

/// Level 1 alone, so that no second shader is compiled.
pub fn d2(width: u32, height: u32) -> Shape {
    Shape::d2(width, height).unwrap()
}

/// One small shape of each kind, with both odd and even levels.
pub fn every_kind() -> [Shape; 5] {
    [
        Shape::d2(44, 28),
        Shape::d2_array(12, 21, 3),
        Shape::cube(12),
        Shape::cube_array(6, 2),
        Shape::d3(10, 6, 13),
    ]
    .map(Result::unwrap)
}

pub fn uncompressed_formats() -> impl Iterator<Item = TextureFormat> {
    mipchain::formats().filter(|info| info.decodes_to.is_none()).map(|info| info.format)
}

/// A file or folder of the test corpus, which `MIPCHAIN_CORPUS` locates.
pub fn corpus(path: &str) -> PathBuf {
    let root =
        std::env::var_os("MIPCHAIN_CORPUS").expect("MIPCHAIN_CORPUS names the corpus folder");
    PathBuf::from(root).join(path)
}

/// Every byte of every level is random, whatever that makes of the texels or blocks.
pub fn random_bytes(shape: Shape, format: TextureFormat, seed: u64) -> HostChain {
    let mut chain = HostChain::new(shape, format).unwrap();
    for (level, layer) in (0..shape.level_count())
        .flat_map(|level| (0..shape.layer_count()).map(move |layer| (level, layer)))
    {
        for (index, byte) in (0..).zip(chain.level_mut(level, layer).unwrap()) {
            *byte = (random(seed, [index, level, layer], 0) * 256.0) as u8;
        }
    }
    chain
}

/// The mean of a level's green in linear light, times alpha. A format of one channel gives its red.
pub fn mean_light(chain: &HostChain, level: u32) -> f64 {
    let channel = usize::from(chain.format().components() > 1);
    let linear = |value: f64| match value {
        _ if !chain.is_srgb() => value,
        ..=0.04045 => value / 12.92,
        _ => ((value + 0.055) / 1.055).powf(2.4),
    };
    let lights: Vec<f64> =
        texels(chain, level).map(|(_, it)| linear(it[channel]) * it[3]).collect();
    lights.iter().sum::<f64>() / lights.len() as f64
}
