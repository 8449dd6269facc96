//! Every usage that an adapter offers, on devices with no features, with each alone and with all.

use mipchain::wgpu::{Features, TextureFormat as T, TextureUsages as U};
use mipchain::{Error, Ineligible, Kind, MipTexture, Options, Route};

use crate::support::*;

const ROUTE_USAGES: U = U::STORAGE_BINDING.union(U::RENDER_ATTACHMENT).union(U::COPY_DST);

/// The usages that a device with these features lets a texture have.
fn offered(gpu: &Gpu, features: Features, format: T) -> U {
    let own = gpu.adapter.get_texture_format_features(format).allowed_usages;
    let is_downlevel = !gpu
        .adapter
        .get_downlevel_capabilities()
        .flags
        .contains(mipchain::wgpu::DownlevelFlags::WEBGPU_TEXTURE_FORMAT_SUPPORT);
    if !features.contains(format.required_features()) {
        U::empty()
    } else if is_downlevel || features.contains(Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES)
    {
        own
    } else {
        own & format.guaranteed_format_features(features).allowed_usages
    }
}

/// Tries each of `usages` alone, and all together.
fn check(gpu: &Gpu, format: T, usages: U) {
    let (input, options) =
        (noise(d2(12, 8).with_levels(3).unwrap(), format, 1), Options::default());
    let (expected, all) =
        (reference(&input, &options), offered(gpu, gpu.device.features(), format));
    for usage in
        usages.iter().chain([all & ROUTE_USAGES].into_iter().filter(|_| !usages.is_empty()))
    {
        let context = format!("{} with {}, {usage:?}", gpu.name, gpu.device.features());
        let bare = gpu.texture(input.shape(), format, usage | U::TEXTURE_BINDING);
        let route = match gpu.generator.prepare(&bare, &options) {
            Ok(plan) => Some(plan.route()),
            // Only a storage usage can be of no use, and then another route must be named.
            Err(Error::MissingUsage { any_of, .. })
                if usage == U::STORAGE_BINDING && !any_of.is_empty() =>
            {
                None
            }
            Err(error) => panic!("{context}, {format:?}: {error}"),
        };
        let texture = gpu.texture(
            input.shape(),
            format,
            usage | U::TEXTURE_BINDING | U::COPY_DST | U::COPY_SRC,
        );
        let texture = MipTexture::from_texture(&gpu.device, texture, Kind::D2).unwrap();
        texture.write_level(&gpu.queue, 0, 0, input.level(0, 0).unwrap()).unwrap();
        let options = route.into_iter().fold(options.clone(), Options::with_route);
        let plan = gpu.generator.prepare(&texture, &options).unwrap();
        assert_eq!(plan.route(), route.unwrap_or(Route::Copy), "{context}, {format:?}");
        gpu.submit(|encoder| plan.encode(encoder));
        assert_accurate(&gpu.read_back(&texture), &expected, BOX, &context);
    }
}

/// The formats whose usages adapters differ most about, and in an exhaustive run the rest.
fn formats() -> Vec<T> {
    let doubtful = [T::Bgra8Unorm, T::Rgb9e5Ufloat];
    let rest = uncompressed_formats().filter(|format| !doubtful.contains(format));
    rest.filter(|_| is_exhaustive()).chain(doubtful).collect()
}

fn all_features(gpu: &Gpu) -> Features {
    gpu.adapter.features() - Features::all_experimental_mask()
}

#[test]
fn every_usage_works_with_no_features_and_with_all() {
    each_gpu_of(Tier::Default, |gpu| {
        let full = gpu.fresh_with(all_features(gpu), gpu.adapter.limits());
        for (gpu, format) in
            formats().into_iter().flat_map(|format| [(gpu, format), (&full, format)])
        {
            check(gpu, format, offered(gpu, gpu.device.features(), format) & ROUTE_USAGES);
        }
    });
}

#[test]
fn every_usage_that_one_feature_adds_works_with_it_alone() {
    each_gpu_of(Tier::Default, |plain| {
        for feature in (plain.adapter.features() & USEFUL).iter() {
            let gpu = plain.fresh_with(feature, plain.device.limits());
            for format in formats() {
                let added =
                    offered(&gpu, feature, format) - offered(&gpu, Features::empty(), format);
                check(&gpu, format, added & ROUTE_USAGES);
            }
        }
    });
}

/// Mesa 25 has NV12. Elsewhere this checks only that a video descriptor does not qualify.
#[test]
fn video_textures_pass_through_add_mips() {
    each_gpu_of(Tier::Default, |gpu| {
        for format in [T::NV12, T::P010] {
            let descriptor =
                descriptor(d2(8, 8).with_levels(1).unwrap(), format, U::TEXTURE_BINDING);
            assert_eq!(
                mipchain::Generator::can_add_mips(&descriptor),
                Err(Ineligible::Format(format))
            );
            if gpu.adapter.features().contains(format.required_features()) {
                let gpu = gpu.fresh_with(all_features(gpu), gpu.device.limits());
                let video = gpu.device.create_texture(&descriptor);
                let added = gpu
                    .generator
                    .add_mips_blocking(&gpu.queue, &video, Kind::D2, &Options::default())
                    .unwrap();
                assert_eq!(
                    (added.texture, added.unchanged),
                    (video, Some(Ineligible::Format(format)))
                );
                println!("passed {format:?} through");
            }
        }
    });
}
