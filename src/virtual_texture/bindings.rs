//! A virtual texture's resources on the GPU, and the WGSL that declares and samples them.

use bytemuck::{Pod, Zeroable};
use wgpu::{
    BindGroup, BindGroupLayout, BindingResource, BindingType, Buffer, Device, Queue, ShaderStages,
    Texture, TextureFormat,
};

use super::VirtualOptions;
use super::cache::{Cache, Grid};
use super::page::{LevelSizes, SLOT};
use super::table::{Bucket, PageTable, WIDTH};
use crate::device::{Capabilities, allocating, descriptor, uniform_buffer};
use crate::format::Format;
use crate::sample::wgsl_arguments;
use crate::shader::{Snippet, Wgsl, snippet};
use crate::shape::extent;
use crate::stream::Feedback;
use crate::stream::bindings::layout_and_group;
use crate::{Result, Shape};

const LABEL: &str = "mipchain virtual texture";

/// The uniform buffer of `shaders/virtual/bindings.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub(super) struct Info {
    /// The size of level 0, its reciprocal, and the same size as integers.
    size: [f32; 2],
    inverse_size: [f32; 2],
    whole_size: [u32; 2],
    /// See [`LevelSizes::rounded_up`].
    rounded_up: [u32; 2],
    /// The size of one texel of the cache, in its texture coordinates.
    cache_texel: [f32; 2],
    /// The feedback pass's offset in clip space.
    pub jitter: [f32; 2],
    last_level: u32,
    /// The levels that are added to every sample because the cache is too small.
    pub cache_bias: f32,
    /// The LOD bias of the feedback pass.
    pub feedback_bias: f32,
    /// An odd number that changes in every frame, to hash feedback with.
    pub seed: u32,
    /// See [`PageTable`] and [`Grid::column_bits`].
    multiplier: u32,
    bucket_bits: u32,
    column_bits: u32,
    unused: u32,
}

#[derive(Debug)]
pub(super) struct Bindings {
    pub format: &'static Format,
    /// Whether the device can filter `format`. If not, the shader does.
    pub is_filterable: bool,
    pages: Texture,
    table: Texture,
    uniform: Buffer,
    pub info: Info,
    /// What `uniform` holds.
    written: Info,
    pub layout: BindGroupLayout,
    pub group: BindGroup,
}

impl Bindings {
    pub fn new(
        (device, capabilities): (&Device, &Capabilities),
        format: &'static Format,
        (sizes, grid): (&LevelSizes, Grid),
        feedback: Option<&Buffer>,
    ) -> Result<Self> {
        let create = |[width, height]: [u32; 2], format: TextureFormat| {
            let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
            let shape: Shape = Shape::d2(width, height)?.with_levels(1)?;
            let descriptor = descriptor(LABEL, shape, format, usage);
            allocating(device, "a virtual texture's cache", || device.create_texture(&descriptor))
        };
        let pages: Texture = create(grid.size(), format.wgpu)?;
        let table: Texture =
            create([WIDTH, grid.bucket_count() / WIDTH], TextureFormat::Rgba32Uint)?;
        let info = Info {
            size: sizes.0[0].map(|side| side as f32),
            inverse_size: sizes.0[0].map(|side| 1.0 / side as f32),
            whole_size: sizes.0[0],
            rounded_up: sizes.rounded_up(),
            cache_texel: grid.size().map(|side| 1.0 / side as f32),
            last_level: sizes.count() - 1,
            seed: 1,
            bucket_bits: grid.bucket_count().ilog2(),
            column_bits: grid.column_bits(),
            ..Info::zeroed()
        };
        let uniform: Buffer = uniform_buffer(device, LABEL, bytemuck::bytes_of(&info));
        let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
            label: Some(LABEL),
            min_filter: wgpu::FilterMode::Linear,
            mag_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });

        let is_filterable: bool = capabilities.can_filter(format.wgpu);
        let texture = |sample_type: wgpu::TextureSampleType| BindingType::Texture {
            sample_type,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let buffer = |ty: wgpu::BufferBindingType| BindingType::Buffer {
            ty,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let mut writers: ShaderStages = ShaderStages::FRAGMENT;
        writers.set(ShaderStages::COMPUTE, capabilities.has_compute());
        let views = [&pages, &table].map(|texture| texture.create_view(&Default::default()));
        let read = [
            (
                texture(wgpu::TextureSampleType::Float { filterable: is_filterable }),
                BindingResource::TextureView(&views[0]),
            ),
            (
                BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
                BindingResource::Sampler(&sampler),
            ),
            (texture(wgpu::TextureSampleType::Uint), BindingResource::TextureView(&views[1])),
            (buffer(wgpu::BufferBindingType::Uniform), uniform.as_entire_binding()),
        ];
        let storage: BindingType = buffer(wgpu::BufferBindingType::Storage { read_only: false });
        let parts = (read.into_iter())
            .map(|(ty, resource)| (ty, writers | ShaderStages::VERTEX, resource))
            .chain(feedback.map(|feedback| (storage, writers, feedback.as_entire_binding())));
        let (layout, group) = layout_and_group(device, LABEL, parts);
        Ok(Self {
            format,
            is_filterable,
            pages,
            table,
            uniform,
            info,
            written: info,
            layout,
            group,
        })
    }

    pub fn write_page(&self, queue: &Queue, corner: [u32; 2], texels: &[u8]) {
        write(queue, &self.pages, [corner, [SLOT; 2]], self.format.row_bytes(SLOT), texels);
    }

    /// Writes what has changed in the page table and in [`Self::info`].
    pub fn flush(&mut self, queue: &Queue, Cache { table, .. }: &mut Cache) {
        let PageTable { multiplier, buckets, changed } = table;
        let row_bytes: u32 = WIDTH * size_of::<Bucket>() as u32;
        let write = |area: [[u32; 2]; 2], buckets: &[Bucket]| {
            write(queue, &self.table, area, row_bytes, bytemuck::cast_slice(buckets))
        };
        match changed.replace(Vec::new()) {
            None => write([[0, 0], [WIDTH, self.table.height()]], buckets),
            Some(indices) => indices.into_iter().for_each(|index| {
                write([[index % WIDTH, index / WIDTH], [1, 1]], &buckets[index as usize..][..1])
            }),
        }
        self.info.multiplier = *multiplier;
        if std::mem::replace(&mut self.written, self.info) != self.info {
            queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&self.info));
        }
    }
}

/// Writes a rectangle of `texture`, given as its corner and size.
fn write(
    queue: &Queue,
    texture: &Texture,
    [[x, y], [width, height]]: [[u32; 2]; 2],
    row_bytes: u32,
    data: &[u8],
) {
    queue.write_texture(
        wgpu::TexelCopyTextureInfo {
            origin: wgpu::Origin3d { x, y, z: 0 },
            ..texture.as_image_copy()
        },
        data,
        wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes), ..Default::default() },
        extent([width, height, 1]),
    );
}

pub(super) fn declarations(
    options: &VirtualOptions,
    is_filterable: bool,
    feedback: Feedback,
    group: u32,
) -> String {
    let (request, no_pass) = (snippet!("virtual/request"), snippet!("virtual/no_pass"));
    let mut snippets: Vec<Snippet> = match feedback {
        Feedback::Inline => vec![request, snippet!("virtual/report_inline"), no_pass],
        Feedback::Off => vec![snippet!("virtual/report_off"), no_pass],
        Feedback::Pass => vec![request, snippet!("virtual/report_pass")],
    };
    snippets.extend([
        snippet!("virtual/bindings"),
        snippet!("virtual/pages"),
        if is_filterable { snippet!("virtual/hardware") } else { snippet!("virtual/exact") },
        snippet!("virtual/sample"),
    ]);
    Wgsl::new(snippets)
        .conditions(&[("ANISOTROPIC", options.sampler.anisotropy > 1)])
        .replace("GROUP", &group.to_string())
        .replace("STATE", &wgsl_arguments(&options.sampler))
        .replace("mipchain_virtual", options.name.as_deref().unwrap_or("mipchain_virtual"))
        .finish()
}
