//! What a real `egui_wgpu::Renderer` draws, on every adapter. With none they fail.

#[path = "../examples/thumbnails/screen.rs"]
mod screen;

use std::sync::Mutex;

use egui::{Color32, ColorImage, Rect, TextureId, TextureOptions, pos2};
use egui_mipchain::mipchain::image::RgbaImage;
use egui_mipchain::mipchain::{self, Content, Options, wgpu};
use egui_mipchain::{Error, MipImages};

use self::screen::Screen;

const BACKGROUND: Color32 = Color32::from_rgb(20, 60, 100);
const LINEAR: TextureOptions = TextureOptions::LINEAR;

fn each_screen(test: impl Fn(&mut Screen, MipImages)) {
    // OpenGL instances of one process share a display, so tests take turns.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock();
    let adapters = pollster::block_on(screen::instance().enumerate_adapters(wgpu::Backends::all()));
    assert!(!adapters.is_empty(), "no adapter");
    for adapter in adapters {
        println!("on {} {}", adapter.get_info().backend, adapter.get_info().name);
        let mut screen = Screen::new(&adapter).unwrap();
        let images = MipImages::new(&screen.device, &screen.queue);
        test(&mut screen, images);
    }
}

fn image(side: usize, pixel: impl Fn(usize, usize) -> Color32) -> ColorImage {
    ColorImage::new([side; 2], (0..side * side).map(|i| pixel(i % side, i / side)).collect())
}

/// `repeats` of a texture across a square of `side` pixels.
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
        let id = images.register(&mut screen.renderer, &lines(), LINEAR).unwrap();
        let plain = screen.context.load_texture("plain", lines(), LINEAR);
        assert!(is_all(&drawn(screen, id, 23), [64; 3]));
        let aliased = drawn(screen, plain.id(), 23);
        assert!(aliased.pixels().any(|p| p[0] == 0) && aliased.pixels().any(|p| p[0] > 200));

        let mut images = images.with_options(Options::default().with_content(Content::Srgb));
        let id = images.register(&mut screen.renderer, &lines(), LINEAR).unwrap();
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
        let id = images.register(&mut screen.renderer, &source, LINEAR).unwrap();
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
        let id =
            images.register(&mut screen.renderer, &halves, TextureOptions::NEAREST_REPEAT).unwrap();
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
        let id = images.register(&mut screen.renderer, &lines(), LINEAR).unwrap();
        for (side, color) in [(256, [9, 99, 199]), (100, [200, 0, 0])] {
            let solid = image(side, |_, _| Color32::from_rgb(color[0], color[1], color[2]));
            images.update(&mut screen.renderer, id, &solid).unwrap();
            assert!(is_all(&drawn(screen, id, 9), color));
        }
        images.update_region(id, [50, 0], &image(50, |_, _| Color32::from_rgb(0, 200, 0))).unwrap();
        images.update_region(id, [7, 7], &ColorImage::default()).unwrap();
        assert!(is_all(&drawn(screen, id, 1), [150, 50, 0]));
        let picture = drawn(screen, id, 12);
        assert_eq!([picture[(10, 1)].0, picture[(1, 10)].0], [[0, 200, 0, 255], [200, 0, 0, 255]]);

        images.free(&mut screen.renderer, id);
        images.free(&mut screen.renderer, TextureId::default());
        assert!(screen.renderer.texture(&id).is_none());
        assert!(screen.renderer.texture(&TextureId::default()).is_some());
        assert!(matches!(
            images.update(&mut screen.renderer, id, &lines()),
            Err(Error::UnknownImage(_))
        ));
    });
}

#[test]
fn bad_input_is_refused_and_changes_nothing() {
    use mipchain::Error::{OutOfRange, TooLarge, ZeroSize};
    each_screen(|screen, mut images| {
        let id = images.register(&mut screen.renderer, &lines(), LINEAR).unwrap();
        let (empty, wide) = (ColorImage::default(), ColorImage::filled([40_000, 1], Color32::RED));
        let renderer = &mut screen.renderer;
        assert!(matches!(
            images.register(renderer, &empty, LINEAR),
            Err(Error::Mipchain(ZeroSize { .. }))
        ));
        assert!(matches!(
            images.update(renderer, id, &wide),
            Err(Error::Mipchain(TooLarge { .. }))
        ));
        for position in [[1, 0], [0, usize::MAX]] {
            assert!(matches!(
                images.update_region(id, position, &lines()),
                Err(Error::Mipchain(OutOfRange { .. }))
            ));
        }
        assert!(is_all(&drawn(screen, id, 23), [64; 3]));
        screen.renderer.free_texture(&id);
        assert!(matches!(
            images.update(&mut screen.renderer, id, &wide),
            Err(Error::UnknownImage(_))
        ));
    });
}
