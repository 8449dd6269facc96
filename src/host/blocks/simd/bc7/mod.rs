//! BC7, in real time.

pub(super) mod quick;
