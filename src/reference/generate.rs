//! Generates a mip chain, one level after another.

use super::footprint::Footprints;
use super::reduce::{finish, reduce};
use super::{Grid, Texel, coverage, cutout, padding, positions};
use crate::format::srgb;
use crate::options::{Filling, Job, Resampling};
use crate::{Content, Error, HostChain, Kind, Options, Result, Shape};

const COMPRESSED: &str = "the reference filters texels, so convert the chain first";

/// Builds the levels of `chain` that `options` select, each from the one before.
///
/// ```
/// use mipchain::{HostChain, Options, Shape, wgpu::TextureFormat};
///
/// let mut chain = HostChain::new(Shape::d2(2, 1)?, TextureFormat::Rgba8UnormSrgb)?;
/// chain.write_level(0, 0, &[0, 0, 0, 0, 255, 255, 255, 255])?;
/// mipchain::reference::generate(&mut chain, &Options::default())?;
/// assert_eq!(chain.level(1, 0)?, [188, 188, 188, 128]);
/// # Ok::<(), mipchain::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidOptions`],
/// [`Error::OutOfRange`], or
/// [`Error::UnsupportedFormat`] for a compressed chain.
pub fn generate(chain: &mut HostChain, options: &Options) -> Result<()> {
    chain.format.require_uncompressed(COMPRESSED)?;
    run(&Job::new(chain.shape(), chain.format, &chain.filtering_options(options)?)?, chain)
}

/// Fills level 0 of `chain` from level 0 of `source`, and builds the other levels, as
/// [`Generator::generate_from`](crate::Generator::generate_from) does.
///
/// # Errors
/// As [`generate`], and [`Error::Mismatch`] or
/// [`Error::TooLarge`] for sizes that the generator refuses. `chain` is
/// unchanged after any error.
pub fn generate_from(source: &HostChain, chain: &mut HostChain, options: &Options) -> Result<()> {
    [source, chain].iter().try_for_each(|chain| chain.format.require_uncompressed(COMPRESSED))?;
    let [from, to] = [source.shape(), chain.shape()];
    if (from.kind() == Kind::D3) != (to.kind() == Kind::D3) {
        return Err(Error::mismatch(format!("a {}", to.kind()), format!("a {}", from.kind())));
    }
    let sides = ((Shape::new(to.kind(), from.size())?, source.format), (to, chain.format));
    let Filling { resampling, chain: job } =
        Filling::new(sides.0, sides.1, &chain.filtering_options(options)?)?;
    match resampling {
        Some(mut resampling) => {
            // A chain can be marked as sRGB whatever its format, and each mark is its own chain's.
            resampling.is_source_srgb &= options.content == Content::Srgb;
            resampling.is_source_srgb |= source.is_srgb();
            resample(&resampling, source, chain)?;
        }
        None => chain.levels[0].copy_from_slice(&source.levels[0]),
    }
    run(&job, chain)
}

fn run(job: &Job, chain: &mut HostChain) -> Result<()> {
    if !job.is_empty() {
        filter(job, chain)?;
        cutout::run(job, chain)?;
    }
    padding::run(job, chain)
}

fn resample(resampling: &Resampling, source: &HostChain, chain: &mut HostChain) -> Result<()> {
    let (job, size) = (&resampling.job, chain.shape().dims(0));
    let mut texels: Grid<Texel> = Grid::decode(source, 0, resampling.is_source_srgb);
    // Bring each value into the chain's range. A float chain's filter deals with NaN and infinity.
    for (channel, value) in texels.cells.iter_mut().flat_map(|texel| texel.iter_mut().enumerate()) {
        let (low, high) = job.format.range(channel);
        if value.is_finite() || !job.format.is_float() {
            *value = if value.is_nan() { 0.0 } else { value.clamp(low, high) };
        }
    }
    let footprints = Footprints::between(job, [texels.size, size], |_, _| true);
    let level: Grid<Texel> = filtered(job, &footprints, &texels, size);
    positions(size).try_for_each(|p| chain.set_texel(0, p, srgb::encode_if(job.srgb, level.get(p))))
}

/// Returns a level of `size`, unrounded.
fn filtered(
    job: &Job,
    footprints: &Footprints<'_>,
    source: &Grid<Texel>,
    size: [u32; 3],
) -> Grid<Texel> {
    let column =
        |[x, _, z]: [u32; 3]| reduce(job, footprints, ([x, z], 0..size[1]), |tap| source.get(tap));
    let columns: Vec<Vec<Texel>> = positions([size[0], 1, size[2]]).map(column).collect();
    Grid::from_fn(size, |[x, y, z]| {
        finish(job, columns[z as usize * size[0] as usize + x as usize][y as usize])
    })
}

fn filter(job: &Job, chain: &mut HostChain) -> Result<()> {
    let layer_len = |grid: &Grid<Texel>| grid.cells.len() / job.shape.layer_count() as usize;
    let shares: Vec<f64> = job.coverage.map_or_else(Vec::new, |cutoff| {
        let top = Grid::decode(chain, 0, false);
        top.cells.chunks(layer_len(&top)).map(|l| coverage::passing_share(l, cutoff)).collect()
    });

    let mut source = Grid::decode(chain, job.levels.start - 1, job.srgb);
    let mut changed: Option<Grid<bool>> = job.region.as_ref().map(|region| {
        Grid::from_fn(job.shape.dims(0), |p| (0..3).all(|axis| region.0[axis].contains(&p[axis])))
    });
    for level in 1..job.levels.end {
        let (size, footprints) = (job.shape.dims(level), Footprints::new(job, level));
        changed = changed
            .map(|above| Grid::from_fn(size, |p| footprints.of(p).any(|(tap, _)| above.get(tap))));
        if level < job.levels.start {
            continue;
        }
        source = filtered(job, &footprints, &source, size);

        // Scale alpha for coverage in a copy, since the next level is built from unscaled alpha.
        let mut output = source.clone();
        if let Some(cutoff) = job.coverage {
            for (layer, &share) in output.cells.chunks_mut(layer_len(&source)).zip(&shares) {
                coverage::keep_share(layer, cutoff, share);
            }
        }
        let slices = job.whole(level).0[2].clone();
        for position in positions(size).filter(|position| slices.contains(&position[2])) {
            if changed.as_ref().is_none_or(|changed| changed.get(position)) {
                chain.set_texel(
                    level,
                    position,
                    srgb::encode_if(job.srgb, output.get(position)),
                )?;
            }
        }
    }
    Ok(())
}
