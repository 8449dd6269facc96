//! Where the 8-bit box puts a row that it has built.

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;

use super::lanes::{self, Channels, LANES};
use super::rule::Rule;

/// Sixteen unrounded texels, channel by channel.
#[repr(C, align(64))]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Block(pub [[f32; LANES]; 4]);

/// Where a row goes.
pub(super) struct Output<'a> {
    /// Its unrounded texels, for the next level.
    pub blocks: &'a mut [Block],
    /// Its place in the chain, unless another band stores it.
    pub stored: Option<&'a mut [u8]>,
    /// Where coverage keeps its unrounded alpha, as `f32` codes.
    pub alphas: Option<&'a mut [u8]>,
    pub rule: Rule,
}

impl Output<'_> {
    #[inline(always)]
    pub fn keep<S: Simd>(&mut self, index: usize, texels: Channels<S>) {
        for (channel, values) in texels.iter().zip(&mut self.blocks[index].0) {
            channel.store_array(values);
        }
    }

    #[inline(always)]
    pub fn put<S: Simd, const SRGB: bool>(&mut self, index: usize, texels: Channels<S>) {
        let texels = self.rule.settle(texels);
        self.keep(index, texels);
        if let Some(row) = &mut self.stored {
            lanes::store(lanes::encode::<S, SRGB>(self.rule.leave(texels)), row, index * LANES);
        }
        if let Some(row) = &mut self.alphas {
            lanes::store(texels[3].bitcast(), row, index * LANES);
        }
    }
}
