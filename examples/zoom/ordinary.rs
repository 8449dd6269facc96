//! Draws the viewer's view from two ordinary textures, to check the virtual texture against. Each is
//! a crop of one of the levels that the view blends.

use mipchain::wgpu::{self, TextureFormat};
use mipchain::{
    HostChain, Kind, MipTexture, SampleLayout, SampleMode, Sampler, SamplerState, Slot,
};

use super::pass;
use super::screen::Outcome;
use super::viewer::{FORMAT, Viewer, render_target, shown};

pub fn draw(viewer: &Viewer) -> Outcome<HostChain> {
    let Viewer { device, queue, texture, scale, .. } = viewer;
    let last: f64 = (texture.level_sizes().len() - 1) as f64;
    let lod: f64 = (-scale.log2()).clamp(0.0, last);
    let [fine, coarse] = [lod.floor(), lod.ceil()].map(|level| crop(viewer, level as u32));
    let ((fine, fine_uv), (coarse, coarse_uv)) = (fine?, coarse?);

    // Heights need exact mode, because not every device can filter them.
    let mode: SampleMode =
        if texture.format().components() == 1 { SampleMode::Exact } else { SampleMode::Hardware };
    let slots = ["fine", "coarse"].map(|name| Slot::new(name, Kind::D2).with_mode(mode));
    let layout: SampleLayout = SampleLayout::new(device, 0, &slots)?;
    let sampler: Sampler = Sampler::with_mode(device, &SamplerState::default(), mode)?;
    let group = layout.bind(&[(&fine.view()?, &sampler), (&coarse.view()?, &sampler)])?;

    let [left, top] = viewer.rectangle()[0].map(|at| -at * scale);
    let [width, height] = texture.size().map(|side| f64::from(side) * scale);
    let wgsl: String = format!(
        "{}{}@fragment fn fragment(@builtin(position) p: vec4f) -> @location(0) vec4f {{
            let color = shown(mix(fine_sample({fine_uv}), coarse_sample({coarse_uv}), {:e}));
            let is_inside = all(p.xy >= vec2f({left:e}, {top:e})) && all(p.xy <= vec2f({:e}, {:e}));
            return vec4f(mix(vec3f(0.02), color.rgb, color.a * f32(is_inside)), 1.0);
        }}",
        layout.wgsl(),
        shown(texture),
        lod.fract(),
        left + width,
        top + height,
    );
    let pipeline =
        pass::pipeline(device, &wgsl, &[Some(layout.bind_group_layout())], (FORMAT, None));
    let target: MipTexture = render_target(device, viewer.size)?;
    let mut encoder: wgpu::CommandEncoder = device.create_command_encoder(&Default::default());
    pass::draw(
        &mut encoder,
        &target.texture().create_view(&Default::default()),
        &pipeline,
        &[&group],
    );
    queue.submit([encoder.finish()]);
    Ok(target.read_back_blocking(queue)?)
}

/// Uploads the part of a level that is in view. Also returns WGSL for its coordinates at pixel `p`.
fn crop(viewer: &Viewer, level: u32) -> Outcome<(MipTexture, String)> {
    let ([corner, size], sizes) = (viewer.rectangle(), viewer.texture.level_sizes());
    let [(x, width, u), (y, height, v)] = [0, 1].map(|axis: usize| {
        let side: u32 = sizes[level as usize][axis];
        let shrink: f64 = f64::from(side) / f64::from(sizes[0][axis]);
        let (start, end) = (corner[axis] * shrink, (corner[axis] + size[axis]) * shrink);
        let first: u32 = ((start - 1.0) as u32).min(side - 1);
        let count: u32 = ((end + 2.0) as u32).clamp(first + 1, side) - first;
        let [offset, step] =
            [start - f64::from(first), shrink / viewer.scale].map(|n| n / f64::from(count));
        (first, count, format!("{offset:e} + p[{axis}] * {step:e}"))
    });
    let texels: HostChain =
        pollster::block_on(viewer.texture.reader().read_region(level, [x, y], [width, height]))?;
    let format: TextureFormat = viewer.texture.format();
    Ok((
        MipTexture::upload(&viewer.device, &viewer.queue, &texels.convert(format)?)?,
        format!("vec2f({u}, {v})"),
    ))
}
