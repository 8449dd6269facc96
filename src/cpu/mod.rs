//! Fast mip generation on the CPU, for tools and for machines with no GPU adapter.
//!
//! It selects the processor's widest SIMD instructions at run time. With the `threads` feature it
//! runs on rayon's current pool. Each level is filtered from the unrounded values of the level
//! before.

mod bands;
mod blocks;
#[cfg(feature = "virtual-texture")]
mod cascade;
mod coverage;
mod cutout;
mod general;
mod levels;
mod lighting;
mod padding;
mod planar;
mod resize;
mod rules;
mod sharp;
mod taps;
mod texels;

#[cfg(feature = "virtual-texture")]
pub(crate) use self::cascade::{Cascade, Weighting};
use self::general::General;
pub use self::levels::drop_levels;
pub(crate) use self::levels::take_levels;
#[cfg(feature = "cli")]
pub(crate) use self::lighting::probe_environment;
pub use self::lighting::{
    generate_environment, generate_environment_with_progress, generate_roughness,
    generate_split_sum,
};
use self::padding::Fills;
pub use self::padding::pad;
use self::planar::{Outcome, Planar};
pub use self::resize::resize;
use crate::options::Job;
use crate::{HostChain, Options, Result};

/// Builds the levels of `chain` that `options` select, each from the one before.
///
/// A block-compressed chain is decoded, filtered and encoded again, which needs the Cargo feature
/// of its format's family. Blocks that `options` do not select, such as all of level 0, keep their
/// exact bits.
///
/// ```
/// use mipchain::{HostChain, Options, Shape, wgpu::TextureFormat};
///
/// let mut chain = HostChain::new(Shape::d2(2, 1)?, TextureFormat::Rgba8Unorm)?;
/// chain.write_level(0, 0, &[255, 0, 0, 255, 0, 255, 0, 0])?;
/// mipchain::cpu::generate(&mut chain, &Options::color())?;
/// assert_eq!(chain.level(1, 0)?, [255, 0, 0, 128]);
/// # Ok::<(), mipchain::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidOptions`](crate::Error::InvalidOptions),
/// [`Error::OutOfRange`](crate::Error::OutOfRange),
/// [`Error::OutOfMemory`](crate::Error::OutOfMemory), or
/// [`Error::UnsupportedFormat`](crate::Error::UnsupportedFormat) for a block-compressed format
/// whose Cargo feature is off.
#[doc(alias = "generate_mipmaps", alias = "downsample")]
pub fn generate(chain: &mut HostChain, options: &Options) -> Result<()> {
    generate_with(fearless_simd::Level::new(), chain, options)
}

fn generate_with(
    simd: fearless_simd::Level,
    chain: &mut HostChain,
    options: &Options,
) -> Result<()> {
    let options: &Options = &chain.filtering_options(options)?;
    let job = Job::new(chain.shape(), chain.format, options)?;
    if job.format.is_compressed() {
        return if job.is_empty() {
            Ok(())
        } else {
            blocks::generate(&job, chain, options, generate)
        };
    }
    // Compute the colours for padding transparent texels first, from level 0, so that running out
    // of memory leaves the chain unchanged.
    let fills = Fills::new(&job, chain)?;
    filter(simd, &job, chain)?;
    if !job.is_empty() {
        let (goals, levels) = (
            cutout::goals(&job, chain, job.levels.clone()),
            job.levels.start as usize..job.levels.end as usize,
        );
        cutout::shape(simd, &job, &goals, job.levels.start, &mut chain.levels[levels]);
    }
    fills.apply(chain);
    Ok(())
}

fn filter(simd: fearless_simd::Level, job: &Job, chain: &mut HostChain) -> Result<()> {
    if job.is_empty() {
        return Ok(());
    }
    let Some(planar) = Planar::new(simd, job, chain) else {
        return General::new(job).map(|general| general.generate(simd, chain));
    };
    // Allocate the general path, the fallback for NaN or infinite floats, first, so that running
    // out of memory leaves the chain unchanged.
    let fallback = job.format.is_float().then(|| General::new(job)).transpose()?;
    if let (Outcome::NotFinite, Some(general)) = (planar.generate(chain)?, fallback) {
        general.generate(simd, chain);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use fearless_simd::Level;
    use wgpu::TextureFormat as T;

    use crate::format::planes::every_simd_level;
    use crate::{Edge, Filter, HostChain, Options, Shape};

    #[test]
    fn every_simd_level_matches_the_reference() {
        let filter = |filter: Filter| Options::default().with_filter(filter);
        for format in [T::R8Unorm, T::Rg8Unorm, T::Rgba8Unorm, T::Rgba8UnormSrgb, T::Rgba16Float] {
            let color =
                if format.components() == 4 { Options::color() } else { Options::normal_map() };
            for (width, options) in [
                (200, filter(Filter::Box)),
                (133, filter(Filter::Box)),
                (67, filter(Filter::Max)),
                (70, filter(Filter::Kaiser)),
                (69, color.clone()),
                (35, color.with_filter(Filter::Lanczos3)),
            ]
            .into_iter()
            .take(if format.components() == 1 { 4 } else { 6 })
            {
                check(Shape::d2(width, 76).unwrap(), format, &options, every_simd_level());
            }
        }
    }

    /// These sizes make several bands, and passes of one, two and three levels.
    #[test]
    fn large_volumes_match_the_reference() {
        let filter = |filter: Filter| Options::default().with_filter(filter);
        for [width, height, depth] in
            [[72, 32, 64], [67, 45, 47], [2, 1500, 48], [300, 1, 450], [260, 256, 2]]
        {
            let shape = Shape::d3(width, height, depth).unwrap();
            for (format, options) in [
                (T::R8Unorm, filter(Filter::Box)),
                (T::Rgba8Snorm, filter(Filter::Box)),
                (T::Rg8Unorm, filter(Filter::Min)),
                (T::R16Float, filter(Filter::Max)),
                (T::Rgba8UnormSrgb, Options::color()),
                (T::Rg8Unorm, Options::normal_map()),
                (T::R16Float, filter(Filter::Triangle).with_edge(Edge::Wrap)),
                (T::R8Unorm, filter(Filter::Kaiser).with_edge(Edge::Mirror)),
            ] {
                check(shape, format, &options, [Level::new()]);
            }
        }
    }

    fn check(shape: Shape, format: T, options: &Options, levels: impl IntoIterator<Item = Level>) {
        let mut bytes = HostChain::new(shape, T::Rgba8Unorm).unwrap();
        for (i, byte) in (0_u32..).zip(bytes.level_mut(0, 0).unwrap()) {
            *byte = (i.wrapping_mul(i).wrapping_mul(2_654_435_761) >> 24) as u8;
        }
        let input = bytes.convert(format).unwrap();
        let mut expected = input.clone();
        crate::reference::generate(&mut expected, options).unwrap();
        let code = if format == T::Rgba8Snorm { 1.0 / 127.0 } else { 1.0 / 255.0 };
        for level in levels {
            let mut actual = input.clone();
            super::generate_with(level, &mut actual, options).unwrap();
            let worst = crate::compare(&actual, &expected).unwrap().largest();
            assert!(worst.error < 1.5 * code, "{level:?} {input} {options:?}: {worst}");
        }
    }
}
