//! Tests of the plugin in real Bevy apps with no window. They fail if there is no adapter.

mod changes;
mod compression;
mod files;
mod floor;
mod gpu_written;
mod materials;
mod panorama;
mod roles;
mod scenes;
mod shader_modules;
mod size_cap;
#[path = "../../examples/floor/stage.rs"]
mod stage;
mod support;
