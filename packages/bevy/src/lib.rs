//! Mipmaps for the images of a Bevy app, generated on the GPU by [`mipchain`].
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_mipchain::MipchainPlugin;
//!
//! App::new().add_plugins((DefaultPlugins, MipchainPlugin::default())).run();
//! ```
//!
//! Every image of a `StandardMaterial` then gets mips that are filtered to suit its use, and they
//! are rebuilt when the image changes. [`MipchainMaterialPlugin`] does the same for any other
//! material. [`MipchainImages`] opts other images and render targets in, and opts any image out.
//! `PanoramaLight` lights a scene with an HDR panorama. A material's shader can import
//! [mipchain's WGSL functions](mipchain::wgsl) from `bevy_mipchain::sampling`.
//!
//! | Feature | Adds |
//! |---|---|
//! | `bevy_pbr`, a default | Standard materials, forward decals and `PanoramaLight` |
//! | `bevy_sprite` | `ColorMaterial`'s alpha modes, and sprites |
//! | `bevy_ui` | `ImageNode`s |

#![forbid(unsafe_code)]
#![warn(missing_docs, missing_debug_implementations)]

mod cap;
mod chain;
mod chain_spec;
mod dropped_levels;
#[cfg(feature = "bevy_sprite")]
mod exact_size;
mod image_info;
mod images;
mod materials;
#[cfg(feature = "bevy_pbr")]
mod panorama;
mod plugin;
mod precompile;
#[cfg(feature = "bevy_pbr")]
mod prefilter;
mod recorder;
mod render;
mod role;
mod shader_modules;
#[cfg(feature = "bevy_ui")]
mod ui;
mod upload;
mod uses;

pub use mipchain;

pub use self::images::MipchainImages;
pub use self::materials::MipchainMaterialPlugin;
#[cfg(feature = "bevy_pbr")]
pub use self::panorama::PanoramaLight;
pub use self::plugin::MipchainPlugin;

// Compiles the manual's examples as doctests.
#[cfg(all(doctest, feature = "bevy_pbr"))]
#[doc = include_str!("../../../docs/bevy.md")]
mod manual {}
