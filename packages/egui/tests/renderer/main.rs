//! Checks what a real `egui_wgpu::Renderer` draws, on every adapter.

mod images;
mod support;
#[cfg(feature = "viewer")]
mod viewer;
