//! Images for egui that stay smooth when they are drawn small, with mips from [`mipchain`].
//!
//! ```
//! use egui_mipchain::MipLoader;
//!
//! fn start(context: &egui::Context, state: &egui_wgpu::RenderState) {
//!     MipLoader::install(context, state);
//! }
//!
//! fn show(ui: &mut egui::Ui) {
//!     ui.image("file://photo.jpg");
//! }
//! ```
//!
//! [`MipLoader::load`] uploads an image that is already in memory. Use [`MipImages`] for images
//! that change. With the `viewer` feature, the `Viewer` widget pans and zooms a picture that is
//! larger than any texture.

#![forbid(unsafe_code)]
#![warn(missing_docs, missing_debug_implementations, clippy::missing_errors_doc)]

mod handle;
mod images;
mod loader;
#[cfg(all(feature = "viewer", not(target_family = "wasm")))]
mod viewer;

use epaint::TextureId;
pub use mipchain;

pub use self::handle::MipHandle;
pub use self::images::MipImages;
pub use self::loader::MipLoader;
#[cfg(all(feature = "viewer", not(target_family = "wasm")))]
pub use self::viewer::Viewer;

// Compiles the manual's examples as doctests.
#[cfg(all(doctest, feature = "viewer"))]
#[doc = include_str!("../../../docs/egui.md")]
mod manual {}

/// Why a call failed. A failed call leaves the image unchanged.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The id was not registered with this [`MipImages`] and this renderer, or has been freed.
    #[error("that texture is not a registered image; it may have been freed")]
    UnknownImage(TextureId),
    /// The image is empty or too large, the region does not fit, or the options are invalid.
    #[error(transparent)]
    Mipchain(#[from] mipchain::Error),
}
