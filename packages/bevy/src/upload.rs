//! Bevy's own upload of images, run earlier in the frame.
//!
//! It has no order against the systems that bind materials, so any of those could otherwise bind
//! an image before its chain is in place.

use bevy::ecs::schedule::ScheduleConfigs;
use bevy::ecs::system::{ScheduleSystem, StaticSystemParam};
use bevy::prelude::*;
use bevy::render::render_asset::{
    ExtractedAssets, PrepareNextFrameAssets, RenderAsset, RenderAssetBytesPerFrameLimiter,
    RenderAssets, prepare_assets,
};
use bevy::render::texture::GpuImage;

pub(crate) fn systems() -> ScheduleConfigs<ScheduleSystem> {
    (swap_postponed, upload_images, swap_postponed).chain()
}

/// A function of its own, because other systems order themselves by the name of Bevy's.
fn upload_images(
    extracted: ResMut<ExtractedAssets<GpuImage>>,
    images: ResMut<RenderAssets<GpuImage>>,
    postponed: ResMut<PrepareNextFrameAssets<GpuImage>>,
    param: StaticSystemParam<<GpuImage as RenderAsset>::Param>,
    limiter: Res<RenderAssetBytesPerFrameLimiter>,
) {
    prepare_assets(extracted, images, postponed, param, limiter);
}

/// The images that a limit on bytes per frame has held back.
#[derive(Resource, Default)]
pub(crate) struct Postponed(PrepareNextFrameAssets<GpuImage>);

/// Shows the postponed images to [`upload_images`], or hides them again. Bevy's run, later in the
/// frame, would take the new ones for outdated and drop them.
fn swap_postponed(
    mut ours: ResMut<Postponed>,
    mut theirs: ResMut<PrepareNextFrameAssets<GpuImage>>,
) {
    std::mem::swap(&mut ours.0, &mut theirs);
}
