//! What exists only for software adapters.

pub(super) mod staging;
