//! Coding a level a few rows of blocks at a time, in parallel.

use std::borrow::Cow;
use std::sync::Mutex;

use crate::format::Format;
use crate::host::allocate;
use crate::{Result, parallel};

/// The rows of blocks in one piece of work.
const BLOCK_ROWS: u32 = 4;

/// A level of `size` in `to`. `code` is given each band of `data`, and the band to fill from it.
pub(super) fn recode(
    [from, to]: [&Format; 2],
    size @ [width, height, _]: [u32; 3],
    data: &[u8],
    code: impl Fn(&[u8], &mut [u8]) -> Result<()> + Send + Sync,
) -> Result<Vec<u8>> {
    let rows = BLOCK_ROWS * from.wgpu.block_dimensions().1.max(to.wgpu.block_dimensions().1);
    let bytes = |format: &Format, rows: u32| format.bytes([width, rows, 1]) as usize;
    let mut coded: Vec<u8> = allocate(to.bytes(size))?;
    let slices = data.chunks(bytes(from, height)).zip(coded.chunks_mut(bytes(to, height)));
    let bands = slices
        .flat_map(|(old, new)| old.chunks(bytes(from, rows)).zip(new.chunks_mut(bytes(to, rows))));
    let outcome = Mutex::new(Ok(()));
    parallel::for_each(bands, |(old, new)| {
        if parallel::lock(&outcome).is_ok()
            && let Err(error) = code(old, new)
        {
            *parallel::lock(&outcome) = Err(error);
        }
    });
    std::mem::replace(&mut *parallel::lock(&outcome), Ok(())).map(|()| coded)
}

/// Repeats the last column and row up to whole blocks of 4x4, so that padding adds no colour to fit.
/// It gives the new width too.
pub(super) fn pad_to_blocks<'a>(
    plain: &Format,
    width: u32,
    texels: &'a [u8],
) -> (Cow<'a, [u8]>, u32) {
    let (texel, row_bytes) = (plain.block_bytes() as usize, plain.row_bytes(width) as usize);
    let rows = texels.len() / row_bytes;
    let (wider, taller) = (width.next_multiple_of(4), rows.next_multiple_of(4));
    if (wider, taller) == (width, rows) {
        return (texels.into(), width);
    }
    let mut padded = Vec::with_capacity(wider as usize * taller * texel);
    for y in 0..taller {
        let row = &texels[y.min(rows - 1) * row_bytes..][..row_bytes];
        padded.extend_from_slice(row);
        (width..wider).for_each(|_| padded.extend_from_slice(&row[row_bytes - texel..]));
    }
    (padded.into(), wider)
}
