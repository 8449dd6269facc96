//! Mip chains on the GPU: building each level from the level before it.
//!
//! A job's levels are grouped into [`stages`], each built by one shader. The stages become the
//! steps (dispatches or draws) of a [`schedule`], and [`bind`] turns the steps into a
//! [`Plan`](super::Plan). Only binding needs a device.

mod bands;
pub(super) mod bind;
pub(super) mod bindings;
pub(super) mod cutout;
mod depth_pyramid;
mod from_texture;
pub(super) mod padding;
mod pending_copies;
mod pipeline_spec;
pub(super) mod route;
pub(super) mod schedule;
pub(super) mod scratch;
mod software;
mod stages;
pub(super) mod step;
pub(super) mod variant;
