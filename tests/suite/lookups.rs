//! Pixel art, the cubic and tiles of an atlas, as they are drawn.

use mipchain::reference::{self, Lod};
use mipchain::wgpu::{AddressMode, FilterMode, SamplerBorderColor, TextureFormat as T};
use mipchain::{
    HostChain, Kind, Lookup, MipFilter, MipTexture, Options, SampleLayout, SampleMode, Sampler,
    SamplerState, Shape, Slot, View,
};

use crate::support::*;

const MODES: [SampleMode; 2] = [SampleMode::Hardware, SampleMode::Exact];

/// A chain on a device, and a pipeline that samples it through a slot.
struct Drawing<'a> {
    gpu: &'a Gpu,
    view: View,
    layout: SampleLayout,
    probe: Probe<'a>,
    mode: SampleMode,
}

impl<'a> Drawing<'a> {
    fn new(
        gpu: &'a Gpu,
        chain: &HostChain,
        mode: SampleMode,
        lookup: Lookup,
        expression: &str,
    ) -> Self {
        let slot = Slot::new("map", chain.shape().kind()).with_mode(mode).with_lookup(lookup);
        let layout = SampleLayout::new(&gpu.device, 1, &[slot]).unwrap();
        let view = MipTexture::upload(&gpu.device, &gpu.queue, chain).unwrap().view().unwrap();
        Self { gpu, view, probe: Probe::new(gpu, &layout, expression), layout, mode }
    }

    fn draw(&self, state: &SamplerState, inputs: &Inputs) -> HostChain {
        let sampler = Sampler::with_mode(&self.gpu.device, state, self.mode).unwrap();
        self.probe.render(&self.layout.bind(&[(&self.view, &sampler)]).unwrap(), inputs)
    }
}

/// Pixels of `texels` each in a texture of `side`, turned by `angle`.
fn turned(side: f32, texels: f32, angle: f32) -> Inputs {
    let (sine, cosine) = (angle.sin() * texels / side, angle.cos() * texels / side);
    Inputs {
        origin: [-0.213, 0.871, 0.0],
        ddx: [cosine, sine, 0.0],
        ddy: [-sine, cosine, 0.0],
        ..Inputs::default()
    }
}

fn picture(color: impl Fn([u32; 3]) -> [f64; 4]) -> HostChain {
    painted(d2(PROBE_SIDE, PROBE_SIDE).with_levels(1).unwrap(), T::Rgba32Float, color)
}

/// Each pixel as the mean of 144 samples of level 0, no two of them in one row or column.
fn supersampled(sampler: &reference::Sampler, inputs: &Inputs) -> HostChain {
    picture(|p| {
        let samples = (0..144).map(|i| {
            let [x, y] = [i, i * 89 % 144].map(|step| (f64::from(step) + 0.5) / 144.0 - 0.5);
            let at = [0, 1, 2].map(|axis| {
                inputs.coords(p)[axis]
                    + x * f64::from(inputs.ddx[axis])
                    + y * f64::from(inputs.ddy[axis])
            });
            sampler.sample(at, 0, Lod::Level(0.0), 0.0)
        });
        samples.fold([0.0; 4], |sum, texel| [0, 1, 2, 3].map(|c| sum[c] + texel[c] / 144.0))
    })
}

fn red_errors(found: &HostChain, wanted: &HostChain) -> Vec<f64> {
    texels(found, 0).zip(texels(wanted, 0)).map(|((_, a), (_, b))| 255.0 * (a[0] - b[0])).collect()
}

fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

fn worst(found: &HostChain, wanted: &HostChain) -> f64 {
    mipchain::compare(found, wanted).unwrap().largest().error * 255.0
}

fn pixel_art() -> HostChain {
    reference(
        &painted(d2(64, 64), T::Rgba8Unorm, |p| [random(7, p, 0).round(); 4]),
        &Options::data(),
    )
}

fn repeating() -> SamplerState {
    SamplerState::default().with_address_mode(AddressMode::Repeat)
}

fn nearest() -> SamplerState {
    repeating().with_filters(FilterMode::Nearest, FilterMode::Nearest, MipFilter::None)
}

#[test]
fn pixel_art_is_its_supersampled_picture_when_magnified_or_turned() {
    let chain = pixel_art();
    let truth = reference::Sampler::new(&chain, .., &nearest()).unwrap();
    // One probe has too few pixels for a steady mean, so each view is eight of them.
    let views = [(1.5, 0.0), (1.5, 0.785), (2.3, 0.2), (3.0, 0.785), (4.6, 1.1), (7.4, 2.6)].map(
        |(zoom, angle)| {
            [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0].map(|part: f32| {
                let inputs = Inputs {
                    origin: [0.213 * part, 0.371 * part, 0.0],
                    ..turned(64.0, 1.0 / zoom, angle)
                };
                (inputs, supersampled(&truth, &inputs))
            })
        },
    );
    each_gpu_of(Tier::Default, |gpu| {
        let usual =
            Drawing::new(gpu, &chain, SampleMode::Hardware, Lookup::Usual, "map_sample(coords.xy)");
        for mode in MODES {
            let sharp = Drawing::new(gpu, &chain, mode, Lookup::Sharp, "map_sample(coords.xy)");
            for view in &views {
                let error = |drawing: &Drawing<'_>, state| {
                    let parts = view.iter().flat_map(|(inputs, truth)| {
                        red_errors(&drawing.draw(&state, inputs), truth)
                    });
                    root_mean_square(&parts.collect::<Vec<_>>())
                };
                let found = [
                    error(&sharp, repeating().with_lookup(Lookup::Sharp)),
                    error(&usual, nearest()),
                    error(&usual, repeating()),
                ];
                println!(
                    "measured: {mode:?}, sharp, nearest and linear are {found:.1?} codes RMS off"
                );
                assert!(
                    found[0] <= 5.0 && found[1].min(found[2]) > 10.0,
                    "{mode:?}, {:?}: {found:?}",
                    view[0].0
                );
            }
        }
    });
}

#[test]
fn far_away_pixel_art_is_the_usual_sample_and_does_not_shimmer() {
    let chain = pixel_art();
    each_gpu_of(Tier::Default, |gpu| {
        let call = "map_sample_grad(coords.xy, ddx.xy, ddy.xy, 0.0)";
        let [usual, sharp] = [Lookup::Usual, Lookup::Sharp]
            .map(|lookup| Drawing::new(gpu, &chain, SampleMode::Hardware, lookup, call));
        let (far, state) = (turned(64.0, 5.0, 0.3), repeating().with_lookup(Lookup::Sharp));
        let slanted = Inputs { ddy: far.ddy.map(|step| step / 2.5), ..far };
        for (inputs, anisotropy) in [(far, 1), (slanted, 8)] {
            let [ours, theirs] = [
                sharp.draw(&state.with_anisotropy(anisotropy), &inputs),
                usual.draw(&repeating().with_anisotropy(anisotropy), &inputs),
            ];
            assert!(worst(&ours, &theirs) <= 1.01, "{}", worst(&ours, &theirs));
        }
        // The camera moves by a tenth of a pixel.
        let moved = Inputs { origin: [far.origin[0] + 0.5 / 64.0, far.origin[1], 0.0], ..far };
        let shimmer = |drawing: &Drawing<'_>, state| {
            root_mean_square(&red_errors(
                &drawing.draw(&state, &far),
                &drawing.draw(&state, &moved),
            ))
        };
        let [ours, crawling] = [shimmer(&sharp, state), shimmer(&usual, nearest())];
        println!("measured: sharp shimmers by {ours:.1} codes, and nearest by {crawling:.1}");
        assert!(ours < 5.0 && crawling > 80.0, "{ours} and {crawling}");
    });
}

#[test]
fn each_lookup_matches_the_reference_with_bias_clamps_and_every_addressing() {
    const RECT: [f64; 4] = [0.25, 0.5, 0.5, 0.25];
    let short = Shape::d2_array(32, 32, 2).unwrap().with_levels(3).unwrap();
    let states = [
        SamplerState::default(),
        repeating().with_bias(-1.25),
        repeating().with_lod_clamp(1.5, 1.75),
        repeating().with_lod_clamp(0.0, 0.5).with_bias(1.0),
        SamplerState::default().with_address_mode(AddressMode::MirrorRepeat),
        repeating().with_filters(FilterMode::Linear, FilterMode::Linear, MipFilter::Nearest),
        repeating().with_filters(FilterMode::Linear, FilterMode::Linear, MipFilter::None),
        repeating().with_anisotropy(4),
        SamplerState::default().with_border(SamplerBorderColor::OpaqueWhite),
    ];
    let forms = [
        "map_sample_bias(AT, bias)",
        "map_sample_grad(AT, ddx.xy, ddy.xy, bias)",
        "map_sample_level(AT, lod, bias)",
    ];
    let lookups = [Lookup::Sharp, Lookup::Cubic, Lookup::Tile];
    let cases: Vec<_> = (0..)
        .zip(lookups.into_iter().flat_map(|lookup| MODES.map(|mode| (lookup, mode))))
        .collect();
    let mut turn = 0;
    each_gpu(|gpu| {
        // Each device takes another form and kind for each lookup.
        turn += 1;
        for &(number, (lookup, mode)) in cases.iter().filter(|_| gpu.tier != Tier::Full) {
            let form = forms[(number + turn) % 3];
            let chain = noise(
                if (number / 2 + turn) % 2 == 0 { d2(32, 32) } else { short },
                T::Rgba8Unorm,
                1,
            );
            let rect = if lookup == Lookup::Tile { "vec4f(0.25, 0.5, 0.5, 0.25), " } else { "" };
            let index = if chain.shape().kind() == Kind::D2 { "" } else { ", 1" };
            let drawing = Drawing::new(
                gpu,
                &chain,
                mode,
                lookup,
                &form.replace("AT", &format!("{rect}coords.xy{index}")),
            );
            // A sharp lookup leaves those last two to a hardware sampler.
            let is_ours = mode == SampleMode::Exact || lookup == Lookup::Tile;
            let count = if is_ours {
                9
            } else if lookup == Lookup::Cubic {
                8
            } else {
                7
            };
            for (state, texels) in states[..count]
                .iter()
                .flat_map(|state| [0.3, 1.2, 4.7, 70.0].map(|texels| (state, texels)))
            {
                let (state, mut inputs) = (state.with_lookup(lookup), turned(32.0, texels, 0.4));
                (inputs.lod, inputs.bias) = (texels.log2(), 0.125);
                if state.anisotropy > 1 {
                    inputs.ddy = inputs.ddy.map(|step| step / 2.6);
                }
                let mut sampler = reference::Sampler::new(&chain, .., &state).unwrap();
                if lookup == Lookup::Tile {
                    sampler = sampler.tile(RECT).unwrap();
                }
                let lod = if form.contains("level") {
                    Lod::Level(inputs.lod.into())
                } else {
                    inputs.gradient()
                };
                let expected =
                    picture(|p| sampler.sample(inputs.coords(p), 1, lod, inputs.bias.into()));
                let error = worst(&drawing.draw(&state, &inputs), &expected);
                let allowed = match (mode, lookup) {
                    (SampleMode::Exact, _) => 1.0,
                    // The driver's own estimate of the LOD counts too.
                    (_, Lookup::Sharp) if texels > 1.0 => 14.0,
                    _ => 7.0,
                };
                assert!(
                    error <= allowed,
                    "{mode:?}, {form}, {chain}: {error} codes with {state:?} at {texels}"
                );
            }
        }
    });
}

#[test]
fn the_cubic_of_one_texel_is_the_b_spline() {
    let chain = painted(d2(8, 8).with_levels(1).unwrap(), T::Rgba32Float, |p| {
        [f64::from(p == [4, 4, 0]); 4]
    });
    let sampler =
        reference::Sampler::new(&chain, .., &SamplerState::default().with_lookup(Lookup::Cubic))
            .unwrap();
    for (distance, weight) in
        [(0.0, 2.0 / 3.0), (0.5, 23.0 / 48.0), (1.0, 1.0 / 6.0), (1.5, 1.0 / 48.0), (2.0, 0.0)]
    {
        let found =
            sampler.sample([(4.5 - distance) / 8.0, 4.5 / 8.0, 0.0], 0, Lod::Level(0.0), 0.0)[0];
        assert!((found - weight * 2.0 / 3.0).abs() < 1e-12, "{found} at {distance}");
    }
}

/// Only the rectangle has no green, and it is drawn through the library's own function.
#[test]
fn no_neighbour_in_an_atlas_shows_at_any_lod() {
    for (size, [x, y, width, height]) in [
        ([64, 64], [16, 32, 16, 16]),
        ([96, 40], [12, 8, 36, 20]),
        ([50, 33], [7, 3, 9, 30]),
        ([64, 64], [0, 8, 64, 8]),
    ] {
        let is_inside =
            |p: [u32; 3]| (x..x + width).contains(&p[0]) && (y..y + height).contains(&p[1]);
        let atlas = painted(d2(size[0], size[1]), T::Rgba8Unorm, |p| {
            [random(1, p, 0), f64::from(!is_inside(p)), 0.0, 1.0]
        });
        let atlas = reference(&atlas, &Options::data());
        let rect =
            format!("vec4f({x}, {y}, {width}, {height}) / vec2f({}, {}).xyxy", size[0], size[1]);
        let call = format!(
            "mipchain_tile_2d(map_texture, map_sampler, map_state, {rect}, coords.xy, 0.0)"
        );
        each_gpu_of(Tier::Default, |gpu| {
            let drawing = Drawing::new(gpu, &atlas, SampleMode::Hardware, Lookup::Tile, &call);
            let states = [
                repeating(),
                SamplerState::default(),
                repeating().with_anisotropy(16),
                nearest(),
                repeating().with_lod_clamp(2.5, 9.0),
            ];
            for (state, half_steps) in
                states.into_iter().flat_map(|state| (-3..16).map(move |steps| (state, steps)))
            {
                let mut inputs = turned(width as f32, (half_steps as f32 / 2.0).exp2(), 0.6);
                inputs.ddy[1] /= 3.0;
                let drawn = drawing.draw(&state.with_lookup(Lookup::Tile), &inputs);
                assert!(
                    texels(&drawn, 0).all(|(_, texel)| texel[1] < 0.5 / 255.0),
                    "{rect}, {state:?}, {half_steps}"
                );
                assert!(texels(&drawn, 0).any(|(_, texel)| texel[0] > 0.0));
            }
        });
    }
}

#[test]
fn a_repeated_tile_is_drawn_as_a_texture_of_its_own_would_be() {
    let texel = |p: [u32; 3]| [0, 1, 2, 3].map(|c| random(3, p, c));
    let alone = reference(&painted(d2(16, 8), T::Rgba8Unorm, texel), &Options::data());
    let atlas = painted(d2(64, 32), T::Rgba8Unorm, |[x, y, _]| {
        texel([x.wrapping_sub(32), y.wrapping_sub(8), 0])
    });
    let atlas = reference(&atlas, &Options::data());
    each_gpu_of(Tier::Default, |gpu| {
        let own =
            Drawing::new(gpu, &alone, SampleMode::Exact, Lookup::Usual, "map_sample(coords.xy)");
        let tile = Drawing::new(
            gpu,
            &atlas,
            SampleMode::Hardware,
            Lookup::Tile,
            "map_sample(vec4f(0.5, 0.25, 0.25, 0.25), coords.xy)",
        );
        for inputs in [0.4, 1.0, 2.7, 7.0].map(|texels| turned(16.0, texels, 0.5)) {
            let error = worst(
                &tile.draw(&repeating().with_lookup(Lookup::Tile), &inputs),
                &own.draw(&repeating(), &inputs),
            );
            assert!(error <= 3.0, "{error} at {inputs:?}");
        }
    });
}

#[test]
fn lookups_that_mean_nothing_are_refused() {
    let convert = |state: SamplerState| mipchain::wgpu::SamplerDescriptor::try_from(&state);
    assert_error!(convert(nearest().with_anisotropy(16)), InvalidSampler, "Lookup::Sharp");
    assert_error!(convert(nearest().with_lookup(Lookup::Sharp)), InvalidSampler, "linear");
    let (cubic, cube) =
        (SamplerState::default().with_lookup(Lookup::Cubic), Shape::cube(4).unwrap());
    assert_error!(
        reference::Sampler::new(&noise(cube, T::R8Unorm, 1), .., &cubic),
        InvalidSampler,
        "a cube"
    );
    each_gpu_of(Tier::Default, |gpu| {
        let layout = |kind| {
            SampleLayout::new(&gpu.device, 0, &[Slot::new("a", kind).with_lookup(Lookup::Sharp)])
        };
        assert_error!(layout(Kind::D3), InvalidSampler, "not a volume");
        let view = MipTexture::new(&gpu.device, d2(4, 4), T::R8Unorm).unwrap().view().unwrap();
        let sampler = Sampler::new(&gpu.device, &cubic).unwrap();
        assert_error!(
            layout(Kind::D2).unwrap().bind(&[(&view, &sampler)]),
            Mismatch,
            "sharp",
            "cubic"
        );
    });
}

#[test]
fn a_shader_that_uses_no_lookup_is_translated_without_them() {
    let source = mipchain::wgsl::library().to_owned()
        + "@group(0) @binding(0) var t: texture_2d<f32>; @group(0) @binding(1) var s: sampler;
        @fragment fn main(@location(0) uv: vec2f) -> @location(0) vec4f {
            return mipchain_sample_2d(t, s, mipchain_sampler(0.0), uv, 0.0);
        }";
    let mut module = naga::front::wgsl::parse_str(&source).unwrap();
    naga::compact::compact(&mut module, naga::compact::KeepUnused::No);
    let mut names: Vec<_> =
        module.functions.iter().map(|(_, function)| function.name.clone().unwrap()).collect();
    names.sort();
    assert_eq!(names, ["mipchain_bias", "mipchain_sample_2d", "mipchain_sampler"]);
}
