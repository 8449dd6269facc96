//! Which page is in each slot of the cache, and which page to evict next.

use std::collections::HashMap;

use super::page::{Page, SLOT};
use super::table::{Bucket, PageTable};
use crate::format::Format;
use crate::{Error, Result};

/// The arrangement of slots in the cache's texture.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    pub columns: u32,
    pub rows: u32,
}

impl Grid {
    /// Returns the largest grid that fits in `budget` with its page table, and in a texture with
    /// sides of `max_side`. It must have `least` slots.
    pub fn within(budget: u64, format: &Format, max_side: u32, least: u32) -> Result<Self> {
        let most: u32 = max_side / SLOT;
        let grids = || {
            let wide = |columns: u32| (1..=columns).map(move |rows| Self { columns, rows });
            (1..=most).flat_map(wide).filter(|grid| grid.capacity() >= least as usize)
        };
        let fitting = grids().filter(|grid| grid.bytes(format) <= budget);
        fitting.max_by_key(|grid| (grid.capacity(), grid.rows)).ok_or_else(|| {
            let needed: u64 = grids().map(|grid| grid.bytes(format)).min().unwrap_or(u64::MAX);
            Error::BudgetTooSmall { needed, budget }
        })
    }

    pub fn capacity(self) -> usize {
        (self.columns * self.rows) as usize
    }

    /// A slot's number has its column in this many low bits, and its row above them.
    pub fn column_bits(self) -> u32 {
        self.columns.next_power_of_two().ilog2()
    }

    pub fn bucket_count(self) -> u32 {
        PageTable::bucket_count(self.rows << self.column_bits())
    }

    pub fn size(self) -> [u32; 2] {
        [self.columns * SLOT, self.rows * SLOT]
    }

    /// Returns the first texel of a slot.
    pub fn corner(self, slot: u32) -> [u32; 2] {
        let bits: u32 = self.column_bits();
        [(slot & ((1 << bits) - 1)) * SLOT, (slot >> bits) * SLOT]
    }

    /// Returns the bytes of the cache's texture and of the page table.
    pub fn bytes(self, format: &Format) -> u64 {
        let [width, height] = self.size();
        format.bytes([width, height, 1])
            + u64::from(self.bucket_count()) * size_of::<Bucket>() as u64
    }
}

#[derive(Debug)]
pub(super) struct Cache {
    pub grid: Grid,
    pub table: PageTable,
    /// The slot of each resident page.
    slots: HashMap<Page, u32>,
    free: Vec<u32>,
    /// When each resident or wanted page was last wanted, in calls of [`Self::want`].
    last_wanted: HashMap<Page, u64>,
    now: u64,
}

impl Cache {
    pub fn new(grid: Grid) -> Self {
        let row =
            |row: u32| (0..grid.columns).map(move |column| row << grid.column_bits() | column);
        Self {
            grid,
            table: PageTable::new(grid.bucket_count()),
            slots: HashMap::new(),
            free: (0..grid.rows).flat_map(row).rev().collect(),
            last_wanted: HashMap::new(),
            now: 0,
        }
    }

    pub fn has(&self, page: Page) -> bool {
        self.slots.contains_key(&page)
    }

    pub fn wants(&self, page: Page) -> bool {
        self.last_wanted.get(&page) == Some(&self.now)
    }

    /// Sets the pages that may be added, and must not be evicted. They must all fit.
    pub fn want(&mut self, pages: &[Page]) {
        self.now += 1;
        self.last_wanted.retain(|page, _| self.slots.contains_key(page));
        self.last_wanted.extend(pages.iter().map(|&page| (page, self.now)));
    }

    /// Gives a wanted page a slot, and returns the slot. If none is free, this evicts the page that
    /// has been unwanted for longest.
    pub fn insert(&mut self, page: Page) -> Option<u32> {
        if let Some(&slot) = self.slots.get(&page) {
            return Some(slot);
        } else if self.free.is_empty() {
            let ages = self.last_wanted.iter().map(|(&page, &time)| (time, page));
            let (_, oldest) = ages.filter(|&(time, _)| time < self.now).min()?;
            self.last_wanted.remove(&oldest);
            self.table.remove(oldest);
            self.free.extend(self.slots.remove(&oldest));
        }
        let slot: u32 = self.free.pop()?;
        self.slots.insert(page, slot);
        self.table.insert(page, &self.slots);
        Some(slot)
    }
}
