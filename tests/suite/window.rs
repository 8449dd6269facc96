//! The demo's window under Xvfb, with real key presses. Screenshots go to `target/tmp`.

use std::io::{BufRead as _, BufReader};
use std::os::unix::ffi::OsStrExt as _;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use mipchain::image::{Rgb, RgbImage};
use x11rb::connection::Connection as _;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{self, ClientMessageEvent, ConnectionExt as _, EventMask};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::demo::{backends, example};

/// Ends the process, also when a test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = (self.0.kill(), self.0.wait());
    }
}

fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(result) = attempt() {
            return result;
        }
        assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

struct Desktop {
    display: String,
    connection: RustConnection,
    window: u32,
    backend: &'static str,
}

/// With the name of its display.
fn x_server() -> (Running, String) {
    let mut server = Command::new("Xvfb");
    server.args(["-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp", "-noreset"]);
    let mut server = Running(server.stdout(Stdio::piped()).spawn().unwrap());
    let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    (server, format!(":{number}"))
}

impl Desktop {
    /// Starts a program, and waits for its first frame, which gives its window this title.
    fn open(
        command: &mut Command,
        title: &str,
        display: &str,
        backend: &'static str,
    ) -> (Running, Self) {
        command
            .env("DISPLAY", display)
            .env("WGPU_BACKEND", backend)
            .env("WINIT_X11_SCALE_FACTOR", "1");
        // Chromium's SwiftShader has no Xlib surface, and the Vulkan loader crashes on asking for one.
        let program = Running(command.env_remove("VK_ICD_FILENAMES").spawn().unwrap());
        let connection = x11rb::connect(Some(display)).unwrap().0;
        let mut desktop = Self { connection, display: display.into(), window: 0, backend };
        desktop.window = eventually("the first frame", || {
            desktop.xdotool(&format!("search --name {title}")).trim().parse().ok()
        });
        desktop.xdotool(&format!("windowfocus --sync {}", desktop.window));
        (program, desktop)
    }

    fn xdotool(&self, arguments: &str) -> String {
        let output = Command::new("xdotool")
            .env("DISPLAY", &self.display)
            .args(arguments.split(' '))
            .output()
            .unwrap();
        String::from_utf8(output.stdout).unwrap()
    }

    /// Presses keys, and waits for a frame with these settings in the title.
    fn press(&self, keys: &str, title: &str) {
        self.xdotool(&format!("key {keys}"));
        eventually(title, || {
            self.xdotool(&format!("getwindowname {}", self.window)).contains(title).then_some(())
        });
    }

    fn screenshot(&self, name: &str, is_ready: impl Fn(&RgbImage) -> bool) -> RgbImage {
        eventually(name, || {
            let size = self.connection.get_geometry(self.window).unwrap().reply().unwrap();
            let request = self.connection.get_image(
                xproto::ImageFormat::Z_PIXMAP,
                self.window,
                0,
                0,
                size.width,
                size.height,
                !0,
            );
            let rgb = request
                .unwrap()
                .reply()
                .ok()?
                .data
                .chunks(4)
                .flat_map(|bgra| [bgra[2], bgra[1], bgra[0]])
                .collect();
            let image = RgbImage::from_raw(size.width.into(), size.height.into(), rgb)?;
            image
                .save(format!("{}/window-{}-{name}.png", env!("CARGO_TARGET_TMPDIR"), self.backend))
                .unwrap();
            is_ready(&image).then_some(image)
        })
    }

    /// Plays the source's side of the X drag-and-drop protocol.
    fn drop_file(&self, path: &Path) {
        let x = &self.connection;
        let atom =
            |name: &str| x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
        let (source, uris) = (x.generate_id().unwrap(), atom("text/uri-list"));
        x.create_window(
            0,
            source,
            x.setup().roots[0].root,
            0,
            0,
            1,
            1,
            0,
            xproto::WindowClass::INPUT_ONLY,
            0,
            &Default::default(),
        )
        .unwrap();
        x.set_selection_owner(source, atom("XdndSelection"), x11rb::CURRENT_TIME).unwrap();
        let send = |name: &str, data: [u32; 5]| {
            x.send_event(
                false,
                self.window,
                EventMask::NO_EVENT,
                ClientMessageEvent::new(32, self.window, atom(name), data),
            )
            .unwrap();
            x.flush().unwrap();
        };
        send("XdndEnter", [source, 5 << 24, uris, 0, 0]);
        send("XdndPosition", [source, 0, 100 << 16 | 100, 0, atom("XdndActionCopy")]);
        let request =
            eventually("the window to ask for the file", || match x.poll_for_event().unwrap()? {
                Event::SelectionRequest(request) => Some(request),
                _ => None,
            });
        let xproto::SelectionRequestEvent { time, requestor, selection, target, property, .. } =
            request;
        let list = [b"file://", path.as_os_str().as_bytes(), b"\r\n"].concat();
        x.change_property8(xproto::PropMode::REPLACE, requestor, property, uris, &list).unwrap();
        let response_type = xproto::SELECTION_NOTIFY_EVENT;
        let notice = xproto::SelectionNotifyEvent {
            response_type,
            sequence: 0,
            time,
            requestor,
            selection,
            target,
            property,
        };
        x.send_event(false, requestor, EventMask::NO_EVENT, notice).unwrap();
        send("XdndDrop", [source, 0, 0, 0, 0]);
    }
}

fn count(image: &RgbImage, is_color: fn([u8; 3]) -> bool) -> usize {
    image.pixels().filter(|pixel| is_color(pixel.0)).count()
}

/// The size of the sign's red band.
fn red(image: &RgbImage) -> usize {
    count(image, |[r, g, b]| (180..220).contains(&r) && g < 90 && b < 90)
}

/// How much neighbouring pixels differ on the ground, in the 200 columns from `left`.
fn roughness(image: &RgbImage, left: u32) -> u32 {
    let pixels = (330..420).flat_map(|y| (left..left + 200).map(move |x| (x, y)));
    pixels
        .map(|(x, y)| u32::from(image.get_pixel(x, y)[1].abs_diff(image.get_pixel(x + 1, y)[1])))
        .sum()
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn the_window_answers_keys_resizing_a_lost_surface_and_a_dropped_file() {
    let (_server, display) = x_server();
    let folder = tempfile::tempdir().unwrap();
    let (good, bad) = (folder.path().join("magenta.png"), folder.path().join("words.png"));
    RgbImage::from_pixel(40, 20, Rgb([255, 0, 255])).save(&good).unwrap();
    std::fs::write(&bad, "words").unwrap();

    for backend in backends() {
        let (mut demo, desktop) =
            Desktop::open(example("sign").current_dir(&folder), "mipchain:", &display, backend);
        let start = red(&desktop.screenshot("start", |image| red(image) > 1000));

        desktop.press("Up Up Up Up Up Up", "4.9 m");
        desktop.screenshot("near", |image| red(image) > start * 3 / 2);
        desktop.press(&format!("r{}", " Down".repeat(20)), "22.4 m");
        desktop.press("s", "no mips on the left");
        desktop.screenshot("split", |image| {
            red(image) < start / 4 && roughness(image, 20) > 3 * roughness(image, 804)
        });
        desktop.press(
            "1 2 3 3 minus",
            "min Nearest, mag Nearest, mip Nearest, bias -0.5, anisotropy 1",
        );
        desktop.press(
            "a a plus plus s t",
            "mip Linear, bias +0.5, anisotropy 4, 22.4 m, tint on, split off",
        );
        desktop.screenshot("tint", |image| {
            count(image, |[r, g, b]| r < 110 && g > 130 && b < 110) > 5000
        });

        desktop.press("l l", "lookup Cubic, mip Linear");
        desktop.press("r", "7.0 m");
        desktop.xdotool(&format!("windowsize --sync {} 600 320", desktop.window));
        desktop.screenshot("resized", |image| {
            image.width() == 600 && (start / 8..start / 3).contains(&red(image))
        });
        desktop.press("F5 Up", "6.6 m");
        desktop.drop_file(&bad);
        desktop.press("Down", "cannot use that file");
        desktop.drop_file(&good);
        desktop.screenshot("dropped", |image| {
            count(image, |[r, g, b]| r > 230 && g < 90 && b > 230) > 1000
        });

        desktop.xdotool("key Escape");
        assert!(eventually("the demo to end", || demo.0.try_wait().unwrap()).success());
        assert!(
            !folder.path().join("sign.png").exists(),
            "the window failed, and the demo fell back to a picture"
        );
    }
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn the_street_shows_its_memory_and_tints_by_level() {
    let (_server, display) = x_server();
    let (mut street, desktop) =
        Desktop::open(&mut example("street"), "street:", &display, backends().pop().unwrap());
    desktop.xdotool(&format!("windowsize --sync {} 700 300", desktop.window));
    desktop.press("space c t", "0 m/s, tinted, resident");
    // Level 3 is green.
    desktop.screenshot("street", |image| {
        image.width() == 700 && count(image, |[r, g, b]| r < 60 && g > 110 && b < 60) > 300
    });
    desktop.xdotool("key Escape");
    assert!(eventually("the street to end", || street.0.try_wait().unwrap()).success());
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn the_zoom_stops_for_the_mouse_and_tints_by_level() {
    let (_server, display) = x_server();
    let (mut zoom, desktop) =
        Desktop::open(&mut example("zoom"), "zoom:", &display, backends().pop().unwrap());
    desktop.xdotool(&format!("windowsize --sync {} 400 250", desktop.window));
    desktop.xdotool(&format!(
        "mousemove --window {} 200 120 click --repeat 45 --delay 5 4",
        desktop.window
    ));
    desktop.press("t", "stopped, tinted, 131072x81920 at 6400.0%");
    // Level 0 is red.
    desktop.screenshot("zoom", |image| {
        image.width() == 400 && count(image, |[r, g, b]| r > 80 && g < 60 && b < 60) > 90_000
    });
    desktop.xdotool("key Escape");
    assert!(eventually("the zoom to end", || zoom.0.try_wait().unwrap()).success());
}
