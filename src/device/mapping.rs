//! Waiting for a buffer to map, as a future.

use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Poll, Waker};

use wgpu::{Buffer, Device, PollType};

use crate::{Error, Result};

/// A `map_async` in flight.
#[derive(Default)]
pub(crate) struct Mapping(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    outcome: Option<Result<(), wgpu::BufferAsyncError>>,
    waker: Option<Waker>,
}

impl Mapping {
    pub fn start(buffer: &Buffer) -> Self {
        let mapping = Self::default();
        let shared = mapping.0.clone();
        buffer.map_async(wgpu::MapMode::Read, .., move |outcome| {
            let mut state = shared.lock().unwrap_or_else(PoisonError::into_inner);
            state.outcome = Some(outcome);
            let waker = state.waker.take();
            drop(state);
            waker.into_iter().for_each(Waker::wake);
        });
        mapping
    }

    pub async fn wait(self, device: &Device) -> Result<()> {
        let outcome = std::future::poll_fn(|context| {
            if let Some(outcome) = self.outcome(context.waker()) {
                return Poll::Ready(outcome);
            }
            // A browser cannot wait. WebGPU calls back by itself, and WebGL at the next submission.
            let web = cfg!(target_family = "wasm");
            if let Err(error) =
                device.poll(if web { PollType::Poll } else { PollType::wait_indefinitely() })
            {
                return Poll::Ready(Err(error.to_string()));
            }
            self.outcome(context.waker()).map_or(Poll::Pending, Poll::Ready)
        });
        outcome.await.map_err(|reason| Error::ReadBack { reason })
    }

    /// Takes the outcome, or leaves `waker` to hear of it.
    fn outcome(&self, waker: &Waker) -> Option<Result<(), String>> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        state.waker = Some(waker.clone());
        let lost = |_| "the device is lost, or could not map a buffer".to_owned();
        state.outcome.take().map(|outcome| outcome.map_err(lost))
    }
}
