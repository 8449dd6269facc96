//! Which move starts or goes on next.

use std::ops::Range;

use super::Ledger;
use super::row::{Row, Stage};

/// The most moves that are under way at once.
const MOST_MOVES: usize = 64;

/// Levels are those of the whole chain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::stream) enum Action {
    /// Read these, and then call [`Ledger::arrived`] or [`Ledger::failed`].
    Read(usize, Range<u32>),
    /// Make a texture that starts at this level, fill it, and then call [`Ledger::finished`] or
    /// [`Ledger::failed`]. The first for a texture is its tail.
    Write(usize, u32),
    /// Show the tail, and destroy the other texture.
    Fall(usize),
    /// Forget what was read.
    Discard(usize),
}

impl Ledger {
    /// The next thing to do. No other texture is written while one is.
    pub fn next_action(&mut self) -> Option<Action> {
        self.discarded
            .pop()
            .map(Action::Discard)
            .or_else(|| self.start_move())
            .or_else(|| self.start_writing())
    }

    fn start_move(&mut self) -> Option<Action> {
        while let Some(&index) = self.due.front() {
            let ahead: u64 = self.moves().map(|(_, row)| row.next_bytes()).sum();
            let is_full = self.moving.len() >= MOST_MOVES || ahead >= self.read_ahead;
            let Some(row) = &mut self.rows[index] else {
                self.due.pop_front();
                continue;
            };
            let (to, lacking) = (row.target, row.lacking(row.target));
            let cannot_read = !lacking.is_empty() && (row.is_reading || row.is_stuck);
            if to == row.tail() || to > row.shown && cannot_read {
                self.due.pop_front();
                return Some(self.fall(index));
            } else if is_full && to < row.shown {
                return None;
            }
            self.due.pop_front();
            if !cannot_read {
                row.next =
                    Some((to, if lacking.is_empty() { Stage::Ready } else { Stage::Reading }));
                row.is_reading |= !lacking.is_empty();
                self.moving.push(index);
                if !lacking.is_empty() {
                    return Some(Action::Read(index, lacking));
                }
            }
        }
        None
    }

    fn start_writing(&mut self) -> Option<Action> {
        let is_at = |row: &Row, stage: Stage| row.next.is_some_and(|next| next.1 == stage);
        if self.moves().any(|(_, row)| is_at(row, Stage::Writing)) {
            return None;
        }
        // A texture that grows leaves room for any that is to shrink.
        let urgent = self.moves().filter(|(_, row)| !row.is_growing());
        let reserved = urgent.map(|(_, row)| row.next_bytes()).max().unwrap_or(0);
        let fits = |row: &Row| {
            self.used + row.next_bytes() + if row.is_growing() { reserved } else { 0 }
                <= self.budget
        };
        let ready = || self.moves().filter(|(_, row)| is_at(row, Stage::Ready));
        let Some((index, _)) =
            ready().filter(|(_, row)| fits(row)).min_by_key(|(_, row)| row.is_growing())
        else {
            // New tails or a lower budget can leave no room even to shrink in.
            let (index, _) = ready()
                .find(|(_, row)| row.has_tail && !row.is_growing())
                .filter(|_| self.retiring == 0)?;
            self.stop_moving(index);
            self.discarded.push(index);
            return Some(self.fall(index));
        };
        let row = self.rows[index].as_mut()?;
        let (to, stage) = row.next.as_mut()?;
        *stage = Stage::Writing;
        let (level, bytes) = (row.account.stops[*to].level, row.next_bytes());
        self.spend(bytes);
        Some(Action::Write(index, level))
    }

    fn fall(&mut self, index: usize) -> Action {
        if let Some(row) = &mut self.rows[index] {
            let bytes = row.bytes(row.shown);
            row.shown = row.tail();
            self.is_stale |= row.target != row.shown;
            self.retire(bytes);
        }
        Action::Fall(index)
    }
}
