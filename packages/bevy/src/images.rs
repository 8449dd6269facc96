//! The application's own choices, image by image.

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use mipchain::{Compression, Options, SizeCap};

use crate::uses::Uses;

/// Which images get mips, where that is not what their materials imply.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_mipchain::{MipchainImages, mipchain::Options};
///
/// #[derive(Resource)]
/// struct Map(Handle<Image>);
///
/// fn setup(mut commands: Commands, assets: Res<AssetServer>, mut mips: ResMut<MipchainImages>) {
///     let map: Handle<Image> = assets.load("map.png");
///     mips.opt_in(&map, Options::color());
///     commands.insert_resource(Map(map));
/// }
/// ```
///
/// A choice can be made before the image has loaded. It ends when the image's last handle is dropped, so
/// keep one. The materials that the plugin tracks follow a choice at any time. Anything else keeps the
/// texture that it has bound, so for those, choose before the image is first drawn.
#[derive(Resource, Debug, Default)]
pub struct MipchainImages {
    pub(crate) choices: HashMap<AssetId<Image>, Choice>,
}

/// Each `None` leaves the matter to the plugin.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choice {
    pub options: Option<Option<Options>>,
    pub compression: Option<Option<Compression>>,
    pub size_cap: Option<SizeCap>,
    pub smallest_level: Option<u32>,
    pub keeps_sampler: bool,
    pub refresh: Option<Refresh>,
}

/// When the levels of an image that the GPU writes are built again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refresh {
    EveryFrame,
    /// Whenever this count of requests changes.
    OnRequest(u64),
}

impl MipchainImages {
    /// Gives an image mips with these options, whatever uses it.
    pub fn opt_in(&mut self, image: impl Into<AssetId<Image>>, options: Options) {
        self.choice(image).options = Some(Some(options));
    }

    /// Leaves an image as it is, or takes away the mips that the plugin gave it.
    pub fn opt_out(&mut self, image: impl Into<AssetId<Image>>) {
        self.choice(image).options = Some(None);
    }

    /// Sets the blocks that an image's chain is compressed to, or none, whatever the plugin's setting.
    ///
    /// The uncompressed texture is not kept. So an image stays compressed until it is next uploaded.
    pub fn set_compression(
        &mut self,
        image: impl Into<AssetId<Image>>,
        compression: Option<Compression>,
    ) {
        self.choice(image).compression = Some(compression);
    }

    /// Leaves out an image's top levels, whatever uses it and whatever the plugin's setting.
    ///
    /// An image that is on the GPU already is uploaded again, if the main world has kept its texels.
    pub fn set_size_cap(&mut self, image: impl Into<AssetId<Image>>, cap: SizeCap) {
        self.choice(image).size_cap = Some(cap);
    }

    /// Samples no level of an image whose longer side is under this many texels.
    pub fn set_smallest_level(&mut self, image: impl Into<AssetId<Image>>, side: u32) {
        self.choice(image).smallest_level = Some(side);
    }

    /// Leaves an image's mip filter and anisotropy as its sampler has them.
    pub fn keep_sampler(&mut self, image: impl Into<AssetId<Image>>) {
        self.choice(image).keeps_sampler = true;
    }

    /// Gives mips to an image that the GPU writes, such as a render target or a video, and builds them
    /// after every frame. Materials read a copy, which is one frame behind.
    pub fn refresh_every_frame(&mut self, image: impl Into<AssetId<Image>>) {
        self.choice(image).refresh = Some(Refresh::EveryFrame);
    }

    /// As [`Self::refresh_every_frame`], but only after this frame. Materials see no later writes until
    /// the next call.
    pub fn refresh(&mut self, image: impl Into<AssetId<Image>>) {
        let refresh = &mut self.choice(image).refresh;
        *refresh = Some(match *refresh {
            Some(Refresh::OnRequest(count)) => Refresh::OnRequest(count.wrapping_add(1)),
            _ => Refresh::OnRequest(0),
        });
    }

    /// Undoes every choice.
    pub fn reset(&mut self, image: impl Into<AssetId<Image>>) {
        self.choices.remove(&image.into());
    }

    fn choice(&mut self, image: impl Into<AssetId<Image>>) -> &mut Choice {
        self.choices.entry(image.into()).or_default()
    }
}

pub(crate) fn forget_unused(
    mut events: MessageReader<AssetEvent<Image>>,
    mut images: ResMut<MipchainImages>,
    mut uses: ResMut<Uses>,
) {
    for event in events.read() {
        if let AssetEvent::Unused { id } = event {
            images.reset(*id);
            uses.merged.remove(id);
        }
    }
}
