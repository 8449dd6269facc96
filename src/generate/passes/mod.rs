//! Work in unrounded scratch textures, for what is more than one level from the one before.
//!
//! A [`pass`] is one shader over one of them: a dispatch, or with no compute shaders a draw for each
//! layer. Ordinary steps then take the results to the texture, so every format and route works.

pub(super) mod bind;
pub(super) mod pass;
pub(super) mod shader;
