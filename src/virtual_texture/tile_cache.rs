//! Keeps the latest tiles of a source in host memory, because each tile is part of several pages.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, Mutex};
use std::task::{Poll, Waker};

use super::Tile;
use crate::parallel::lock;
use crate::stream::read_queue::{may_pass, source_panicked};
use crate::{Error, Result};

pub(super) type Texels = Arc<Vec<u8>>;

pub(super) struct TileCache {
    max_bytes: u64,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// Each tile, and when it was last used.
    tiles: HashMap<Tile, (Texels, u64)>,
    /// The same tiles, by when they were last used.
    by_age: BTreeMap<u64, Tile>,
    bytes: u64,
    now: u64,
    /// The tiles that are being read, and the tasks that wait for each.
    reading: HashMap<Tile, Vec<Waker>>,
    failed: HashSet<Tile>,
    unreported: Vec<(Tile, Error)>,
}

impl TileCache {
    pub fn new(max_bytes: u64) -> Self {
        Self { max_bytes, state: Mutex::default() }
    }

    /// Returns a tile from memory, or else from `read`. If another task is reading the tile, this
    /// waits for that task. Returns `None` for a tile that has failed, now or earlier.
    ///
    /// A failure that may pass is returned as an error, unless this `is_last_try`.
    pub async fn get(
        &self,
        tile: Tile,
        is_last_try: bool,
        read: impl Future<Output = Result<Vec<u8>>>,
    ) -> Result<Option<Texels>> {
        let known: Option<Option<Texels>> = std::future::poll_fn(|context| {
            let State { tiles, by_age, now, reading, failed, .. } = &mut *lock(&self.state);
            if let Some((texels, used)) = tiles.get_mut(&tile) {
                *now += 1;
                by_age.remove(&std::mem::replace(used, *now));
                by_age.insert(*now, tile);
                Poll::Ready(Some(Some(texels.clone())))
            } else if failed.contains(&tile) {
                Poll::Ready(Some(None))
            } else if let Some(waiting) = reading.get_mut(&tile) {
                waiting.push(context.waker().clone());
                Poll::Pending
            } else {
                reading.insert(tile, Vec::new());
                Poll::Ready(None)
            }
        })
        .await;
        if let Some(known) = known {
            return Ok(known);
        }
        let _claim = Claim { cache: self, tile };
        match read.await {
            Ok(texels) => Ok(Some(self.insert(tile, Arc::new(texels)))),
            Err(error) if may_pass(&error) && !is_last_try => Err(error),
            Err(error) => {
                self.fail(tile, error);
                Ok(None)
            }
        }
    }

    fn insert(&self, tile: Tile, texels: Texels) -> Texels {
        // The addition is for the maps' entries, which outweigh a very small tile.
        let cost = |texels: &Texels| texels.len() as u64 + 128;
        let State { tiles, by_age, bytes, now, .. } = &mut *lock(&self.state);
        (*bytes, *now) = (*bytes + cost(&texels), *now + 1);
        while *bytes > self.max_bytes
            && let Some((_, oldest)) = by_age.pop_first()
        {
            *bytes -= tiles.remove(&oldest).map_or(0, |(texels, _)| cost(&texels));
        }
        by_age.insert(*now, tile);
        tiles.insert(tile, (texels.clone(), *now));
        texels
    }

    /// Records that a tile has failed, unless that is already known.
    pub fn fail(&self, tile: Tile, error: Error) {
        let State { failed, unreported, .. } = &mut *lock(&self.state);
        unreported.extend(failed.insert(tile).then_some((tile, error)));
    }

    /// Returns the failures since the last call.
    pub fn take_failures(&self) -> Vec<(Tile, Error)> {
        std::mem::take(&mut lock(&self.state).unreported)
    }

    pub fn forget_failures(&self) {
        lock(&self.state).failed.clear();
    }
}

/// Wakes the tasks that wait for a tile once its read ends, even by a panic or by being dropped.
struct Claim<'a> {
    cache: &'a TileCache,
    tile: Tile,
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.cache.fail(self.tile, source_panicked());
        }
        let waiting: Option<Vec<Waker>> = lock(&self.cache.state).reading.remove(&self.tile);
        waiting.into_iter().flatten().for_each(Waker::wake);
    }
}
