//! Compares a chain generated on the GPU with the reference's, by the accuracy rule of
//! `docs/generation.md`. Errors are in codes: a code is one step of the format, 1/255 for 8 bits.

use mipchain::wgpu::{TextureFormat as T, TextureUsages};
use mipchain::{HostChain, MipTexture, Result, Route, Shape};

use super::chain_case::{CUTOUT, Chain, Way};
use super::{Miss, Rig, Verdict};

pub async fn run(rig: &Rig, chain: &Chain) -> Verdict {
    let options = chain.options.clone();
    let (usage, options) = match chain.way {
        Way::Automatic => (TextureUsages::empty(), options),
        Way::Kernel(kernel) => (TextureUsages::empty(), options.with_kernel(kernel)),
        Way::Route(route @ (Route::Render | Route::Hybrid)) => {
            (TextureUsages::RENDER_ATTACHMENT, options.with_route(route))
        }
        Way::Route(route) => (TextureUsages::empty(), options.with_route(route)),
    };
    if !rig.adapter.get_texture_format_features(chain.format).allowed_usages.contains(usage) {
        return Err(Miss::Lacking("the adapter cannot draw to this format".to_owned()));
    }
    let texture = MipTexture::with_usage(&rig.device, chain.shape, chain.format, usage)?;
    let (input, expected) = input_and_answer(chain)?;
    for part in input.subresources() {
        texture.write_level(&rig.queue, part.level, part.layer, part.data)?;
    }
    rig.submit(|encoder| rig.generator.generate(encoder, &texture, &options))?;
    judge_case(chain, &rig.read_back(&texture).await?, &expected)
}

/// Checks the result of one case. A cutout's fitted alpha curve may be a step or two from the
/// reference's, so every level of a cutout may differ by `chain.codes` 8-bit steps.
pub fn judge_case(chain: &Chain, actual: &HostChain, expected: &HostChain) -> Verdict {
    if chain.name != CUTOUT {
        return judge(actual, expected, chain.codes);
    }
    let worst = mipchain::compare(actual, expected)?.largest();
    let codes = worst.error * 255.0;
    if codes > chain.codes { Err(Miss::Wrong(worst.to_string())) } else { Ok(codes) }
}

/// Returns a test case's input, and the chain that the CPU reference generates from it.
pub fn input_and_answer(chain: &Chain) -> Result<(HostChain, HostChain)> {
    let mut input = noise(chain.shape, chain.format)?;
    for (x, flaw) in (4..).zip([f64::NAN, f64::INFINITY]).filter(|_| chain.is_flawed) {
        input.set_texel(0, [x, x, 0], [0.5, flaw, 0.5, 1.0])?;
    }
    let mut expected = input.clone();
    if let Some(position) = chain.changed {
        // A region update needs the rest of the chain to be up to date, so generate it before
        // changing the texel.
        mipchain::reference::generate(&mut input, &mipchain::Options::default())?;
        input.set_texel(0, position, [1.0, 0.0, 0.0, 0.0])?;
        expected = input.clone();
    }
    mipchain::reference::generate(&mut expected, &chain.options)?;
    Ok((input, expected))
}

/// Returns a chain with independent noise at every level, so that an unwritten texel shows. Blue
/// and alpha stay high, so that normals and alpha weights are well defined.
pub fn noise(shape: Shape, format: T) -> Result<HostChain> {
    let mut chain = HostChain::new(shape, format)?;
    let mut state: u32 = 1;
    for level in 0..shape.level_count() {
        for position in positions(shape, level)? {
            state = (state ^ state >> 15).wrapping_mul(0x2c1b_3c6d).wrapping_add(0x9e37_79b9);
            let [r, g, b, a] = state.to_le_bytes().map(|byte| f64::from(byte) / 255.0);
            // Keep two-bit alpha constant: one step of it equals hundreds of steps of the other
            // channels.
            let alpha = if format == T::Rgb10a2Unorm { 1.0 } else { 0.5 + a * 0.5 };
            chain.set_texel(
                level,
                position,
                [0.05 + r * 0.6, 0.05 + g * 0.6, 0.8 + b * 0.2, alpha],
            )?;
        }
    }
    Ok(chain)
}

pub fn positions(shape: Shape, level: u32) -> Result<impl Iterator<Item = [u32; 3]>> {
    let size = shape.extent(level)?;
    let rows =
        (0..size.depth_or_array_layers).flat_map(move |z| (0..size.height).map(move |y| (y, z)));
    Ok(rows.flat_map(move |(y, z)| (0..size.width).map(move |x| [x, y, z])))
}

/// Checks that level 0 is unchanged, level 1 is within one step of the format, and the other levels
/// are within `codes` steps. A level of 1,024 texels or more must also have a mean error of at most
/// a quarter of a step.
pub fn judge(actual: &HostChain, expected: &HostChain, codes: f64) -> Verdict {
    judge_biased(actual, expected, codes, 0.0)
}

/// Checks each level's error like [`judge`], but for a driver that adds up to `bias` steps of error
/// each time that it reads a level. mipchain reads at most five levels on the way down a chain.
pub fn judge_biased(actual: &HostChain, expected: &HostChain, codes: f64, bias: f64) -> Verdict {
    let (code, mut worst) = (code(expected.format()), 0.0_f64);
    for level in mipchain::compare(actual, expected)?.levels() {
        let allowed = codes.min([0.0, 1.0, codes][level.level.min(2) as usize]);
        let size = expected.shape().extent(level.level)?;
        let (error, drift) = (level.error / code, level.mean_signed_error / code);
        if error > allowed + 1e-3 {
            return Err(Miss::Wrong(level.to_string()));
        } else if size.width * size.height >= 1024
            && drift.abs() > 0.25 + bias * f64::from(level.level.min(5))
        {
            return Err(Miss::Wrong(format!("level {} drifts by {drift:.2} codes", level.level)));
        }
        worst = worst.max(error);
    }
    Ok(worst)
}

/// Checks that every texel, including those of level 0, is within `codes` steps of the format.
pub fn within(actual: &HostChain, expected: &HostChain, codes: f64) -> Verdict {
    let worst = mipchain::compare(actual, expected)?.largest();
    let error: f64 = worst.error / code(expected.format());
    if error > codes + 1e-3 { Err(Miss::Wrong(worst.to_string())) } else { Ok(error) }
}

/// Returns the step between two values of a format near 1, which is the unit of error.
pub fn code(format: T) -> f64 {
    let Some(info) = mipchain::formats().find(|info| info.format == format) else { return 0.0 };
    let steps: u32 = match (format, info.float) {
        // Use the step of blue, which has one mantissa bit fewer than red and green.
        (T::Rg11b10Ufloat, _) => 1 << 6,
        // Cap the precision at 18 bits, so the unit for `f32` is 64 ULPs. This allows for rounding
        // in sums.
        (_, true) => 1 << info.precision.min(18),
        (_, false) => (1 << (info.precision - u32::from(info.signed))) - 1,
    };
    1.0 / f64::from(steps)
}
