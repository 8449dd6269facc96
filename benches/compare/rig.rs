//! A device with default limits, and running recorded work on it to completion.

use mipchain::wgpu::{self, CommandEncoder};
use mipchain::{Generator, HostChain, Kind, MipTexture};

use crate::Outcome;
use crate::table::{Times, median, race};

pub type Work<'a> = &'a dyn Fn(&mut CommandEncoder) -> Outcome;

pub struct Rig {
    pub name: String,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub generator: Generator,
}

pub fn adapters() -> Vec<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::empty();
    let instance = wgpu::Instance::new(descriptor.with_env());
    pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()))
}

pub fn describe_timestamps(times: Option<Times>) -> String {
    times.map_or("no timestamps".to_owned(), |[ours, peer]| {
        format!("timestamps {ours:.3} / {peer:.3} ms")
    })
}

impl Rig {
    pub fn new(adapter: &wgpu::Adapter) -> Outcome<Self> {
        // OpenGL takes blocks from a buffer only with the last.
        let useful = wgpu::Features::TIMESTAMP_QUERY
            | wgpu::Features::RG11B10UFLOAT_RENDERABLE
            | wgpu::Features::SHADER_EARLY_DEPTH_TEST
            | wgpu::Features::TEXTURE_COMPRESSION_BC
            | wgpu::Features::TEXTURE_COMPRESSION_ASTC
            | wgpu::Features::TEXTURE_COMPRESSION_ETC2
            | wgpu::Features::UNRESTRICTED_BYTES_PER_ROW;
        let required_features = adapter.features() & useful;
        let required_limits = wgpu::Limits::default().or_worse_values_from(&adapter.limits());
        let descriptor =
            wgpu::DeviceDescriptor { required_features, required_limits, ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))?;
        let info = adapter.get_info();
        Ok(Self {
            name: format!("{} on {}", info.name, info.backend),
            generator: Generator::new(&device),
            device,
            queue,
        })
    }

    /// Another device like this one. It has its own instance, since dropping one of several devices
    /// of an OpenGL adapter breaks the others.
    pub fn reopen(&self) -> Outcome<Self> {
        let is_same = |adapter: &wgpu::Adapter| adapter.get_info() == self.device.adapter_info();
        Self::new(&adapters().into_iter().find(is_same).ok_or("the adapter is gone")?)
    }

    pub fn upload(&self, chain: &HostChain) -> Outcome<MipTexture> {
        Ok(MipTexture::upload(&self.device, &self.queue, chain)?)
    }

    /// A 2D texture with just these usages, of which only level 0 has been written.
    pub fn upload_top(&self, chain: &HostChain, usage: wgpu::TextureUsages) -> Outcome<MipTexture> {
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: chain.shape().size(),
            mip_level_count: chain.shape().level_count(),
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: chain.format(),
            usage,
            view_formats: &[],
            texture_binding_view_dimension: None,
        });
        let texture = MipTexture::from_texture(&self.device, texture, Kind::D2)?;
        texture.write_level(&self.queue, 0, 0, chain.level(0, 0)?)?;
        Ok(texture)
    }

    /// Encodes, submits and waits.
    pub fn run(&self, work: Work<'_>) -> Outcome {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        work(&mut encoder)?;
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely())?;
        Ok(())
    }

    pub fn is_software(&self) -> bool {
        self.device.adapter_info().device_type == wgpu::DeviceType::Cpu
    }

    /// Times two pieces of work in turn. The remark has their GPU timestamps, if the device has any.
    pub fn race(&self, ours: Work<'_>, peer: Work<'_>) -> Outcome<(Times, String)> {
        let times: Times = race(|| self.run(ours), || self.run(peer))?;
        Ok((times, describe_timestamps(self.gpu_times(ours, peer)?)))
    }

    /// Returns the median times of two pieces of work by GPU timestamps, which leave out encoding
    /// and submission. Returns `None` if the device has no timestamps, or if they do not advance.
    pub fn gpu_times(&self, ours: Work<'_>, peer: Work<'_>) -> Outcome<Option<Times>> {
        if !self.device.features().contains(wgpu::Features::TIMESTAMP_QUERY) {
            return Ok(None);
        }
        let mut samples: [Vec<f64>; 2] = Default::default();
        for _ in 0..if self.is_software() { 5 } else { 25 } {
            samples[0].push(self.timestamps(ours)?);
            samples[1].push(self.timestamps(peer)?);
        }
        Ok(Some(samples.map(median)).filter(|times| times.iter().all(|&time| time > 0.0)))
    }

    fn timestamps(&self, work: Work<'_>) -> Outcome<f64> {
        let query_set = &self.device.create_query_set(&wgpu::QuerySetDescriptor {
            label: None,
            ty: wgpu::QueryType::Timestamp,
            count: 2,
        });
        let buffer = |usage| {
            self.device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size: 16,
                usage,
                mapped_at_creation: false,
            })
        };
        let resolved = buffer(wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC);
        let readable = buffer(wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
        // Only a pass can take a timestamp on every back end.
        let stamp = |encoder: &mut CommandEncoder, index: u32| {
            let writes = wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: None,
                end_of_pass_write_index: Some(index),
            };
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: None,
                timestamp_writes: Some(writes),
            });
        };
        self.run(&|encoder| {
            stamp(encoder, 0);
            work(encoder)?;
            stamp(encoder, 1);
            encoder.resolve_query_set(query_set, 0..2, &resolved, 0);
            encoder.copy_buffer_to_buffer(&resolved, 0, &readable, 0, 16);
            encoder.map_buffer_on_submit(&readable, wgpu::MapMode::Read, .., |_| {});
            Ok(())
        })?;
        let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(&readable.get_mapped_range(..)?);
        Ok(end.saturating_sub(start) as f64 * f64::from(self.queue.get_timestamp_period()) / 1e6)
    }
}
