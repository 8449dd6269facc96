//! A shader resource view.

use std::ops::{Deref, Range};

use wgpu::TextureView;

use super::MipTexture;
use crate::Kind;

/// A [`wgpu::TextureView`] of a range of levels with all their layers, which it dereferences to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct View {
    view: TextureView,
    kind: Kind,
    levels: Range<u32>,
}

impl View {
    pub(super) fn new(texture: &MipTexture, levels: Range<u32>) -> Self {
        let kind = texture.shape.kind();
        let view = texture.texture.create_view(&wgpu::TextureViewDescriptor {
            label: Some("mipchain view"),
            format: Some(texture.format()),
            dimension: Some(kind.view_dimension()),
            usage: Some(wgpu::TextureUsages::TEXTURE_BINDING),
            base_mip_level: levels.start,
            mip_level_count: Some(levels.end - levels.start),
            ..Default::default()
        });
        Self { view, kind, levels }
    }

    /// The kind of binding that the view fits.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The texture's levels that are in the view.
    pub fn levels(&self) -> Range<u32> {
        self.levels.clone()
    }
}

impl Deref for View {
    type Target = TextureView;

    fn deref(&self) -> &TextureView {
        &self.view
    }
}
