//! Mipmaps for the images of a Bevy app, generated on the GPU by [`mipchain`].
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_mipchain::MipchainPlugin;
//!
//! App::new().add_plugins((DefaultPlugins, MipchainPlugin::default())).run();
//! ```
//!
//! Every image of a `StandardMaterial` then gets the chain that suits its use, and gets it again
//! when it changes. [`MipchainImages`] adds other images, and leaves any out. [`PanoramaLight`]
//! lights a scene with an HDR panorama.

#![forbid(unsafe_code)]
#![warn(missing_docs, missing_debug_implementations)]

mod chain;
mod images;
mod materials;
mod panorama;
mod prefilter;
mod render;
mod role;
mod upload;

use bevy::prelude::*;
use bevy::render::{ExtractSchedule, GpuResourceAppExt as _, Render, RenderApp, RenderSystems};
pub use mipchain;

pub use self::images::MipchainImages;
use self::materials::{MaterialImages, Replaced};
pub use self::panorama::PanoramaLight;
use self::render::{Chains, Requests};

/// Gives images their mips in the render world, in the frame in which they reach the GPU.
///
/// Nothing is read back, and the `Image` assets of the main world do not change. An image that has
/// mips already keeps them. One that cannot have them, such as a render target, is left as it is,
/// with one warning.
///
/// Add it after `DefaultPlugins`. With no renderer it does nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MipchainPlugin {
    compresses: bool,
}

impl MipchainPlugin {
    /// Has the GPU compress every image that gets mips: to BC7, or to BC4 or BC5 if it has one or two
    /// channels. BC images of one level get mips too. [`MipchainImages::set_compression`] overrides this.
    #[must_use]
    pub fn with_compression(self) -> Self {
        Self { compresses: true }
    }
}

impl Plugin for MipchainPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<MipchainImages>().init_resource::<MaterialImages>();
    }

    fn finish(&self, app: &mut App) {
        let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
        let replaced = Replaced::default();
        let prepare = (
            render::lend_chains,
            prefilter::forget_changed,
            upload::systems(),
            render::build_chains,
            prefilter::fill,
        )
            .chain();
        render_app
            .insert_resource(replaced.clone())
            .insert_resource(Requests::new(self.compresses.then_some(mipchain::Compression::Auto)))
            .init_gpu_resource::<Chains>()
            .init_gpu_resource::<prefilter::Skies>()
            .init_gpu_resource::<upload::Postponed>()
            .add_systems(ExtractSchedule, (render::extract_requests, prefilter::extract))
            .add_systems(
                Render,
                prepare.after(RenderSystems::ExtractCommands).before(RenderSystems::PrepareAssets),
            );

        app.insert_resource(replaced).add_systems(Last, images::forget_unused);
        app.add_systems(PostUpdate, panorama::attach);
        if app.world().contains_resource::<Assets<StandardMaterial>>() {
            app.add_systems(First, materials::rebind)
                .add_systems(Last, materials::track.before(images::forget_unused));
        }
    }
}
