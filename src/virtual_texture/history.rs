//! Remembers which pages shaders have reported.
//!
//! Feedback comes from few pixels, so a page that covers little of the screen is reported only now
//! and then. Forgetting it in between would evict and load it again and again. But remembering every
//! page for long would fill the cache with what a moving camera has left behind. So only a page that
//! has come back after a gap is remembered for long.

use std::collections::BTreeMap;

use super::page::Page;

/// For how many read-backs a page counts after it was last reported: usually, and after a gap. The
/// jitter of a feedback pass repeats after 64.
const SHORT_HOLD: u64 = 4;
const LONG_HOLD: u64 = 128;

#[derive(Debug)]
struct Sighting {
    last: u64,
    /// The read-back since which the page has been reported every time.
    since: u64,
    is_intermittent: bool,
}

#[derive(Debug, Default)]
pub(super) struct History {
    pages: BTreeMap<Page, Sighting>,
    read_backs: u64,
}

impl History {
    /// Records the pages of one read-back. They may repeat.
    pub fn record(&mut self, pages: impl Iterator<Item = Page>) {
        self.read_backs += 1;
        let now: u64 = self.read_backs;
        for page in pages {
            let new = Sighting { last: now, since: now, is_intermittent: false };
            let seen: &mut Sighting = self.pages.entry(page).or_insert(new);
            if now - seen.last > 1 {
                seen.since = now;
            }
            let is_steady: bool = now - seen.since >= 4 * SHORT_HOLD;
            seen.is_intermittent =
                now - seen.last > SHORT_HOLD || seen.is_intermittent && !is_steady;
            seen.last = now;
        }
        self.pages.retain(|_, seen| now - seen.last < LONG_HOLD);
    }

    pub fn pages(&self) -> impl Iterator<Item = Page> {
        let counts =
            |seen: &Sighting| seen.is_intermittent || self.read_backs - seen.last < SHORT_HOLD;
        self.pages.iter().filter(move |(_, seen)| counts(seen)).map(|(&page, _)| page)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns in how many of 400 read-backs a page counts.
    fn held(is_reported: impl Fn(u32) -> bool) -> usize {
        let mut history = History::default();
        let counts = |&time: &u32| {
            history.record(is_reported(time).then_some(Page::from_key(7)).into_iter());
            history.pages().count() == 1
        };
        (0..400).filter(counts).count()
    }

    #[test]
    fn a_page_that_has_left_is_soon_forgotten_and_a_rare_one_is_held() {
        assert_eq!(held(|time| time < 100), 103);
        assert_eq!(held(|time| time % 64 == 0), 4 + 400 - 64);
    }
}
