//! Bad input to a virtual texture gets a typed error.

use mipchain::Lookup;
use mipchain::wgpu::AddressMode;

use super::*;

#[test]
fn bad_sources_and_options_are_refused_by_name() {
    each_gpu_of(Tier::Default, |gpu| {
        let try_with = |source, options: &VirtualOptions| {
            VirtualTexture::new_blocking(&gpu.device, &gpu.queue, source, options)
        };
        let usual = options(30);
        let texels = |size, format, length| {
            try_with(TileSource::texels(size, format, vec![0; length]), &usual)
        };
        assert_error!(texels([0, 4], T::R8Unorm, 0), ZeroSize);
        assert_error!(texels([(1 << 20) + 1, 1], T::R8Unorm, 0), TooLarge, "1048576");
        assert_error!(texels([4, 4], T::R8Unorm, 15), DataLength);
        assert_error!(texels([4, 4], T::Bc1RgbaUnorm, 8), UnsupportedFormat);
        assert_error!(texels([4, 4], T::Depth32Float, 64), UnsupportedFormat);
        let layers = HostChain::new(array(4, 4, 2), T::R8Unorm).unwrap();
        assert_error!(try_with(TileSource::chain(layers), &usual), Mismatch);
        assert_error!(try_with(TileSource::file("absent.tif"), &usual), File, "absent.tif");

        let noise = Noise::new([1000, 600], [256; 2]);
        let levels = |sizes: &[[u32; 2]]| {
            try_with(Noise { sizes: sizes.to_vec(), ..noise.clone() }.source(), &usual)
        };
        assert_error!(levels(&[]), ZeroSize);
        assert_error!(levels(&[[1000, 600], [250, 150]]), Mismatch, "level 1", "250x150");
        assert_error!(levels(&[[1, 1], [1, 1]]), Mismatch);
        assert_error!(levels(&[[1 << 20; 2]]), TooLarge, "mipchain pyramid");
        let tiles = |tile| try_with(Noise { tile, ..noise.clone() }.source(), &usual);
        assert_error!(tiles([0, 256]), ZeroSize);
        assert_error!(tiles([1 << 20; 2]), TooLarge);
        assert!(noise.take_reads().is_empty());

        let with = |options: VirtualOptions| try_with(noise.source(), &options);
        let Err(Error::BudgetTooSmall { needed, .. }) = with(VirtualOptions::new(1000)) else {
            panic!()
        };
        assert_eq!(
            with(VirtualOptions::new(needed)).unwrap().memory_stats().resident_bytes,
            needed
        );
        assert_error!(with(usual.clone().with_upload_bytes(PAGE_BYTES - 1)), TooLarge, "upload");
        assert_error!(with(usual.clone().with_threads(65)), TooLarge);
        assert_error!(with(usual.clone().with_wgsl_name("2 d")), InvalidOptions);
        let plain = SamplerState::default();
        for state in [
            plain.with_anisotropy(17),
            plain.with_lookup(Lookup::Cubic),
            plain.with_address_mode(AddressMode::ClampToBorder),
        ] {
            assert_error!(with(usual.clone().with_sampler(state)), InvalidSampler);
        }
        noise.set_trouble(|_| Err(std::io::Error::other("no such map").into()));
        assert_error!(with(usual.clone()), Io, "no such map");
    });
}

#[test]
fn any_finite_request_is_taken_and_others_are_refused() {
    let wrapped = SamplerState::default().with_address_mode(AddressMode::MirrorRepeat);
    each_gpu_of(Tier::WebGl2, |gpu| {
        for state in [SamplerState::default(), wrapped] {
            // The device's limit on a texture's size holds the cache below this budget.
            let options = VirtualOptions::new(u64::MAX).with_threads(0).with_sampler(state);
            let mut texture = open(gpu, Noise::new([1 << 20; 2], [128; 2]).source(), &options);
            assert_eq!(texture.memory_stats().resident_bytes / PAGE_BYTES, 15 * 15);
            for (corner, size, scale) in
                [(f64::NAN, 1.0, 1.0), (0.0, -1.0, 1.0), (0.0, 1.0, 0.0), (0.0, f64::INFINITY, 1.0)]
            {
                assert_error!(texture.request([corner; 2], [size; 2], scale), InvalidOptions);
            }
            for (corner, size, scale) in
                [(f64::MAX, f64::MAX, 1e-300), (-1e30, 0.0, 1e300), (-1e9, 1e12, 1.0)]
            {
                texture.request([corner; 2], [size; 2], scale).unwrap();
                texture.update(&gpu.queue);
            }
            assert_eq!(texture.memory_stats().mip_bias, 10.0);
            texture.clear_requests();
            assert!(settle(gpu, &mut texture).is_empty() && texture.memory_stats().mip_bias == 0.0);
            let read = |level, corner, size| {
                pollster::block_on(texture.reader().read_region(level, corner, size))
            };
            assert_error!(read(21, [0, 0], [1, 1]), OutOfRange);
            assert_error!(read(0, [u32::MAX, 0], [2, 1]), OutOfRange);
            assert_error!(read(0, [0, 0], [0, 1]), ZeroSize);
        }
    });
}
