//! Choosing a job's fastest [`Route`] (storage writes, copies or draws), among the routes that the
//! texture and device allow.

use wgpu::TextureUsages;

use super::software;
use super::stages::DRAWN_LEVELS;
use crate::device::Capabilities;
use crate::options::Job;
use crate::{Kind, Result, Route, Shape};

/// Below this many source texels, the extra commands of staging or drawing cost more time than
/// those methods save.
pub(super) const LARGE: u64 = 256 * 256;

pub(crate) fn choose(
    job: &Job,
    usage: TextureUsages,
    binding: Kind,
    capabilities: &Capabilities,
) -> Result<Route> {
    let within =
        |route: Option<Route>| capabilities.choose_route(job.format, usage, route, job.kernel);
    let first = within(job.route)?;
    if job.route.is_some() || job.is_empty() {
        return Ok(first);
    }
    if let Some(route) = software::route(job, usage, binding, capabilities) {
        return Ok(within(Some(route)).unwrap_or(first));
    }
    // Drawing needs a render pass per layer and level, and its pixels cannot share a wide filter's
    // texel loads.
    let is_worth_drawing = has_large_layers(job.shape, job.levels.start - 1)
        && 2 * DRAWN_LEVELS as u32 * job.layers.len() as u32
            <= capabilities.command_buffer_budget()
        && job.filter.radius().is_none()
        && job.region.is_none()
        && job.kernel.is_none();
    if first == Route::Copy && is_worth_drawing && !capabilities.quirks.ample_bandwidth {
        return Ok(within(Some(Route::Hybrid)).unwrap_or(first));
    }
    Ok(first)
}

/// Returns whether a level's layers are 2D, and large enough to be worth a render pass each.
pub(crate) fn has_large_layers(shape: Shape, level: u32) -> bool {
    let [width, height, _] = shape.dims(level);
    shape.kind() != Kind::D3 && u64::from(width) * u64::from(height) >= 4 * LARGE
}
