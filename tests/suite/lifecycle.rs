//! Threads, long runs and lost devices.

use mipchain::wgpu::{self, TextureFormat as T};
use mipchain::{Generator, MipTexture, Options, Plan};

use crate::support::*;

/// `scripts/test` runs this first, to learn whether it has to install drivers.
#[test]
fn an_adapter_opens() {
    each_gpu(|gpu| assert!(gpu.device.limits().max_texture_dimension_2d >= 2048));
}

#[test]
fn one_generator_serves_several_threads() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Generator, Plan, MipTexture, mipchain::Error, mipchain::Sampler)>();
    each_gpu_of(Tier::Default, |gpu| {
        // wgpu gives up on an OpenGL context that another thread holds for long.
        let (threads, generator) =
            (if gpu.is_opengl() { 1 } else { 4 }, Generator::new(&gpu.device));
        let rebuild = |seed: u64| {
            let input = noise(d2(40 + seed as u32 * 7, 33), T::Rgba8UnormSrgb, seed);
            let texture = MipTexture::upload(&gpu.device, &gpu.queue, &input).unwrap();
            gpu.submit(|encoder| generator.generate(encoder, &texture, &Options::default()))
                .unwrap();
            generator.release_scratch();
            gpu.assert_generated(&texture, &input, &Options::default());
        };
        std::thread::scope(|scope| {
            (0..threads).for_each(|thread| {
                _ = scope.spawn(move || (0..6).for_each(|round| rebuild(thread * 6 + round)))
            })
        });
    });
}

/// The resident memory of the process says nothing while other tests run, so this one runs alone
/// in a child process.
#[cfg(target_os = "linux")]
#[test]
fn ten_thousand_rebuilds_hold_memory_flat() {
    if std::env::var_os("MIPCHAIN_ALONE").is_none() {
        let mut child = std::process::Command::new(std::env::current_exe().unwrap());
        child
            .args(["--exact", "lifecycle::ten_thousand_rebuilds_hold_memory_flat"])
            .env("MIPCHAIN_ALONE", "1")
            .env("WGPU_VALIDATION", "0");
        let report = String::from_utf8(child.output().unwrap().stdout).unwrap();
        return assert!(report.contains("1 passed"), "{report}");
    }
    let resident_pages = || {
        std::fs::read_to_string("/proc/self/statm")
            .unwrap()
            .split(' ')
            .nth(1)
            .unwrap()
            .parse::<u64>()
            .unwrap()
    };
    each_gpu_of(Tier::Default, |gpu| {
        let input = noise(d2(4, 4), T::Rgba8UnormSrgb, 1);
        let texture = MipTexture::upload(&gpu.device, &gpu.queue, &input).unwrap();
        let run = |hundreds: u32| {
            for _ in 0..hundreds {
                gpu.submit(|encoder| {
                    (0..100).for_each(|_| {
                        gpu.generator.generate(encoder, &texture, &Options::default()).unwrap()
                    })
                });
                gpu.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
            }
            (resident_pages(), gpu.generator.scratch_bytes())
        };
        let (before, after) = (run(5), run(100));
        // 4 MiB over 10,000 rebuilds would be a leak of 400 bytes in each.
        assert!(after.0 <= before.0 + 1024 && after.1 == before.1, "{before:?} grew to {after:?}");
        gpu.assert_generated(&texture, &input, &Options::default());
    });
}

#[test]
fn a_host_chain_outlives_its_device_and_a_dead_device_gives_an_error() {
    each_gpu_of(Tier::Default, |gpu| {
        for shape in [d2(20, 12), mipchain::Shape::cube(6).unwrap()] {
            let first = gpu.fresh(gpu.device.limits());
            let texture =
                MipTexture::upload(&first.device, &first.queue, &noise(shape, T::Rgba8Unorm, 1))
                    .unwrap();
            first
                .submit(|encoder| first.generator.generate(encoder, &texture, &Options::default()))
                .unwrap();
            let saved = texture.read_back_blocking(&first.queue).unwrap();
            first.device.destroy();
            for _ in 0..2 {
                assert_error!(texture.read_back_blocking(&first.queue), ReadBack);
            }
            let second = gpu.fresh(gpu.device.limits());
            let restored = MipTexture::upload(&second.device, &second.queue, &saved).unwrap();
            assert_eq!(restored.read_back_blocking(&second.queue).unwrap(), saved);
        }
    });
}

#[test]
fn reading_a_destroyed_texture_is_an_error() {
    each_gpu_of(Tier::Default, |gpu| {
        let texture = MipTexture::new(&gpu.device, d2(8, 8), T::Rgba8Unorm).unwrap();
        texture.texture().destroy();
        assert_error!(texture.read_back_blocking(&gpu.queue), ReadBack, "destroyed");
    });
}

#[test]
fn pipelines_go_through_the_cache_that_is_given() {
    let (input, options) = (noise(d2(4, 4), T::Rgba8Unorm, 1), Options::default());
    each_gpu_of(Tier::Default, |gpu| {
        let feature = wgpu::Features::PIPELINE_CACHE;
        if !gpu.adapter.features().contains(feature) {
            return assert_ne!(gpu.adapter.get_info().backend, wgpu::Backend::Vulkan);
        }
        let gpu = gpu.fresh_with(feature, gpu.device.limits());
        let open = |device: &wgpu::Device| {
            let descriptor =
                wgpu::PipelineCacheDescriptor { label: None, data: None, fallback: false };
            // SAFETY: there is no data that could be wrong.
            unsafe { device.create_pipeline_cache(&descriptor) }
        };
        let texture = MipTexture::upload(&gpu.device, &gpu.queue, &input).unwrap();
        let generator = Generator::new(&gpu.device).with_pipeline_cache(&open(&gpu.device));
        gpu.submit(|encoder| generator.generate(encoder, &texture, &options)).unwrap();
        gpu.assert_generated(&texture, &input, &options);

        // Software drivers put nothing in a cache, but wgpu notices one from another device.
        let descriptor =
            wgpu::DeviceDescriptor { required_features: feature, ..Default::default() };
        let (other, _queue) = pollster::block_on(gpu.adapter.request_device(&descriptor)).unwrap();
        let stranger = Generator::new(&gpu.device).with_pipeline_cache(&open(&other));
        let precompile = |generator: &Generator| {
            generator.precompile(input.shape(), input.format(), texture.texture().usage(), &options)
        };
        assert_error!(precompile(&stranger), Shader, "PipelineCache");
        // The failure is not kept.
        let mended = stranger.with_pipeline_cache(&open(&gpu.device));
        gpu.submit(|encoder| mended.generate(encoder, &texture, &options)).unwrap();
        gpu.assert_generated(&texture, &input, &options);
    });
}
