//! A renderer on each adapter. The tests fail if there is none.

#[path = "../../examples/thumbnails/screen.rs"]
mod screen;

use std::sync::Mutex;

use egui_mipchain::mipchain::wgpu;

pub use self::screen::Screen;

pub fn each_screen(test: impl Fn(&mut Screen)) {
    // OpenGL instances of one process share a display, so tests take turns.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock();
    let instance = screen::instance();
    let adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    assert!(!adapters.is_empty(), "no adapter");
    for adapter in adapters {
        println!("on {} {}", adapter.get_info().backend, adapter.get_info().name);
        test(&mut Screen::new(&instance, &adapter).unwrap());
    }
}
