//! A settled virtual texture draws what an ordinary texture would.

use mipchain::wgpu::{AddressMode, FilterMode};
use mipchain::{Compression, MipFilter, Options};

use super::*;

fn settled(gpu: &Gpu, source: TileSource, options: &VirtualOptions, view: View) -> VirtualTexture {
    let mut texture = open(gpu, source, options);
    view.request(&mut texture);
    assert!(settle(gpu, &mut texture).is_empty());
    assert_eq!(texture.memory_stats().mip_bias, 0.0);
    texture
}

#[test]
fn it_is_within_two_steps_across_seams_and_levels_with_any_sampler() {
    let (usual, nearest) = (SamplerState::default(), FilterMode::Nearest);
    let cases = [
        (usual, View::new([60.3, 90.6], 1.0)),
        (usual, View::new([-20.0, -10.0], 3.7)),
        (usual, View::new([250.0, 122.0], 0.08)),
        (usual, View::new([-900.0, -500.0], 90.0)),
        (usual.with_bias(0.8), View::new([190.0, 200.0], 1.3)),
        (usual.with_bias(-1.4), View::new([0.0, 0.0], 3.1)),
        (usual.with_lod_clamp(1.5, 1.75), View::new([200.0, 220.0], 0.9)),
        (usual.with_anisotropy(4), View { corner: [50.0, -30.0], step: [1.3, 4.9] }),
        (
            usual.with_anisotropy(16).with_bias(-1.0),
            View { corner: [-300.0, 9.0], step: [29.0, 2.4] },
        ),
        (usual.with_address_mode(AddressMode::Repeat), View::new([440.2, -70.0], 1.4)),
        (usual.with_address_mode(AddressMode::MirrorRepeat), View::new([-640.0, 330.0], 1.4)),
        (
            usual.with_filters(nearest, nearest, MipFilter::Nearest),
            View::new([120.03, 250.03], 0.125),
        ),
    ];
    let chains = [T::Rgba8UnormSrgb, T::Rgba8Unorm].map(|format| noisy(533, 387, format));
    each_gpu(|gpu| {
        for (index, (state, view)) in cases.into_iter().enumerate() {
            let chain = &chains[(index + gpu.tier as usize) % 2];
            let options = options(48).with_sampler(state);
            let texture = settled(gpu, TileSource::chain(chain.clone()), &options, view);
            let steps = steps_off(&view.draw(gpu, &texture), view.expected(chain, &state));
            assert!(steps <= 2.0, "{steps} steps in {chain} with {view:?}, {state:?}");
        }
    });
}

#[test]
fn the_largest_picture_is_exact_and_magnifies_without_jitter_in_its_far_corner() {
    each_gpu(|gpu| {
        for size in [[1 << 20, 1 << 20], [1_048_573, 999_331], [1_000_003, 3]] {
            let noise = Noise::new(size, [96, 80]);
            let mut texture = open(gpu, noise.source(), &options(100));
            for step in [1.0 / 300.0, 1.45, 700.0] {
                let corner = [0, 1]
                    .map(|axis| f64::from(size[axis]) - 0.83 - f64::from(SCREEN[axis]) * step);
                let view = View::new(corner, step);
                view.request(&mut texture);
                settle(gpu, &mut texture);
                let steps = noise.steps_off(gpu, &texture, view, 0.0);
                assert!(steps <= 2.0, "{steps} steps at {size:?} with {view:?}");
            }
        }
    });
}

/// The picture is a ramp of 16 steps a texel, so its value gives the position that was sampled.
#[test]
fn texture_coordinates_are_exact_to_an_eighth_of_a_texel_at_the_largest_size() {
    const WIDTH: u32 = 1_048_573;
    let ramp: Vec<u8> = (0..WIDTH).map(|x| (x.saturating_sub(WIDTH - 15) * 16) as u8).collect();
    each_gpu(|gpu| {
        let source = TileSource::texels([WIDTH, 1], T::R8Unorm, ramp.clone());
        let view = View::new([f64::from(WIDTH - 14), 0.0], 0.075);
        let texture = settled(gpu, source, &options(20), view);
        let [start, step] = [view.corner[0], view.step[0]].map(|texels| texels / f64::from(WIDTH));
        let body = format!(
            "return mipchain_virtual_level_2d(vec2f(1.0 - ({:e} - p.x * {step:e}), 0.5), 0.0);",
            1.0 - start
        );
        let picture = Painter::of(gpu, &texture, Feedback::Off, &body, T::Rgba8Unorm).picture(gpu);
        let exact = |pixel| {
            [(view.texel_at(pixel)[0] - f64::from(WIDTH - 15) - 0.5) * 16.0 / 255.0, 0.0, 0.0, 1.0]
        };
        assert!(steps_off(&picture, exact) <= 2.0);
    });
}

#[test]
fn generated_levels_are_those_of_the_exact_chain() {
    each_gpu_of(Tier::Default, |gpu| {
        for format in
            [T::Rgba8UnormSrgb, T::Bgra8Unorm, T::R8Unorm, T::Rg16Float, T::R16Unorm, T::R32Float]
        {
            let top = noise(d2(301, 270), format, 3);
            let exact =
                reference(&top, &if top.is_srgb() { Options::color() } else { Options::default() });
            let source = TileSource::texels([301, 270], format, top.level(0, 0).unwrap().to_vec());
            let texture = open(gpu, source, &options(30));
            let mut found = exact.clone();
            for (level, &size) in (0..).zip(texture.level_sizes()) {
                let read =
                    pollster::block_on(texture.reader().read_region(level, [0, 0], size)).unwrap();
                found.write_level(level, 0, read.level(0, 0).unwrap()).unwrap();
            }
            assert_eq!(texture.level_sizes().len(), 9);
            assert_accurate(&found, &exact, 1.0, "generated levels");
        }
    });
}

/// Half floats, which replace these formats in an ordinary texture, would be 16 steps off.
#[test]
fn heights_keep_sixteen_bits_on_every_device() {
    let hill = |level: u32, [x, y, _]: [u32; 3]| {
        [0.6 + f64::from((x + 2 * y) << level) / 65_535.0 * 7.0 + f64::from(level) / 64.0; 4]
    };
    let view = View::new([100.0, 70.0], 1.3);
    each_gpu(|gpu| {
        for format in [T::R16Unorm, T::R32Float] {
            let chain = authored(d2(400, 300), format, hill);
            let texture = settled(gpu, TileSource::chain(chain.clone()), &options(30), view);
            let bytes = "vec4f(vec2f((vec2u(u32(sample.r * 65535.0 + 0.5)) >> vec2u(8, 0)) & vec2u(255)) / 255.0, 0, 1)";
            let picture = view.painter(gpu, &texture, bytes, T::Rgba8Unorm).picture(gpu);
            let expected = view.expected(&chain, &SamplerState::default());
            for (pixel, [high, low, ..]) in texels(&picture, 0) {
                let error = (high * 256.0 + low) * 255.0 - expected(pixel)[0] * 65_535.0;
                assert!(error.abs() <= 2.0, "{error} at {pixel:?} in {format:?}");
            }
        }
    });
}

#[test]
fn a_compressed_cache_holds_more_and_draws_as_a_compressed_texture_does() {
    let wave = |[x, y, _]: [u32; 3]| {
        [11.0, 17.0, 29.0, 1e9].map(|length| {
            0.5 + 0.4 * (f64::from(x + y / 2) / length).cos() + 0.1 * random(1, [x, y, 0], 0)
        })
    };
    let chain = reference(&painted(d2(384, 256), T::Rgba8UnormSrgb, wave), &Options::color());
    let view = View::new([60.5, 50.0], 1.2);
    each_gpu(|gpu| {
        for compression in [Compression::Auto, Compression::Bc1, Compression::Etc2Rgb] {
            // Uncompressed, the mip tail alone would not fit.
            let has_blocks = gpu.has(if compression == Compression::Etc2Rgb {
                T::Etc2Rgb8Unorm
            } else {
                T::Bc1RgbaUnorm
            });
            let options = options(if has_blocks { 5 } else { 20 }).with_compression(compression);
            let texture = settled(gpu, TileSource::chain(chain.clone()), &options, view);
            assert!(texture.format().is_compressed() || !has_blocks);
            let realtime = Options::color().with_quality(mipchain::Quality::Realtime);
            let decoded = chain
                .convert_with(texture.format(), &realtime)
                .unwrap()
                .convert(chain.format())
                .unwrap();
            let steps = steps_off(
                &view.draw(gpu, &texture),
                view.expected(&decoded, &SamplerState::default()),
            );
            assert!(steps <= 3.0, "{steps} steps in {:?}", texture.format());
        }
    });
}

#[test]
fn one_shader_samples_two_textures_by_their_names() {
    let (view, chains) =
        (View::new([0.0, 0.0], 1.0), [noisy(160, 96, T::Rgba8Unorm), noisy(320, 192, T::R32Float)]);
    each_gpu(|gpu| {
        let color = settled(gpu, TileSource::chain(chains[0].clone()), &options(20), view);
        let named = options(20).with_wgsl_name("terrain");
        let heights =
            settled(gpu, TileSource::chain(chains[1].clone()), &named, View::new([0.0; 2], 2.0));
        let wgsl = [mipchain::wgsl::library(), &color.wgsl(0), &heights.wgsl(1)].concat();
        let groups = [&color, &heights].map(|it| (it.bind_group_layout(), it.bind_group()));
        let body = "let uv = p / mipchain_virtual_size();
            return vec4f(mipchain_virtual_2d(uv, 0.0).r, terrain_level_2d(uv, 1.0).r, terrain_2d(uv, 0.0).r, 1);";
        let picture = Painter::new(gpu, &wgsl, &groups, body, T::Rgba8Unorm).picture(gpu);
        let red = |index: usize, pixel| chains[index].texel(index as u32, pixel).unwrap()[0];
        assert!(
            steps_off(&picture, |pixel| [red(0, pixel), red(1, pixel), red(1, pixel), 1.0]) <= 2.0
        );
    });
}
