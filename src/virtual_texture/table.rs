//! The page table, which maps each resident page to its slot in the cache.
//!
//! A table with an entry for every page would take 340 MiB at the largest size. This is a hash table,
//! so its size follows the cache. A shader finds a page with one load, and tries the next level if
//! the page is not there.
//!
//! A page's hash is its key times an odd number, so no two pages share a hash. The top bits of the
//! hash choose a bucket, which is one texel of four entries. An entry has the remaining bits of the
//! hash, and below them the slot's number plus 1. An empty entry is 0.

use std::collections::HashMap;

use super::page::Page;

/// The number of buckets in one row of the table's texture.
pub(super) const WIDTH: u32 = 256;

pub(super) type Bucket = [u32; 4];

#[derive(Debug)]
pub(super) struct PageTable {
    pub multiplier: u32,
    pub buckets: Vec<Bucket>,
    /// The buckets that differ from the GPU's copy, or `None` if any may.
    pub changed: Option<Vec<u32>>,
}

impl PageTable {
    /// Returns how many buckets suit slot numbers below `slots`. With eight buckets for each slot,
    /// a bucket very seldom overflows.
    pub fn bucket_count(slots: u32) -> u32 {
        (8 * slots.next_power_of_two()).max(WIDTH)
    }

    pub fn new(bucket_count: u32) -> Self {
        Self {
            multiplier: 0x9e37_79b1,
            buckets: vec![[0; 4]; bucket_count as usize],
            changed: None,
        }
    }

    pub fn bucket_bits(&self) -> u32 {
        self.buckets.len().ilog2()
    }

    /// Adds a page that has just been added to `resident`. If its bucket is full, the table is
    /// built again with another multiplier.
    pub fn insert(&mut self, page: Page, resident: &HashMap<Page, u32>) {
        let mut has_room: bool = self.try_insert(page, resident[&page]);
        while !has_room {
            self.multiplier = self.multiplier.wrapping_mul(0x2c1b_3c6d).wrapping_add(2);
            self.buckets.fill([0; 4]);
            self.changed = None;
            has_room = resident.iter().all(|(&page, &slot)| self.try_insert(page, slot));
        }
    }

    pub fn remove(&mut self, page: Page) {
        let bits: u32 = self.bucket_bits();
        let (bucket, tag) = self.edit(page);
        bucket.iter_mut().filter(|entry| (**entry ^ tag) >> bits == 0).for_each(|entry| *entry = 0);
    }

    fn try_insert(&mut self, page: Page, slot: u32) -> bool {
        let (bucket, tag) = self.edit(page);
        bucket
            .iter_mut()
            .find(|entry| **entry == 0)
            .map(|entry| *entry = tag | (slot + 1))
            .is_some()
    }

    /// Marks a page's bucket as changed. Returns the bucket, and the top bits of the page's entry.
    fn edit(&mut self, page: Page) -> (&mut Bucket, u32) {
        let (hash, bits) = (page.key().wrapping_mul(self.multiplier), self.bucket_bits());
        let index: u32 = hash >> (32 - bits);
        self.changed.iter_mut().for_each(|changed| changed.push(index));
        (&mut self.buckets[index as usize], hash << bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The shader's lookup.
    fn find(table: &PageTable, page: Page) -> Option<u32> {
        let (hash, bits) = (page.key().wrapping_mul(table.multiplier), table.bucket_bits());
        let entries = table.buckets[(hash >> (32 - bits)) as usize];
        let least = entries.map(|entry| (entry ^ hash << bits).wrapping_sub(1)).into_iter().min();
        least.filter(|&slot| slot < (1 << bits) - 1)
    }

    #[test]
    fn pages_that_overflow_a_bucket_are_all_found_and_no_others() {
        let (mut table, mut resident) = (PageTable::new(256), HashMap::new());
        let first = table.multiplier;
        let colliding = (0_u32..).filter(|key| key.wrapping_mul(first) >> 24 == 0);
        let pages: Vec<Page> = colliding.map(Page::from_key).take(64).collect();
        for (slot, &page) in (0..32).zip(&pages) {
            resident.insert(page, slot);
            table.insert(page, &resident);
        }
        assert_ne!(table.multiplier, first);
        resident.remove(&pages[3]);
        table.remove(pages[3]);
        assert!(pages.iter().all(|page| find(&table, *page) == resident.get(page).copied()));
    }
}
