//! Mappable buffers, and their way into a host chain.

use wgpu::{Buffer, CommandEncoder, Device, Queue};

use crate::device::{CopyLayout, Mapping, scoped};
use crate::format::Format;
use crate::generate::Plan;
use crate::{Error, HostChain, Result};

/// A box of one level on its way through a mappable buffer.
pub(super) struct Portion {
    pub buffer: Buffer,
    pub layout: CopyLayout,
    /// The level of the host chain.
    level: u32,
    /// In texels or blocks.
    origin: [u32; 3],
    size: [u32; 3],
}

impl Portion {
    pub fn new(
        device: &Device,
        format: &Format,
        level: u32,
        origin: [u32; 3],
        size: [u32; 3],
    ) -> Self {
        let layout = CopyLayout::new(format.block_bytes(), size);
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("mipchain read-back"),
            size: layout.bytes,
            usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        Self { buffer, layout, level, origin, size }
    }

    /// Records a plan, with a portion in place of each of its copies. `level` maps theirs to the chain's.
    pub fn of_plan(
        device: &Device,
        encoder: &mut CommandEncoder,
        plan: &Plan,
        format: &Format,
        level: impl Fn(u32) -> u32,
    ) -> Vec<Self> {
        let mut portions = Vec::new();
        plan.encode_with(encoder, |encoder, band| {
            let in_blocks = |[x, y, z]: [u32; 3]| [format.columns(x), format.rows(y), z];
            let size =
                in_blocks([band.size.width, band.size.height, band.size.depth_or_array_layers]);
            let portion =
                Self::new(device, format, level(band.level), in_blocks(band.origin), size);
            encoder.copy_buffer_to_buffer(
                &band.buffer,
                band.layout.offset,
                &portion.buffer,
                0,
                portion.layout.bytes,
            );
            portions.push(portion);
        });
        portions
    }

    fn unpack(&self, mapped: &[u8], chain: &mut HostChain) {
        let (format, [width, height, _]) = (chain.format, chain.shape().dims(self.level));
        let [x, y, z] = self.origin.map(|at| at as usize);
        let [columns, rows, slices] = self.size.map(|length| length as usize);
        let [block, row_bytes, level_rows] =
            [format.block_bytes(), format.row_bytes(width), format.rows(height)]
                .map(|n| n as usize);
        let level = &mut chain.levels[self.level as usize];
        for (slice, row) in (0..slices).flat_map(|slice| (0..rows).map(move |row| (slice, row))) {
            let from = (slice * self.layout.rows as usize + row) * self.layout.row_bytes as usize;
            let to = ((z + slice) * level_rows + y + row) * row_bytes + x * block;
            level[to..][..columns * block].copy_from_slice(&mapped[from..][..columns * block]);
        }
    }
}

/// Submits what `record` records, and fills `chain` from the portions that it gives.
pub(super) async fn receive(
    device: &Device,
    queue: &Queue,
    chain: &mut HostChain,
    record: impl FnOnce(&mut CommandEncoder) -> Result<Vec<Portion>>,
) -> Result<()> {
    // A lost device and a destroyed texture show only as errors, so catch those.
    let (portions, error) = scoped(device, || -> Result<Vec<(Mapping, Portion)>> {
        let descriptor = wgpu::CommandEncoderDescriptor { label: Some("mipchain read-back") };
        let mut encoder = device.create_command_encoder(&descriptor);
        let portions = record(&mut encoder)?;
        queue.submit([encoder.finish()]);
        Ok(portions.into_iter().map(|portion| (Mapping::start(&portion.buffer), portion)).collect())
    });
    let failed = |error: &dyn std::fmt::Display| Error::ReadBack { reason: error.to_string() };
    if let Some(reason) = error.await {
        return Err(Error::ReadBack { reason });
    }
    for (mapping, portion) in portions? {
        mapping.wait(device).await?;
        let mapped = portion.buffer.get_mapped_range(..).map_err(|error| failed(&error))?;
        portion.unpack(&mapped, chain);
    }
    Ok(())
}
