//! Which part of the picture a viewer shows, and how the pointer moves it. It is all in `f64`,
//! because egui's `f32` is too coarse to magnify the far corner of a large picture.

use egui::{Response, Ui, Vec2};

/// The most pixels for each texel.
const MAX_SCALE: f64 = 256.0;

/// The size of the picture in texels, and of the widget in pixels.
pub(super) type Sizes = [[f64; 2]; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Camera {
    /// The texel in the middle of the widget.
    pub center: [f64; 2],
    /// The pixels for each texel.
    pub scale: f64,
}

impl Camera {
    pub fn fitting([picture, widget]: Sizes) -> Self {
        let scale: f64 = (widget[0] / picture[0]).min(widget[1] / picture[1]).min(MAX_SCALE);
        Self { center: picture.map(|side| side / 2.0), scale }
    }

    /// Keeps the middle of the widget on the picture, and the scale within its limits.
    pub fn limited(self, sizes: Sizes) -> Self {
        let least: f64 = (Self::fitting(sizes).scale / 2.0).min(1.0);
        let center: [f64; 2] = [0, 1].map(|axis| self.center[axis].clamp(0.0, sizes[0][axis]));
        Self { center, scale: self.scale.clamp(least, MAX_SCALE) }
    }

    /// Returns the camera after this pass's dragging and zooming, or `None` if there is neither.
    pub fn steered(self, ui: &Ui, response: &Response, sizes: Sizes) -> Option<Self> {
        let (mut zoom, mut anchor): (f32, Vec2) = (1.0, Vec2::ZERO);
        if let Some(pointer) = response.hover_pos() {
            let speed: f32 = ui.ctx().options(|options| options.input_options.scroll_zoom_speed);
            // Taking the scroll keeps a scroll area round the viewer from moving too.
            let scroll: f32 =
                ui.input_mut(|input| std::mem::take(&mut input.smooth_scroll_delta.y));
            zoom = ui.input(|input| input.zoom_delta()) * (scroll * speed).exp();
            anchor = pointer - response.rect.center();
        }
        let drag: Vec2 = response.drag_delta();
        if zoom == 1.0 && drag == Vec2::ZERO {
            return None;
        }
        // The texel under the pointer stays under it.
        let scale: f64 = Self { scale: self.scale * f64::from(zoom), ..self }.limited(sizes).scale;
        let center: [f64; 2] = [0, 1].map(|axis: usize| {
            let [anchor, drag] =
                [anchor, drag].map(|it| f64::from(it[axis] * ui.pixels_per_point()));
            self.center[axis] + (anchor - drag) / self.scale - anchor / scale
        });
        Some(Self { center, scale }.limited(sizes))
    }
}
