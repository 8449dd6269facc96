//! Pyramids from depth textures.

use mipchain::wgpu::{self, TextureFormat as T, TextureUsages as U};
use mipchain::{Filter, MipTexture, Options};

use crate::support::*;

const SIZE: [u32; 2] = [45, 27];

fn depth_at([x, y, _]: [u32; 3]) -> f64 {
    f64::from((x * 7 + y * 13) % 64) / 64.0
}

fn drawn_depth(gpu: &Gpu, format: T) -> wgpu::Texture {
    let source = "
        @vertex fn vertex(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
            return vec4f(vec2f(vec2u(i & 1, i >> 1)) * 4 - 1, 0, 1);
        }
        @fragment fn fragment(@builtin(position) p: vec4f) -> @builtin(frag_depth) f32 {
            return f32((u32(p.x) * 7 + u32(p.y) * 13) % 64) / 64;
        }";
    let state = wgpu::DepthStencilState {
        format,
        depth_write_enabled: Some(true),
        depth_compare: Some(wgpu::CompareFunction::Always),
        stencil: Default::default(),
        bias: Default::default(),
    };
    let pipeline = render_pipeline(gpu, source, None, &[], Some(state));
    let texture = gpu.texture(
        d2(SIZE[0], SIZE[1]).with_levels(1).unwrap(),
        format,
        U::RENDER_ATTACHMENT | U::TEXTURE_BINDING,
    );
    gpu.submit(|encoder| {
        let attachment = wgpu::RenderPassDepthStencilAttachment {
            view: &texture.create_view(&Default::default()),
            depth_ops: Some(wgpu::Operations {
                load: wgpu::LoadOp::Clear(1.0),
                store: wgpu::StoreOp::Store,
            }),
            stencil_ops: format.has_stencil_aspect().then(wgpu::Operations::default),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            depth_stencil_attachment: Some(attachment),
            ..Default::default()
        });
        pass.set_pipeline(&pipeline);
        pass.draw(0..3, 0..1);
    });
    texture
}

#[test]
fn a_pyramid_is_built_from_each_depth_format() {
    each_gpu(|gpu| {
        for (format, filter) in [
            (T::Depth32Float, Filter::Max),
            (T::Depth24Plus, Filter::Min),
            (T::Depth24PlusStencil8, Filter::Max),
        ] {
            let (depth, options) =
                (drawn_depth(gpu, format), Options::depth_pyramid().with_filter(filter));
            let pyramid = MipTexture::new(&gpu.device, d2(SIZE[0], SIZE[1]), T::R32Float).unwrap();
            gpu.submit(|encoder| {
                gpu.generator.generate_from_depth(encoder, &depth, &pyramid, &options)
            })
            .unwrap();
            let expected =
                reference(&painted(pyramid.shape(), T::R32Float, |p| [depth_at(p); 4]), &options);
            let worst =
                mipchain::compare(&pyramid.read_back_blocking(&gpu.queue).unwrap(), &expected)
                    .unwrap()
                    .largest();
            // 24-bit depth is itself a rounding of what was drawn.
            assert!(
                worst.error <= if format == T::Depth32Float { 0.0 } else { 2e-7 },
                "{format:?}: {worst}"
            );
        }
    });
}

#[test]
fn a_smaller_pyramid_still_covers_every_depth_texel() {
    each_gpu(|gpu| {
        let pyramid = MipTexture::new(&gpu.device, d2(32, 16), T::R32Float).unwrap();
        let plan = gpu
            .generator
            .prepare_from_depth(
                &drawn_depth(gpu, T::Depth32Float),
                &pyramid,
                &Options::depth_pyramid(),
            )
            .unwrap();
        gpu.submit(|encoder| plan.encode(encoder));
        for ([x, y, _], [found, ..]) in
            texels(&pyramid.read_level_blocking(&gpu.queue, 0).unwrap(), 0)
        {
            let under = |i: u32, from: u32, to: u32| i * from / to..((i + 1) * from).div_ceil(to);
            let depths = under(y, SIZE[1], 16)
                .flat_map(|y| under(x, SIZE[0], 32).map(move |x| depth_at([x, y, 0])));
            assert_eq!(found, depths.fold(0.0, f64::max), "at {x}, {y}");
        }
    });
}

#[test]
fn unsuitable_textures_are_refused() {
    each_gpu_of(Tier::Default, |gpu| {
        let (depth, options) = (drawn_depth(gpu, T::Depth32Float), Options::depth_pyramid());
        let prepare = |shape, format, options: &Options| {
            gpu.generator.prepare_from_depth(
                &depth,
                &MipTexture::new(&gpu.device, shape, format).unwrap(),
                options,
            )
        };
        assert_error!(prepare(d2(45, 27), T::R16Float, &options), Mismatch, "r32float");
        assert_error!(prepare(d2(64, 32), T::R32Float, &options), Mismatch, "45x27");
        assert_error!(
            prepare(d2(45, 27), T::R32Float, &options.clone().with_filter(Filter::Kaiser)),
            InvalidOptions
        );
        let pyramid = MipTexture::new(&gpu.device, d2(45, 27), T::R32Float).unwrap();
        assert_error!(
            gpu.generator.prepare_from_depth(pyramid.texture(), &pyramid, &options),
            Mismatch,
            "in place"
        );
        let volume =
            gpu.texture(mipchain::Shape::d3(45, 27, 1).unwrap(), T::R32Float, U::TEXTURE_BINDING);
        assert_error!(
            gpu.generator.prepare_from_depth(&volume, &pyramid, &options),
            Mismatch,
            "volume"
        );
        if gpu.is_opengl() {
            let shape = d2(45, 27).with_levels(1).unwrap();
            let descriptor = descriptor(shape, T::Depth32Float, U::RENDER_ATTACHMENT);
            let multisampled = gpu
                .device
                .create_texture(&wgpu::TextureDescriptor { sample_count: 4, ..descriptor });
            let refusal = gpu.generator.prepare_from_depth(&multisampled, &pyramid, &options);
            assert_error!(refusal, UnsupportedByDevice, "multisampled");
        }
        assert_error!(
            gpu.generator.prepare(&depth, &options),
            UnsupportedFormat,
            "generate_from_depth"
        );
    });
}
