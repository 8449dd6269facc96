//! `mipchain_farthest_depth_2d`, against brute force over the depth texture itself.

use mipchain::wgpu::TextureFormat as T;
use mipchain::{
    Filter, HostChain, Kind, MipTexture, Options, SampleLayout, SampleMode, Sampler, SamplerState,
    Shape, Slot,
};

use crate::support::*;

/// Each pixel of the probe tests the rectangle that the slot `rects` holds there. `lod` is the
/// number of levels, and `bias` is 1 for reversed depth.
const CALL: &str = "vec4f(mipchain_farthest_depth_2d(pyramid_texture, u32(lod),
    textureLoad(rects_texture, vec2i(pixel.xy), 0).xy, textureLoad(rects_texture, vec2i(pixel.xy), 0).zw, bias > 0))";

/// Mostly near, with a few far pixels that a wrong rectangle would miss.
fn depth(size: [u32; 2], is_reversed: bool) -> HostChain {
    painted(d2(size[0], size[1]).with_levels(1).unwrap(), T::R32Float, |p| {
        let distance = 0.01 + 0.98 * random(1, p, 0).powi(60);
        [if is_reversed { 1.0 - distance } else { distance }; 4]
    })
}

/// Rectangles of every size, as two corners in either order. Some are points, some lie on the edges
/// of pixels, and some reach past the screen.
fn rectangles(seed: u64, size: [u32; 2]) -> HostChain {
    painted(d2(PROBE_SIDE, PROBE_SIDE).with_levels(1).unwrap(), T::Rgba32Float, |p| {
        let reach = if p[0] == 0 { 0.0 } else { 2.0 * random(seed, p, 4).powi(4) };
        [0, 1, 2, 3].map(|c| {
            let at = random(seed, p, c % 2)
                + if c < 2 { 0.0 } else { reach * (random(seed, p, c) - 0.5) };
            let side = f64::from(size[c % 2]);
            if p[1] % 4 == 0 { (at * side).round() / side } else { at }
        })
    })
}

/// The farthest distance among the pixels that a rectangle touches, once it has grown by `margin`.
fn brute_force(depth: &HostChain, rect: [f64; 4], margin: f64, is_reversed: bool) -> f64 {
    let size = depth.shape().size();
    let [across, down] = [(0, size.width), (1, size.height)].map(|(axis, side)| {
        let pixel = |at: f64| ((at * f64::from(side)) as u32).min(side - 1);
        pixel(rect[axis].min(rect[axis + 2]) - margin)
            ..=pixel(rect[axis].max(rect[axis + 2]) + margin)
    });
    let depths =
        down.flat_map(|y| across.clone().map(move |x| depth.texel(0, [x, y, 0]).unwrap()[0]));
    depths.map(|depth| if is_reversed { -depth } else { depth }).fold(f64::MIN, f64::max)
}

#[test]
fn the_farthest_depth_never_hides_what_is_visible() {
    let short = |shape: Shape| shape.with_levels(2).unwrap();
    let cases = [
        ([135, 77], d2(135, 77)),
        ([135, 77], d2(128, 64)),
        ([135, 77], d2(67, 38)),
        ([127, 63], d2(9, 31)),
        ([64, 64], d2(64, 64)),
        ([200, 1], d2(199, 1)),
        ([135, 77], short(d2(135, 77))),
    ];
    each_gpu(|gpu| {
        let slots =
            ["pyramid", "rects"].map(|name| Slot::new(name, Kind::D2).with_mode(SampleMode::Exact));
        let layout = SampleLayout::new(&gpu.device, 1, &slots).unwrap();
        let sampler =
            Sampler::with_mode(&gpu.device, &SamplerState::default(), SampleMode::Exact).unwrap();
        let probe = Probe::new(gpu, &layout, CALL);
        let upload =
            |chain: &HostChain| MipTexture::upload(&gpu.device, &gpu.queue, chain).unwrap();
        for (seed, ((size, shape), is_reversed)) in
            (0..).zip(cases.iter().flat_map(|&case| [(case, false), (case, true)]))
        {
            let (depth, rects) = (depth(size, is_reversed), rectangles(seed, size));
            let pyramid = MipTexture::new(&gpu.device, shape, T::R32Float).unwrap();
            let options =
                Options::default().with_filter(if is_reversed { Filter::Min } else { Filter::Max });
            let source = upload(&depth);
            gpu.submit(|encoder| {
                gpu.generator.generate_from_depth(encoder, source.texture(), &pyramid, &options)
            })
            .unwrap();
            let views = [pyramid.view().unwrap(), upload(&rects).view().unwrap()];
            let group = layout.bind(&[(&views[0], &sampler), (&views[1], &sampler)]).unwrap();
            let inputs = Inputs {
                lod: shape.level_count() as f32,
                bias: f32::from(is_reversed),
                ..Default::default()
            };
            for ((_, [found, ..]), (_, rect)) in
                texels(&probe.render(&group, &inputs), 0).zip(texels(&rects, 0))
            {
                let context = format!("{}, {shape:?} from {size:?}, {rect:?}", gpu.name);
                let found = if is_reversed { -found } else { found };
                assert!(found >= brute_force(&depth, rect, 0.0, is_reversed), "{context}");
                // It must also cull: it may look only a few of the rectangle's widths away.
                let texels = [shape.size().width, shape.size().height].map(f64::from);
                let span = ((rect[0] - rect[2]).abs() * texels[0])
                    .max((rect[1] - rect[3]).abs() * texels[1]);
                let margin = 6.0 * (span + 1.0) / texels[0].min(texels[1]);
                let gives_up = shape.level_count() == 2 && span > 28.0;
                assert!(
                    gives_up || found <= brute_force(&depth, rect, margin, is_reversed),
                    "{context}"
                );
            }
        }
    });
}
