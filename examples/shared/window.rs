//! A window that draws continuously, and passes its input to a demo.

use std::time::Instant;

use mipchain::wgpu;
use winit::application::ApplicationHandler;
use winit::error::EventLoopError;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::keyboard::{Key, NamedKey};
use winit::window::{Window, WindowId};

use super::screen::{Outcome, Screen};

pub trait Demo {
    /// Advances by `seconds`, and draws a frame of `size` pixels. Returns it with a window title.
    fn draw(&mut self, size: [u32; 2], seconds: f32) -> Outcome<(&wgpu::Texture, String)>;

    fn press(&mut self, key: Key<&str>);

    /// Takes any other event, such as the mouse's.
    fn handle(&mut self, _event: WindowEvent) {}
}

struct App<D, F> {
    size: [u32; 2],
    create: Option<F>,
    shown: Option<(Screen, D)>,
    last_frame: Instant,
    outcome: Outcome<()>,
}

/// Opens a window, and runs the demo that `create` returns until the window closes or Escape is
/// pressed. The outer `Err` means that there is no display.
pub fn open<D: Demo>(
    size: [u32; 2],
    create: impl FnOnce(&Screen) -> Outcome<D>,
) -> Result<Outcome<()>, EventLoopError> {
    let mut app = App {
        size,
        create: Some(create),
        shown: None,
        last_frame: Instant::now(),
        outcome: Ok(()),
    };
    EventLoop::new()?.run_app(&mut app)?;
    Ok(app.outcome)
}

impl<D: Demo, F: FnOnce(&Screen) -> Outcome<D>> App<D, F> {
    fn start(&mut self, events: &ActiveEventLoop, create: F) -> Outcome<()> {
        let size = winit::dpi::LogicalSize::new(self.size[0], self.size[1]);
        let attributes = Window::default_attributes().with_title(env!("CARGO_CRATE_NAME"));
        let window: Window = events.create_window(attributes.with_inner_size(size))?;
        let display = Box::new(events.owned_display_handle());
        let instance = wgpu::Instance::new(
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(display),
        );
        let screen: Screen = pollster::block_on(Screen::open(window, instance))?;
        let demo: D = create(&screen)?;
        screen.window.request_redraw();
        self.shown = Some((screen, demo));
        Ok(())
    }

    fn draw(&mut self) -> Outcome<()> {
        let seconds: f32 =
            std::mem::replace(&mut self.last_frame, Instant::now()).elapsed().as_secs_f32();
        let Some((screen, demo)) = &mut self.shown else { return Ok(()) };
        let Some(size) = screen.size() else { return Ok(()) };
        let (picture, title) = demo.draw(size, seconds.min(0.25))?;
        screen.show(picture)?;
        screen.window.set_title(&title);
        screen.window.request_redraw();
        Ok(())
    }
}

impl<D: Demo, F: FnOnce(&Screen) -> Outcome<D>> ApplicationHandler for App<D, F> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if let Some(create) = self.create.take() {
            self.outcome = self.start(events, create).inspect_err(|_| events.exit());
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((_, demo)) = &mut self.shown else { return };
        match event {
            WindowEvent::CloseRequested => events.exit(),
            // winit repeats a key that is held as the window gains focus, as a synthetic event.
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if event.state.is_pressed() && !event.repeat =>
            {
                match event.logical_key.as_ref() {
                    Key::Named(NamedKey::Escape) => events.exit(),
                    key => demo.press(key),
                }
            }
            WindowEvent::RedrawRequested if self.outcome.is_ok() => {
                self.outcome = self.draw().inspect_err(|_| events.exit())
            }
            other => demo.handle(other),
        }
    }
}
