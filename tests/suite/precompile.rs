//! Compiling ahead of the first load.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{Compression, Filter, Generator, HostChain, LoadOptions, Shape};

use crate::support::*;

fn pipelines(generator: &Generator) -> usize {
    format!("{generator:?}").matches("compiled: Compute(").count()
        + format!("{generator:?}").matches("compiled: Render(").count()
}

#[test]
fn a_blank_chain_on_another_thread_leaves_nothing_for_the_load_to_compile() {
    let small = LoadOptions::data().with_compression(Compression::Bc1);
    each_gpu_of(Tier::Full, |gpu| {
        for (shape, format, options) in [
            (d2(72, 40), T::Rgba8UnormSrgb, LoadOptions::cutout(0.5).with_padding()),
            (d2(72, 40), T::Rgba8Unorm, small.clone()),
            (Shape::cube(8).unwrap(), T::Rgba32Float, LoadOptions::data().with_filter(Filter::Max)),
            (d2(16, 16), T::Bc1RgbaUnorm, small.clone()),
        ] {
            let (generator, shape) = (Generator::new(&gpu.device), shape.with_levels(1).unwrap());
            let blank = HostChain::new(shape, format).unwrap();
            std::thread::scope(|scope| {
                scope.spawn(|| generator.precompile_load(&blank, &options).unwrap());
            });
            let compiled = pipelines(&generator);
            let plain = if format.is_compressed() { T::Rgba8Unorm } else { format };
            let source = noise(shape, plain, 1).convert(format).unwrap();
            let texture = generator.load(&gpu.queue, &source, &options).unwrap();
            assert_eq!(texture.shape(), shape.with_full_chain());
            assert_eq!(pipelines(&generator), compiled, "{format:?}");
            // Where OpenGL takes no blocks from a buffer, the CPU does all the work.
            let may_be_on_cpu = gpu.is_opengl() && texture.format().is_compressed();
            assert!(compiled > 0 || may_be_on_cpu, "{format:?}");
        }
    });
}

#[test]
fn precompiling_refuses_what_the_load_would() {
    each_gpu(|gpu| {
        let (bytes, options) = (b"no picture at all, in any format", LoadOptions::color());
        let refusal = gpu.generator.precompile_load(bytes, &options).unwrap_err();
        let same = gpu.generator.load(&gpu.queue, bytes, &options).unwrap_err();
        assert_eq!(refusal.to_string(), same.to_string());
    });
}
