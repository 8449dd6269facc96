//! Follows each wanted page from its read to its slot in the cache.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::TileReader;
use super::cache::Cache;
use super::page::{PAGE, Page};
use super::picture::Gathered;
use super::reader::PageRead;
use crate::Result;
use crate::stream::read_queue::RETRY_DELAYS;

/// The longest queue of pages that are being read or wait to be uploaded. It is enough to keep up
/// with the default upload limit, and bounds the host memory that pages take.
const MAX_PENDING: usize = 128;

#[derive(Debug)]
pub(super) struct Loader {
    pub reader: TileReader,
    /// The pages that are queued, being read, or in `ready`.
    pending: HashSet<Page>,
    ready: Vec<(Page, Vec<u8>)>,
    /// The pages whose reads have failed in a way that may pass: how often, and the frame in which
    /// to try again.
    delayed: HashMap<Page, (usize, u64)>,
    failed: HashSet<Page>,
    /// The pages whose border lacks the texels of a failed tile.
    patched: HashSet<Page>,
    /// The resident pages that are to be read again.
    outdated: HashSet<Page>,
    /// How often [`Self::retry`] has been called.
    retries: u64,
}

impl Loader {
    pub fn new(reader: TileReader) -> Self {
        Self {
            reader,
            pending: HashSet::new(),
            ready: Vec::new(),
            delayed: HashMap::new(),
            failed: HashSet::new(),
            patched: HashSet::new(),
            outdated: HashSet::new(),
            retries: 0,
        }
    }

    /// Takes in the reads that have finished.
    pub fn receive(&mut self, frame: u64) {
        for (read, outcome) in self.reader.queue.take_replies() {
            if read.retries == self.retries || matches!(outcome, Ok(Gathered::Whole(_))) {
                self.accept(read.page, outcome, frame);
            } else {
                // It failed before the last retry, so it is read again.
                self.pending.remove(&read.page);
            }
        }
    }

    pub fn accept(&mut self, page: Page, outcome: Result<Gathered>, frame: u64) {
        let failures: usize = self.delayed.remove(&page).map_or(0, |(failures, _)| failures);
        self.pending.remove(&page);
        self.patched.extend(matches!(outcome, Ok(Gathered::Patched(_))).then_some(page));
        match (outcome, RETRY_DELAYS.get(failures)) {
            (Ok(Gathered::Whole(texels) | Gathered::Patched(texels)), _) => {
                self.pending.insert(page);
                self.ready.push((page, texels));
            }
            (Ok(Gathered::Failed(_)), _) => _ = self.failed.insert(page),
            (Err(error), Some(delay)) => {
                log::debug!("a read of {page:?} will be tried again: {error}");
                self.delayed.insert(page, (failures + 1, frame + delay));
            }
            (Err(error), None) => {
                let picture = &self.reader.builder.picture;
                picture
                    .cache
                    .fail(picture.tile_at(page.level, [page.x * PAGE, page.y * PAGE]), error);
                self.failed.insert(page);
            }
        }
    }

    /// Puts pages that have been read into the cache, from coarse to fine, for as long as
    /// `may_upload` allows. `upload` gets each one's slot and texels.
    pub fn place(
        &mut self,
        cache: &mut Cache,
        mut may_upload: impl FnMut() -> bool,
        mut upload: impl FnMut(u32, &[u8]),
    ) {
        self.ready.sort_by_key(|(page, _)| Reverse(page.level));
        self.ready.retain(|(page, texels)| {
            if cache.wants(*page) {
                if !may_upload() {
                    return true;
                }
                cache.insert(*page).into_iter().for_each(|slot| upload(slot, texels));
                self.outdated.remove(page);
            }
            self.pending.remove(page);
            false
        });
    }

    /// Replaces the reads that have not started with those of the first `wanted` pages that are
    /// missing.
    pub fn queue_reads(&mut self, wanted: &[Page], cache: &Cache, frame: u64) {
        let TileReader { queue, builder } = &self.reader;
        for read in queue.with_queued(std::mem::take) {
            self.pending.remove(&read.page);
        }
        self.delayed.retain(|&page, _| cache.wants(page));
        for &page in wanted {
            if self.pending.len() >= MAX_PENDING {
                break;
            } else if self.is_missing(page, cache) {
                let (failures, due) = self.delayed.get(&page).copied().unwrap_or_default();
                if due <= frame && self.pending.insert(page) {
                    let is_last_try: bool = failures >= RETRY_DELAYS.len();
                    queue.send(PageRead {
                        builder: builder.clone(),
                        page,
                        is_last_try,
                        retries: self.retries,
                    });
                }
            }
        }
    }

    /// Whether a page has yet to be loaded, and has not failed.
    pub fn is_missing(&self, page: Page, cache: &Cache) -> bool {
        (!cache.has(page) || self.outdated.contains(&page)) && !self.failed.contains(&page)
    }

    pub fn retry(&mut self) {
        self.reader.builder.picture.cache.forget_failures();
        self.retries += 1;
        self.failed.clear();
        self.delayed.clear();
        self.outdated.extend(self.patched.drain());
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        self.reader.queue.close();
    }
}
