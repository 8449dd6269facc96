//! Two channels as the red and green of ASTC 4x4.
//!
//! Basis Universal keeps a second channel in alpha, and its own ASTC leaves it there. A shader has to
//! find it in green, as it does in BC5 and EAC.

use wgpu::TextureFormat;

use super::bands::recode;
use crate::Result;
use crate::format::Format;

type Channel = [u8; 16];

/// One partition, whose ends are plain RGB.
const RGB_ENDS: u128 = 8 << 13;
const ENDS_START: u32 = 17;

pub(super) fn encode(format: &'static Format, size: [u32; 3], texels: &[u8]) -> Result<Vec<u8>> {
    let (width, ends) = (size[0] as usize, coarse_ends());
    recode([Format::of(TextureFormat::Rg8Unorm)?, format], size, texels, |texels, blocks| {
        let (columns, rows) = (width.div_ceil(4), texels.len() / (2 * width));
        for (index, block) in blocks.as_chunks_mut::<16>().0.iter_mut().enumerate() {
            let channels: [Channel; 2] = [0, 1].map(|channel| {
                std::array::from_fn(|i| {
                    let (x, y) = (index % columns * 4 + i % 4, index / columns * 4 + i / 4);
                    texels[2 * (y.min(rows - 1) * width + x.min(width - 1)) + channel]
                })
            });
            let (joint, apart) = (on_one_line(&channels), on_two_planes(&channels, &ends));
            *block = joint.min(apart).1.to_le_bytes();
        }
        Ok(())
    })
}

/// The squared error and the bits of a block with eight steps between two exact ends.
fn on_one_line(channels: &[Channel; 2]) -> (i64, u128) {
    const MODE: u128 = 0x53;
    const WEIGHTS: [i64; 8] = [0, 9, 18, 27, 37, 46, 55, 64];
    let [red, green] = channels.map(|channel| extremes(&channel));
    let diagonal = |green: [u8; 2]| {
        // A decoder swaps ends whose first is the brighter, and changes their blue.
        let sum = |end: usize| u32::from(red[end]) + u32::from(green[end]);
        let ends = [red, green].map(|[a, b]| if sum(0) > sum(1) { [b, a] } else { [a, b] });
        let values = u32::from_le_bytes([ends[0][0], ends[0][1], ends[1][0], ends[1][1]]);
        let (mut error, mut bits) = (0, MODE | RGB_ENDS | u128::from(values) << ENDS_START);
        for (texel, (&red, &green)) in channels[0].iter().zip(&channels[1]).enumerate() {
            let both = |weight: i64| miss(red, ends[0], weight) + miss(green, ends[1], weight);
            let (least, step) = nearest(&WEIGHTS, both);
            (error, bits) = (error + least, bits | (step << (3 * texel)).reverse_bits());
        }
        (error, bits)
    };
    diagonal(green).min(diagonal([green[1], green[0]]))
}

/// The same, with four steps for each channel between ends of 160 levels.
fn on_two_planes(channels: &[Channel; 2], coarse: &[(u8, u8); 256]) -> (i64, u128) {
    const MODE: u128 = 0x442;
    const GREEN_IS_APART: u128 = 1 << 62;
    const WEIGHTS: [i64; 4] = [0, 21, 43, 64];
    let (mut error, mut bits, mut codes) = (0, MODE | RGB_ENDS | GREEN_IS_APART, [0; 6]);
    for (plane, channel) in channels.iter().enumerate() {
        let [low, high] = extremes(channel).map(|end| coarse[usize::from(end)]);
        (codes[2 * plane], codes[2 * plane + 1]) = (low.1, high.1);
        for (texel, &value) in channel.iter().enumerate() {
            let (least, step) = nearest(&WEIGHTS, |weight| miss(value, [low.0, high.0], weight));
            (error, bits) =
                (error + least, bits | (step << (4 * texel + 2 * plane)).reverse_bits());
        }
    }
    let [a, b, c, d, e, f] = codes;
    (error, bits | (packed([a, b, c]) | packed([d, e, f]) << 22) << ENDS_START)
}

fn extremes(channel: &Channel) -> [u8; 2] {
    channel.iter().fold([255, 0], |[low, high], &value| [low.min(value), high.max(value)])
}

/// A squared error in 64ths. It is not rounded, since a decoder may keep more bits or cut them off.
fn miss(value: u8, [first, second]: [u8; 2], weight: i64) -> i64 {
    let decoded = i64::from(first) * (64 - weight) + i64::from(second) * weight;
    (decoded - 64 * i64::from(value)).pow(2)
}

/// The least error, and the step that has it.
fn nearest(weights: &[i64], error: impl Fn(i64) -> i64) -> (i64, u128) {
    weights.iter().map(|&weight| error(weight)).zip(0..).min().unwrap_or_default()
}

/// For each byte, the nearest of the 160 levels and its code: a digit of base 5 above five bits.
fn coarse_ends() -> [(u8, u8); 256] {
    let level = |code: u32| {
        let (mirror, upper) = ((code & 1) * 511, code >> 1 & 15);
        let sum = ((code >> 5) * 6 + (upper << 5 | upper >> 3)) ^ mirror;
        ((mirror & 128 | sum >> 2) as u8, code as u8)
    };
    std::array::from_fn(|byte| {
        (0..160).map(level).min_by_key(|(value, _)| value.abs_diff(byte as u8)).unwrap_or_default()
    })
}

/// Three such codes in 22 bits, of which seven hold their digits.
fn packed(codes: [u8; 3]) -> u128 {
    let digits = match codes.map(|code| u128::from(code >> 5)) {
        [4, 4, 4] => 0b111,
        [4, 4, third] => 0b110 | third << 3,
        [first, second, third] => {
            let pair = if second == 4 { 0b101 | first << 3 } else { first | second << 3 };
            if third == 4 {
                pair & 0b11001 | 0b110 | (!pair >> 1 & 3) << 5
            } else {
                pair | third << 5
            }
        }
    };
    let [a, b, c] = codes.map(|code| u128::from(code & 31));
    a | (digits & 7) << 5 | b << 8 | (digits >> 3 & 3) << 13 | c << 15 | (digits >> 5) << 20
}

#[cfg(all(test, feature = "astc"))]
#[test]
fn blocks_of_two_values_a_channel_decode_within_a_code_rms() {
    let format = wgpu::TextureFormat::Astc {
        block: wgpu::AstcBlock::B4x4,
        channel: wgpu::AstcChannel::Unorm,
    };
    let (format, size) = (Format::of(format).unwrap(), [4, 4 * 4096, 1]);
    let texel = |i: u32| {
        let ends = (i / 16)
            .wrapping_mul(0x9e37_79b9)
            .to_le_bytes()
            .map(|byte| byte.rotate_left(i / 16 % 8));
        [ends[i as usize % 2], ends[2 + i as usize / 4 % 2]]
    };
    let texels: Vec<[u8; 2]> = (0..16 * 4096).map(texel).collect();
    let blocks = encode(format, size, texels.as_flattened()).unwrap();
    let decoded = super::decode(format, size, &blocks).unwrap();
    for (found, wanted) in decoded.as_chunks::<4>().0.chunks(16).zip(texels.chunks(16)) {
        let misses = found.iter().zip(wanted).flat_map(|(found, &[red, green])| {
            assert_eq!(found[2..], [0, 255]);
            [found[0].abs_diff(red), found[1].abs_diff(green)].map(|miss| u32::from(miss).pow(2))
        });
        assert!(misses.sum::<u32>() <= 32, "{found:?}, not {wanted:?}");
    }
}
