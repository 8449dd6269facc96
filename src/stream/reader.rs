//! Reading and decoding, away from the frame: on threads, or wherever the application has time.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Condvar, Mutex};

use super::StreamId;
use super::feed::Feed;
use crate::parallel::lock;
use crate::{HostChain, Result};

/// A source goes away with its read, and comes back with the reply.
#[derive(Debug)]
pub(super) struct Request {
    pub id: StreamId,
    pub feed: Box<Feed>,
    pub levels: Range<u32>,
}

/// The source and its levels. One that has failed does not come back.
pub(super) type Reply = (StreamId, Result<(Request, HostChain)>);

#[derive(Debug, Default)]
struct Post {
    requests: VecDeque<Request>,
    replies: Vec<Reply>,
    #[cfg_attr(target_family = "wasm", expect(dead_code))]
    is_closed: bool,
}

/// Does the reads of a [`Streamer`](super::Streamer) that has no threads, or helps those that it has.
/// Clones share the work.
#[derive(Clone, Debug)]
pub struct Reader(Arc<(Mutex<Post>, Condvar)>);

impl Reader {
    /// Reads and decodes the levels that one texture is waiting for. Gives `false` if none is.
    ///
    /// It blocks as the source does. Call it between frames, or from a task of your own.
    pub async fn read_next(&self) -> bool {
        let request = lock(&self.0.0).requests.pop_front();
        let mut errand = Errand { reader: self, request };
        let Some(Request { id, feed, levels }) = &mut errand.request else { return false };
        let (id, outcome) = (*id, feed.read(levels.clone()).await);
        if let Some(request) = errand.request.take() {
            lock(&self.0.0).replies.push((id, outcome.map(|chain| (request, chain))));
        }
        true
    }

    #[cfg_attr(target_family = "wasm", expect(unused_variables))]
    pub(super) fn start(threads: usize) -> Result<Self> {
        #[cfg_attr(target_family = "wasm", expect(clippy::arc_with_non_send_sync))]
        let reader = Self(Arc::default());
        #[cfg(not(target_family = "wasm"))]
        for _ in 0..threads {
            let (own, thread) = (reader.clone(), std::thread::Builder::new());
            thread
                .name("mipchain reader".into())
                .spawn(move || own.serve())
                .inspect_err(|_| reader.close())?;
        }
        Ok(reader)
    }

    #[cfg(not(target_family = "wasm"))]
    fn serve(&self) {
        let (post, bell) = &*self.0;
        let is_quiet = |post: &mut Post| post.requests.is_empty() && !post.is_closed;
        while bell.wait_while(lock(post), is_quiet).is_ok_and(|post| !post.is_closed) {
            // A source that panics is reported as one that has failed.
            let read = std::panic::AssertUnwindSafe(|| pollster::block_on(self.read_next()));
            drop(std::panic::catch_unwind(read));
        }
    }

    pub(super) fn send(&self, request: Request) {
        lock(&self.0.0).requests.push_back(request);
        self.0.1.notify_one();
    }

    pub(super) fn take_replies(&self) -> Vec<Reply> {
        std::mem::take(&mut lock(&self.0.0).replies)
    }

    /// Drops a texture's source, unless that is being read.
    pub(super) fn cancel(&self, id: StreamId) {
        lock(&self.0.0).requests.retain(|request| request.id != id);
    }

    /// Each thread ends after the read that it is in.
    pub(super) fn close(&self) {
        *lock(&self.0.0) = Post { is_closed: true, ..Post::default() };
        self.0.1.notify_all();
    }
}

/// A read that is under way. If its future is dropped, another may do it.
struct Errand<'a> {
    reader: &'a Reader,
    request: Option<Request>,
}

impl Drop for Errand<'_> {
    fn drop(&mut self) {
        match self.request.take() {
            Some(Request { id, .. }) if std::thread::panicking() => {
                let error = std::io::Error::other("the source panicked").into();
                lock(&self.reader.0.0).replies.push((id, Err(error)));
            }
            Some(request) => self.reader.send(request),
            None => {}
        }
    }
}
