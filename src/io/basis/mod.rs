//! Basis Universal.

pub(super) mod huffman;
