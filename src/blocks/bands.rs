//! Coding a level a few rows of blocks at a time, in parallel.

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
