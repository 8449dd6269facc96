//! Fills a newly allocated texture over several frames, to keep within each frame's upload limit.

use wgpu::{CommandEncoder, Origin3d, Queue, TexelCopyTextureInfo};

use crate::shape::extent;
use crate::{HostChain, Kind, MipTexture};

/// Consecutive levels of a streamed texture. Level 0 of `levels` is level `first` of the full
/// chain.
#[derive(Clone, Debug)]
pub(super) struct SubChain<T> {
    pub first: u32,
    pub levels: T,
}

/// What one frame has uploaded, and may still upload.
pub(crate) struct Allowance {
    limit: u64,
    left: u64,
    pub uploaded_bytes: u64,
    pub cleared_bytes: u64,
}

impl Allowance {
    pub fn new(limit: u64) -> Self {
        Self { limit, left: limit, uploaded_bytes: 0, cleared_bytes: 0 }
    }

    /// Takes as many of a subresource's remaining `rows` as may be written now.
    ///
    /// wgpu clears a whole subresource before the first write that covers only part of it. So a
    /// subresource that fits in one frame waits for a frame with room, and is never cleared. A
    /// larger one has to be cleared, and that ends its frame's uploads.
    pub fn take_rows(&mut self, rows: u32, row_bytes: u64, is_untouched: bool) -> u32 {
        let bytes: u64 = u64::from(rows) * row_bytes;
        let must_split: bool = !is_untouched || bytes > self.limit;
        let count: u64 =
            if bytes <= self.left || must_split { bytes.min(self.left) / row_bytes } else { 0 };
        (self.left, self.uploaded_bytes) =
            (self.left - count * row_bytes, self.uploaded_bytes + count * row_bytes);
        if is_untouched && (1..u64::from(rows)).contains(&count) {
            (self.left, self.cleared_bytes) = (0, self.cleared_bytes + bytes);
        }
        count as u32
    }
}

#[derive(Debug)]
pub(super) struct Upload {
    pub texture: SubChain<MipTexture>,
    /// The first level of the full chain that is copied from the old texture, not uploaded.
    first_copied: u32,
    /// The level of `texture` that is being written.
    level: u32,
    /// The rows of `level` written so far, counted through all its layers or slices.
    rows: u32,
}

impl Upload {
    pub fn new(texture: SubChain<MipTexture>, first_copied: u32) -> Self {
        Self { texture, first_copied, level: 0, rows: 0 }
    }

    /// Uploads as much from `pending` as `allowance` permits. Returns whether every level that has
    /// to be uploaded is done.
    pub fn advance(
        &mut self,
        queue: &Queue,
        pending: Option<&SubChain<HostChain>>,
        allowance: &mut Allowance,
    ) -> bool {
        let SubChain { first, levels: MipTexture { shape, format, .. } } = self.texture;
        while let Some(pending) = pending.filter(|_| first + self.level < self.first_copied) {
            let [width, height, depth] = shape.dims(self.level);
            let rows: u32 = format.rows(height);
            // A subresource is one layer of a level, or a whole level of a volume.
            let whole: u32 = if shape.kind() == Kind::D3 { rows * depth } else { rows };
            let done: u32 = self.rows % whole;
            let count: u32 =
                allowance.take_rows(whole - done, format.row_bytes(width).into(), done == 0);
            if count == 0 {
                return false;
            }
            self.write(
                queue,
                &pending.levels.levels[(first + self.level - pending.first) as usize],
                count,
            );
            if self.rows == rows * depth {
                (self.level, self.rows) = (self.level + 1, 0);
            }
        }
        true
    }

    /// Writes the next `count` rows of the current level, whose data is `bytes`.
    fn write(&mut self, queue: &Queue, bytes: &[u8], count: u32) {
        let MipTexture { texture, shape, format, .. } = &self.texture.levels;
        let [width, height, _] = shape.dims(self.level);
        let (row_bytes, rows, end) =
            (format.row_bytes(width), format.rows(height), self.rows + count);
        let row_height: u32 = format.wgpu.block_dimensions().1;
        while self.rows < end {
            // One write is some whole slices, or some rows of one slice.
            let (y, z, left) = (self.rows % rows, self.rows / rows, end - self.rows);
            let [down, deep] =
                if y == 0 && left >= rows { [rows, left / rows] } else { [left.min(rows - y), 1] };
            let origin = Origin3d { x: 0, y: y * row_height, z };
            queue.write_texture(
                TexelCopyTextureInfo { mip_level: self.level, origin, ..texture.as_image_copy() },
                &bytes[self.rows as usize * row_bytes as usize..]
                    [..(down * deep) as usize * row_bytes as usize],
                wgpu::TexelCopyBufferLayout {
                    offset: 0,
                    bytes_per_row: Some(row_bytes),
                    rows_per_image: Some(down),
                },
                extent([width, down * row_height, deep]).physical_size(format.wgpu),
            );
            self.rows += down * deep;
        }
    }

    /// Returns whether `texture` has levels that must be copied from the old texture, with
    /// [`Self::copy_remaining_levels`].
    pub fn needs_copy(&self) -> bool {
        self.level < self.texture.levels.shape.level_count()
    }

    pub fn copy_remaining_levels(&self, encoder: &mut CommandEncoder, old: &SubChain<MipTexture>) {
        let SubChain { first, levels: new } = &self.texture;
        for level in self.level..new.shape.level_count() {
            encoder.copy_texture_to_texture(
                TexelCopyTextureInfo {
                    mip_level: first + level - old.first,
                    ..old.levels.texture.as_image_copy()
                },
                TexelCopyTextureInfo { mip_level: level, ..new.texture.as_image_copy() },
                extent(new.shape.dims(level)).physical_size(new.format()),
            );
        }
    }
}
