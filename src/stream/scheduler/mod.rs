//! Turns the resident levels that the policy chooses into reads, uploads and evictions that never
//! exceed the budget. The scheduler only counts bytes, and uses no device.
//!
//! A texture gains or loses levels by *reallocation*: a new GPU texture is filled, and then
//! replaces the old one. Its mip tail is a separate GPU texture that is always resident. Evicting
//! down to the mip tail therefore needs no free memory, so reallocations cannot deadlock.

mod texture;
mod work;

pub(super) use self::texture::TextureInfo;
use self::texture::{SourceState, TextureState};
pub(super) use self::work::Executor;
use super::history::{EncodedLod, Reporter, RequestHistory};
use super::policy::{self, Demand, Lod, Requests, TopLevel};
use super::{MemoryStats, StreamOptions};
use crate::stream::read_queue::RETRY_DELAYS;
use crate::{Error, Result};

/// How far reads may run ahead of uploads, as a multiple of one frame's upload limit.
const READ_AHEAD: u64 = 8;

#[derive(Debug, Default)]
pub(super) struct Scheduler {
    budget: u64,
    /// The most that may be resident while textures shrink. It is the budget, except just after the
    /// budget has been lowered. Then it is the old budget, so that there is room for smaller copies.
    ceiling: u64,
    /// The limit on levels that are being read, or wait to be uploaded.
    read_ahead: u64,
    /// The size up to which a texture gains all its levels in one reallocation.
    first_step: u64,
    /// How many reads can hang while another still runs.
    spare_threads: usize,
    textures: Vec<Option<TextureState>>,
    history: RequestHistory,
    /// The application's mip bias, which is added to every requested LOD.
    added_lod: Lod,
    /// The bytes of all mip tails, including any that are not allocated yet.
    tail_bytes: u64,
    /// The bytes of all GPU textures, including destroyed textures that the GPU has not yet freed.
    resident_bytes: u64,
    /// The part of `resident_bytes` that is destroyed but not yet freed.
    retiring_bytes: u64,
    /// The part of `retiring_bytes` that [`Self::take_retired`] has not returned yet.
    unreported_bytes: u64,
    peak_bytes: u64,
    /// The free bytes that any one texture needs in order to lose a level, as of the last plan.
    headroom: u64,
    mip_bias: f32,
    /// Whether each texture's resident levels have to be chosen again.
    is_stale: bool,
    /// The textures that [have work to do](TextureState::is_busy).
    busy: Vec<usize>,
    frame: u64,
}

impl Scheduler {
    pub fn new(options: &StreamOptions) -> Self {
        Self {
            budget: options.budget,
            ceiling: options.budget,
            read_ahead: options.upload_bytes.saturating_mul(READ_AHEAD),
            first_step: options.upload_bytes / 8,
            // An application that runs the reads itself may have many under way.
            spare_threads: if options.threads == 0 { 4 } else { options.threads.max(2) - 1 },
            ..Self::default()
        }
    }

    pub fn set_budget(&mut self, budget: u64) -> Result<()> {
        check_budget(self.tail_bytes, budget)?;
        (self.budget, self.ceiling, self.is_stale) = (budget, self.ceiling.max(budget), true);
        Ok(())
    }

    /// Registers a texture. Returns whether its mip tail fits now, in which case the caller uploads
    /// it. Otherwise [`Self::run`] uploads it once other textures have made room.
    pub fn add(&mut self, index: usize, info: TextureInfo) -> Result<bool> {
        check_budget(self.tail_bytes + info.tail_bytes, self.budget)?;
        let fits: bool = self.resident_bytes + info.tail_bytes + self.headroom <= self.budget;
        self.tail_bytes += info.tail_bytes;
        self.count_allocation(if fits { info.tail_bytes } else { 0 });
        self.textures.resize_with(self.textures.len().max(index + 1), || None);
        self.textures[index] = Some(TextureState::new(info, fits));
        self.history.reset(index);
        self.is_stale = true;
        Ok(fits)
    }

    pub fn remove(&mut self, index: usize) {
        self.cancel_upload(index);
        let Some(texture) = self.textures[index].take() else { return };
        self.tail_bytes -= texture.info.tail_bytes;
        if texture.has_tail {
            self.retire(texture.info.tail_bytes + texture.bytes(texture.bound));
        }
        self.is_stale = true;
    }

    pub fn request(&mut self, index: usize, lod: EncodedLod) {
        self.is_stale |= self.history.request(index, lod);
    }

    pub fn preload(&mut self, index: usize, lod: EncodedLod) {
        self.is_stale |= self.history.preload(index, lod);
    }

    pub fn report(&mut self, reporter: Reporter, lods: &[EncodedLod]) {
        self.is_stale |= self.history.report(reporter, lods);
    }

    /// Starts a new retention period: LOD requests not repeated since the last call expire.
    pub fn start_period(&mut self) {
        self.is_stale |= self.history.start_period();
    }

    pub fn forget_view(&mut self) {
        self.history.forget_view();
        self.is_stale = true;
    }

    pub fn set_added_lod(&mut self, lod: Lod) {
        self.is_stale |= std::mem::replace(&mut self.added_lod, lod) != lod;
    }

    pub fn set_priority(&mut self, index: usize, priority: Lod) {
        self.is_stale |=
            std::mem::replace(&mut self.texture_mut(index).priority, priority) != priority;
    }

    pub fn set_pinned(&mut self, index: usize, is_pinned: bool) {
        self.is_stale |=
            std::mem::replace(&mut self.texture_mut(index).is_pinned, is_pinned) != is_pinned;
    }

    pub fn read_finished(&mut self, index: usize) {
        let texture: &mut TextureState = self.texture_mut(index);
        texture.read.iter_mut().for_each(|read| read.started = None);
        texture.failures = 0;
        let was_stalled: bool = texture.source == SourceState::Stalled;
        if was_stalled {
            (texture.source, self.is_stale) = (SourceState::Working, true);
        }
    }

    /// Records that a read has failed. A failure that `may_pass` is tried again a few times. Returns
    /// whether the scheduler has given up.
    pub fn read_failed(&mut self, index: usize, may_pass: bool) -> bool {
        let frame: u64 = self.frame;
        let texture: &mut TextureState = self.texture_mut(index);
        let delay: Option<&u64> = RETRY_DELAYS.get(texture.failures as usize).filter(|_| may_pass);
        texture.source =
            delay.map_or(SourceState::Failed, |delay| SourceState::RetryingAt(frame + delay));
        (texture.read, texture.failures) = (None, texture.failures + 1);
        self.is_stale = true;
        delay.is_none()
    }

    /// Lets a texture that has failed gain levels again. Returns whether it had failed.
    pub fn retry(&mut self, index: usize) -> bool {
        let texture: &mut TextureState = self.texture_mut(index);
        let has_failed: bool =
            matches!(texture.source, SourceState::Failed | SourceState::RetryingAt(_));
        if has_failed {
            (texture.source, texture.failures, self.is_stale) = (SourceState::Working, 0, true);
        }
        has_failed
    }

    /// Returns the level of the full chain that a texture is heading for.
    pub fn target_level(&self, index: usize) -> u32 {
        let texture: &TextureState = self.texture(index);
        texture.info.tops[texture.target].level
    }

    /// Returns the bytes of the textures destroyed since the last call. They count against the
    /// budget until they are passed to [`Self::freed`].
    pub fn take_retired(&mut self) -> u64 {
        std::mem::take(&mut self.unreported_bytes)
    }

    /// Records that the GPU has finished with this many bytes of destroyed textures.
    pub fn freed(&mut self, bytes: u64) {
        self.resident_bytes -= bytes;
        self.retiring_bytes -= bytes;
    }

    pub fn memory_stats(&self) -> MemoryStats {
        let bytes: [u64; 3] = [self.resident_bytes, self.peak_bytes, self.tail_bytes];
        MemoryStats::new(self.budget, bytes, self.mip_bias)
    }

    pub fn is_idle(&self) -> bool {
        let awaits_memory: bool = self.mip_bias > 0.0 && self.history.is_expiring();
        !self.is_stale && self.busy.is_empty() && self.retiring_bytes == 0 && !awaits_memory
    }

    /// Chooses each texture's target, and lists the textures that have work to do.
    fn plan(&mut self) {
        let demands: Vec<Demand<'_>> =
            (0..self.textures.len()).map(|index| self.demand(index)).collect();
        let targets: policy::Targets = policy::targets(&demands, self.budget - self.tail_bytes);
        (self.mip_bias, self.headroom) = (targets.mip_bias, 0);
        self.busy.clear();
        for (index, (texture, target)) in self.textures.iter_mut().zip(targets.tops).enumerate() {
            let Some(texture) = texture else { continue };
            texture.target = if texture.has_tail { target } else { texture.tail() };
            self.headroom = self.headroom.max(texture.headroom(texture.bound.min(texture.target)));
            self.busy.extend(texture.is_busy().then_some(index));
        }
    }

    fn demand(&self, index: usize) -> Demand<'_> {
        let Some(texture) = self.textures[index].as_ref().filter(|texture| texture.has_tail) else {
            let tops: &[TopLevel] = &[TopLevel { level: 0, bytes: 0, is_decoded: false }];
            let requests: Requests = Requests::default();
            return Demand {
                tops,
                current: 0,
                can_gain: false,
                requests,
                is_pinned: false,
                priority: 0,
            };
        };
        let mut requests: Requests = self.history.get(index);
        for lod in [&mut requests.visible, &mut requests.recent, &mut requests.preloaded] {
            *lod = lod.map(|lod| lod + self.added_lod);
        }
        Demand {
            tops: &texture.info.tops,
            current: texture.uploading.unwrap_or(texture.bound).min(texture.bound),
            can_gain: texture.source == SourceState::Working,
            requests,
            is_pinned: texture.is_pinned,
            priority: texture.priority,
        }
    }

    fn texture(&self, index: usize) -> &TextureState {
        self.textures[index].as_ref().expect("the index is that of a texture which was added")
    }

    fn texture_mut(&mut self, index: usize) -> &mut TextureState {
        self.textures[index].as_mut().expect("the index is that of a texture which was added")
    }

    fn busy_textures(&self) -> impl Iterator<Item = (usize, &TextureState)> {
        self.busy.iter().filter_map(|&index| Some((index, self.textures[index].as_ref()?)))
    }

    fn cancel_upload(&mut self, index: usize) {
        let Some(texture) = &mut self.textures[index] else { return };
        if let Some(top) = texture.uploading.take() {
            let bytes: u64 = texture.bytes(top);
            self.retire(bytes);
        }
    }

    fn count_allocation(&mut self, bytes: u64) {
        self.resident_bytes += bytes;
        self.peak_bytes = self.peak_bytes.max(self.resident_bytes);
    }

    /// Records that a texture is being destroyed. Its bytes stay resident until they are freed.
    fn retire(&mut self, bytes: u64) {
        self.retiring_bytes += bytes;
        self.unreported_bytes += bytes;
    }
}

fn check_budget(needed: u64, budget: u64) -> Result<()> {
    if needed > budget { Err(Error::BudgetTooSmall { needed, budget }) } else { Ok(()) }
}
