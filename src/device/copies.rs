//! How texels lie in a buffer for a copy to or from a texture.

use wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as ROW_ALIGNMENT;

/// Direct3D 12 can need each slice of a copy to start at a multiple of this. Where one does not,
/// wgpu allocates a buffer to go through, each time that the copy is recorded.
pub(crate) const COPY_OFFSET_ALIGNMENT: u64 = 512;

/// A box of texels or blocks, padded as every back end can take it directly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CopyLayout {
    pub row_bytes: u32,
    pub rows: u32,
    pub bytes: u64,
}

impl CopyLayout {
    pub fn new(block_bytes: u32, [columns, rows, slices]: [u32; 3]) -> Self {
        let row_bytes = (columns * block_bytes).next_multiple_of(ROW_ALIGNMENT);
        // A row is a multiple of half the alignment, so one more step is always enough. A spare row
        // would not do: on Direct3D 12 wgpu takes a volume's slices to have none.
        let is_aligned =
            (u64::from(row_bytes) * u64::from(rows)).is_multiple_of(COPY_OFFSET_ALIGNMENT);
        let row_bytes = row_bytes + if slices > 1 && !is_aligned { ROW_ALIGNMENT } else { 0 };
        Self { row_bytes, rows, bytes: u64::from(row_bytes) * u64::from(rows) * u64::from(slices) }
    }

    /// With no padding, which takes a device feature.
    pub fn tight(block_bytes: u32, [columns, rows, slices]: [u32; 3]) -> Self {
        let row_bytes = columns * block_bytes;
        Self { row_bytes, rows, bytes: u64::from(row_bytes) * u64::from(rows) * u64::from(slices) }
    }

    pub fn at(&self, offset: u64) -> wgpu::TexelCopyBufferLayout {
        wgpu::TexelCopyBufferLayout {
            offset,
            bytes_per_row: Some(self.row_bytes),
            rows_per_image: Some(self.rows),
        }
    }
}
