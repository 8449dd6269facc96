//! The application's own choices, image by image.

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use mipchain::{Compression, Options};

use crate::materials::MaterialImages;

/// Which images get mips, where that is not what their standard materials imply.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_mipchain::{MipchainImages, mipchain::Options};
///
/// fn setup(assets: Res<AssetServer>, mut mips: ResMut<MipchainImages>) {
///     let (map, pixel_art): (Handle<Image>, Handle<Image>) = (assets.load("map.png"), assets.load("hero.png"));
///     mips.opt_in(&map, Options::color());
///     mips.opt_out(&pixel_art);
/// }
/// ```
///
/// A choice can be made before the image has loaded, and lasts until its last handle is dropped.
/// Standard materials follow a choice at any time. Anything else that has bound the image keeps the
/// texture that it bound, so for those, choose before the image is first drawn.
#[derive(Resource, Debug, Default)]
pub struct MipchainImages {
    pub(crate) choices: HashMap<AssetId<Image>, Option<Options>>,
    pub(crate) compression: HashMap<AssetId<Image>, Option<Compression>>,
}

impl MipchainImages {
    /// Gives an image mips with these options, whatever uses it.
    pub fn opt_in(&mut self, image: impl Into<AssetId<Image>>, options: Options) {
        self.choices.insert(image.into(), Some(options));
    }

    /// Leaves an image as it is, or takes away the mips that the plugin gave it.
    pub fn opt_out(&mut self, image: impl Into<AssetId<Image>>) {
        self.choices.insert(image.into(), None);
    }

    /// Sets the blocks that an image's chain is compressed to, or none, whatever the plugin's setting.
    ///
    /// The uncompressed texture is not kept. So an image stays compressed until it is next uploaded.
    pub fn set_compression(
        &mut self,
        image: impl Into<AssetId<Image>>,
        compression: Option<Compression>,
    ) {
        self.compression.insert(image.into(), compression);
    }

    /// Undoes every choice.
    pub fn reset(&mut self, image: impl Into<AssetId<Image>>) {
        let image: AssetId<Image> = image.into();
        self.choices.remove(&image);
        self.compression.remove(&image);
    }
}

pub(crate) fn forget_unused(
    mut events: MessageReader<AssetEvent<Image>>,
    mut images: ResMut<MipchainImages>,
    mut materials: ResMut<MaterialImages>,
) {
    for event in events.read() {
        if let AssetEvent::Unused { id } = event {
            images.reset(*id);
            materials.roles.remove(id);
        }
    }
}
