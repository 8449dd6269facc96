//! Checks what a real `egui_wgpu::Renderer` draws, on every adapter. The tests fail if there is
//! none.

use std::sync::{Arc, Mutex};

use egui::load::{ImageLoadResult, ImageLoader, ImagePoll, SizeHint, TexturePoll};
use egui::{Color32, ColorImage, Rect, TextureId, TextureOptions, pos2};
use egui_mipchain::mipchain::image::RgbaImage;
use egui_mipchain::mipchain::{self, Content, Options};
use egui_mipchain::{Error, MipImages, MipLoader};

use crate::support::{self, Screen};

const BACKGROUND: Color32 = Color32::from_rgb(20, 60, 100);
const LINEAR: TextureOptions = TextureOptions::LINEAR;

fn each_screen(test: impl Fn(&mut Screen, MipImages)) {
    support::each_screen(|screen| {
        let images = MipImages::new(&screen.state.device, &screen.state.queue);
        test(screen, images);
    });
}

fn image(side: usize, pixel: impl Fn(usize, usize) -> Color32) -> ColorImage {
    ColorImage::new([side; 2], (0..side * side).map(|i| pixel(i % side, i / side)).collect())
}

/// Draws a texture `repeats` times across a square of `side` pixels, and returns the picture.
fn tiled(screen: &mut Screen, id: TextureId, side: u32, repeats: f32) -> RgbaImage {
    let square = |side: f32| Rect::from_min_max(pos2(0.0, 0.0), pos2(side, side));
    let show = |ui: &mut egui::Ui| {
        ui.painter().rect_filled(square(side as f32).expand(4.0), 0.0, BACKGROUND);
        ui.painter().image(id, square(side as f32), square(repeats), Color32::WHITE);
    };
    screen.draw([side; 2], show).unwrap()
}

fn drawn(screen: &mut Screen, id: TextureId, side: u32) -> RgbaImage {
    tiled(screen, id, side, 1.0)
}

fn is_all(picture: &RgbaImage, expected: [u8; 3]) -> bool {
    picture.pixels().all(|pixel| (0..3).all(|c| pixel[c].abs_diff(expected[c]) <= 2))
}

fn lines() -> ColorImage {
    image(256, |x, _| if x % 4 == 0 { Color32::WHITE } else { Color32::BLACK })
}

#[test]
fn fine_lines_drawn_small_are_smooth_where_eguis_own_texture_is_not() {
    each_screen(|screen, mut images| {
        let id = images.register(&mut screen.state.renderer.write(), &lines(), LINEAR).unwrap();
        let plain = screen.context.load_texture("plain", lines(), LINEAR);
        assert!(is_all(&drawn(screen, id, 23), [64; 3]));
        let aliased = drawn(screen, plain.id(), 23);
        assert!(aliased.pixels().any(|p| p[0] == 0) && aliased.pixels().any(|p| p[0] > 200));

        let mut images = images.with_options(Options::default().with_content(Content::Srgb));
        let id = images.register(&mut screen.state.renderer.write(), &lines(), LINEAR).unwrap();
        assert!(is_all(&drawn(screen, id, 23), [137; 3]));
    });
}

#[test]
fn an_image_is_eguis_own_at_full_size_and_its_mean_when_small() {
    let colors = [
        Color32::from_rgb(200, 30, 0),
        Color32::from_rgba_unmultiplied(0, 255, 0, 0),
        Color32::from_rgba_unmultiplied(255, 255, 255, 128),
        Color32::from_rgb_additive(0, 0, 90),
    ];
    let source = image(64, |x, y| colors[x % 2 + y % 2 * 2]);
    each_screen(|screen, mut images| {
        let id = images.register(&mut screen.state.renderer.write(), &source, LINEAR).unwrap();
        let plain = screen.context.load_texture("plain", source.clone(), LINEAR);
        let full = drawn(screen, plain.id(), 64);
        assert!(drawn(screen, id, 64).iter().zip(full.iter()).all(|(a, b)| a.abs_diff(*b) <= 1));
        let mean =
            [0, 1, 2].map(|c| (full.pixels().map(|p| u32::from(p[c])).sum::<u32>() / 4096) as u8);
        assert!(is_all(&drawn(screen, id, 11), mean), "{mean:?}");
    });
}

#[test]
fn the_sampling_options_apply() {
    let halves = image(2, |x, _| if x == 0 { Color32::BLACK } else { Color32::WHITE });
    each_screen(|screen, mut images| {
        let id = images
            .register(&mut screen.state.renderer.write(), &halves, TextureOptions::NEAREST_REPEAT)
            .unwrap();
        let picture = tiled(screen, id, 8, 2.0);
        assert_eq!(
            std::array::from_fn(|x| picture[(x as u32, 3)][0]),
            [0, 0, 255, 255, 0, 0, 255, 255]
        );
    });
}

#[test]
fn updates_reach_every_level_and_a_freed_image_is_gone() {
    each_screen(|screen, mut images| {
        let id = images.register(&mut screen.state.renderer.write(), &lines(), LINEAR).unwrap();
        for (side, color) in [(256, [9, 99, 199]), (100, [200, 0, 0])] {
            let solid = image(side, |_, _| Color32::from_rgb(color[0], color[1], color[2]));
            images.update(&mut screen.state.renderer.write(), id, &solid).unwrap();
            assert!(is_all(&drawn(screen, id, 9), color));
        }
        images.update_region(id, [50, 0], &image(50, |_, _| Color32::from_rgb(0, 200, 0))).unwrap();
        images.update_region(id, [7, 7], &ColorImage::default()).unwrap();
        assert!(is_all(&drawn(screen, id, 1), [150, 50, 0]));
        let picture = drawn(screen, id, 12);
        assert_eq!([picture[(10, 1)].0, picture[(1, 10)].0], [[0, 200, 0, 255], [200, 0, 0, 255]]);

        images.free(&mut screen.state.renderer.write(), id);
        images.free(&mut screen.state.renderer.write(), TextureId::default());
        assert!(screen.state.renderer.read().texture(&id).is_none());
        assert!(screen.state.renderer.read().texture(&TextureId::default()).is_some());
        assert!(matches!(
            images.update(&mut screen.state.renderer.write(), id, &lines()),
            Err(Error::UnknownImage(_))
        ));
    });
}

#[test]
fn bad_input_is_refused_and_changes_nothing() {
    use mipchain::Error::{OutOfRange, TooLarge, ZeroSize};
    each_screen(|screen, mut images| {
        let id = images.register(&mut screen.state.renderer.write(), &lines(), LINEAR).unwrap();
        let (empty, wide) = (ColorImage::default(), ColorImage::filled([40_000, 1], Color32::RED));
        let shared = screen.state.renderer.clone();
        let mut renderer = shared.write();
        assert!(matches!(
            images.register(&mut renderer, &empty, LINEAR),
            Err(Error::Mipchain(ZeroSize { .. }))
        ));
        assert!(matches!(
            images.update(&mut renderer, id, &wide),
            Err(Error::Mipchain(TooLarge { .. }))
        ));
        drop(renderer);
        for position in [[1, 0], [0, usize::MAX]] {
            assert!(matches!(
                images.update_region(id, position, &lines()),
                Err(Error::Mipchain(OutOfRange { .. }))
            ));
        }
        assert!(is_all(&drawn(screen, id, 23), [64; 3]));
        screen.state.renderer.write().free_texture(&id);
        assert!(matches!(
            images.update(&mut screen.state.renderer.write(), id, &wide),
            Err(Error::UnknownImage(_))
        ));
    });
}

/// A fake image decoder that counts its calls. A file is the text `WIDTH HEIGHT WAITS`, and if
/// `WAITS` is 1 the decoder's first call returns `Pending`.
#[derive(Default)]
struct Decoder(Mutex<u32>);

impl ImageLoader for Decoder {
    fn id(&self) -> &str {
        "decoder"
    }

    fn load(&self, context: &egui::Context, uri: &str, _: SizeHint) -> ImageLoadResult {
        let egui::load::BytesPoll::Ready { bytes, .. } = context.try_load_bytes(uri)? else {
            unreachable!()
        };
        let [width, height, waits]: [usize; 3] = [0, 1, 2]
            .map(|at| str::from_utf8(&bytes).unwrap().split(' ').nth(at).unwrap().parse().unwrap());
        let mut calls = self.0.lock().unwrap();
        *calls += 1;
        if waits == 1 && *calls == 1 {
            return Ok(ImagePoll::Pending { size: None });
        }
        let pixels = (0..width * height).map(|i: usize| {
            if (i % width).is_multiple_of(4) { Color32::WHITE } else { Color32::BLACK }
        });
        Ok(ImagePoll::Ready { image: Arc::new(ColorImage::new([width, height], pixels.collect())) })
    }

    fn forget(&self, _: &str) {}

    fn forget_all(&self) {}

    fn byte_size(&self) -> usize {
        0
    }
}

fn with_loader(screen: &Screen) -> (MipLoader, Arc<Decoder>) {
    let decoder = Arc::new(Decoder::default());
    screen.context.add_image_loader(decoder.clone());
    (MipLoader::install(&screen.context, &screen.state), decoder)
}

/// Returns the kind of source that `include_image!` creates.
fn included(bytes: String) -> egui::ImageSource<'static> {
    egui::ImageSource::Bytes {
        uri: format!("bytes://{bytes}.png").into(),
        bytes: bytes.into_bytes().into(),
    }
}

fn shown<'a>(screen: &mut Screen, source: impl Into<egui::ImageSource<'a>>) -> RgbaImage {
    let image = egui::Image::new(source)
        .maintain_aspect_ratio(false)
        .fit_to_exact_size(egui::vec2(23.0, 23.0));
    screen.draw([23; 2], |ui| _ = ui.add(image.clone())).unwrap()
}

fn texture_of(
    screen: &Screen,
    source: egui::ImageSource<'_>,
    sampling: TextureOptions,
) -> egui::load::SizedTexture {
    let Ok(TexturePoll::Ready { texture }) =
        source.load(&screen.context, sampling, SizeHint::default())
    else {
        panic!("not loaded")
    };
    texture
}

fn is_alive(screen: &Screen, id: TextureId) -> bool {
    screen.state.renderer.read().texture(&id).is_some()
}

#[test]
fn an_image_that_egui_loads_has_mips_until_it_is_forgotten() {
    each_screen(|screen, _| {
        let ((_, decoder), source) = (with_loader(screen), included("256 256 1".into()));
        assert!(!is_all(&shown(screen, source.clone()), [64; 3]), "it is still loading");
        for _ in 0..2 {
            assert!(is_all(&shown(screen, source.clone()), [64; 3]));
        }
        assert_eq!(*decoder.0.lock().unwrap(), 2);
        let id = texture_of(screen, source.clone(), LINEAR).id;
        assert!(matches!(
            texture_of(screen, source.clone(), TextureOptions::NEAREST).id,
            TextureId::Managed(_)
        ));
        assert_eq!(screen.context.loaders().texture.lock().last().unwrap().byte_size(), 349_524);

        screen.context.forget_image(source.uri().unwrap());
        screen.draw([1; 2], |_| {}).unwrap();
        assert!(!is_alive(screen, id));

        screen.context.options_mut(|options| options.reduce_texture_memory = true);
        let id = texture_of(screen, source.clone(), LINEAR).id;
        assert!(
            screen.context.try_load_bytes(source.uri().unwrap()).is_err() && is_alive(screen, id)
        );
        screen.context.forget_all_images();
        screen.draw([1; 2], |_| {}).unwrap();
        assert!(!is_alive(screen, id));
    });
}

#[test]
fn a_handle_is_painted_in_the_pass_that_drops_it_and_then_freed() {
    each_screen(|screen, _| {
        let handle = with_loader(screen).0.load(&lines(), LINEAR).unwrap();
        let (id, mut last) = (handle.id(), Some(handle.clone()));
        assert!(is_all(&shown(screen, &handle), [64; 3]));
        drop(handle);
        let show = |ui: &mut egui::Ui| {
            last.take().iter().for_each(|handle| {
                _ = ui.add(egui::Image::new(handle).fit_to_exact_size(egui::vec2(23.0, 23.0)))
            });
        };
        assert!(is_all(&screen.draw([23; 2], show).unwrap(), [64; 3]) && is_alive(screen, id));
        screen.draw([1; 2], |_| {}).unwrap();
        assert!(!is_alive(screen, id));
    });
}

#[test]
fn loading_on_another_thread_submits_nothing_and_the_next_pass_has_mips() {
    each_screen(|screen, _| {
        let (loader, queue) = (with_loader(screen).0, screen.state.queue.clone());
        // A submission's number is visible only in its `Debug` form.
        let submit = || -> u64 {
            format!("{:?}", queue.submit([]))
                .replace(|c: char| !c.is_ascii_digit(), "")
                .parse()
                .unwrap()
        };
        let before = submit();
        let handle = std::thread::spawn(move || loader.load(&lines(), LINEAR)).join().unwrap();
        assert_eq!(submit(), before + 1);
        assert!(is_all(&shown(screen, &handle.unwrap()), [64; 3]));
    });
}

#[test]
fn a_photo_past_the_devices_limit_is_shrunk_and_keeps_its_size() {
    each_screen(|screen, _| {
        let (_, decoder) = with_loader(screen);
        let width = screen.state.device.limits().max_texture_dimension_2d + 1000;
        let source = included(format!("{width} 40 0"));
        assert!(is_all(&shown(screen, source.clone()), [64; 3]));
        assert_eq!(texture_of(screen, source, LINEAR).size, egui::vec2(width as f32, 40.0));

        for _ in 0..2 {
            let error = included("40000 1 0".into())
                .load(&screen.context, LINEAR, SizeHint::default())
                .err()
                .unwrap();
            assert!(error.to_string().contains("40000"), "{error}");
        }
        assert_eq!(*decoder.0.lock().unwrap(), 2);
    });
}
