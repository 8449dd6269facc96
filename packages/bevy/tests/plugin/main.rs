//! Real Bevy apps with no window. With no adapter they fail.

mod changes;
mod compression;
mod floor;
mod panorama;
mod roles;
#[path = "../../examples/floor/stage.rs"]
mod stage;
mod support;
