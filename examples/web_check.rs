//! Chains generated in a browser, against the reference. `scripts/test-web` runs it.
#![cfg(target_family = "wasm")]

#[path = "shared/headless.rs"]
mod headless;
#[path = "shared/noise.rs"]
mod noise;

use mipchain::wgpu::{TextureFormat as T, TextureUsages};
use mipchain::{Edge, Filter, Generator, HostChain, Kernel, MipTexture, Options, Route, Shape};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

/// The number of chains that matched. The first that does not is an exception.
#[wasm_bindgen]
pub async fn check() -> Result<u32, JsError> {
    std::panic::set_hook(Box::new(|panic| web_sys::console::error_1(&panic.to_string().into())));
    run().await.map_err(|error| JsError::new(&error.to_string()))
}

async fn run() -> Result<u32, Box<dyn std::error::Error>> {
    let (device, queue) = headless::device().await?;
    let generator = Generator::new(&device);
    let (plain, code) = (Options::default, 1.0 / 255.0);
    let cases = [
        (Shape::d2(256, 128)?, T::Rgba8Unorm, plain(), 2.0 * code),
        (Shape::d2(203, 77)?, T::Rgba8UnormSrgb, plain(), 2.0 * code),
        (Shape::d2_array(20, 33, 3)?, T::R8Unorm, plain().with_filter(Filter::Max), 0.0),
        (Shape::d3(9, 12, 7)?, T::Rgba16Float, Options::color(), 5.0 / 2048.0),
        (Shape::cube(12)?, T::Rgba8Unorm, plain().with_filter(Filter::Lanczos3), 4.0 * code),
        (Shape::cube_array(6, 2)?, T::Rgb9e5Ufloat, plain(), 2.0 / 512.0),
        (
            Shape::d2(40, 24)?,
            T::Rg8Snorm,
            Options::normal_map().with_filter(Filter::Triangle).with_edge(Edge::Wrap),
            4.0 / 127.0,
        ),
        (Shape::d2(64, 48)?, T::Rgba32Float, Options::cutout(0.7), code),
    ];
    let mut matched = 0;
    for (shape, format, options, bound) in cases {
        let input = noisy(shape, format)?;
        let (mut expected, mut on_cpu) = (input.clone(), input.clone());
        mipchain::reference::generate(&mut expected, &options)?;
        mipchain::cpu::generate(&mut on_cpu, &options)?;
        let mut results = vec![("the CPU".to_owned(), on_cpu)];

        let drawable = format.guaranteed_format_features(device.features()).allowed_usages
            & TextureUsages::RENDER_ATTACHMENT;
        let route = if drawable.is_empty() { Route::RenderCopy } else { Route::Render };
        for options in [
            options.clone().with_kernel(Kernel::Tiled),
            options.clone().with_kernel(Kernel::Registers),
            options.with_route(route),
        ] {
            let texture = MipTexture::with_usage(&device, shape, format, drawable)?;
            input.subresources().try_for_each(|part| {
                texture.write_level(&queue, part.level, part.layer, part.data)
            })?;
            let mut encoder = device.create_command_encoder(&Default::default());
            generator.generate(&mut encoder, &texture, &options)?;
            queue.submit([encoder.finish()]);
            results.push((format!("{options:?}"), texture.read_back(&queue).await?));
        }
        for (how, actual) in results {
            let worst = mipchain::compare(&actual, &expected)?.largest();
            if worst.error > bound * 1.001 {
                return Err(format!("{input} by {how}: {worst}").into());
            }
            matched += 1;
        }
    }
    Ok(matched)
}

fn noisy(shape: Shape, format: T) -> mipchain::Result<HostChain> {
    let (mut chain, size) = (HostChain::new(shape, format)?, shape.size());
    for index in 0..size.width * size.height * size.depth_or_array_layers {
        let position = [
            index % size.width,
            index / size.width % size.height,
            index / size.width / size.height,
        ];
        let [r, g, b, a] = [0, 1, 2, 3].map(|channel| f64::from(noise::white(index, channel)));
        let rows = f64::from(noise::smooth(position[0], position[1], [8, 8]));
        chain.set_texel(0, position, [r * 0.6, (g + rows) * 0.3, b, 0.2 + a * 0.8])?;
    }
    Ok(chain)
}
