//! The bind group that all streamed textures share, and the WGSL that declares and uses it.

use wgpu::{
    BindGroup, BindGroupLayout, BindingResource, BindingType, Buffer, Device, ShaderStages,
    TextureView,
};

use super::Feedback;
use crate::shader::{Snippet, Wgsl, snippet};
use crate::{Kind, wgsl};

pub(super) fn bind(
    device: &Device,
    table: &TextureView,
    feedback: Option<&Buffer>,
    has_compute: bool,
) -> (BindGroupLayout, BindGroup) {
    let texture = BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Uint,
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let ty = wgpu::BufferBindingType::Storage { read_only: false };
    let buffer = BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    // A vertex shader can sample, but cannot write to a buffer.
    let mut writers: ShaderStages = ShaderStages::FRAGMENT;
    writers.set(ShaderStages::COMPUTE, has_compute);
    let parts = [(texture, writers | ShaderStages::VERTEX, BindingResource::TextureView(table))]
        .into_iter()
        .chain(feedback.map(|feedback| (buffer, writers, feedback.as_entire_binding())));
    layout_and_group(device, "mipchain stream", parts)
}

/// Creates a layout and a bind group in which `parts` are numbered from 0.
pub(crate) fn layout_and_group<'a>(
    device: &Device,
    label: &str,
    parts: impl Iterator<Item = (BindingType, ShaderStages, BindingResource<'a>)>,
) -> (BindGroupLayout, BindGroup) {
    let (types, entries): (Vec<_>, Vec<_>) = (0..)
        .zip(parts)
        .map(|(binding, (ty, visibility, resource))| {
            (
                wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None },
                wgpu::BindGroupEntry { binding, resource },
            )
        })
        .unzip();
    let label = Some(label);
    let layout = device
        .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries: &types });
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label,
        layout: &layout,
        entries: &entries,
    });
    (layout, group)
}

pub(super) fn declarations(group: u32, kinds: &[Kind], feedback: Feedback) -> String {
    let report: Snippet = match feedback {
        Feedback::Inline => snippet!("stream/report_inline"),
        Feedback::Off => snippet!("stream/report_off"),
        Feedback::Pass => snippet!("stream/report_pass"),
    };
    let mut shared: Vec<Snippet> =
        vec![snippet!("stream/table"), snippet!("stream/feedback"), report];
    shared.extend((feedback != Feedback::Pass).then_some(snippet!("stream/no_pass")));
    let functions = |(index, &kind): (usize, &Kind)| {
        let texels: Snippet =
            if kind.is_cube() { snippet!("stream/texels_cube") } else { snippet!("stream/texels") };
        let axes: &str = if matches!(kind, Kind::D2 | Kind::D2Array) { "xy" } else { "xyz" };
        let template = Wgsl::new(vec![
            texels,
            snippet!("stream/sample"),
            snippet!("stream/sample_and_report"),
        ])
        .replace("AXES", axes);
        (!kinds[..index].contains(&kind)).then(|| wgsl::instantiate(template, kind).finish())
    };
    Wgsl::new(shared).replace("GROUP", &group.to_string()).finish()
        + &kinds.iter().enumerate().filter_map(functions).collect::<String>()
}
