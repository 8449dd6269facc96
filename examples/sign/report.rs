//! `--report`: are mips worth it here?

use mipchain::image::RgbaImage;
use mipchain::{HostChain, Options, Result};

use crate::gpu::Painter;
use crate::scene::{Shot, Textures};
use crate::studio::Studio;

const SIZE: [u32; 2] = [400, 240];

/// The true picture takes 2^3 by 2^3 samples of level 0 in each pixel.
const SUPERSAMPLING: u32 = 3;

/// Steps of a slow walk.
const DISTANCES: [f32; 3] = [11.0, 11.03, 11.06];

pub fn print(painter: Option<&Painter>, textures: Textures) -> Result<()> {
    let with_mips = Studio::new(painter, textures)?;
    let only_level = |level: u32| -> Result<Studio<'_>> {
        let [a, b, c] = with_mips.textures.each_ref().map(|chain| {
            HostChain::from_image(chain.to_image(level.min(chain.shape().level_count() - 1), 0)?)
        });
        Studio::new(painter, [a?, b?, c?])
    };
    let (no_mips, half, quarter) = (only_level(0)?, only_level(1)?, only_level(2)?);
    let shots = DISTANCES.map(|distance| Shot::new(SIZE, distance));
    let truth =
        shots.iter().map(|shot| supersampled(&no_mips, shot)).collect::<Result<Vec<_>>>()?;

    println!(
        "\n{:<14}{:>10}{:>8}{:>9}{:>14}",
        "textures", "frame ms", "error", "shimmer", "texture bytes"
    );
    let base = bytes(&no_mips.textures)?;
    for (name, studio) in [
        ("no mips", &no_mips),
        ("mips", &with_mips),
        ("half size", &half),
        ("quarter size", &quarter),
    ] {
        let errors = shots
            .iter()
            .zip(&truth)
            .map(|(shot, truth)| Ok(differences(&studio.draw(shot)?, truth)));
        let errors = errors.collect::<Result<Vec<_>>>()?;
        let error = root_mean_square(errors.iter().flatten().copied());
        let shimmer = root_mean_square(
            errors.windows(2).flat_map(|pair| pair[0].iter().zip(&pair[1]).map(|(a, b)| b - a)),
        );
        let (time, bytes) =
            (studio.frame_time(&shots[0])?.as_secs_f64() * 1e3, bytes(&studio.textures)?);
        println!(
            "{name:<14}{time:>10.2}{error:>8.2}{shimmer:>9.2}{bytes:>14} ({:+.0}%)",
            (bytes / base - 1.0) * 100.0
        );
    }
    println!("\nError: RMS codes from a picture with 64 samples per pixel, at {} m.", DISTANCES[0]);
    println!("Shimmer: RMS change in that error between frames 3 cm apart.");
    Ok(())
}

fn supersampled(studio: &Studio<'_>, shot: &Shot) -> Result<RgbaImage> {
    let factor = 1 << SUPERSAMPLING;
    let large = Shot {
        size: SIZE.map(|side| side * factor),
        focal_length: shot.focal_length * factor as f32,
        ..*shot
    };
    let mut chain = HostChain::from_image(studio.draw(&large)?)?.with_levels(SUPERSAMPLING + 1)?;
    mipchain::cpu::generate(&mut chain, &Options::default())?;
    chain.to_image(SUPERSAMPLING, 0)
}

fn differences(a: &RgbaImage, b: &RgbaImage) -> Vec<f64> {
    a.pixels()
        .zip(b.pixels())
        .flat_map(|(a, b)| [0, 1, 2].map(|c| f64::from(a[c]) - f64::from(b[c])))
        .collect()
}

fn root_mean_square(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.fold((0.0, 0.0), |(sum, count), value| (sum + value * value, count + 1.0));
    (sum / count).sqrt()
}

fn bytes(textures: &Textures) -> Result<f64> {
    textures.iter().map(|chain| Ok(chain.shape().chain_bytes(chain.format())? as f64)).sum()
}
