//! The calls that submit their own work. They sit above the generator, which only records.

mod add_mips;
mod encode_chain;
mod load;
mod portion;
mod read_back;

pub use self::add_mips::{AddedMips, Ineligible};
pub use self::load::{LoadOptions, LoadSource};
use crate::{Generator, Result};

impl Generator {
    /// Submits what `record` records, unless it fails.
    fn submit(
        &self,
        queue: &wgpu::Queue,
        record: impl FnOnce(&mut wgpu::CommandEncoder) -> Result<()>,
    ) -> Result<()> {
        let descriptor = wgpu::CommandEncoderDescriptor { label: Some("mipchain") };
        let mut encoder = self.device.create_command_encoder(&descriptor);
        record(&mut encoder)?;
        queue.submit([encoder.finish()]);
        Ok(())
    }
}
