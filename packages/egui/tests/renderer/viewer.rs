//! Checks what a `Viewer` shows through a real `egui::Context` and renderer.

use egui::{Color32, ColorImage, Event, Modifiers, PointerButton, Pos2, pos2};
use egui_mipchain::Viewer;
use egui_mipchain::mipchain::image::{Rgba, RgbaImage};
use egui_mipchain::mipchain::virtual_texture::{TileSource, VirtualOptions};
use egui_mipchain::mipchain::wgpu;

use crate::support::{Screen, each_screen};

const SIZE: [u32; 2] = [120, 80];
const BACKGROUND: [u8; 3] = [20, 60, 100];

fn frame(screen: &mut Screen, viewer: &mut Viewer) -> RgbaImage {
    let show = |ui: &mut egui::Ui| {
        let [r, g, b] = BACKGROUND;
        ui.painter().rect_filled(ui.max_rect().expand(4.0), 0.0, Color32::from_rgb(r, g, b));
        ui.add(&mut *viewer);
    };
    screen.draw(SIZE, show).unwrap()
}

fn settled(screen: &mut Screen, viewer: &mut Viewer) -> RgbaImage {
    for _ in 0..20_000 {
        let picture = frame(screen, viewer);
        if viewer.is_idle() {
            return picture;
        }
        assert!(screen.context.has_requested_repaint());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    panic!("it never settles");
}

fn send(screen: &mut Screen, viewer: &mut Viewer, events: impl IntoIterator<Item = Event>) {
    for event in events {
        screen.events.push(event);
        frame(screen, viewer);
    }
}

fn button(pos: Pos2, pressed: bool) -> Event {
    Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    }
}

fn is_near(pixel: Rgba<u8>, expected: [u8; 3]) -> bool {
    (0..3).all(|c| pixel[c].abs_diff(expected[c]) <= 2)
}

/// A picture that is wider than any texture, with fine lines in red and a pattern in green.
fn wide(x: usize, y: usize) -> [u8; 3] {
    [if x.is_multiple_of(4) { 255 } else { 0 }, (x * 37 + y * 11) as u8, 200]
}

#[test]
fn a_picture_wider_than_any_texture_pans_and_zooms_under_the_pointer() {
    let texel = |i: usize| wide(i % 36_000, i / 36_000);
    let image =
        ColorImage::from_rgb([36_000, 90], &Vec::from_iter((0..36_000 * 90).flat_map(texel)));
    each_screen(|screen| {
        let mut viewer = Viewer::from_image(&screen.state, &image);
        settled(screen, &mut viewer);
        assert_eq!((viewer.center(), viewer.scale()), (Some([18_000.0, 45.0]), Some(1.0 / 300.0)));
        viewer.look_at([35_000.0, 45.0], 1.0 / 9.0);
        let small = settled(screen, &mut viewer);
        assert!(
            (0..120)
                .all(|x| small[(x, 40)][0].abs_diff(64) <= 2 && is_near(small[(x, 5)], BACKGROUND))
        );

        viewer.look_at([35_000.0, 45.0], 1.0);
        let [from, to] = [pos2(80.0, 30.0), pos2(50.0, 33.0)];
        send(
            screen,
            &mut viewer,
            [
                Event::PointerMoved(from),
                button(from, true),
                Event::PointerMoved(to),
                button(to, false),
            ],
        );
        assert_eq!(viewer.center(), Some([35_030.0, 42.0]));
        let full = settled(screen, &mut viewer);
        assert!(
            full.enumerate_pixels()
                .all(|(x, y, pixel)| is_near(*pixel, wide(34_970 + x as usize, 2 + y as usize)))
        );

        // The pointer is 10 pixels left of the middle, and 7 above it.
        send(screen, &mut viewer, [Event::Zoom(4.0)]);
        assert_eq!((viewer.center(), viewer.scale()), (Some([35_022.5, 36.75]), Some(4.0)));
        let (unit, phase) = (egui::MouseWheelUnit::Point, egui::TouchPhase::Move);
        send(
            screen,
            &mut viewer,
            [Event::MouseWheel {
                source: egui::MouseWheelSource::Trackpad,
                unit,
                delta: [0.0, -5.0].into(),
                phase,
                modifiers: Modifiers::NONE,
            }],
        );
        assert!(viewer.scale() < Some(4.0));
        send(screen, &mut viewer, [true, false, true, false].map(|pressed| button(to, pressed)));
        assert_eq!(viewer.scale(), Some(1.0 / 300.0));
    });
}

#[test]
fn a_file_keeps_its_colours_and_alpha_and_is_averaged_in_linear_light() {
    let folder = tempfile::tempdir().unwrap();
    let texel = |x: u32, y: u32| match y < 400 {
        true => Rgba([255 * (x % 2) as u8, 30, 140, 255]),
        false => Rgba([255, 255, 255, 128]),
    };
    RgbaImage::from_fn(1200, 800, texel).save(folder.path().join("scan.png")).unwrap();
    each_screen(|screen| {
        let picture =
            settled(screen, &mut Viewer::open(&screen.state, folder.path().join("scan.png")));
        assert!(is_near(picture[(60, 20)], [188, 30, 140]), "{:?}", picture[(60, 20)]);
        assert!(is_near(picture[(60, 60)], BACKGROUND.map(|code| 128 + code / 2)));
    });
}

#[test]
fn heights_show_as_grey_in_their_range_with_holes_clear() {
    let height =
        |i: u32| if i % 120 < 30 { f32::NAN } else { 1200.0 + 10.0 * (i / 120).min(60) as f32 };
    let texels: Vec<u8> = (0..120 * 80).flat_map(|i| height(i).to_le_bytes()).collect();
    each_screen(|screen| {
        let source = TileSource::texels(SIZE, wgpu::TextureFormat::R32Float, texels.clone());
        let mut viewer = Viewer::new(&screen.state, source, VirtualOptions::new(1 << 20));
        assert!(is_near(settled(screen, &mut viewer)[(80, 40)], [170; 3]));
        viewer.set_grey_range(1000.0, 3400.0);
        let picture = frame(screen, &mut viewer);
        assert!(is_near(picture[(80, 40)], [64; 3]) && is_near(picture[(10, 40)], BACKGROUND));
    });
}

#[test]
fn a_file_that_cannot_be_opened_says_why() {
    each_screen(|screen| {
        let mut viewer = Viewer::open(&screen.state, "absent.tif");
        let picture = settled(screen, &mut viewer);
        assert!(viewer.error().unwrap().to_string().contains("absent.tif"));
        assert!(picture.pixels().filter(|pixel| pixel[0] > 150).count() > 50);
    });
}

#[test]
fn dropping_a_viewer_frees_its_texture() {
    each_screen(|screen| {
        let image = ColorImage::from_rgb([1, 1], &[1, 2, 3]);
        let mut viewer = Viewer::from_image(&screen.state, &image);
        settled(screen, &mut viewer);
        let is_registered =
            || screen.state.renderer.read().texture(&egui::TextureId::User(0)).is_some();
        assert!(is_registered());
        drop(viewer);
        assert!(!is_registered());
    });
}
