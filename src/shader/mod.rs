//! From WGSL pieces to pipelines, for any family of shaders.
//!
//! A family has a key that tells its shaders apart. From a key it writes a [`Recipe`], and
//! [`Pipelines`] compiles each recipe once.

mod piece;
mod pipeline;
#[cfg(test)]
mod tests;
mod wgsl;

pub(crate) use self::piece::{Piece, piece};
pub(crate) use self::pipeline::{Compiled, Pipeline, Pipelines, Recipe};
pub(crate) use self::wgsl::Wgsl;
