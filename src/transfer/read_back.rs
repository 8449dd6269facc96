//! Texels from the GPU to the host.

use std::ops::Range;

use wgpu::{Buffer, CommandEncoder, Queue, Texture, TextureFormat, TextureUsages};

use crate::device::{Mapping, Quirks, descriptor, scoped};
use crate::error::{check_index, check_limit};
use crate::format::Format;
use crate::shape::extent;
use crate::{Error, Generator, HostChain, Kind, MipTexture, Result, Shape};

/// Rows of one level on their way through a mappable buffer.
struct Portion {
    buffer: Buffer,
    /// The level of the host chain, and the first byte there.
    level: usize,
    offset: usize,
    row_bytes: usize,
    padded_row_bytes: usize,
}

impl Generator {
    /// [`MipTexture::read_back`], for a texture of this generator's device. Where that takes a
    /// shader, as it often does on OpenGL, the generator compiles it only once.
    ///
    /// # Errors
    /// As [`MipTexture::read_back`].
    pub async fn read_back(&self, queue: &Queue, texture: &MipTexture) -> Result<HostChain> {
        texture.read(self, queue, 0..texture.shape.level_count()).await
    }
}

impl MipTexture {
    /// Reads the whole chain, as it is after all work submitted so far.
    ///
    /// In a browser the future yields until the texels arrive. On native, where wgpu makes
    /// progress only when the device is polled, it waits for the device when first polled. On
    /// WebGL the application must go on submitting or polling.
    ///
    /// The texture needs `COPY_SRC` or `TEXTURE_BINDING`. Where a copy command cannot do it, a
    /// shader reads the texels: values are exact, but a value with two encodings may change to
    /// the other. [`Generator::read_back`] keeps that shader for the next time.
    ///
    /// # Errors
    /// [`Error::ReadBack`] if the device is lost or the texture destroyed, [`Error::MissingUsage`],
    /// [`Error::OutOfMemory`], or [`Error::UnsupportedByDevice`] for blocks on OpenGL.
    pub async fn read_back(&self, queue: &Queue) -> Result<HostChain> {
        Generator::new(&self.device).read_back(queue, self).await
    }

    /// Reads one level with all its layers, as level 0 of a one-level chain.
    ///
    /// # Errors
    /// As [`Self::read_back`], and [`Error::OutOfRange`].
    pub async fn read_level(&self, queue: &Queue, level: u32) -> Result<HostChain> {
        check_index("level", level, self.shape.level_count())?;
        self.read(&Generator::new(&self.device), queue, level..level + 1).await
    }

    /// [`Self::read_back`], waiting for the result.
    ///
    /// # Errors
    /// As [`Self::read_back`].
    #[cfg(not(target_family = "wasm"))]
    pub fn read_back_blocking(&self, queue: &Queue) -> Result<HostChain> {
        pollster::block_on(self.read_back(queue))
    }

    /// [`Self::read_level`], waiting for the result.
    ///
    /// # Errors
    /// As [`Self::read_level`].
    #[cfg(not(target_family = "wasm"))]
    pub fn read_level_blocking(&self, queue: &Queue, level: u32) -> Result<HostChain> {
        pollster::block_on(self.read_level(queue, level))
    }

    async fn read(
        &self,
        generator: &Generator,
        queue: &Queue,
        levels: Range<u32>,
    ) -> Result<HostChain> {
        let shape = Shape::new(self.shape.kind(), self.shape.extent(levels.start)?)?;
        let mut chain = HostChain::new(shape.with_levels(levels.len() as u32)?, self.format())?;

        // A lost device and a destroyed texture show only as errors, so catch those.
        let (portions, error) =
            scoped(&self.device, || self.submit_copies(generator, queue, levels));
        let failed = |error: &dyn std::fmt::Display| Error::ReadBack { reason: error.to_string() };
        if let Some(error) = error.await {
            return Err(failed(&error));
        }
        for (mapping, portion) in portions? {
            mapping.wait(&self.device).await?;
            let mapped = portion.buffer.get_mapped_range(..).map_err(|error| failed(&error))?;
            let rows =
                chain.levels[portion.level][portion.offset..].chunks_exact_mut(portion.row_bytes);
            for (padded, row) in mapped.chunks(portion.padded_row_bytes).zip(rows) {
                row.copy_from_slice(&padded[..portion.row_bytes]);
            }
        }
        Ok(chain)
    }

    fn submit_copies(
        &self,
        generator: &Generator,
        queue: &Queue,
        levels: Range<u32>,
    ) -> Result<Vec<(Mapping, Portion)>> {
        let is_copyable = generator.abilities.can_copy_from(&self.texture);
        if !is_copyable {
            self.check_shader_can_read()?;
        }
        let descriptor = wgpu::CommandEncoderDescriptor { label: Some("mipchain read-back") };
        let mut encoder = self.device.create_command_encoder(&descriptor);
        let mut portions = Vec::new();
        for (index, level) in levels.enumerate() {
            let (source, source_level) = if is_copyable {
                (self.texture.clone(), level)
            } else {
                (self.stand_in(generator, &mut encoder, level)?, 0)
            };
            let from =
                wgpu::TexelCopyTextureInfo { mip_level: source_level, ..source.as_image_copy() };
            portions.extend(self.copy_level(&mut encoder, from, self.shape.dims(level), index)?);
        }
        queue.submit([encoder.finish()]);
        Ok(portions.into_iter().map(|portion| (Mapping::start(&portion.buffer), portion)).collect())
    }

    fn check_shader_can_read(&self) -> Result<()> {
        let has = self.texture.usage();
        let mut any_of = vec![TextureUsages::COPY_SRC, TextureUsages::TEXTURE_BINDING];
        match (self.format.is_compressed(), has.contains(TextureUsages::COPY_SRC)) {
            (true, true) => {
                return Err(Error::UnsupportedByDevice { what: "read compressed blocks back" });
            }
            (true, false) => any_of.truncate(1),
            _ if has.contains(TextureUsages::TEXTURE_BINDING) => return Ok(()),
            _ => any_of.retain(|&usage| !has.contains(usage)),
        }
        Err(Error::MissingUsage { operation: "reading back", has, any_of })
    }

    /// A copyable texture that a shader fills with the bytes of one level.
    fn stand_in(
        &self,
        generator: &Generator,
        encoder: &mut CommandEncoder,
        level: u32,
    ) -> Result<Texture> {
        let (kind, size) = (self.shape.plain_kind(), self.shape.dims(level));
        let size = if kind == Kind::D2Array { generator.abilities.array_size(size) } else { size };
        let usage =
            TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
        let (shape, format) = (Shape::single(kind, size), raw_format(self.format));
        let texture =
            self.device.create_texture(&descriptor("mipchain read-back", shape, format, usage));
        generator.prepare_copy(&self.texture, level, &texture, self.format)?.encode(encoder);
        Ok(texture)
    }

    /// Copies a level into as many buffers as the device's limit on their size requires.
    fn copy_level(
        &self,
        encoder: &mut CommandEncoder,
        from: wgpu::TexelCopyTextureInfo<'_>,
        [width, height, depth]: [u32; 3],
        level: usize,
    ) -> Result<Vec<Portion>> {
        let (row_bytes, rows) = (self.format.row_bytes(width), self.format.blocks(height));
        let padded = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let largest = self.device.limits().max_buffer_size.min(1 << 30);
        check_limit("one row's size", padded, "the device", largest)?;
        let most_rows = (largest / u64::from(padded)) as u32;
        if self.shape.kind() == Kind::D3
            && Quirks::of(&self.device.adapter_info()).misreads_later_slices
        {
            let bytes = u64::from(padded) * u64::from(rows) * u64::from(depth);
            check_limit("the volume's size", bytes, "read-back on OpenGL", largest)?;
        }
        let most_slices = (most_rows / rows).max(1);
        let (block_width, block_height) = self.format.wgpu.block_dimensions();

        let mut portions = Vec::new();
        for z in (0..depth).step_by(most_slices as usize) {
            for row in (0..rows).step_by(most_rows as usize) {
                let (count, slices) = (most_rows.min(rows - row), most_slices.min(depth - z));
                let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
                    label: Some("mipchain read-back"),
                    size: u64::from(padded) * u64::from(count) * u64::from(slices),
                    usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
                    mapped_at_creation: false,
                });
                let layout = wgpu::TexelCopyBufferLayout {
                    offset: 0,
                    bytes_per_row: Some(padded),
                    rows_per_image: Some(count),
                };
                let origin = wgpu::Origin3d { x: 0, y: row * block_height, z };
                encoder.copy_texture_to_buffer(
                    wgpu::TexelCopyTextureInfo { origin, ..from },
                    wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
                    extent([width.next_multiple_of(block_width), count * block_height, slices]),
                );
                let (row_bytes, padded_row_bytes) = (row_bytes as usize, padded as usize);
                let offset = (z as usize * rows as usize + row as usize) * row_bytes;
                portions.push(Portion { buffer, level, offset, row_bytes, padded_row_bytes });
            }
        }
        Ok(portions)
    }
}

/// A format of the same size that every device can copy in both directions, bit for bit.
fn raw_format(format: &Format) -> TextureFormat {
    match format.block_bytes() {
        1 => TextureFormat::R8Unorm,
        2 => TextureFormat::Rg8Unorm,
        4 => TextureFormat::Rgba8Unorm,
        8 => TextureFormat::Rgba16Uint,
        _ => TextureFormat::Rgba32Uint,
    }
}
