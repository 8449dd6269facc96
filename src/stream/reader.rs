//! Reads and decodes levels outside `update`: on worker threads, or when the application calls
//! [`Reader::read_next`].

use std::ops::Range;
use std::sync::Arc;

use super::feed::Feed;
use super::read_queue::{Read, ReadQueue};
use super::{Source, StreamId};
use crate::device::Capabilities;
use crate::texture::LABEL;
use crate::{HostChain, LoadOptions, Result};

/// A queued read of some levels of one texture. It owns the texture's source until the reply
/// returns it.
#[derive(Debug)]
pub(super) struct ReadRequest {
    pub id: StreamId,
    pub feed: Box<Feed>,
    pub levels: Range<u32>,
    pub is_decoded: bool,
}

impl Read for ReadRequest {
    type Output = HostChain;

    async fn run(&mut self) -> Result<HostChain> {
        self.feed.read(self.levels.clone(), self.is_decoded).await
    }
}

/// A source whose mip tail has been read, from [`Reader::open`]. Pass it to
/// [`Streamer::insert`](super::Streamer::insert).
#[derive(Debug)]
pub struct OpenedSource {
    pub(super) feed: Feed,
    pub(super) tail: HostChain,
    pub(super) label: String,
}

/// Reads sources for a [`Streamer`](super::Streamer) without borrowing it. It opens new sources, and
/// runs the queued reads in place of the worker threads or alongside them. Clones share one queue.
///
/// ```
/// async fn read_all(reader: mipchain::stream::Reader) {
///     while reader.read_next().await {}
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Reader {
    pub(super) queue: Arc<ReadQueue<ReadRequest>>,
    capabilities: Arc<Capabilities>,
    tail_side: u32,
}

impl Reader {
    /// Reads a source's header and its mip tail. This is the slow half of
    /// [`Streamer::add`](super::Streamer::add), so frames can go on while it runs on another thread,
    /// or waits for a fetch in a browser.
    ///
    /// ```
    /// use mipchain::stream::{OpenedSource, Reader, Source};
    /// use mipchain::{LoadOptions, Result};
    ///
    /// /// Send the result to the code that draws, which passes it to `Streamer::insert`.
    /// async fn fetch(reader: Reader) -> Result<OpenedSource> {
    ///     reader.open(Source::new("rock.ktx2"), &LoadOptions::color()).await
    /// }
    /// ```
    ///
    /// # Errors
    /// Those of [`Generator::load`](crate::Generator::load).
    pub async fn open(&self, source: Source, options: &LoadOptions) -> Result<OpenedSource> {
        let label: String = options.label_for(source.path()).unwrap_or(LABEL.into());
        let (feed, tail) =
            Feed::open(source, options, self.capabilities.clone(), self.tail_side).await?;
        Ok(OpenedSource { feed, tail, label })
    }

    /// Reads and decodes the levels that one texture is waiting for. Returns `false` if no read is
    /// queued.
    ///
    /// It blocks if the source blocks. Call it between frames, or from a task of your own.
    pub async fn read_next(&self) -> bool {
        self.queue.read_next().await
    }

    pub(super) fn start(
        threads: usize,
        capabilities: Arc<Capabilities>,
        tail_side: u32,
    ) -> Result<Self> {
        Ok(Self { queue: ReadQueue::start(threads)?, capabilities, tail_side })
    }

    pub(super) fn is_queued(&self, index: usize) -> bool {
        self.queue.with_queued(|queued| queued.iter().any(|read| read.id.index as usize == index))
    }

    /// Removes a texture's queued read, and returns it. A read that has started continues.
    pub(super) fn cancel(&self, id: StreamId) -> Option<ReadRequest> {
        self.queue.with_queued(|queued| queued.remove(queued.iter().position(|it| it.id == id)?))
    }
}
