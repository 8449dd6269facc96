//! From the policy's targets to moves that never pass the budget. It knows no device, only bytes.
//!
//! Each texture keeps its smallest levels, the *tail*, for good. So it can always give up the rest with no
//! room to move in, and no move waits for another in a circle.

mod actions;
mod row;

use std::collections::VecDeque;

pub(super) use self::actions::Action;
pub(super) use self::row::Account;
use self::row::{Row, Stage};
use super::memory::{Memory, Wish};
use super::policy::{self, Need, Stop};
use crate::{Error, Result};

#[derive(Debug, Default)]
pub(super) struct Ledger {
    budget: u64,
    /// The most bytes that are read ahead of their upload, unless one move alone has more.
    read_ahead: u64,
    rows: Vec<Option<Row>>,
    memory: Memory,
    /// The bytes of every tail, made or not.
    tails: u64,
    /// Those of every texture that exists, or that the device has yet to free.
    used: u64,
    /// Of those, the ones that have been destroyed, and the part of them that [`Self::take_retired`] has not given.
    retiring: u64,
    unreported: u64,
    peak: u64,
    blur: f32,
    is_stale: bool,
    /// The rows that are not at their target, the most urgent first.
    due: VecDeque<usize>,
    moving: Vec<usize>,
    discarded: Vec<usize>,
}

impl Ledger {
    pub fn new(budget: u64, read_ahead: u64) -> Self {
        Self { budget, read_ahead, ..Self::default() }
    }

    pub fn set_budget(&mut self, budget: u64) -> Result<()> {
        check_budget(self.tails, budget)?;
        (self.budget, self.is_stale) = (budget, true);
        Ok(())
    }

    /// Opens an account. Gives whether its tail can be written at once; if not, that is a later action.
    pub fn add(&mut self, index: usize, account: Account) -> Result<bool> {
        check_budget(self.tails + account.tail_bytes, self.budget)?;
        let (tail, fits) = (account.stops.len() - 1, self.used + account.tail_bytes <= self.budget);
        self.tails += account.tail_bytes;
        if fits {
            self.spend(account.tail_bytes);
        } else {
            self.moving.push(index);
        }
        let next = (!fits).then_some((tail, Stage::Ready));
        self.rows.resize_with(self.rows.len().max(index + 1), || None);
        self.rows[index] = Some(Row {
            account,
            has_tail: fits,
            shown: tail,
            target: tail,
            next,
            is_reading: false,
            is_stuck: false,
        });
        self.memory.reset(index);
        self.is_stale = true;
        Ok(fits)
    }

    pub fn remove(&mut self, index: usize) {
        self.stop_moving(index);
        let Some(row) = self.rows[index].take() else { return };
        self.tails -= row.account.tail_bytes;
        if row.has_tail {
            self.retire(row.account.tail_bytes + row.bytes(row.shown));
        }
        self.discarded.retain(|&other| other != index);
        self.is_stale = true;
    }

    pub fn hear(&mut self, first: usize, wishes: &[Wish]) {
        self.is_stale |= self.memory.hear(first, wishes);
    }

    /// Forgets the wishes that have not come again since the last call.
    pub fn turn(&mut self) {
        self.is_stale |= self.memory.turn();
    }

    /// Plans again, if anything has changed.
    pub fn plan(&mut self) {
        if !std::mem::take(&mut self.is_stale) {
            return;
        }
        let none = Need {
            stops: &[Stop { level: 0, bytes: 0 }],
            held: 0,
            wish: None,
            last_seen: 0,
            is_stuck: false,
        };
        let needs = self.rows.iter().enumerate().map(|(index, row)| {
            let Some(row) = row.as_ref().filter(|row| row.has_tail) else { return none };
            let ((wish, last_seen), held) =
                (self.memory.of(index), row.next.map_or(row.shown, |(to, _)| to));
            Need { stops: &row.account.stops, held, wish, last_seen, is_stuck: row.is_stuck }
        });
        let targets = policy::targets(&needs.collect::<Vec<_>>(), self.budget - self.tails);
        self.blur = targets.blur;

        let mut due = Vec::new();
        for (index, (row, target)) in self.rows.iter_mut().zip(targets.stops).enumerate() {
            let Some(row) = row.as_mut().filter(|row| row.has_tail) else { continue };
            row.target = target;
            match &mut row.next {
                // What is being read serves a shorter move too.
                Some((to, Stage::Reading | Stage::Ready)) if *to < target && target < row.shown => {
                    *to = target
                }
                Some((to, Stage::Reading | Stage::Ready))
                    if *to < target || row.shown < *to && target < *to =>
                {
                    row.next = None;
                    self.moving.retain(|&other| other != index);
                    self.discarded.push(index);
                }
                _ => {}
            }
            if row.next.is_none() && target != row.shown {
                // Room is made first. Then come the blurriest, and of those the quickest to mend.
                due.push((
                    (target < row.shown, target as isize - row.shown as isize, row.bytes(target)),
                    index,
                ));
            }
        }
        due.sort_unstable();
        self.due = due.into_iter().map(|(_, index)| index).collect();
    }

    /// A read is over. Gives whether its levels are still wanted.
    pub fn arrived(&mut self, index: usize) -> bool {
        let Some(row) = &mut self.rows[index] else { return false };
        row.is_reading = false;
        let Some((_, stage @ Stage::Reading)) = &mut row.next else {
            self.is_stale = true;
            return false;
        };
        *stage = Stage::Ready;
        true
    }

    /// The new texture is drawn from now on, and the old one is destroyed unless it is the tail.
    pub fn finished(&mut self, index: usize) {
        let Some(row) = &mut self.rows[index] else { return };
        let Some((to, _)) = row.next.take() else { return };
        let old = row.account.stops[std::mem::replace(&mut row.shown, to)].bytes;
        self.is_stale |= !row.has_tail || row.target != to;
        row.has_tail = true;
        self.moving.retain(|&other| other != index);
        self.retire(old);
    }

    /// Nothing more is read for it, and the move that it is in is given up.
    pub fn failed(&mut self, index: usize) {
        self.stop_moving(index);
        if let Some(row) = &mut self.rows[index] {
            (row.is_stuck, self.is_stale) = (true, true);
        }
    }

    /// The bytes that have been destroyed since the last call. They count until they are [`Self::freed`].
    pub fn take_retired(&mut self) -> u64 {
        std::mem::take(&mut self.unreported)
    }

    pub fn freed(&mut self, bytes: u64) {
        self.used -= bytes;
        self.retiring -= bytes;
    }

    pub fn usage(&self) -> Usage {
        Usage {
            budget_bytes: self.budget,
            resident_bytes: self.used,
            peak_bytes: self.peak,
            least_bytes: self.tails,
            blur: self.blur,
        }
    }

    pub fn is_idle(&self) -> bool {
        !self.is_stale && self.due.is_empty() && self.moving.is_empty() && self.retiring == 0
    }

    fn moves(&self) -> impl Iterator<Item = (usize, &Row)> {
        self.moving.iter().filter_map(|&index| Some((index, self.rows[index].as_ref()?)))
    }

    fn stop_moving(&mut self, index: usize) {
        self.moving.retain(|&other| other != index);
        let Some(row) = &mut self.rows[index] else { return };
        if let Some((to, Stage::Writing)) = row.next.take() {
            let bytes = row.bytes(to);
            self.retire(bytes);
        }
    }

    fn spend(&mut self, bytes: u64) {
        self.used += bytes;
        self.peak = self.peak.max(self.used);
    }

    fn retire(&mut self, bytes: u64) {
        self.retiring += bytes;
        self.unreported += bytes;
    }
}

/// How a [`Streamer`](super::Streamer) stands to its budget. Bytes are those of texels, tightly packed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Usage {
    /// The budget.
    pub budget_bytes: u64,
    /// Those of every texture, counting both of one that is moving, until the device has finished with the old.
    pub resident_bytes: u64,
    /// The most that have been resident.
    pub peak_bytes: u64,
    /// Those of the smallest levels, which always stay. No budget can be less.
    pub least_bytes: u64,
    /// How many levels coarser than its wish each texture is held to. It is 0 while all that is wanted fits.
    pub blur: f32,
}

fn check_budget(needed: u64, budget: u64) -> Result<()> {
    if needed > budget { Err(Error::BudgetTooSmall { needed, budget }) } else { Ok(()) }
}
