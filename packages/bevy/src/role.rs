//! What a standard material does with an image, and the options that follow.

use bevy::prelude::*;
use bevy::render::texture::GpuImage;
use mipchain::{Content, Options};

/// An image with several roles is filtered for the greatest.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Role {
    /// Independent channels: data, and colour whose alpha is ignored or premultiplied.
    Plain,
    Normals,
    /// Colour that shows in proportion to its alpha.
    Blended,
    /// Colour that shows where its alpha reaches this cutoff.
    Cutout(f32),
}

impl Role {
    /// Each image of a material. Reflection also finds those behind Bevy's optional features.
    pub fn all_in(material: &StandardMaterial) -> Vec<(AssetId<Image>, Self)> {
        let images = material.iter_fields().filter_map(|(name, field)| {
            Some((name, field.try_downcast_ref::<Option<Handle<Image>>>()?.as_ref()?.id()))
        });
        let role = |name: &str| match name {
            "base_color_texture" => Self::of_base_color(material),
            "normal_map_texture" | "clearcoat_normal_texture" => Self::Normals,
            _ => Self::Plain,
        };
        images.map(|(name, image)| (image, role(name))).collect()
    }

    fn of_base_color(material: &StandardMaterial) -> Self {
        match material.alpha_mode {
            AlphaMode::Opaque | AlphaMode::Premultiplied => Self::Plain,
            // The shader tests the texture's alpha times the material's.
            AlphaMode::Mask(cutoff) => match cutoff / material.base_color.alpha() {
                ..=0.0 => Self::Plain,
                cutoff @ ..=1.0 => Self::Cutout(cutoff),
                _ => Self::Blended,
            },
            _ => Self::Blended,
        }
    }

    pub fn options(self, image: &GpuImage) -> Options {
        let format = image.texture_descriptor.format;
        let has_alpha = format.components() == 4;
        // Bevy takes n / 2 + 0.5 from every format, and mipchain only from unsigned ones.
        let is_signed = || mipchain::formats().any(|info| info.format == format && info.signed);
        let options = match self {
            Self::Normals if !is_signed() => return Options::normal_map(),
            Self::Blended if has_alpha => Options::color(),
            Self::Cutout(cutoff) if has_alpha => Options::cutout(cutoff),
            _ => Options::data(),
        };
        if image.view_format().is_srgb() { options.with_content(Content::Srgb) } else { options }
    }
}
