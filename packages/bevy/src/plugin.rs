//! [`MipchainPlugin`]: its settings, and the order of its systems.

use bevy::prelude::*;
use bevy::render::{ExtractSchedule, GpuResourceAppExt as _, Render, RenderApp, RenderSystems};
use mipchain::{Compression, Filter, SizeCap};

use crate::chain_spec::{self, Requests, Settings};
use crate::render::{self, Chains};
use crate::uses::{self, RenderFeedback, Tracking, Uses};
use crate::{MipchainImages, cap, images, shader_modules, upload};

/// Generates mips for images in the render world, in the frame in which they reach the GPU.
///
/// Nothing is read back, and the `Image` assets of the main world do not change. An image that
/// already has mips keeps them. An image that cannot have mips is left as it is, with one warning.
///
/// Add it after `DefaultPlugins`. With no renderer it does nothing.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_mipchain::MipchainPlugin;
///
/// fn add_mips(app: &mut App) {
///     app.add_plugins(MipchainPlugin::default().with_anisotropy(8).with_compression());
/// }
/// ```
#[derive(Clone, Debug, Default)]
#[doc(alias("mipmap", "generate_mipmaps"))]
#[non_exhaustive]
pub struct MipchainPlugin {
    settings: Settings,
}

impl MipchainPlugin {
    /// Compresses every generated chain on the GPU: to BC, or else ASTC or ETC2, as
    /// [`Compression::Auto`] chooses. Single-level images that are already in those formats then
    /// get mips too. [`MipchainImages::set_compression`] overrides this.
    #[must_use]
    pub fn with_compression(mut self) -> Self {
        self.settings.compression = Some(Compression::Auto);
        self
    }

    /// Drops top levels before upload, from the images of tracked materials and images that opt in.
    /// [`MipchainImages::set_size_cap`] overrides this.
    ///
    /// Sprites, UI images and pixel art are laid out in texels, so they keep their size. But the
    /// cap's device limit applies to every image, since Bevy cannot upload an image that exceeds
    /// it.
    ///
    /// If a material shares an image with a sprite or a UI node, turn on the `bevy_sprite` or
    /// `bevy_ui` feature. The plugin cannot see those uses without it.
    #[must_use]
    #[doc(alias("max_texture_size", "texture_quality"))]
    pub fn with_size_cap(mut self, cap: SizeCap) -> Self {
        self.settings.size_cap = cap;
        self
    }

    /// Sets the downsampling filter of every image that has not opted in with options of its own.
    #[must_use]
    pub fn with_filter(mut self, filter: Filter) -> Self {
        self.settings.filter = filter;
        self
    }

    /// Sets the anisotropy of images that get mips. It is clamped to 1..=16, and the default is 16.
    #[must_use]
    pub fn with_anisotropy(mut self, anisotropy: u16) -> Self {
        self.settings.anisotropy = anisotropy.clamp(1, 16);
        self
    }

    /// Stops images from being sampled at any level whose longer side is under `side` texels, so
    /// that the tiles of an atlas do not bleed together. [`MipchainImages::set_smallest_level`]
    /// overrides this.
    #[must_use]
    pub fn with_smallest_level(mut self, side: u32) -> Self {
        self.settings.smallest_level = side;
        self
    }

    /// Also generates mips for sprites and `ColorMaterial`s, and for `ImageNode`s if the `bevy_ui`
    /// feature is on.
    #[cfg(feature = "bevy_sprite")]
    #[must_use]
    pub fn with_sprites_and_ui(mut self) -> Self {
        self.settings.covers_2d = true;
        self
    }

    /// Turns off the thread that compiles common shaders at start-up. Each shader is then compiled
    /// when an image first needs it.
    #[must_use]
    pub fn without_precompiling(mut self) -> Self {
        self.settings.precompiles = false;
        self
    }

    fn add_to_main_world(&self, app: &mut App, feedback: RenderFeedback) {
        app.insert_resource(feedback)
            .add_systems(First, uses::take_feedback)
            .add_systems(Last, (uses::merge, images::forget_unused).chain().after(Tracking));
        #[cfg(feature = "bevy_pbr")]
        {
            use bevy::pbr::decal::ForwardDecalMaterial;

            app.add_systems(PostUpdate, crate::panorama::attach);
            crate::materials::add::<StandardMaterial>(app, |material| vec![material]);
            crate::materials::add::<ForwardDecalMaterial<StandardMaterial>>(app, |decal| {
                vec![&decal.base]
            });
        }
        #[cfg(feature = "bevy_sprite")]
        if self.settings.size_cap != SizeCap::default() {
            crate::exact_size::add(app);
        }
        if self.settings.covers_2d {
            #[cfg(feature = "bevy_sprite")]
            {
                crate::materials::add::<SpriteMeshMaterial>(app, |sprite| vec![sprite]);
                crate::materials::add::<ColorMaterial>(app, |material| vec![material]);
            }
            #[cfg(feature = "bevy_ui")]
            app.add_systems(Last, crate::ui::track.in_set(Tracking));
        }
    }

    fn add_to_render_world(&self, app: &mut SubApp, feedback: RenderFeedback) {
        let prepare = (
            render::before_upload,
            upload::systems(),
            cap::request_reuploads,
            render::build_chains,
            render::swap_in_chain_views,
        )
            .chain();
        app.insert_resource(feedback)
            .insert_resource(self.settings.clone())
            .init_resource::<Requests>()
            .init_gpu_resource::<Chains>()
            .init_gpu_resource::<upload::Uploads>()
            .add_systems(ExtractSchedule, chain_spec::extract_requests)
            .add_systems(
                Render,
                (
                    prepare
                        .after(RenderSystems::ExtractCommands)
                        .before(RenderSystems::PrepareAssets),
                    render::swap_out_chain_views
                        .after(RenderSystems::PrepareAssets)
                        .before(RenderSystems::PrepareMeshes),
                    render::refresh_gpu_written
                        .after(RenderSystems::Render)
                        .before(RenderSystems::Cleanup),
                ),
            );
        #[cfg(feature = "bevy_pbr")]
        {
            use crate::prefilter;

            let forget = prefilter::forget_changed
                .after(RenderSystems::ExtractCommands)
                .before(render::before_upload);
            let fill =
                prefilter::fill.after(render::build_chains).before(render::swap_in_chain_views);
            app.init_gpu_resource::<prefilter::PrefilterRequests>()
                .add_systems(ExtractSchedule, prefilter::extract)
                .add_systems(Render, (forget, fill));
        }
        #[cfg(feature = "bevy_ui")]
        app.add_systems(
            Render,
            crate::ui::rebind.after(render::build_chains).before(render::swap_in_chain_views),
        );
    }
}

impl Plugin for MipchainPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<MipchainImages>().init_resource::<Uses>();
    }

    fn finish(&self, app: &mut App) {
        let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
        let feedback = RenderFeedback::default();
        self.add_to_render_world(render_app, feedback.clone());
        self.add_to_main_world(app, feedback);
        shader_modules::add(app);
    }
}
