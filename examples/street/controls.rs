//! The walk in a window, with keyboard controls.

use mipchain::wgpu;
use winit::keyboard::{Key, NamedKey};

use super::screen::Outcome;
use super::walk::{LENGTH, Walk};
use super::window::Demo;

/// The initial walking speed, and the step by which keys change it, in metres per second.
const PACE: f32 = 3.0;

pub struct Controls {
    walk: Walk,
    speed: f32,
}

impl Controls {
    pub fn new(mut walk: Walk, tints: bool) -> Self {
        println!(
            "T tints by level, C cuts, Space stops, Up and Down change the pace, and Escape ends"
        );
        walk.tints = tints;
        Self { walk, speed: PACE }
    }
}

impl Demo for Controls {
    fn draw(&mut self, size: [u32; 2], seconds: f32) -> Outcome<(&wgpu::Texture, String)> {
        let Self { walk, speed } = self;
        walk.position = (walk.position + *speed * seconds).rem_euclid(LENGTH);
        walk.painter.resize(size)?;
        walk.stream()?;
        walk.draw();
        walk.caption();
        let tinted: &str = if walk.tints { ", tinted" } else { "" };
        Ok((walk.target().texture(), format!("street: {speed} m/s{tinted}, {}", walk.summary())))
    }

    fn press(&mut self, key: Key<&str>) {
        match key {
            Key::Named(NamedKey::Space) => self.speed = if self.speed == 0.0 { PACE } else { 0.0 },
            Key::Named(NamedKey::ArrowUp) => self.speed += PACE,
            Key::Named(NamedKey::ArrowDown) => self.speed -= PACE,
            Key::Character("c" | "C") => self.walk.cut(),
            Key::Character("t" | "T") => self.walk.tints = !self.walk.tints,
            _ => {}
        }
    }
}
