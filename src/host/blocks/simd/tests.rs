use fearless_simd::Level;
use wgpu::TextureFormat as T;

use super::{Part, encode};
use crate::format::Format;

/// The integration tests run only the widest level that this processor has.
#[test]
fn every_simd_level_encodes_a_gradient() {
    let texel =
        |i: u32| [i % 68 * 3, i / 68 * 9, 200 - i % 68 * 2, 255 - i / 68 * 5].map(|v| v as u8);
    let texels: Vec<u8> = (0..68 * 8).flat_map(texel).collect();
    let color = Part::Color { least_opaque: 0 };
    for (format, parts) in
        [(T::Bc3RgbaUnorm, &[Part::Channel(3), color][..]), (T::Bc7RgbaUnorm, &[Part::Bc7])]
    {
        for level in [Level::baseline(), Level::new()] {
            let mut blocks = vec![0; 17 * 2 * 16];
            encode(level, parts, &texels, 68, &mut blocks);
            let decoded = super::super::decode(Format::of(format).unwrap(), [68, 8, 1], &blocks);
            let worst = texels.iter().zip(decoded.unwrap()).map(|(a, b)| a.abs_diff(b)).max();
            assert!(worst <= Some(10), "{format:?} at {level:?} is {worst:?} codes off");
        }
    }
}
