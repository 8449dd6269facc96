//! The calls by which an application steers a streamer: requests, priorities, pins and the like.

use super::history::{EncodedLod, encode_lod};
use super::policy::{LOD_STEPS, Lod};
use super::{StreamId, Streamer};

impl Streamer {
    /// Requests the levels that a texture needs when its longer side spans `pixels` on screen.
    ///
    /// Call it in each frame that draws the texture, with the scale at the point nearest to the
    /// camera. If you sample with a LOD bias, multiply `pixels` by `(-bias).exp2()`.
    pub fn request(&mut self, id: StreamId, pixels: f32) {
        if let Some(lod) = self.lod_at(id, pixels) {
            self.scheduler.request(id.index as usize, lod);
        }
    }

    /// Loads the levels that a texture will soon need, such as after a camera cut or behind a door.
    /// `pixels` means the same as for [`Self::request`].
    ///
    /// One call lasts for the [retention time](super::StreamOptions::with_retention_frames).
    /// Preloading uses the memory that visible levels do not need.
    #[doc(alias("prefetch", "prestream"))]
    pub fn preload(&mut self, id: StreamId, pixels: f32) {
        if let Some(lod) = self.lod_at(id, pixels) {
            self.scheduler.preload(id.index as usize, lod);
        }
    }

    /// Says that the next frame shows a different view. The old view's levels give way at once,
    /// rather than after the few frames that it takes to notice. Preloads stay in force.
    #[doc(alias = "teleport")]
    pub fn camera_cut(&mut self) {
        self.scheduler.forget_view();
        self.collectors.discard();
        self.sightings.forget_all();
    }

    /// Sets how many levels sharper than the others a texture is kept when the budget is short, from
    /// -16 to 16. The default is 0. Textures with a higher priority also load sooner.
    pub fn set_priority(&mut self, id: StreamId, levels: f32) {
        if self.slots.get(id).is_some() {
            self.scheduler.set_priority(id.index as usize, fixed_point(levels));
        }
    }

    /// Sets whether all of a texture's levels stay resident, visible or not.
    ///
    /// Pinned textures get the budget before any other, but never exceed it. If they do not all
    /// fit, they share it evenly.
    #[doc(alias("lock", "force resident"))]
    pub fn set_pinned(&mut self, id: StreamId, is_pinned: bool) {
        if self.slots.get(id).is_some() {
            self.silent_frames.take_if(|_| is_pinned);
            self.scheduler.set_pinned(id.index as usize, is_pinned);
        }
    }

    /// Adds this many levels, from -16 to 16, to every LOD that is requested or sampled, as a
    /// texture quality setting does. With 1, textures take about a quarter of the memory. Levels
    /// that are already resident stay while there is room.
    pub fn set_mip_bias(&mut self, levels: f32) {
        self.scheduler.set_added_lod(fixed_point(levels));
    }

    /// Lets a texture that has [failed](super::Update::failed) load levels again. Returns `false` if
    /// it has not failed, or has been removed.
    pub fn retry(&mut self, id: StreamId) -> bool {
        self.slots.get(id).is_some() && self.scheduler.retry(id.index as usize)
    }

    /// Deprecated name of [`Self::request`].
    #[deprecated(note = "use `request`")]
    pub fn wish(&mut self, id: StreamId, pixels: f32) {
        self.request(id, pixels);
    }

    fn lod_at(&mut self, id: StreamId, pixels: f32) -> Option<EncodedLod> {
        let entry = self.slots.get(id).filter(|_| pixels > 0.0)?;
        let longest: u32 = entry.shape.layer_dims(0).into_iter().fold(1, u32::max);
        self.silent_frames = None;
        // A sampler may read up to half a level finer than the exact LOD. The shader's feedback has
        // the same margin.
        Some(encode_lod((longest as f32 / pixels).log2() - 0.5))
    }
}

/// NaN becomes 0.
fn fixed_point(levels: f32) -> Lod {
    (levels.clamp(-16.0, 16.0) * LOD_STEPS as f32).round() as Lod
}
