//! The integration tests: one binary, a module per topic, and one device per adapter and limits.

mod add_mips;
mod bad_input;
mod blocks;
mod blur;
mod cases;
#[cfg(feature = "cli")]
mod check;
#[cfg(feature = "cli")]
mod cli;
mod compressed;
mod content;
mod corpus;
mod coverage;
mod cpu_formats;
mod culling;
mod cutouts;
mod damaged_files;
#[cfg(not(wgpu30))]
mod demo;
mod depth;
mod engines;
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
mod faulty_driver;
mod files;
mod from_screen;
mod generation;
mod inputs;
mod invariants;
mod kinds;
mod large_levels;
mod lifecycle;
mod lighting;
mod load;
mod lookups;
mod matrix;
mod padding;
mod precompile;
mod properties;
#[cfg(feature = "cli")]
mod pyramid;
mod read_only_files;
mod regions;
mod sampler_api;
mod sampling;
mod sharp;
mod size_cap;
#[cfg(feature = "cli")]
mod spot_check;
mod srgb_views;
#[cfg(feature = "stream")]
mod stream;
mod support;
mod textures;
mod usages;
mod vertex_stage;
#[cfg(feature = "virtual-texture")]
mod virtual_texture;
#[cfg(feature = "cli")]
mod ways_in;
#[cfg(all(target_os = "linux", not(wgpu30)))]
mod window;
