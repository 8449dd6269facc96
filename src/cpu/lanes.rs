//! Sixteen 8-bit RGBA texels at a time, as one vector per channel.
//!
//! Values are linear and measured in codes (for sRGB, the codes of its straight part near black),
//! so that sums are exact and a tie is a tie.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u8x64};

pub(super) const LANES: usize = 16;

/// Red, green, blue and alpha.
pub(super) type Channels<S> = [f32x16<S>; 4];

/// The linear value of sRGB's code 255.
pub(super) const SRGB_WHITE: f32 = 255.0 * 12.92;

/// Adding this leaves a value's nearest integer, ties to even, in the low bits of the sum.
const ROUNDER: f32 = (1 << 23) as f32;

/// Sixteen texels from number `x` on. Those past the end of the row are zero.
#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, row: &[u8], x: usize) -> i32x16<S> {
    match row.get(4 * x..4 * (x + LANES)) {
        Some(bytes) => u8x64::from_slice(simd, bytes).bitcast(),
        None => u8x64::load_array(simd, load_end(row, x)).bitcast(),
    }
}

/// Stores as many of the texels as fit in the row from number `x` on.
#[inline(always)]
pub(super) fn store<S: Simd>(texels: i32x16<S>, row: &mut [u8], x: usize) {
    let bytes: u8x64<S> = texels.bitcast();
    match row.get_mut(4 * x..4 * (x + LANES)) {
        Some(whole) => bytes.store_slice(whole),
        None => store_end(bytes.to_array(), row, x),
    }
}

// The ends of rows are out of line, so that their calls cost the loops no registers.

#[cold]
#[inline(never)]
fn load_end(row: &[u8], x: usize) -> [u8; 4 * LANES] {
    let (mut padded, rest) = ([0; 4 * LANES], row.get(4 * x..).unwrap_or_default());
    padded[..rest.len()].copy_from_slice(rest);
    padded
}

#[cold]
#[inline(never)]
fn store_end(bytes: [u8; 4 * LANES], row: &mut [u8], x: usize) {
    let rest = row.get_mut(4 * x..).unwrap_or_default();
    rest.copy_from_slice(&bytes[..rest.len()]);
}

/// Starts bringing in the memory `ahead` bytes after texel `x`, which need not be in the row.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(super) fn prefetch<S: Simd>(simd: S, row: &[u8], x: usize, ahead: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        fearless_simd::kernel!(
            fn fetch(sse2: Sse2, address: *const i8) {
                _mm_prefetch::<_MM_HINT_T1>(address);
            }
        );
        fetch(sse2, row.as_ptr().wrapping_add(4 * x + ahead).cast());
    }
}

#[inline(always)]
pub(super) fn decode<S: Simd, const SRGB: bool>(texels: i32x16<S>) -> Channels<S> {
    [
        decode_color::<S, SRGB>((texels & 255).to_float()),
        decode_color::<S, SRGB>((texels >> 8 & 255).to_float()),
        decode_color::<S, SRGB>((texels >> 16 & 255).to_float()),
        (texels >> 24 & 255).to_float(),
    ]
}

/// The values must be means of what [`decode`] gave.
#[inline(always)]
pub(super) fn encode<S: Simd, const SRGB: bool>([r, g, b, a]: Channels<S>) -> i32x16<S> {
    let r: i32x16<S> = (encode_color::<S, SRGB>(r) + ROUNDER).bitcast();
    let g: i32x16<S> = (encode_color::<S, SRGB>(g) + ROUNDER).bitcast();
    let b: i32x16<S> = (encode_color::<S, SRGB>(b) + ROUNDER).bitcast();
    let a: i32x16<S> = (a + ROUNDER).bitcast();
    r & 255 | g << 8 | b << 16 | a << 24
}

/// A polynomial fit of the sRGB curve, which vectorises where a table would need gathers.
/// Encoding its result exactly gives the code back to within 0.012.
#[inline(always)]
fn decode_color<S: Simd, const SRGB: bool>(code: f32x16<S>) -> f32x16<S> {
    if !SRGB {
        return code;
    }
    let curve = polynomial(
        code,
        [2.615474e-10, -2.3633146e-7, 1.3187276e-4, 2.637791e-2, 4.2082846e-1, 3.044943e0],
    );
    code.simd_le(10.0).select(code, curve)
}

/// A polynomial fit of the inverse curve in the fourth root of the value, good to 0.01 code.
#[inline(always)]
fn encode_color<S: Simd, const SRGB: bool>(value: f32x16<S>) -> f32x16<S> {
    if !SRGB {
        return value;
    }
    let curve = polynomial(
        value.sqrt().sqrt(),
        [6.2949634e-3, -1.9673778e-1, 4.987666e0, 6.601478e0, -1.6475843e1],
    );
    value.simd_le(0.003_130_8 * SRGB_WHITE).select(value, curve)
}

/// Coefficients run from the highest power down.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: f32x16<S>, coefficients: [f32; N]) -> f32x16<S> {
    let mut sum = f32x16::splat(x.simd, coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, coefficient);
    }
    sum
}
