//! What the ledger knows of one texture.

use std::ops::Range;

use crate::stream::policy::Stop;

/// What the ledger is told of a texture.
#[derive(Clone, Debug)]
pub(in crate::stream) struct Account {
    pub stops: Vec<Stop>,
    pub tail_bytes: u64,
    pub level_count: u32,
    /// Whether the device can copy its levels. If not, each move reads them all.
    pub can_copy: bool,
}

#[derive(Debug)]
pub(super) struct Row {
    pub account: Account,
    pub has_tail: bool,
    /// Stops: the one that is drawn, the one that is wanted, and the one that a move leads to.
    pub shown: usize,
    pub target: usize,
    pub next: Option<(usize, Stage)>,
    /// Whether its source is away, perhaps for a move that has been given up.
    pub is_reading: bool,
    pub is_stuck: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Reading,
    Ready,
    Writing,
}

impl Row {
    pub fn tail(&self) -> usize {
        self.account.stops.len() - 1
    }

    pub fn bytes(&self, stop: usize) -> u64 {
        if self.has_tail { self.account.stops[stop].bytes } else { self.account.tail_bytes }
    }

    /// Those of the texture that it is moving to.
    pub fn next_bytes(&self) -> u64 {
        self.next.map_or(0, |(to, _)| self.bytes(to))
    }

    pub fn is_growing(&self) -> bool {
        self.next.is_some_and(|(to, _)| to < self.shown)
    }

    /// The levels that a move has to read.
    pub fn lacking(&self, to: usize) -> Range<u32> {
        let Account { stops, level_count, can_copy, .. } = &self.account;
        stops[to].level..if *can_copy { stops[self.shown].level } else { *level_count }
    }
}
