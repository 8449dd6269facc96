//! The wishes of the last while. Planning for all of them is what lets a camera rock to and fro for nothing.

use super::policy::WISH_STEPS;

/// As shaders write it: 0 for none, and otherwise 255 less the LOD in [`WISH_STEPS`].
pub(super) type Wish = u32;

pub(super) fn wish_for(lod: f32) -> Wish {
    255 - (lod * WISH_STEPS as f32).clamp(0.0, 254.0) as u32
}

/// It has the finest wish of this period and of the one before.
#[derive(Debug, Default)]
pub(super) struct Memory {
    now: Vec<Wish>,
    before: Vec<Wish>,
    last_seen: Vec<u32>,
    period: u32,
}

impl Memory {
    /// Makes room for a texture, with no wish.
    pub fn reset(&mut self, index: usize) {
        for values in [&mut self.now, &mut self.before, &mut self.last_seen] {
            values.resize(values.len().max(index + 1), 0);
            values[index] = 0;
        }
    }

    /// Adds wishes, for the textures from `first` on. Gives whether any is finer than those remembered.
    pub fn hear(&mut self, first: usize, wishes: &[Wish]) -> bool {
        let mut is_news = false;
        for ((now, &before), &wish) in
            self.now[first..].iter_mut().zip(&self.before[first..]).zip(wishes)
        {
            is_news |= wish > before.max(*now);
            *now = wish.max(*now);
        }
        is_news
    }

    /// Starts a period. Gives whether any wish was forgotten.
    pub fn turn(&mut self) -> bool {
        let mut is_news = false;
        self.period = self.period.saturating_add(1);
        for ((now, before), last_seen) in
            self.now.iter_mut().zip(&mut self.before).zip(&mut self.last_seen)
        {
            is_news |= *before > *now;
            *last_seen = if *now > 0 { self.period } else { *last_seen };
            *before = std::mem::take(now);
        }
        is_news
    }

    /// The finest LOD in [`WISH_STEPS`], and the last period in which there was one.
    pub fn of(&self, index: usize) -> (Option<u32>, u32) {
        let wish = self.now[index].max(self.before[index]);
        ((wish > 0).then_some(255 - wish.min(255)), self.last_seen[index])
    }
}
