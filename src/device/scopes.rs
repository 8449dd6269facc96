//! wgpu's errors as values, kept from the device's handler, which panics.

use std::task::{Context, Poll, Waker};

use wgpu::{Device, ErrorFilter};

use super::Quirks;
use crate::{Error, Result};

/// Creates `what`, unless the adapter lacks one of its usages or the memory for it.
pub(crate) fn allocating<T>(
    device: &Device,
    what: &'static str,
    create: impl FnOnce() -> T,
) -> Result<T> {
    catching(device, create).map_err(|reason| Error::DeviceRefused { what, reason })
}

/// Catches what only the driver knows. A browser tells too late, so there the handler hears of it.
pub(crate) fn catching<T>(device: &Device, create: impl FnOnce() -> T) -> Result<T, String> {
    // A scope that nobody waits for would hide the error.
    if Quirks::of(&device.adapter_info()).late_errors {
        return Ok(create());
    }
    let (created, error) = scoped(device, create);
    match std::pin::pin!(error).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(Some(reason)) => Err(reason),
        _ => Ok(created),
    }
}

/// Runs `work`, keeping wgpu's errors in it from the device's handler, and describes the first.
pub(crate) fn scoped<T, F: FnOnce() -> T>(
    device: &Device,
    work: F,
) -> (T, impl Future<Output = Option<String>> + use<T, F>) {
    let filters = [ErrorFilter::OutOfMemory, ErrorFilter::Internal, ErrorFilter::Validation];
    let [outer, middle, inner] = filters.map(|filter| device.push_error_scope(filter));
    let result = work();
    let (invalid, internal, out_of_memory) = (inner.pop(), middle.pop(), outer.pop());
    // Either of the others makes what follows it invalid.
    let first = async { out_of_memory.await.or(internal.await).or(invalid.await) };
    (result, async { first.await.map(|error| error.to_string().trim_end().to_owned()) })
}
