//! wgpu's errors as values, kept from the device's handler, which panics.

use std::task::{Context, Poll, Waker};

use wgpu::Device;

use super::Quirks;
use crate::{Error, Result};

/// Catches what only the adapter knows, such as a usage that OpenGL lacks or a lack of memory.
pub(crate) fn catching<T>(device: &Device, create: impl FnOnce() -> T) -> Result<T> {
    // A scope that nobody waits for would hide the error.
    if Quirks::of(&device.adapter_info()).late_errors {
        return Ok(create());
    }
    let (created, error) = scoped(device, create);
    match std::pin::pin!(error).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(Some(error)) => Err(Error::DeviceRefused { reason: error.to_string() }),
        _ => Ok(created),
    }
}

/// Runs `work`, keeping wgpu's first error in it from the device's handler.
pub(crate) fn scoped<T, F: FnOnce() -> T>(
    device: &Device,
    work: F,
) -> (T, impl Future<Output = Option<wgpu::Error>> + use<T, F>) {
    let filters = [wgpu::ErrorFilter::OutOfMemory, wgpu::ErrorFilter::Validation];
    let [outer, inner] = filters.map(|filter| device.push_error_scope(filter));
    let result = work();
    let (invalid, out_of_memory) = (inner.pop(), outer.pop());
    (result, async { out_of_memory.await.or(invalid.await) })
}
