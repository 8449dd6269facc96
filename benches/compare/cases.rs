//! Inputs, and the reference's answers that every timed output is first checked against.

use std::collections::HashMap;

use mipchain::wgpu::{Extent3d, Origin3d, TextureFormat};
use mipchain::{HostChain, Options, Shape};

use crate::Outcome;

/// The reference is slow, so each answer is worked out once for all adapters.
#[derive(Default)]
pub struct Cases {
    answers: HashMap<String, HostChain>,
}

/// Noise over gradients. Blue and alpha stay high, so that normals and alpha weights are well defined.
pub fn input(shape: Shape, format: TextureFormat) -> Outcome<HostChain> {
    let mut chain = HostChain::new(shape, TextureFormat::Rgba8Unorm)?;
    let width = shape.size().width;
    for layer in 0..shape.layer_count() {
        for (index, texel) in (0_u32..).zip(chain.level_mut(0, layer)?.as_chunks_mut().0) {
            let hash = (index ^ layer << 26).wrapping_mul(0x9e37_79b1);
            let [r, g, b, a] = (hash ^ hash >> 15).wrapping_mul(0x85eb_ca77).to_be_bytes();
            let [across, down] = [index % width, index / width].map(|at| (at * 127 / width) as u8);
            *texel = [r / 2 + across, g / 2 + down.min(127), 192 + b / 4, 96 + a / 8 * 5];
        }
    }
    Ok(if format.has_srgb_suffix() { chain.assume_srgb()? } else { chain.convert(format)? })
}

/// Returns a 4096x4096 RGBA8 `input` with a 64x64 region turned black, and the options that update
/// that region. Restoring the region then gives an update some work to show.
pub fn without_region(input: &HostChain, options: &Options) -> Outcome<(HostChain, Options)> {
    let origin = Origin3d { x: 1001, y: 2003, z: 0 };
    let size = Extent3d { width: 64, height: 64, depth_or_array_layers: 1 };
    let mut stale: HostChain = input.clone();
    for row in origin.y..origin.y + size.height {
        stale.level_mut(0, 0)?[4 * (row * 4096 + origin.x) as usize..][..4 * 64].fill(0);
    }
    Ok((stale, options.clone().with_region(origin, size)))
}

impl Cases {
    /// Fails unless `actual`, made from [`input`], is within the documented bounds.
    pub fn check(&mut self, actual: &HostChain, options: &Options) -> Outcome {
        let codes = if *options == Options::default() { 2.0 } else { 4.0 };
        let expected = self.answer(actual, options)?;
        if *options == Options::cutout(0.7) {
            check_cutout(actual, expected)
        } else {
            check_against(actual, expected, codes)
        }
    }

    /// How far the worst texel of a box-filtered chain is from the reference's, in codes.
    pub fn error(&mut self, actual: &HostChain) -> Outcome<f64> {
        let expected = self.answer(actual, &Options::default())?;
        Ok(mipchain::compare(actual, expected)?.largest().error / code(actual.format()))
    }

    fn answer(&mut self, like: &HostChain, options: &Options) -> Outcome<&HostChain> {
        let key = format!("{like} {options:?}");
        if !self.answers.contains_key(&key) {
            let mut expected = input(like.shape(), like.format())?;
            mipchain::reference::generate(&mut expected, options)?;
            self.answers.insert(key.clone(), expected);
        }
        Ok(&self.answers[&key])
    }
}

/// That of the format's coarsest channel, for values of up to 1.
pub fn code(format: TextureFormat) -> f64 {
    let info = mipchain::formats().find(|info| info.format == format);
    let steps: u32 = info.map_or(255, |info| match (format, info.float) {
        (TextureFormat::Rgb10a2Unorm, _) => 3,
        (TextureFormat::Rg11b10Ufloat, _) => 64,
        (TextureFormat::Rgb9e5Ufloat, _) => 256,
        (_, true) => 1 << info.precision.min(18),
        (_, false) => (1 << (info.precision - u32::from(info.signed))) - 1,
    });
    1.0 / f64::from(steps)
}

/// Within one code at level 1 and `codes` below it, with no drift in a level of 1,024 texels.
pub fn check_against(actual: &HostChain, expected: &HostChain, codes: f64) -> Outcome {
    let code = code(actual.format());
    for level in mipchain::compare(actual, expected)?.levels() {
        let size = actual.shape().extent(level.level)?;
        let drifts =
            size.width * size.height >= 1024 && level.mean_signed_error.abs() > 0.25 * code;
        if drifts || level.error > [0.0, 1.0, codes][level.level.min(2) as usize] * code * 1.001 {
            return Err(
                format!("wrong output: {level}, drifting by {}", level.mean_signed_error).into()
            );
        }
    }
    Ok(())
}

/// A fitted curve magnifies a code of alpha, so alpha is judged by the share of texels that pass.
fn check_cutout(actual: &HostChain, expected: &HostChain) -> Outcome {
    let mut colors = actual.clone();
    for part in expected.subresources() {
        let (texels, wanted) = (
            colors.level_mut(part.level, part.layer)?.as_chunks_mut::<4>().0,
            part.data.as_chunks::<4>().0,
        );
        let [found, share] =
            [&*texels, wanted].map(|texels| texels.iter().filter(|texel| texel[3] >= 179).count());
        if found.abs_diff(share) > 2 + wanted.len() / 100 {
            return Err(format!(
                "wrong output: {found} texels of level {} pass, not {share}",
                part.level
            )
            .into());
        }
        texels.iter_mut().zip(wanted).for_each(|(texel, wanted)| texel[3] = wanted[3]);
    }
    check_against(&colors, expected, 4.0)
}

/// The content options, with the names of their rows.
pub fn content_options() -> [(&'static str, Options); 8] {
    use mipchain::Filter;
    let filter = |filter: Filter| Options::default().with_filter(filter);
    [
        ("straight alpha", Options::color()),
        ("coverage", Options::color().with_coverage(0.7)),
        ("cutout", Options::cutout(0.7)),
        ("normal map", Options::normal_map()),
        ("max", filter(Filter::Max)),
        ("triangle", filter(Filter::Triangle)),
        ("kaiser", filter(Filter::Kaiser)),
        ("lanczos3", filter(Filter::Lanczos3)),
    ]
}

pub const SCALING_SIDES: [u32; 4] = [1024, 2048, 4096, 8192];

/// Time and memory for each texel of level 0.
pub fn per_texel(side: u32, milliseconds: f64, peak: Option<f64>) -> String {
    let texels = f64::from(side * side);
    let memory = peak.map_or(String::new(), |peak| format!(", peak +{:.2} B/texel", peak / texels));
    format!("{:.3} ns/texel{memory}", milliseconds * 1e6 / texels)
}

/// Returns the PSNR in dB of level 0 of `encoded`, in the first `channels` of an RGBA8 `original`.
pub fn psnr(encoded: &HostChain, original: &HostChain, channels: usize) -> Outcome<f64> {
    let decoded: HostChain = encoded.convert(original.format())?;
    let texels = decoded.level(0, 0)?.chunks(4).zip(original.level(0, 0)?.chunks(4));
    let squares: Vec<f64> = texels
        .flat_map(|(a, b)| (0..channels).map(|c| f64::from(a[c].abs_diff(b[c])).powi(2)))
        .collect();
    Ok(10.0 * (255.0 * 255.0 * squares.len() as f64 / squares.iter().sum::<f64>()).log10())
}

/// Returns level 0 of an RGBA8 chain as an image.
#[cfg(feature = "image")]
pub fn picture(chain: &HostChain) -> Outcome<mipchain::image::DynamicImage> {
    let (size, texels) = (chain.shape().size(), chain.level(0, 0)?.to_vec());
    let picture = mipchain::image::RgbaImage::from_raw(size.width, size.height, texels);
    Ok(picture.ok_or("the level is too short")?.into())
}

/// Runs a program to its end. If it fails, the error is what it printed.
pub fn finish(command: &mut std::process::Command) -> Outcome {
    let output = command.output()?;
    if output.status.success() {
        Ok(())
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into())
    }
}
