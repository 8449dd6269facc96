//! The CPU generator beside fast_image_resize and memcpy. Both sides use rayon's pool.

use std::hint::black_box;

use fast_image_resize::images::Image;
use fast_image_resize::{
    FilterType, PixelComponentMapper, PixelType, ResizeAlg, ResizeOptions, Resizer,
};
use mipchain::wgpu::TextureFormat::{self, Rgba8Unorm, Rgba8UnormSrgb};
use mipchain::{Filter, HostChain, Options, Shape};

use crate::Outcome;
use crate::cases::{self, Cases};
use crate::table::{Table, peak_memory, race};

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
            let (source, mut target) = (chain.level(0, 0)?.to_vec(), chain.level(0, 0)?.to_vec());
            let copy = || {
                black_box(&mut target).copy_from_slice(black_box(&source));
                Ok(())
            };
            let times = race(|| generate(&mut chain, &plain), copy)?;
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
        let mut levels = images(PixelType::U8x4);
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
