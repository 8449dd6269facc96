//! The split-sum table, and the WGSL that reads prefiltered light.

use mipchain::wgpu::{self, TextureFormat as T, TextureUsages};
use mipchain::{HostChain, MipTexture, RoughnessMapping, Shape, cpu, reference};

use super::{Worker, each_worker, upload};
use crate::support::*;

#[test]
fn the_table_matches_the_integral() {
    let mut expected = HostChain::new(d2(9, 12).with_levels(1).unwrap(), T::Rg32Float).unwrap();
    reference::generate_split_sum(&mut expected).unwrap();
    // A mirror reflects by Schlick's term alone.
    for x in 0..9 {
        let [scale, bias, ..] = expected.texel(0, [x, 0, 0]).unwrap();
        let fresnel = (1.0 - (f64::from(x) + 0.5) / 9.0).powi(5);
        assert!((scale + bias - 1.0).abs() < 2e-3 && (bias - fresnel).abs() < 2e-3);
    }
    each_worker(|worker| {
        let mut actual = random_bytes(expected.shape(), T::Rg32Float, 1);
        if let Worker::Gpu(gpu) = worker {
            let table = upload(gpu, &actual);
            gpu.submit(|encoder| gpu.generator.generate_split_sum(encoder, &table)).unwrap();
            actual = gpu.read_back(&table);
        } else {
            cpu::generate_split_sum(&mut actual).unwrap();
        }
        let worst = mipchain::compare(&actual, &expected).unwrap().largest();
        assert!(worst.error < 0.003, "{worker}: {worst}");
    });
    let refused =
        |shape: Shape, format| cpu::generate_split_sum(&mut HostChain::new(shape, format).unwrap());
    assert_error!(refused(d2(4, 4), T::Rg16Float), Mismatch, "one level");
    assert_error!(refused(d2(1, 1), T::R16Float), Mismatch, "two linear channels");
    assert_error!(refused(d2(2000, 1).with_levels(1).unwrap(), T::Rg8Unorm), TooLarge);
}

/// Seen head on with an alpha of 1, the albedo of GGX is 1 - ln 2.
#[test]
fn the_roughest_surface_reflects_what_theory_says() {
    let mut table = HostChain::new(d2(200, 200).with_levels(1).unwrap(), T::Rg32Float).unwrap();
    cpu::generate_split_sum(&mut table).unwrap();
    let [scale, bias, ..] = table.texel(0, [199, 199, 0]).unwrap();
    assert!((scale + bias - (1.0 - 2_f64.ln())).abs() < 0.005, "{scale} {bias}");
}

#[test]
fn a_shader_finds_the_level_of_each_roughness() {
    let cube =
        authored(Shape::cube(16).unwrap(), T::Rgba16Float, |level, _| [f64::from(level) / 4.0; 4]);
    let table = painted(d2(2, 2).with_levels(1).unwrap(), T::Rg16Float, |[x, y, _]| {
        [f64::from(x), f64::from(y) / 4.0, 0.0, 0.0]
    });
    let [linear, filament] = [RoughnessMapping::Linear, RoughnessMapping::Filament]
        .map(|mapping| mapping.roughness(2, 5));
    let wgsl = format!(
        "{}
        @group(0) @binding(0) var cube: texture_cube<f32>;
        @group(0) @binding(1) var table: texture_2d<f32>;
        @group(0) @binding(2) var s: sampler;
        @fragment fn fragment() -> @location(0) vec4f {{
            return vec4f(
                mipchain_specular_linear(cube, s, vec3f(1, 2, 3), {linear:?}, 5).r,
                mipchain_specular_filament(cube, s, vec3f(1, 2, 3), {filament:?}, 5).r,
                mipchain_split_sum(table, s, vec3f(0.5), 1.0, 1.0).r,
                mipchain_level_linear(7.0, 5) / 16,
            );
        }}",
        mipchain::wgsl::lighting_library()
    );
    each_gpu(|gpu| {
        let pipeline = pass::pipeline(&gpu.device, &wgsl, &[], (T::Rgba8Unorm, None));
        let [cube, table] = [&cube, &table].map(|chain| upload(gpu, chain).view().unwrap());
        let state = mipchain::SamplerState::default().with_address_mode(wgpu::AddressMode::Repeat);
        let sampler = mipchain::Sampler::new(&gpu.device, &state).unwrap();
        let resources = [
            wgpu::BindingResource::TextureView(&cube),
            wgpu::BindingResource::TextureView(&table),
            wgpu::BindingResource::Sampler(sampler.raw()),
        ];
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        let layout = &pipeline.get_bind_group_layout(0);
        let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        });
        let pixel = MipTexture::with_usage(
            &gpu.device,
            d2(1, 1),
            T::Rgba8Unorm,
            TextureUsages::RENDER_ATTACHMENT,
        )
        .unwrap();
        gpu.submit(|encoder| {
            let view = &pixel.texture().create_view(&Default::default());
            pass::draw(encoder, view, &pipeline, &[&group]);
        });
        let found = gpu.read_back(&pixel).level(0, 0).unwrap().to_vec();
        assert!(
            found.iter().zip([128, 128, 191, 64]).all(|(a, b)| a.abs_diff(b) <= 2),
            "{}: {found:?}",
            gpu.name
        );
    });
}
