//! [`Viewer`], a widget that pans and zooms a picture of any size.

mod camera;
mod canvas;

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, TryRecvError};

use egui::{Color32, ColorImage, Rect, Response, Sense, Ui, Widget, pos2};
use egui_wgpu::RenderState;
use mipchain::virtual_texture::{Tile, TileSource, VirtualOptions, VirtualTexture};
use mipchain::wgpu::TextureFormat;

use self::camera::Camera;
use self::canvas::Canvas;
use crate::Error;

/// The default size of the cache. A view of 2560x1440 pixels always fits in it.
const BUDGET: u64 = 128 << 20;

/// A widget that shows a picture with sides of up to 1,048,576. Drag to pan, scroll or pinch to
/// zoom, and double-click to see the whole picture. It fills the space that is available.
///
/// Create it once, and show it once in each pass. Only the parts in view are on the GPU. Needs the
/// `viewer` feature, and does not run in a browser.
///
/// ```
/// use egui_mipchain::Viewer;
///
/// fn start(state: &egui_wgpu::RenderState) -> Viewer {
///     Viewer::open(state, "scan.tif")
/// }
///
/// fn show(ui: &mut egui::Ui, viewer: &mut Viewer) {
///     ui.add(viewer);
/// }
/// ```
///
/// The viewer locks the renderer when it is shown or dropped, so do not hold that lock then.
#[derive(Debug)]
#[doc(alias("deep zoom", "gigapixel", "pan", "zoom"))]
pub struct Viewer {
    stage: Stage,
    /// `None` keeps the whole picture in view.
    camera: Option<Camera>,
    /// The camera of the last pass.
    shown: Option<Camera>,
    grey_range: Option<[f32; 2]>,
    failures: Vec<(Tile, mipchain::Error)>,
}

#[derive(Debug)]
enum Stage {
    Opening(Receiver<mipchain::Result<Canvas>>),
    Open(Box<Canvas>),
    Failed(Error),
}

impl Viewer {
    /// Starts to open an image file on another thread. A [pyramidal TIFF](TileSource::file) is read
    /// as its parts come into view. If the file cannot be opened, the widget shows why.
    pub fn open(state: &RenderState, path: impl Into<PathBuf>) -> Self {
        Self::new(state, TileSource::file(path), VirtualOptions::new(BUDGET))
    }

    /// Starts to open an image that is in memory. Its levels are averaged as egui blends.
    pub fn from_image(state: &RenderState, image: &ColorImage) -> Self {
        let size: [u32; 2] = image.resolution().map(crate::images::saturate);
        let source = TileSource::texels(size, TextureFormat::Rgba8Unorm, image.as_raw().to_vec());
        Self::start(state, source, VirtualOptions::new(BUDGET), true)
    }

    /// Starts to open any source, with your own cache size and sampler. `options` must have one
    /// thread or more.
    pub fn new(state: &RenderState, source: TileSource, options: VirtualOptions) -> Self {
        Self::start(state, source, options, false)
    }

    fn start(
        state: &RenderState,
        source: TileSource,
        options: VirtualOptions,
        is_premultiplied: bool,
    ) -> Self {
        let ((sender, receiver), state) = (mpsc::channel(), state.clone());
        let open = move || {
            let options: VirtualOptions = options.without_feedback().with_wgsl_name("picture");
            let texture =
                VirtualTexture::new_blocking(&state.device, &state.queue, source, &options);
            // Sending fails only if the viewer has been dropped.
            let _ = sender.send(texture.map(|it| Canvas::new(&state, it, is_premultiplied)));
        };
        let stage: Stage =
            match std::thread::Builder::new().name("egui_mipchain".into()).spawn(open) {
                Ok(_) => Stage::Opening(receiver),
                Err(error) => Stage::Failed(Error::Mipchain(error.into())),
            };
        Self { stage, camera: None, shown: None, grey_range: None, failures: Vec::new() }
    }

    /// Sets the values that show as black and white in a picture with one channel, such as heights.
    /// The default is the picture's [own range](VirtualTexture::value_range), or else 0 and 1.
    pub fn set_grey_range(&mut self, black: f32, white: f32) {
        self.grey_range = Some([black, white]);
    }

    /// Puts the texel `center` in the middle of the widget, with `scale` physical pixels for each
    /// texel. Both are held within the limits that dragging and scrolling have. NaN is ignored.
    pub fn look_at(&mut self, center: [f64; 2], scale: f64) {
        if !(center[0].is_nan() || center[1].is_nan() || scale.is_nan()) {
            self.camera = Some(Camera { center, scale });
        }
    }

    /// Keeps the whole picture in view until it is next panned or zoomed, as at the start.
    pub fn fit(&mut self) {
        self.camera = None;
    }

    /// Returns the texel in the middle of the widget, or `None` until the picture has been shown.
    pub fn center(&self) -> Option<[f64; 2]> {
        self.shown.map(|camera| camera.center)
    }

    /// Returns the physical pixels for each texel, or `None` until the picture has been shown.
    pub fn scale(&self) -> Option<f64> {
        self.shown.map(|camera| camera.scale)
    }

    /// Returns the virtual texture, with the picture's size and memory use, once it has opened.
    pub fn texture(&self) -> Option<&VirtualTexture> {
        let Stage::Open(canvas) = &self.stage else { return None };
        Some(&canvas.texture)
    }

    /// Returns why the picture could not be opened, if it could not.
    pub fn error(&self) -> Option<&Error> {
        let Stage::Failed(error) = &self.stage else { return None };
        Some(error)
    }

    /// Returns the tiles that were found missing or damaged since the last call. A coarser level
    /// shows in their place.
    pub fn take_failures(&mut self) -> Vec<(Tile, mipchain::Error)> {
        std::mem::take(&mut self.failures)
    }

    /// Lets the tiles that have failed be read again.
    pub fn retry(&mut self) {
        if let Stage::Open(canvas) = &mut self.stage {
            canvas.texture.retry();
        }
    }

    /// Returns whether the last pass showed all that it could, or an error.
    pub fn is_idle(&self) -> bool {
        self.error().is_some()
            || self.shown.is_some() && self.texture().is_some_and(VirtualTexture::is_idle)
    }

    fn finish_opening(&mut self) {
        let Stage::Opening(receiver) = &self.stage else { return };
        self.stage = match receiver.try_recv() {
            Ok(Ok(canvas)) => Stage::Open(Box::new(canvas)),
            Ok(Err(error)) => Stage::Failed(error.into()),
            Err(TryRecvError::Empty) => return,
            Err(TryRecvError::Disconnected) => {
                Stage::Failed(Error::Mipchain(std::io::Error::other("the source panicked").into()))
            }
        };
    }

    fn show_picture(&mut self, ui: &Ui, response: &Response) -> mipchain::Result<()> {
        let Stage::Open(canvas) = &mut self.stage else { return Ok(()) };
        let pixels: [u32; 2] = canvas.pixels_for(response.rect.size() * ui.pixels_per_point());
        if response.double_clicked() {
            self.camera = None;
        }
        let sizes = [canvas.texture.size(), pixels].map(|size| size.map(f64::from));
        let before: Camera = self.camera.map_or(Camera::fitting(sizes), |it| it.limited(sizes));
        let camera: Camera = before.steered(ui, response, sizes).unwrap_or(before);
        if camera != before {
            self.camera = Some(camera);
        }
        self.shown = Some(camera);

        let id: egui::TextureId =
            canvas.draw(camera, pixels, self.grey_range, &mut self.failures)?;
        let whole: Rect = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
        // On whole pixels, so that egui does not filter the picture again.
        let rect: Rect =
            egui::emath::GuiRounding::round_to_pixels(response.rect, ui.pixels_per_point());
        ui.painter().image(id, rect, whole, Color32::WHITE);
        if !canvas.texture.is_idle() {
            ui.ctx().request_repaint();
        }
        Ok(())
    }
}

impl Widget for &mut Viewer {
    fn ui(self, ui: &mut Ui) -> Response {
        // Inside a scroll area, the space can be infinite.
        let size: egui::Vec2 = ui.available_size().min(ui.ctx().content_rect().size());
        let size: egui::Vec2 =
            egui::emath::GuiRounding::round_to_pixels(size, ui.pixels_per_point());
        let (rect, response) = ui.allocate_exact_size(size, Sense::click_and_drag());
        self.finish_opening();
        if ui.is_rect_visible(rect)
            && let Err(error) = self.show_picture(ui, &response)
        {
            self.stage = Stage::Failed(error.into());
        }
        match &self.stage {
            Stage::Opening(_) => {
                egui::Spinner::new()
                    .paint_at(ui, Rect::from_center_size(rect.center(), [24.0; 2].into()));
                ui.ctx().request_repaint();
            }
            Stage::Failed(error) => {
                let (font, color) =
                    (egui::TextStyle::Body.resolve(ui.style()), ui.visuals().error_fg_color);
                let text = ui.painter().layout(error.to_string(), font, color, rect.width());
                ui.painter().galley(rect.center() - text.size() / 2.0, text, color);
            }
            Stage::Open(_) => {}
        }
        response
    }
}
