//! The library, on a driver that goes wrong.

use std::path::PathBuf;

use mipchain::wgpu::{TextureFormat as T, TextureUsages as U};
use mipchain::{Error, Generator, Kind, LoadOptions, MipTexture, Options, Route, Shape};

use crate::support::*;

/// A driver is chosen for a whole process, so this runs the calling test again in a new one.
fn on_the_driver(test: impl FnMut(&Gpu)) {
    if std::env::var_os("MIPCHAIN_FAULT").is_some() {
        return each_gpu_of(Tier::Default, test);
    }
    let (folder, thread) = (tempfile::tempdir().unwrap(), std::thread::current());
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    child.args(["--exact", "--ignored", thread.name().unwrap()]);
    let output = super::install(&mut child, &folder.path().join("fault"), "").output().unwrap();
    let report = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.success() && report.contains("1 passed"), "{report}");
}

fn file() -> PathBuf {
    std::env::var_os("MIPCHAIN_FAULT").unwrap().into()
}

fn with_fault<T>(fault: &str, work: impl FnOnce() -> T) -> T {
    std::fs::write(file(), fault).unwrap();
    let result = work();
    std::fs::write(file(), "").unwrap();
    result
}

fn command_buffers_begun() -> u32 {
    file().with_extension("begun").metadata().map_or(0, |log| log.len() as u32)
}

#[test]
#[ignore = "needs lavapipe"]
fn a_cost_counts_the_command_buffers_that_wgpu_begins() {
    on_the_driver(|gpu| {
        let counts = [Route::Storage, Route::Copy, Route::Hybrid, Route::RenderCopy].map(|route| {
            let texture =
                gpu.texture(d2(1024, 1024), T::Rgba8Unorm, U::TEXTURE_BINDING | usage_of(route));
            let plan =
                gpu.generator.prepare(&texture, &Options::cutout(0.5).with_route(route)).unwrap();
            let (before, mut encoder) =
                (command_buffers_begun(), gpu.device.create_command_encoder(&Default::default()));
            plan.encode(&mut encoder);
            let _unsubmitted = encoder.finish();
            let counted = plan.cost().command_buffers;
            assert_eq!(counted, command_buffers_begun() - before, "{route:?}");
            counted
        });
        assert_eq!(counts, [2, 9, 17, 88]);
    });
}

#[test]
#[ignore = "needs lavapipe"]
fn whichever_command_buffer_is_aborted_a_read_back_is_right_or_an_error() {
    on_the_driver(|gpu| {
        let read = |usage: U, input: &mipchain::HostChain| {
            let texture = gpu.texture(input.shape(), input.format(), usage | U::COPY_DST);
            let texture = MipTexture::from_texture(&gpu.device, texture, Kind::D2).unwrap();
            for part in input.subresources() {
                texture.write_level(&gpu.queue, part.level, part.layer, part.data).unwrap();
            }
            pollster::block_on(gpu.generator.read_back(&gpu.queue, &texture))
        };
        let encode = |input: &_| {
            pollster::block_on(gpu.generator.encode_chain(
                &gpu.queue,
                input,
                T::Bc4RUnorm,
                &Options::default(),
            ))
        };
        // The uploads, each pass and each run of copies are the command buffers that matter.
        type Work<'a> = &'a dyn Fn(&mipchain::HostChain) -> mipchain::Result<mipchain::HostChain>;
        let ways: [(Work<'_>, u32); 3] = [
            (&|input| read(U::COPY_SRC, input), 2),
            (&|input| read(U::TEXTURE_BINDING, input), 5),
            (&encode, 3),
        ];
        for (work, mattering) in ways {
            let mut errors = 0;
            for aborted in 0..12 {
                // Scratch memory is left with other texels than those that are then expected.
                let [input, other] = [aborted, 99]
                    .map(|seed| noise(d2(9, 7).with_levels(2).unwrap(), T::R8Unorm, seed));
                let expected = work(&input).unwrap();
                work(&other).unwrap();
                match with_fault(&format!("abort {aborted}"), || work(&input)) {
                    Err(Error::ReadBack { reason, .. }) if reason.contains("gave up") => {
                        errors += 1
                    }
                    outcome => assert!(outcome.unwrap() == expected, "without number {aborted}"),
                }
            }
            assert_eq!(errors, mattering);
        }
    });
}

#[test]
#[ignore = "needs lavapipe"]
fn a_read_back_outlasts_a_slow_device_and_survives_a_lost_one() {
    on_the_driver(|gpu| {
        let input = noise(d2(9, 7), T::Rgba8Unorm, 1);
        let texture = MipTexture::upload(&gpu.device, &gpu.queue, &input).unwrap();
        let read = || texture.read_back_blocking(&gpu.queue);
        assert_eq!(with_fault("slow", read).unwrap(), input);
        assert_error!(with_fault("lose", read), ReadBack, "lost");
        assert_error!(read(), ReadBack);
    });
}

#[test]
#[ignore = "needs lavapipe"]
fn scratch_memory_that_cannot_be_had_is_an_error_until_it_can() {
    on_the_driver(|gpu| {
        // One needs a buffer, and the other only the textures of a carry.
        for (format, shape) in [(T::R8Unorm, d2(70, 40)), (T::Rgba8Unorm, d2(2047, 3))] {
            let (generator, input) = (Generator::new(&gpu.device), noise(shape, format, 1));
            let texture = MipTexture::upload(&gpu.device, &gpu.queue, &input).unwrap();
            let prepare = || generator.prepare(&texture, &Options::default());
            assert_error!(with_fault("full", prepare), DeviceRefused, "scratch memory");
            assert_eq!(generator.scratch_bytes(), 0);
            gpu.submit(|encoder| prepare().unwrap().encode(encoder));
            gpu.assert_generated(&texture, &input, &Options::default());
        }
    });
}

#[test]
#[ignore = "needs lavapipe"]
fn on_arm_a_texture_that_is_built_once_has_storage_only_if_it_asks() {
    on_the_driver(|gpu| {
        let has_storage =
            |texture: &mipchain::wgpu::Texture| texture.usage().contains(U::STORAGE_BINDING);
        let (data, color) =
            (LoadOptions::data, || LoadOptions::color().with_alpha(mipchain::Alpha::Independent));
        for (format, options, is_asked) in [
            (T::Rgba8Unorm, data(), false),
            (T::Rgba16Float, data(), false),
            (T::Rgba8UnormSrgb, color(), false),
            (T::Rgba8Unorm, data().with_usage(U::STORAGE_BINDING), true),
            (T::Rgba8UnormSrgb, color().with_srgb_view(), true),
        ] {
            let input = noise(d2(40, 24), format, 1);
            let texture = gpu
                .generator
                .load(&gpu.queue, input.clone().with_levels(1).unwrap(), &options)
                .unwrap();
            assert_eq!(has_storage(texture.texture()), is_asked, "{options:?}");
            assert!(is_asked || texture.texture().format() == format);
            gpu.assert_generated(&texture, &input, &Options::default());
        }
        let one = Shape::d2(8, 8).unwrap().with_levels(1).unwrap();
        let old = gpu.texture(one, T::Rgba8Unorm, U::TEXTURE_BINDING);
        let added = gpu.generator.add_mips_blocking(&gpu.queue, &old, Kind::D2, &Options::data());
        let added =
            MipTexture::from_texture(&gpu.device, added.unwrap().texture, Kind::D2).unwrap();
        assert!(!has_storage(added.texture()) && gpu.read_back(&added).shape() == d2(8, 8));
        assert!(has_storage(
            MipTexture::new(&gpu.device, d2(8, 8), T::Rgba8Unorm).unwrap().texture()
        ));
    });
}
