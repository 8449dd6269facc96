#![doc = include_str!("front_page.md")]
#![cfg_attr(
    all(feature = "default", not(wgpu30)),
    doc = "\n# Guides\n\nThe manual is in [`guides`]."
)]
#![cfg_attr(all(docsrs, not(wgpu30)), feature(doc_cfg))]
#![forbid(unsafe_code)]
#![warn(missing_docs, missing_debug_implementations, clippy::missing_errors_doc)]

pub mod cpu;
pub mod diagnostics;
#[cfg(all(any(doc, doctest), feature = "default", not(wgpu30)))]
pub mod guides;
pub mod io;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod pyramid;
pub mod reference;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod spot_check;
#[cfg(feature = "stream")]
pub mod stream;
#[cfg(feature = "virtual-texture")]
pub mod virtual_texture;

// Visible to the whole crate, because `mipchain-wgpu30` has this file as a module.
pub(crate) mod bake;
pub(crate) mod blocks;
pub(crate) mod compare;
pub(crate) mod cube;
pub(crate) mod device;
pub(crate) mod error;
pub(crate) mod face;
pub(crate) mod format;
pub(crate) mod generate;
pub(crate) mod host;
pub(crate) mod options;
pub(crate) mod parallel;
pub(crate) mod sample;
pub(crate) mod shader;
pub(crate) mod shape;
pub(crate) mod texture;
pub(crate) mod transfer;
pub(crate) mod words;

#[cfg(feature = "image")]
pub use image;
pub use wgpu;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use self::bake::{Accelerator, bake_with};
pub use self::bake::{Baked, LoadOptions, LoadSource, bake};
pub use self::compare::{Comparison, Difference, compare};
pub use self::error::{Error, Result};
pub use self::face::CubeFace;
#[allow(deprecated)]
pub use self::format::read_only_formats;
pub use self::format::{FormatInfo, etc2_and_astc_formats, formats};
pub use self::generate::{Cost, Generator, Plan};
pub use self::host::{HostChain, Intent, Interpreted, Note, Pixels, Subresource, Swizzle};
pub use self::options::{
    Alpha, Channel, Compression, Content, Edge, EnvironmentOptions, Filter, Holds, Options,
    Quality, Resize, RoughnessMapping, SizeCap, Uncompressed,
};
#[doc(hidden)]
pub use self::options::{Kernel, Route};
pub use self::sample::{
    Lookup, MipFilter, SampleLayout, SampleMode, Sampler, SamplerState, Slot, wgsl,
};
pub use self::shape::{Kind, Shape};
pub use self::texture::{MipTexture, Target, View};
pub use self::transfer::{AddedMips, Ineligible};
