//! A queue of reads that run outside the frame: on worker threads, or when the application asks.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex};

use wgpu::WasmNotSend;

use crate::parallel::lock;
use crate::{Error, Result};

/// The frames to wait before each new attempt at a read whose failure [may pass](may_pass).
pub(crate) const RETRY_DELAYS: [u64; 5] = [4, 8, 16, 32, 64];

/// A read that can be queued. It is returned to its sender with its outcome.
pub(crate) trait Read: WasmNotSend + 'static {
    type Output: WasmNotSend;

    fn run(&mut self) -> impl Future<Output = Result<Self::Output>>;
}

pub(crate) type Reply<R> = (R, Result<<R as Read>::Output>);

struct Queues<R: Read> {
    requests: VecDeque<R>,
    replies: Vec<Reply<R>>,
    #[cfg_attr(target_family = "wasm", expect(dead_code))]
    is_closed: bool,
}

impl<R: Read> Queues<R> {
    fn empty(is_closed: bool) -> Self {
        Self { requests: VecDeque::new(), replies: Vec::new(), is_closed }
    }
}

pub(crate) struct ReadQueue<R: Read> {
    queues: Mutex<Queues<R>>,
    has_request: Condvar,
}

impl<R: Read> ReadQueue<R> {
    /// Creates a queue with worker threads, which run until [`Self::close`]. A browser gets none.
    #[cfg_attr(target_family = "wasm", expect(unused_variables))]
    pub fn start(threads: usize) -> Result<Arc<Self>> {
        let queues: Mutex<Queues<R>> = Mutex::new(Queues::empty(false));
        let queue: Arc<Self> = Arc::new(Self { queues, has_request: Condvar::new() });
        #[cfg(not(target_family = "wasm"))]
        for _ in 0..threads {
            let (worker, thread) = (queue.clone(), std::thread::Builder::new());
            thread
                .name("mipchain reader".into())
                .spawn(move || worker.run_worker())
                .inspect_err(|_| queue.close())?;
        }
        Ok(queue)
    }

    #[cfg(not(target_family = "wasm"))]
    fn run_worker(&self) {
        let Self { queues, has_request: condvar } = self;
        let should_wait = |queues: &mut Queues<R>| queues.requests.is_empty() && !queues.is_closed;
        while condvar.wait_while(lock(queues), should_wait).is_ok_and(|queues| !queues.is_closed) {
            // Survive a source that panics. `ReadGuard` reports the panic as a failed read.
            let read = std::panic::AssertUnwindSafe(|| pollster::block_on(self.read_next()));
            drop(std::panic::catch_unwind(read));
        }
    }

    /// Runs the first queued read. Returns `false` if there is none.
    pub async fn read_next(&self) -> bool {
        let request: Option<R> = lock(&self.queues).requests.pop_front();
        let mut guard = ReadGuard { queue: self, request };
        let Some(request) = &mut guard.request else { return false };
        let outcome: Result<R::Output> = request.run().await;
        guard.request.take().into_iter().zip([outcome]).for_each(|reply| self.reply(reply));
        true
    }

    pub fn send(&self, request: R) {
        lock(&self.queues).requests.push_back(request);
        self.has_request.notify_one();
    }

    fn reply(&self, reply: Reply<R>) {
        lock(&self.queues).replies.push(reply);
    }

    pub fn take_replies(&self) -> Vec<Reply<R>> {
        std::mem::take(&mut lock(&self.queues).replies)
    }

    /// Lets `edit` inspect or remove the reads that have not started.
    pub fn with_queued<T>(&self, edit: impl FnOnce(&mut VecDeque<R>) -> T) -> T {
        edit(&mut lock(&self.queues).requests)
    }

    /// Empties the queues, and tells each worker thread to exit after its current read.
    pub fn close(&self) {
        *lock(&self.queues) = Queues::empty(true);
        self.has_request.notify_all();
    }
}

impl<R: Read> std::fmt::Debug for ReadQueue<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ReadQueue").finish_non_exhaustive()
    }
}

/// Holds a read in progress. If its future is dropped, the read is queued again; if the source
/// panics, the read is reported as failed.
struct ReadGuard<'a, R: Read> {
    queue: &'a ReadQueue<R>,
    request: Option<R>,
}

impl<R: Read> Drop for ReadGuard<'_, R> {
    fn drop(&mut self) {
        match self.request.take() {
            Some(request) if std::thread::panicking() => {
                self.queue.reply((request, Err(source_panicked())))
            }
            Some(request) => self.queue.send(request),
            None => {}
        }
    }
}

pub(crate) fn source_panicked() -> Error {
    std::io::Error::other("the source panicked").into()
}

/// Whether a read that failed with this error might succeed later.
pub(crate) fn may_pass(error: &Error) -> bool {
    use std::io::ErrorKind::*;
    match error {
        Error::File { cause, .. } => may_pass(cause),
        Error::Io(error) => matches!(
            error.kind(),
            TimedOut
                | Interrupted
                | WouldBlock
                | ResourceBusy
                | ConnectionRefused
                | ConnectionReset
                | ConnectionAborted
                | NotConnected
                | NetworkDown
                | NetworkUnreachable
                | HostUnreachable
        ),
        _ => false,
    }
}
