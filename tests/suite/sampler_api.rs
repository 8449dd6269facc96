//! Layouts, bindings of one's own, the LOD query, and sampler state.

use mipchain::wgpu::{self, FilterMode, TextureFormat as T};
use mipchain::{
    Kind, MipFilter, MipTexture, SampleLayout, SampleMode, Sampler, SamplerState, Slot, View,
};

use crate::support::*;

/// Level k holds k, and pixels that read level 2.
fn levels(gpu: &Gpu) -> (View, Inputs) {
    let chain = authored(d2(64, 64), T::Rgba16Float, |level, _| [level.into(); 4]);
    let inputs =
        Inputs { ddx: [1.0 / 16.0, 0.0, 0.0], ddy: [0.0, 1.0 / 16.0, 0.0], ..Inputs::default() };
    (MipTexture::upload(&gpu.device, &gpu.queue, &chain).unwrap().view().unwrap(), inputs)
}

fn assert_near(image: &mipchain::HostChain, expected: [f64; 4]) {
    let found = image.texel(0, [3, 3, 0]).unwrap();
    assert!(
        (0..4).all(|i| (found[i] - expected[i]).abs() < 0.02),
        "{found:?} instead of {expected:?}"
    );
}

#[test]
fn several_textures_have_their_own_bias_and_it_changes_without_rebuilding() {
    each_gpu(|gpu| {
        let slots = [
            Slot::new("first", Kind::D2),
            Slot::new("second", Kind::D2).with_mode(SampleMode::Exact),
        ];
        let layout = SampleLayout::new(&gpu.device, 1, &slots).unwrap();
        let probe = Probe::new(
            gpu,
            &layout,
            "vec4f(first_sample(coords.xy).r, second_sample(coords.xy).r, first_lod(coords.xy, 0.5), second_lod(coords.xy, 0.0))",
        );
        let mut first =
            Sampler::new(&gpu.device, &SamplerState::default().with_bias(-1.0)).unwrap();
        let second = Sampler::with_mode(
            &gpu.device,
            &SamplerState::default().with_bias(2.0),
            SampleMode::Exact,
        )
        .unwrap();
        let (view, inputs) = levels(gpu);
        let group = layout.bind(&[(&view, &first), (&view, &second)]).unwrap();
        assert_near(&probe.render(&group, &inputs), [1.0, 4.0, 1.5, 4.0]);
        first.set_bias(&gpu.queue, 3.0).unwrap();
        assert_near(&probe.render(&group, &inputs), [5.0, 4.0, 5.5, 4.0]);
    });
}

#[test]
fn the_library_works_with_an_applications_own_bindings() {
    each_gpu(|gpu| {
        let entry = |binding, ty| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::FRAGMENT,
            ty,
            count: None,
        };
        let texture = wgpu::BindingType::Texture {
            sample_type: Default::default(),
            view_dimension: Default::default(),
            multisampled: false,
        };
        let entries = &[
            entry(5, texture),
            entry(9, wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering)),
        ];
        let layout = gpu
            .device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries });
        let source = mipchain::wgsl::library().to_owned()
            + "@group(1) @binding(5) var t: texture_2d<f32>; @group(1) @binding(9) var s: sampler;";
        let expression = "vec4f(
            mipchain_sample_2d(t, s, mipchain_sampler(1.0), coords.xy, 0.0).r,
            mipchain_exact_2d(t, s, mipchain_sampler(-0.5), mipchain_view(7u, 4u), coords.xy, 0.0).r,
            mipchain_tint(vec4f(1.0), mipchain_lod_2d(t, mipchain_sampler(1.0), coords.xy, 0.0)).rg)";
        let (view, inputs) = levels(gpu);
        let sampler = gpu.device.create_sampler(&(&SamplerState::default()).try_into().unwrap());
        let entries = &[
            wgpu::BindGroupEntry {
                binding: 5,
                resource: wgpu::BindingResource::TextureView(&view),
            },
            wgpu::BindGroupEntry { binding: 9, resource: wgpu::BindingResource::Sampler(&sampler) },
        ];
        let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &layout,
            entries,
        });
        // Level 3 is tinted green.
        assert_near(
            &Probe::with_source(gpu, &layout, &source, expression).render(&group, &inputs),
            [3.0, 1.5, 0.03, 0.8],
        );
    });
}

#[test]
fn every_name_in_the_library_has_the_prefix() {
    let module = naga::front::wgsl::parse_str(
        &[mipchain::wgsl::library(), mipchain::wgsl::cube_array_library()].concat(),
    )
    .unwrap();
    let functions = module.functions.iter().map(|(_, function)| &function.name);
    for name in functions.chain(module.types.iter().map(|(_, ty)| &ty.name)).flatten() {
        assert!(name.to_lowercase().starts_with("mipchain"), "{name}");
    }
    assert!(module.constants.is_empty() && module.global_variables.is_empty());
}

#[test]
fn state_converts_to_a_descriptor_and_back() {
    let nearest =
        |mip| SamplerState::default().with_filters(FilterMode::Nearest, FilterMode::Linear, mip);
    let states = [
        SamplerState::default().with_anisotropy(8).with_lod_clamp(1.0, 4.5),
        nearest(MipFilter::None).with_address_mode(wgpu::AddressMode::MirrorRepeat),
        nearest(MipFilter::Nearest).with_border(wgpu::SamplerBorderColor::OpaqueWhite),
    ];
    for state in states {
        let descriptor = wgpu::SamplerDescriptor::try_from(&state).unwrap();
        assert_eq!(SamplerState::try_from(&descriptor).unwrap(), state);
    }
}

#[test]
fn invalid_state_is_a_typed_error() {
    let convert = |state: SamplerState| wgpu::SamplerDescriptor::try_from(&state);
    let state = SamplerState::default();
    assert_error!(convert(state.with_bias(f32::NAN)), InvalidSampler, "NaN");
    assert_error!(convert(state.with_lod_clamp(0.0, f32::NAN)), InvalidSampler, "NaN");
    assert_error!(convert(state.with_lod_clamp(3.0, 2.0)), InvalidSampler, "3", "2");
    assert_error!(convert(state.with_anisotropy(0)), InvalidSampler, "1 to 16");
    assert_error!(
        convert(state.with_anisotropy(4).with_filters(
            FilterMode::Nearest,
            FilterMode::Linear,
            MipFilter::Linear
        )),
        InvalidSampler,
        "not nearest"
    );
    let comparison = wgpu::SamplerDescriptor {
        compare: Some(wgpu::CompareFunction::Less),
        ..Default::default()
    };
    assert_error!(SamplerState::try_from(&comparison), InvalidSampler, "comparison");
}

#[test]
fn layouts_refuse_what_wgpu_would() {
    each_gpu_of(Tier::Default, |gpu| {
        let (device, slot) = (&gpu.device, |name: &str| Slot::new(name, Kind::D2));
        assert_error!(SampleLayout::new(device, 4, &[slot("a")]), OutOfRange, "bind group");
        assert_error!(
            SampleLayout::new(device, 0, &[slot("a"), slot("a")]),
            InvalidSampler,
            "twice"
        );
        for name in ["", "9lives", "my map", "mipchain_x", "größe"] {
            assert_error!(SampleLayout::new(device, 0, &[slot(name)]), InvalidSampler);
        }
        assert_error!(
            SampleLayout::new(
                device,
                0,
                &(0..20).map(|i| slot(&format!("t{i}"))).collect::<Vec<_>>()
            ),
            TooLarge
        );

        let layout = SampleLayout::new(device, 0, &[slot("a")]).unwrap();
        let view = |shape, format| MipTexture::new(device, shape, format).unwrap().view().unwrap();
        let mut sampler =
            Sampler::new(device, &SamplerState::default().with_lod_clamp(-5.0, f32::INFINITY))
                .unwrap();
        assert_error!(layout.bind(&[]), Mismatch);
        assert_error!(
            layout.bind(&[(&view(mipchain::Shape::cube(4).unwrap(), T::R8Unorm), &sampler)]),
            Mismatch,
            "a cube"
        );
        assert_error!(
            layout.bind(&[(&view(d2(4, 4), T::Rgba32Float), &sampler)]),
            MissingFeature,
            "exact mode"
        );
        assert_error!(sampler.set_bias(&gpu.queue, f32::NAN), InvalidSampler);
        assert_eq!(sampler.state().bias, 0.0);
    });
}
