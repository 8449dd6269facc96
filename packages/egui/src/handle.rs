//! A texture that is freed when nothing holds it.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use egui::load::SizedTexture;
use epaint::{TextureId, Vec2};

/// An image with mips, from [`MipLoader::load`](crate::MipLoader::load). Show it with `ui.image(&handle)`.
///
/// When its last clone is dropped, the texture is freed at the start of egui's next pass.
#[derive(Clone, Debug)]
pub struct MipHandle(Arc<Owner>);

#[derive(Debug)]
struct Owner {
    texture: SizedTexture,
    dropped: Sender<TextureId>,
}

impl MipHandle {
    pub(crate) fn new(texture: SizedTexture, dropped: Sender<TextureId>) -> Self {
        Self(Arc::new(Owner { texture, dropped }))
    }

    /// For painting.
    pub fn id(&self) -> TextureId {
        self.0.texture.id
    }

    /// Its size in a layout, which is its source's even if it had to be shrunk.
    pub fn size(&self) -> Vec2 {
        self.0.texture.size
    }
}

impl From<&MipHandle> for SizedTexture {
    fn from(handle: &MipHandle) -> Self {
        handle.0.texture
    }
}

impl Drop for Owner {
    fn drop(&mut self) {
        // This fails only once the context has gone, and nothing is drawn any more.
        let _ = self.dropped.send(self.texture.id);
    }
}
