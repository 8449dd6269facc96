//! Converts rows of any uncompressed format to and from planes. A plane is one channel of a row, as
//! an array of `f32`.
//!
//! Texels are converted in batches of four SIMD vectors: 64 texels of one channel, 32 of two or 16
//! of four. [`layout`] extracts each channel's bits, and [`number`] interprets them. Code that
//! works on planes is therefore written once, and is equally fast per byte in every format.
//!
//! Normalised values keep their integer scale (0 to 255 for 8 bits), so that sums and rounding ties
//! are exact. Planes are in the order in which the channels are stored.
//!
//! This module uses loops in place of closures, because a closure would be compiled without the
//! caller's SIMD instruction set.

mod layout;
mod number;
mod srgb;

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16};

use self::layout::Layout;
use self::number::Number;
use super::{Encoding, Format};

pub(crate) const LANES: usize = 16;

/// The number of values in a [`Batch`]. The length of a plane is a multiple of this.
pub(crate) const BATCH_LEN: usize = 4 * LANES;

/// The four SIMD vectors that are converted together. Each holds one channel of sixteen texels, so
/// a batch covers 16 RGBA texels, 32 RG texels or 64 R texels.
pub(crate) type Batch<S> = [f32x16<S>; 4];

/// A buffer that can hold the bytes of one [`Batch`] in any format.
pub(crate) type BatchBuffer = [u8; 4 * BATCH_LEN];

/// The unit in which planes (a row's per-channel arrays) are allocated, so that they are aligned
/// for SIMD.
#[repr(C, align(64))]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Vector([f32; LANES]);

/// Converts between the bytes of one format and planes: one `f32` array per channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Codec {
    layout: Layout,
    number: Number,
    /// The stored bit width of the values in each vector of a batch.
    bits: [u32; 4],
}

/// Runs `$body` with the SIMD instructions of `$level`. Each `$known` codec gets its own copy of
/// the body, in which `$codec` is a constant. All other codecs share one copy that branches.
macro_rules! with_codec {
    ($level:expr, $simd:ident, $codec:ident => $body:expr, $($known:ident),*) => {
        match $codec {
            $(Codec::$known => fearless_simd::dispatch!($level, $simd => {
                let $codec = Codec::$known;
                $body
            }),)*
            _ => fearless_simd::dispatch!($level, $simd => $body),
        }
    };
}
pub(crate) use with_codec;

impl Codec {
    pub const RGBA8: Self = Self { layout: Layout::Word, number: Number::Unorm, bits: [8; 4] };
    pub const SRGBA8: Self = Self { number: Number::FastSrgb, ..Self::RGBA8 };
    pub const R16: Self = Self { layout: Layout::R16, number: Number::Unorm, bits: [16; 4] };
    pub const RGBA16: Self = Self { layout: Layout::Rgba16, ..Self::R16 };
    pub const RGBA16F: Self = Self { layout: Layout::Rgba16, number: Number::Half, bits: [16; 4] };
    /// The codec of `R32Float`, which reads an already decoded plane as if it were a stored row.
    pub const PLANE: Self = Self { layout: Layout::R32, number: Number::Single, bits: [32; 4] };

    /// Returns the codec of `format`. With `srgb`, it converts between sRGB bytes and linear
    /// planes.
    pub fn new(format: &Format, srgb: bool) -> Self {
        let number = match (format.encoding, format.bits[0]) {
            (Encoding::Unorm, _) if srgb => Number::Srgb,
            (Encoding::Unorm, _) => Number::Unorm,
            (Encoding::Snorm, _) => Number::Snorm,
            (Encoding::Float, 32) => Number::Single,
            (Encoding::Float, _) => Number::Half,
            (Encoding::UnsignedFloat, _) => Number::UnsignedFloat,
            (Encoding::SharedExponent, _) => Number::SharedExponent,
        };
        let bits = match format.encoding {
            Encoding::SharedExponent => [9, 9, 9, 5],
            _ if format.channels() > 2 => format.bits,
            _ => [format.bits[0]; 4],
        };
        Self { layout: Layout::of(format), number, bits }
    }

    /// Switches 8-bit sRGB to faster polynomials, which may be off by a hundredth of an 8-bit step.
    pub fn with_fast_srgb(self) -> Self {
        let has_fit = self.number == Number::Srgb && self.bits == [8; 4];
        if has_fit { Self { number: Number::FastSrgb, ..self } } else { self }
    }

    /// Returns a codec with the same number of planes, for 16-bit unsigned channels.
    pub fn widened(self) -> Self {
        let layout = [Layout::R16, Layout::Rg16, Layout::Rgba16][self.planes() / 2];
        Self { layout, number: Number::Unorm, bits: [16; 4] }
    }

    /// Returns the number of planes: 1, 2 or 4. A three-channel format gets an alpha plane of 1.
    #[cfg_attr(optimized, inline(always))]
    pub fn planes(self) -> usize {
        self.layout.planes()
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn batch_texels(self) -> usize {
        BATCH_LEN / self.planes()
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn batch_bytes(self) -> usize {
        self.layout.batch_bytes()
    }

    /// Returns the number that represents 1.0 in a plane, such as 255 for 8-bit Unorm.
    pub fn unit(self, plane: usize) -> f32 {
        self.number.unit(self.bits[plane], plane == 3)
    }

    /// Returns the offset in a row's planes of each of the four vectors of its first [`Batch`],
    /// when planes are `stride` values apart and each vector fills `len` values.
    #[cfg_attr(optimized, inline(always))]
    pub fn vector_offsets(self, stride: usize, len: usize) -> [usize; 4] {
        match self.planes() {
            1 => [0, len, 2 * len, 3 * len],
            2 => [0, stride, len, stride + len],
            _ => [0, stride, 2 * stride, 3 * stride],
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn decode<S: Simd>(self, simd: S, bytes: &[u8]) -> Batch<S> {
        self.number.decode(
            self.layout.unpack(simd, bytes, self.bits),
            self.bits,
            self.planes() == 4,
        )
    }

    /// Copies the leftover bytes at the `end` of a row into a zeroed `buffer`, and returns enough
    /// of the buffer to decode one whole [`Batch`].
    pub fn padded<'a>(self, end: &[u8], buffer: &'a mut BatchBuffer) -> &'a [u8] {
        buffer[..end.len()].copy_from_slice(end);
        &buffer[..self.batch_bytes()]
    }

    /// Decodes `row` into planes that start `stride` values apart.
    pub fn read(self, level: Level, row: &[u8], planes: &mut [f32], stride: usize) {
        fearless_simd::dispatch!(level, simd => self.read_with(simd, row, planes, stride));
    }

    #[cfg_attr(optimized, inline(always))]
    fn read_with<S: Simd>(self, simd: S, row: &[u8], planes: &mut [f32], stride: usize) {
        let (places, batches, mut buffer) =
            (self.vector_offsets(stride, LANES), row.chunks_exact(self.batch_bytes()), [0; _]);
        let end = Some(batches.remainder())
            .filter(|end| !end.is_empty())
            .map(|end| self.padded(end, &mut buffer));
        for (index, bytes) in batches.chain(end).enumerate() {
            let batch = self.decode(simd, bytes);
            for (values, place) in batch.iter().zip(places) {
                values.store_slice(&mut planes[place + index * self.batch_texels()..][..LANES]);
            }
        }
    }

    /// Encodes planes into `row`, rounding to nearest with ties to even. The values must be within
    /// the format's range.
    pub fn write(self, level: Level, planes: &[f32], stride: usize, row: &mut [u8]) {
        let codec = self;
        with_codec!(level, simd, codec => codec.write_with(simd, planes, stride, row), RGBA8, SRGBA8, R16, RGBA16, PLANE);
    }

    #[cfg_attr(optimized, inline(always))]
    fn write_with<S: Simd>(self, simd: S, planes: &[f32], stride: usize, row: &mut [u8]) {
        let (places, len) = (self.vector_offsets(stride, LANES), self.batch_bytes());
        let row_len: usize = row.len();
        let (whole, rest) = row.split_at_mut(row.len() / len * len);
        let (mut buffer, count): (BatchBuffer, usize) = ([0; _], whole.len() / len);
        for index in 0..count + usize::from(!rest.is_empty()) {
            let mut batch = [f32x16::splat(simd, 0.0); 4];
            for (values, place) in batch.iter_mut().zip(places) {
                *values = load(simd, planes, place + index * self.batch_texels());
            }
            let bytes = if index < count { &mut whole[index * len..] } else { &mut buffer };
            // Prefetch the next row, since a store stalls on a cache miss just as a load does.
            prefetch(simd, &bytes[..len], row_len);
            let codes = self.number.encode(batch, self.bits, self.planes() == 4);
            self.layout.pack(codes, self.bits, &mut bytes[..len]);
        }
        rest.copy_from_slice(&buffer[..rest.len()]);
    }
}

/// Loads sixteen values, starting at index `at`.
#[cfg_attr(optimized, inline(always))]
pub(crate) fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &values[at..at + LANES])
}

/// Prefetches `bytes.len()` bytes, starting `ahead` bytes after the start of `bytes`.
#[cfg_attr(optimized, inline(always))]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(crate) fn prefetch<S: Simd>(simd: S, bytes: &[u8], ahead: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        fearless_simd::kernel!(
            fn fetch(sse2: Sse2, address: *const i8) {
                _mm_prefetch::<_MM_HINT_T1>(address);
            }
        );
        for line in bytes.as_chunks::<64>().0 {
            fetch(sse2, line.as_ptr().wrapping_add(ahead).cast());
        }
    }
}

/// Returns whether every value is finite. The length must be a multiple of [`LANES`].
#[cfg_attr(optimized, inline(always))]
pub(crate) fn are_finite<S: Simd>(simd: S, values: &[f32]) -> bool {
    let mut highest = fearless_simd::i32x16::splat(simd, 0);
    for vector in values.as_chunks().0 {
        let bits: fearless_simd::i32x16<S> = f32x16::load_array_ref(simd, vector).bitcast();
        highest = highest.max(bits & i32::MAX);
    }
    highest.simd_lt(f32::INFINITY.to_bits().cast_signed()).all_true()
}

/// Returns the SIMD levels that this processor supports. Unit tests need them, because the
/// integration tests run only the widest level.
#[cfg(test)]
pub(crate) fn every_simd_level() -> Vec<Level> {
    let best = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let between = [best.as_sse4_2().map(Level::Sse4_2), best.as_avx2().map(Level::Avx2)];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let between: [Option<Level>; 0] = [];
    [Level::baseline(), best].into_iter().chain(between.into_iter().flatten()).collect()
}
