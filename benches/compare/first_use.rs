//! What is paid once: for a texture that was just created, and for a generator's first calls.
//! Creating the textures and uploading level 0 are left out on both sides.

use std::time::Instant;

use mipchain::wgpu::TextureFormat::{Bgra8UnormSrgb, Rgba8Unorm, Rgba8UnormSrgb};
use mipchain::wgpu::TextureUsages;
use mipchain::{Generator, HostChain, MipTexture, Options, Shape};

use crate::Outcome;
use crate::blit::BlitLoop;
use crate::cases::{self, Cases};
use crate::gpu::BLIT;
use crate::rig::{Rig, Work};
use crate::table::{Table, Times, median};

const MIXED: [(u32, u32); 8] = [
    (512, 512),
    (1000, 750),
    (640, 480),
    (333, 777),
    (256, 64),
    (1023, 511),
    (100, 100),
    (960, 540),
];

pub fn run(rig: &Rig, table: &mut Table, cases: &mut Cases) -> Outcome {
    for (name, sizes, format, options) in [
        ("first call, 2048x2048", &[(2048, 2048)][..], Rgba8Unorm, Options::default()),
        ("first call, 2048x2048 sRGB", &[(2048, 2048)], Rgba8UnormSrgb, Options::default()),
        ("first call, 2047x1365 sRGB", &[(2047, 1365)], Rgba8UnormSrgb, Options::default()),
        ("eight mixed sizes, sRGB color", &MIXED, Rgba8UnormSrgb, Options::color()),
        ("eight mixed sizes, BGRA sRGB", &MIXED, Bgra8UnormSrgb, Options::default()),
    ] {
        table.row("gpu-compile", name, BLIT, || {
            let input =
                |&(width, height): &(u32, u32)| cases::input(Shape::d2(width, height)?, format);
            first_calls(
                rig,
                cases,
                &sizes.iter().map(input).collect::<Outcome<Vec<_>>>()?,
                &options,
            )
        })?;
    }
    for (format, name) in [(Rgba8Unorm, "unorm"), (Rgba8UnormSrgb, "sRGB")] {
        table.row("gpu-fresh", &format!("2048x2048 {name}"), BLIT, || {
            new_textures(rig, cases, &cases::input(Shape::d2(2048, 2048)?, format)?)
        })?;
    }
    Ok(())
}

/// Each side's texture, with level 0 already on the device.
fn upload(rig: &Rig, input: &HostChain) -> Outcome<[MipTexture; 2]> {
    let drawn = TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT;
    let [ours, theirs] = [rig.generator.usage_for(input.format())?, drawn]
        .map(|usage| rig.upload_top(input, usage | TextureUsages::COPY_DST));
    rig.run(&|_| Ok(()))?;
    Ok([ours?, theirs?])
}

/// The median of each side's time over some rounds, after one that is not counted.
fn rounds(count: usize, mut round: impl FnMut() -> Outcome<Times>) -> Outcome<Times> {
    let times = (0..=count).map(|_| round()).collect::<Outcome<Vec<Times>>>()?;
    Ok([0, 1].map(|side| median(times[1..].iter().map(|times| times[side]).collect())))
}

fn time(rig: &Rig, work: Work<'_>) -> Outcome<f64> {
    let start = Instant::now();
    rig.run(work).map(|()| start.elapsed().as_secs_f64() * 1e3)
}

/// Each round has a new device, since drivers remember what they have compiled for one.
fn first_calls(
    rig: &Rig,
    cases: &mut Cases,
    inputs: &[HostChain],
    options: &Options,
) -> Outcome<(Times, String)> {
    let mut shaders = 0;
    let times = rounds(3, || {
        let rig = &rig.reopen()?;
        let pairs = inputs.iter().map(|input| upload(rig, input)).collect::<Outcome<Vec<_>>>()?;
        let generator = Generator::new(&rig.device);
        let ours = time(rig, &|encoder| {
            Ok(pairs
                .iter()
                .try_for_each(|[texture, _]| generator.generate(encoder, texture, options))?)
        })?;
        let theirs = time(rig, &|encoder| {
            let textures = pairs.iter().map(|[_, texture]| texture.clone()).collect();
            BlitLoop::over(&rig.device, inputs[0].format(), textures).encode(&rig.device, encoder);
            Ok(())
        })?;
        shaders = format!("{generator:?}").matches("Variant {").count();
        for [texture, _] in &pairs {
            cases.check(&texture.read_back_blocking(&rig.queue)?, options)?;
        }
        Ok([ours, theirs])
    })?;
    Ok((times, format!("{shaders} shaders; a driver's shader cache shortens both")))
}

fn new_textures(rig: &Rig, cases: &mut Cases, input: &HostChain) -> Outcome<(Times, String)> {
    let (options, mut blits) =
        (Options::default(), BlitLoop::over(&rig.device, input.format(), Vec::new()));
    let times = rounds(15, || {
        let [texture, drawn] = upload(rig, input)?;
        blits.textures = vec![drawn];
        let ours =
            time(rig, &|encoder| Ok(rig.generator.generate(encoder, &texture, &options)?))?;
        let theirs = time(rig, &|encoder| {
            blits.encode(&rig.device, encoder);
            Ok(())
        })?;
        cases.check(&texture.read_back_blocking(&rig.queue)?, &options)?;
        Ok([ours, theirs])
    })?;
    Ok((times, String::new()))
}
