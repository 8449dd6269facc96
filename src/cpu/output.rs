//! Where an 8-bit path puts a row that it has built.

use bytemuck::{Pod, Zeroable};
use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::lanes::{self, Channels, LANES};
use super::rule::Rule;

/// Sixteen unrounded texels, channel by channel.
#[repr(C, align(64))]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Block(pub [[f32; LANES]; 4]);

impl Block {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Channels<S> {
        let Self([r, g, b, a]) = self;
        [
            f32x16::load_array_ref(simd, r),
            f32x16::load_array_ref(simd, g),
            f32x16::load_array_ref(simd, b),
            f32x16::load_array_ref(simd, a),
        ]
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, texels: Channels<S>) {
        for (channel, values) in texels.iter().zip(&mut self.0) {
            channel.store_array(values);
        }
    }
}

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
    pub fn put<S: Simd, const SRGB: bool>(&mut self, index: usize, texels: Channels<S>) {
        let texels = self.rule.settle(texels);
        self.blocks[index].store(texels);
        if let Some(row) = &mut self.stored {
            lanes::store(lanes::encode::<S, SRGB>(self.rule.leave(texels)), row, index * LANES);
        }
        if let Some(row) = &mut self.alphas {
            lanes::store(texels[3].bitcast(), row, index * LANES);
        }
    }
}
