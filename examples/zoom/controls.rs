//! The viewer in a window: it flies in and out until the mouse takes over.

use mipchain::wgpu;
use winit::event::{MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{Key, NamedKey};

use super::screen::Outcome;
use super::viewer::Viewer;
use super::window::Demo;

/// How long the flight takes each way.
const FLIGHT_SECONDS: f64 = 12.0;
/// The most screen pixels for each texel.
const MAX_SCALE: f64 = 64.0;

pub struct Controls {
    viewer: Viewer,
    is_tinted: bool,
    is_flying: bool,
    seconds_flown: f64,
    cursor: [f64; 2],
    is_dragging: bool,
}

impl Controls {
    pub fn new(viewer: Viewer, is_tinted: bool) -> Self {
        println!(
            "Drag to pan and scroll to zoom. Space flies or stops, T tints by level, and Escape ends"
        );
        Self {
            viewer,
            is_tinted,
            is_flying: true,
            seconds_flown: 0.0,
            cursor: [0.0; 2],
            is_dragging: false,
        }
    }

    /// Sets the scale, and moves the texel that is under the cursor to the pixel `to`.
    fn move_view(&mut self, to: [f64; 2], scale: f64) {
        let viewer: &mut Viewer = &mut self.viewer;
        let scale: f64 = scale.min(MAX_SCALE).max(viewer.fitting_scale() / 2.0);
        for (axis, center) in viewer.center.iter_mut().enumerate() {
            let middle: f64 = f64::from(viewer.size[axis]) / 2.0;
            *center += (self.cursor[axis] - middle) / viewer.scale - (to[axis] - middle) / scale;
            *center = center.clamp(0.0, viewer.texture.size()[axis].into());
        }
        (viewer.scale, self.is_flying) = (scale, false);
    }
}

impl Demo for Controls {
    fn draw(&mut self, size: [u32; 2], seconds: f32) -> Outcome<(&wgpu::Texture, String)> {
        self.viewer.size = size;
        if self.is_flying {
            self.seconds_flown += f64::from(seconds);
            let angle: f64 = std::f64::consts::PI * self.seconds_flown / FLIGHT_SECONDS;
            self.viewer.fly_to(0.5 - 0.5 * angle.cos());
        }
        self.viewer.update()?;
        let state: &str = if self.is_flying { "flying" } else { "stopped" };
        let tinted: &str = if self.is_tinted { ", tinted" } else { "" };
        let title: String = format!("zoom: {state}{tinted}, {}", self.viewer.summary());
        Ok((self.viewer.draw(self.is_tinted)?.texture(), title))
    }

    fn press(&mut self, key: Key<&str>) {
        match key {
            Key::Named(NamedKey::Space) => self.is_flying = !self.is_flying,
            Key::Character("t" | "T") => self.is_tinted = !self.is_tinted,
            _ => {}
        }
    }

    fn handle(&mut self, event: WindowEvent) {
        match event {
            WindowEvent::MouseInput { state, button: MouseButton::Left, .. } => {
                self.is_dragging = state.is_pressed();
            }
            WindowEvent::CursorMoved { position, .. } => {
                if self.is_dragging {
                    self.move_view(position.into(), self.viewer.scale);
                }
                self.cursor = position.into();
            }
            WindowEvent::MouseWheel { delta, .. } => {
                let lines: f64 = match delta {
                    MouseScrollDelta::LineDelta(_, lines) => lines.into(),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / 40.0,
                };
                self.move_view(self.cursor, self.viewer.scale * (lines / 3.0).exp2());
            }
            _ => {}
        }
    }
}
