//! The CPU generator beside fast_image_resize and memcpy. Both sides use rayon's pool.

use std::hint::black_box;

use fast_image_resize::images::Image;
use fast_image_resize::{
    FilterType, PixelComponentMapper, PixelType, ResizeAlg, ResizeOptions, Resizer,
};
use mipchain::wgpu::TextureFormat::{self, self as T, Rgba8Unorm, Rgba8UnormSrgb};
use mipchain::{Filter, HostChain, Options, Shape};

use crate::Outcome;
use crate::cases::{self, Cases};
use crate::python::{self, Python};
use crate::table::{Table, Times, peak_memory, race};

pub fn run(table: &mut Table, cases: &mut Cases) -> Outcome {
    table.start(&format!("cpu, {} threads", std::thread::available_parallelism()?));
    let plain = Options::default();
    let mut checked = |side: u32,
                       format: TextureFormat,
                       options: &Options|
     -> Outcome<(HostChain, Option<f64>)> {
        let mut chain = cases::input(Shape::d2(side, side)?, format)?;
        let peak = peak_memory(|| generate(&mut chain, options))?;
        cases.check(&chain, options).map(|()| (chain, peak))
    };
    for (group, format, peer) in [
        ("cpu-unorm", Rgba8Unorm, "fast_image_resize"),
        ("cpu-srgb", Rgba8UnormSrgb, "fast_image_resize, sRGB"),
    ] {
        for side in [2048, 4096, 2047] {
            table.row(group, &format!("{side}x{side}"), peer, || {
                let (mut chain, _) = checked(side, format, &plain)?;
                let mut resizer = ResizeChain::new(&chain, FilterType::Box)?;
                Ok((race(|| generate(&mut chain, &plain), || resizer.run())?, String::new()))
            })?;
        }
    }
    for (group, side) in [("cpu-floor", 4096)]
        .into_iter()
        .chain(cases::SCALING_SIDES.map(|side| ("cpu-scaling", side)))
    {
        table.row(group, &format!("{side}x{side}"), "memcpy of level 0", || {
            let (mut chain, peak) = checked(side, Rgba8Unorm, &plain)?;
            let times =
                beside_a_copy(chain.level(0, 0)?.to_vec(), || generate(&mut chain, &plain))?;
            Ok((times, cases::per_texel(side, times[0], peak)))
        })?;
    }
    table.row("cpu-lanczos", "2048x2048", "fast_image_resize", || {
        let options = Options::default().with_filter(Filter::Lanczos3);
        let (mut chain, _) = checked(2048, Rgba8Unorm, &options)?;
        let mut resizer = ResizeChain::new(&chain, FilterType::Lanczos3)?;
        Ok((race(|| generate(&mut chain, &options), || resizer.run())?, String::new()))
    })?;
    for (name, options) in cases::content_options() {
        table.row("cpu-options", &format!("1024x1024 {name}"), "our plain box", || {
            let (mut chain, _) = checked(1024, Rgba8Unorm, &options)?;
            let mut other = chain.clone();
            Ok((
                race(|| generate(&mut chain, &options), || generate(&mut other, &plain))?,
                String::new(),
            ))
        })?;
    }
    Ok(())
}

/// Volumes beside flat chains of as many texels, and region updates beside full rebuilds.
pub fn run_shapes(table: &mut Table) -> Outcome {
    let plain = Options::default();
    for (side, flat_side, format, name) in [
        (256, 4096, Rgba8Unorm, "rgba8unorm"),
        (256, 4096, T::R16Float, "r16float"),
        (256, 4096, T::R8Unorm, "r8unorm"),
        (255, 4071, Rgba8Unorm, "rgba8unorm"),
    ] {
        table.row(
            "cpu-volume",
            &format!("{side}x{side}x{side} {name}"),
            "our flat chain",
            || {
                let mut volume: HostChain = checked(Shape::d3(side, side, side)?, format, &plain)?;
                let mut flat: HostChain =
                    checked(Shape::d2(flat_side, flat_side)?, format, &plain)?;
                let times = race(|| generate(&mut volume, &plain), || generate(&mut flat, &plain))?;
                Ok((times, String::new()))
            },
        )?;
    }
    for (name, whole) in [("box", plain.clone()), ("kaiser", plain.with_filter(Filter::Kaiser))] {
        table.row(
            "cpu-region",
            &format!("64x64 of 4096x4096 {name}"),
            "our full rebuild",
            || {
                let input: HostChain = cases::input(Shape::d2(4096, 4096)?, Rgba8Unorm)?;
                let (mut chain, part) = cases::without_region(&input, &whole)?;
                generate(&mut chain, &whole)?;
                chain.write_level(0, 0, input.level(0, 0)?)?;
                generate(&mut chain, &part)?;
                Cases::default().check(&chain, &whole)?;
                let mut other: HostChain = chain.clone();
                let times = race(|| generate(&mut chain, &part), || generate(&mut other, &whole))?;
                Ok((times, String::new()))
            },
        )?;
    }
    Ok(())
}

/// The box in every format, the formats that fast_image_resize has too, and conversions.
pub fn run_formats(table: &mut Table) -> Outcome {
    for info in mipchain::formats().filter(|info| info.decodes_to.is_none()) {
        table.row(
            "cpu-formats",
            &format!("4096x4096 {}", info.name),
            "memcpy of level 0",
            || {
                let (plain, mut chain) = (
                    Options::default(),
                    checked(Shape::d2(4096, 4096)?, info.format, &Options::default())?,
                );
                Ok((
                    beside_a_copy(chain.level(0, 0)?.to_vec(), || generate(&mut chain, &plain))?,
                    String::new(),
                ))
            },
        )?;
        let filters = [
            ("box", Filter::Box, FilterType::Box),
            ("lanczos3", Filter::Lanczos3, FilterType::Lanczos3),
        ];
        for (name, filter, theirs) in
            filters.into_iter().filter(|_| pixel_type(info.format).is_some())
        {
            table.row(
                "cpu-types",
                &format!("2048x2048 {} {name}", info.name),
                "fast_image_resize",
                || {
                    let options = Options::default().with_filter(filter);
                    let mut chain = checked(Shape::d2(2048, 2048)?, info.format, &options)?;
                    let mut resizer = ResizeChain::new(&chain, theirs)?;
                    Ok((race(|| generate(&mut chain, &options), || resizer.run())?, String::new()))
                },
            )?;
        }
    }
    for (name, from, to) in [
        ("rgba8unorm to rg8unorm", Rgba8Unorm, T::Rg8Unorm),
        ("rgba16unorm to rgba8unorm", T::Rgba16Unorm, Rgba8Unorm),
        ("sRGB to rgba16float", Rgba8UnormSrgb, T::Rgba16Float),
        ("rgba32float to rgba16float", T::Rgba32Float, T::Rgba16Float),
        ("rgba32float to rgb9e5ufloat", T::Rgba32Float, T::Rgb9e5Ufloat),
    ] {
        table.row("cpu-convert", name, "memcpy of the larger", || {
            let source = cases::input(Shape::d2(2048, 2048)?.with_levels(1)?, from)?;
            let converted = source.convert(to)?;
            check_conversion(&source, &converted)?;
            let larger =
                std::cmp::max_by_key(source.level(0, 0)?, converted.level(0, 0)?, |bytes| {
                    bytes.len()
                });
            Ok((
                beside_a_copy(larger.to_vec(), || Ok(source.convert(to).map(drop)?))?,
                String::new(),
            ))
        })?;
    }
    Ok(())
}

/// The box beside OpenCV's area resize of each level from the one before.
pub fn run_opencv(table: &mut Table) -> Outcome {
    if std::env::var_os(python::VARIABLE).is_none() {
        return Ok(());
    }
    let plain = Options::default();
    for (format, name) in
        [(T::R16Unorm, "r16unorm"), (T::Rgba16Unorm, "rgba16unorm"), (T::R32Float, "r32float")]
    {
        table.row("cpu-opencv", &format!("4096x4096 {name}"), "OpenCV", || {
            let mut chain: HostChain = checked(Shape::d2(4096, 4096)?, format, &plain)?;
            let (mut theirs, last) = (chain.clone(), chain.shape().level_count() - 1);
            let mut opencv = Python::start("OpenCV", &chain, chain.level(last, 0)?.len())?;
            theirs.write_level(last, 0, &opencv.run()?)?;
            // OpenCV rounds every level, with ties upwards.
            cases::check_against(&theirs, &chain, 6.0)?;
            Ok((race(|| generate(&mut chain, &plain), || opencv.run().map(drop))?, String::new()))
        })?;
    }
    Ok(())
}

/// Generates a chain and checks it. The reference's answer is large and no other row needs it, so it
/// is not kept.
fn checked(shape: Shape, format: TextureFormat, options: &Options) -> Outcome<HostChain> {
    let mut chain: HostChain = cases::input(shape, format)?;
    generate(&mut chain, options)?;
    Cases::default().check(&chain, options).map(|()| chain)
}

/// Fails unless every texel is the one that setting its value would give.
fn check_conversion(source: &HostChain, converted: &HostChain) -> Outcome {
    let (mut expected, size) =
        (HostChain::new(source.shape(), converted.format())?, source.shape().size());
    let light = |value: f64| {
        if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
    };
    for position in (0..size.height).flat_map(|y| (0..size.width).map(move |x| [x, y, 0])) {
        let mut texel = source.texel(0, position)?;
        if source.is_srgb() {
            texel[..3].iter_mut().for_each(|value| *value = light(*value));
        }
        expected.set_texel(0, position, texel)?;
    }
    if expected.level(0, 0)? == converted.level(0, 0)? {
        Ok(())
    } else {
        Err("wrong output".into())
    }
}

/// Races `ours` against copying some bytes into memory that is already in use.
fn beside_a_copy(source: Vec<u8>, ours: impl FnMut() -> Outcome) -> Outcome<Times> {
    let mut target = source.clone();
    race(ours, || {
        black_box(&mut target).copy_from_slice(black_box(&source));
        Ok(())
    })
}

fn pixel_type(format: TextureFormat) -> Option<PixelType> {
    Some(match format {
        T::R8Unorm => PixelType::U8,
        T::Rg8Unorm => PixelType::U8x2,
        T::R16Unorm => PixelType::U16,
        T::Rg16Unorm => PixelType::U16x2,
        T::Rgba16Unorm => PixelType::U16x4,
        T::R32Float => PixelType::F32,
        T::Rg32Float => PixelType::F32x2,
        T::Rgba32Float => PixelType::F32x4,
        _ => return None,
    })
}

fn generate(chain: &mut HostChain, options: &Options) -> Outcome {
    Ok(mipchain::cpu::generate(chain, options)?)
}

/// Each level resized from the one before, into buffers that are made once.
struct ResizeChain {
    resizer: Resizer,
    options: ResizeOptions,
    levels: Vec<Image<'static>>,
    /// For sRGB: the mapper, and each level in 16-bit linear light.
    linear: Option<(PixelComponentMapper, Vec<Image<'static>>)>,
}

impl ResizeChain {
    fn new(chain: &HostChain, filter: FilterType) -> Outcome<Self> {
        let images = |pixel: PixelType| -> Vec<_> {
            chain
                .subresources()
                .map(|part| Image::new(part.size.width, part.size.height, pixel))
                .collect()
        };
        let mut levels = images(pixel_type(chain.format()).unwrap_or(PixelType::U8x4));
        levels[0].buffer_mut().copy_from_slice(chain.level(0, 0)?);
        let linear = chain
            .is_srgb()
            .then(|| (fast_image_resize::create_srgb_mapper(), images(PixelType::U16x4)));
        let options =
            ResizeOptions::new().resize_alg(ResizeAlg::Convolution(filter)).use_alpha(false);
        Ok(Self { resizer: Resizer::new(), options, levels, linear })
    }

    fn run(&mut self) -> Outcome {
        if let Some((mapper, linear)) = &mut self.linear {
            mapper.forward_map(&self.levels[0], &mut linear[0])?;
        }
        for level in 1..self.levels.len() {
            let working = self.linear.as_mut().map_or(&mut self.levels, |(_, linear)| linear);
            let (above, below) = working.split_at_mut(level);
            self.resizer.resize(&above[level - 1], &mut below[0], &self.options)?;
            if let Some((mapper, linear)) = &self.linear {
                mapper.backward_map(&linear[level], &mut self.levels[level])?;
            }
        }
        Ok(())
    }
}
