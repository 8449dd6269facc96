//! Turns the rectangle and scale of a 2D view into requests.

use std::ops::Range;

use wgpu::AddressMode;

use super::policy::Request;
use crate::{Error, MipFilter, Result, SamplerState};

/// Returns the requests of a view of a picture of `size`. The arguments are those of
/// [`VirtualTexture::request`](super::VirtualTexture::request).
pub(super) fn requests(
    (size, sampler): ([u32; 2], &SamplerState),
    [corner, extent]: [[f64; 2]; 2],
    scale: f64,
) -> Result<Vec<Request>> {
    let is_finite: bool = [corner, extent, [scale; 2]].as_flattened().iter().all(|n| n.is_finite());
    if !is_finite || scale <= 0.0 || extent.iter().any(|&side| side < 0.0) {
        let ([x, y], [width, height]) = (corner, extent);
        return Err(Error::options(format!(
            "a view needs finite numbers, a size that is not negative and a scale above 0, but is \
             {width}x{height} at ({x}, {y}) with a scale of {scale}"
        )));
    }
    // A level with less weight than this is not worth loading.
    const NEGLIGIBLE: f32 = 1.0 / 1024.0;
    let [least, most] = sampler.lod_range();
    let lod: f32 = (-scale.log2() as f32 + sampler.bias.clamp(-16.0, 15.99)).clamp(least, most);
    let lod: f32 = match sampler.mip_filter {
        MipFilter::None => 0.0,
        MipFilter::Nearest => (lod + 0.5 - NEGLIGIBLE).floor(),
        MipFilter::Linear => lod + NEGLIGIBLE,
    };
    let [columns, rows] = [0, 1].map(|axis: usize| {
        let side: f64 = size[axis].into();
        spans(
            corner[axis] / side..(corner[axis] + extent[axis]) / side,
            sampler.address_modes[axis],
        )
    });
    let request = |x: &Range<f64>, y: &Range<f64>| Request { area: [x.clone(), y.clone()], lod };
    Ok(rows.iter().flat_map(|y| columns.iter().map(move |x| request(x, y))).collect())
}

/// Returns the parts of 0 to 1 that `span` samples under an address mode.
fn spans(span: Range<f64>, mode: AddressMode) -> Vec<Range<f64>> {
    let part = |turn: f64| {
        let [start, end] = [span.start, span.end].map(|at| (at - turn).clamp(0.0, 1.0));
        let is_mirrored: bool = mode == AddressMode::MirrorRepeat && turn.rem_euclid(2.0) == 1.0;
        if is_mirrored { 1.0 - end..1.0 - start } else { start..end }
    };
    if mode == AddressMode::ClampToEdge {
        return vec![part(0.0)];
    }
    // If the span reaches a third repetition, it covers all of the second.
    let turns = [0.0, 1.0].map(|later: f64| span.start.floor() + later);
    turns.into_iter().filter(|&turn| turn <= span.start || turn < span.end).map(part).collect()
}
