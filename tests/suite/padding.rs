//! Colour under alpha 0, and the halo that it makes when it is drawn.

use mipchain::wgpu::{TextureFormat as T, TextureUsages as U};
use mipchain::{
    Compression, Edge, HostChain, Kind, LoadOptions, MipTexture, Options, SampleLayout, Sampler,
    SamplerState, Shape, Slot, cpu,
};

use crate::support::*;

const RED: [f64; 4] = [1.0, 0.0, 0.0, 1.0];
const BLUE: [f64; 4] = [0.0, 0.0, 1.0, 1.0];

/// White on transparent black, with a hard edge.
fn disc() -> HostChain {
    let is_inside = |[x, y, _]: [u32; 3]| (f64::from(x) - 63.5).hypot(f64::from(y) - 63.5) < 40.0;
    painted(d2(128, 128).with_levels(1).unwrap(), T::Rgba8UnormSrgb, |p| {
        [f64::from(is_inside(p)); 4]
    })
}

/// Islands of noise, some of them faint.
fn islands(shape: Shape, format: T) -> HostChain {
    painted(shape, format, |p| {
        let is_land = random(5, [p[0] / 5, p[1] / 4, p[2]], 0) < 0.25;
        [0, 1, 2, 3].map(|c| if c < 3 || is_land { random(6, p, c) } else { 0.0 })
    })
}

/// The darkest sRGB code round the disc over white, at each half step to LOD 3: blended, and cut out.
fn rings(gpu: &Gpu, textures: &[&MipTexture]) -> Vec<[f64; 2]> {
    let layout = SampleLayout::new(&gpu.device, 1, &[Slot::new("map", Kind::D2)]).unwrap();
    let probe = Probe::new(gpu, &layout, "map_sample_level(coords.xy, lod, 0.0)");
    let sampler = Sampler::new(&gpu.device, &SamplerState::default()).unwrap();
    let ring = |texture: &&MipTexture| {
        let (group, mut darkest) =
            (layout.bind(&[(&texture.view().unwrap(), &sampler)]).unwrap(), [1.0_f64; 2]);
        for (half_steps, angle) in
            (0..=6).flat_map(|steps| [0.0_f32, 0.8, 2.1, 4.0].map(|angle| (steps, angle)))
        {
            let (lod, [x, y]) = (
                half_steps as f32 / 2.0,
                [angle.cos(), angle.sin()].map(|part| 0.5 + part * 40.0 / 128.0),
            );
            let step = lod.exp2() / 128.0 / 5.0;
            let (origin, ddx, ddy) =
                ([x - 8.0 * step, y - 8.0 * step, 0.0], [step, 0.0, 0.0], [0.0, step, 0.0]);
            for (_, [red, .., alpha]) in texels(
                &probe.render(&group, &Inputs { origin, ddx, ddy, lod, ..Inputs::default() }),
                0,
            ) {
                darkest = [
                    darkest[0].min(red * alpha + 1.0 - alpha),
                    darkest[1].min(if alpha >= 0.5 { red } else { 1.0 }),
                ];
            }
        }
        darkest.map(|linear| 255.0 * (1.055 * linear.powf(1.0 / 2.4) - 0.055))
    };
    textures.iter().map(ring).collect()
}

#[test]
fn a_white_disc_over_white_has_no_ring() {
    let padded = Options::color().with_padding();
    let mut on_cpu = disc().with_full_chain().unwrap();
    cpu::pad(&mut on_cpu, &padded.clone().with_levels(..1)).unwrap();
    cpu::generate(&mut on_cpu, &padded).unwrap();
    each_gpu(|gpu| {
        let load = |options: LoadOptions| gpu.generator.load(&gpu.queue, disc(), &options).unwrap();
        let top = gpu.texture(disc().shape(), disc().format(), U::TEXTURE_BINDING | U::COPY_DST);
        let top = MipTexture::from_texture(&gpu.device, top, Kind::D2).unwrap();
        top.write_level(&gpu.queue, 0, 0, disc().level(0, 0).unwrap()).unwrap();
        let added =
            gpu.generator.add_mips_blocking(&gpu.queue, top.texture(), Kind::D2, &padded).unwrap();
        let textures = [
            &load(LoadOptions::color()),
            &load(LoadOptions::color().with_padding()),
            &load(LoadOptions::color().with_padding().with_srgb_view()),
            &load(LoadOptions::color().with_padding().with_authored_levels_only()),
            &load(LoadOptions::color().with_padding().with_compression(Compression::Bc3)),
            &MipTexture::from_texture(&gpu.device, added.texture, Kind::D2).unwrap(),
            &gpu.submit(|encoder| gpu.generator.compress(encoder, &top, Compression::Bc3, &padded))
                .unwrap(),
            &MipTexture::upload(&gpu.device, &gpu.queue, &on_cpu).unwrap(),
        ];
        let rings = rings(gpu, &textures);
        println!("measured: {rings:.0?}");
        assert!(rings[0][0] < 230.0 && rings[0][1] < 195.0, "it needs no padding: {rings:?}");
        assert!(rings[1..].as_flattened().iter().all(|&code| code >= 253.0), "{rings:?}");
    });
}

#[test]
fn it_matches_the_reference_and_changes_only_hidden_colour() {
    let cases = [
        (islands(d2(67, 45), T::Rgba8UnormSrgb), Options::color().with_edge(Edge::Wrap)),
        (
            islands(Shape::d2_array(40, 1, 3).unwrap(), T::Rgba16Float),
            Options::color().with_layers(1..).with_levels(..3),
        ),
        (
            islands(Shape::cube(12).unwrap(), T::Rgba8Unorm),
            Options::color().with_content(mipchain::Content::Srgb),
        ),
        (islands(d2(70, 70), T::Rgb10a2Unorm), Options::data()),
    ];
    for (input, options) in sweep(cases, 2) {
        each_main_engine(|engine| {
            let options = options.clone();
            let Some(plain) = engine.generate(&input, &options) else { return };
            let padded = engine.generate(&input, &options.clone().with_padding()).unwrap();
            let mut expected = plain.clone();
            mipchain::reference::pad(&mut expected, &options).unwrap();
            for part in plain.subresources().filter(|part| part.level == 0) {
                expected.write_level(0, part.layer, part.data).unwrap();
            }
            let worst = mipchain::compare(&padded, &expected).unwrap().largest();
            assert!(
                worst.error <= 1.001 * code(input.format(), 1.0)[0],
                "{engine}, {input}: {worst}"
            );
            assert!(padded != plain, "{engine}, {input}");
            for level in 0..input.shape().level_count() {
                for ((position, before), (_, after)) in
                    texels(&plain, level).zip(texels(&padded, level))
                {
                    assert!(
                        before[3] == after[3] && (before[3] == 0.0 || before == after),
                        "{engine}, {input}, {level}, {position:?}"
                    );
                }
            }
        });
    }
}

/// Pads every level on the reference, the CPU and each device.
fn each_padding(input: &HostChain, edge: Edge, check: impl Fn(&HostChain)) {
    let options = Options::color().with_edge(edge);
    for pad in [mipchain::reference::pad, cpu::pad] {
        let mut chain = reference(input, &options);
        pad(&mut chain, &options).unwrap();
        check(&chain);
    }
    each_gpu(|gpu| {
        let top =
            MipTexture::upload(&gpu.device, &gpu.queue, &input.clone().with_levels(1).unwrap())
                .unwrap();
        let texture = MipTexture::new(&gpu.device, input.shape(), input.format()).unwrap();
        gpu.submit(|encoder| {
            gpu.generator.generate_from(
                encoder,
                top.texture(),
                &texture,
                &options.clone().with_padding(),
            )
        })
        .unwrap();
        check(&gpu.read_back(&texture));
    });
}

fn color(chain: &HostChain, level: u32, [x, y]: [u32; 2]) -> [f64; 3] {
    let [r, g, b, _] = chain.texel(level, [x, y, 0]).unwrap();
    [r, g, b]
}

#[test]
fn one_faint_texel_colours_every_level_and_a_clear_layer_is_left_alone() {
    let texel = |p: [u32; 3]| {
        if p == [200, 3, 0] { [0.2, 0.4, 0.6, 1.0 / 255.0] } else { [1.0, 0.0, 0.0, 0.0] }
    };
    let input = painted(Shape::d2_array(301, 70, 2).unwrap(), T::Rgba8UnormSrgb, texel);
    each_padding(&input, Edge::Clamp, |chain| {
        for (position, found) in (0..9).flat_map(|level| texels(chain, level)) {
            assert_eq!(
                found[..3],
                if position[2] == 0 { [0.2, 0.4, 0.6] } else { [1.0, 0.0, 0.0] },
                "{position:?}"
            );
        }
    });
}

#[test]
fn each_side_of_a_gutter_takes_its_own_island_and_edges_wrap() {
    // The gutter between them straddles no coarse texel's edge.
    let texel = |[x, ..]: [u32; 3]| match x {
        0..9 => RED,
        11..40 => BLUE,
        _ => [0.0, 1.0, 0.0, 0.0],
    };
    for (edge, last) in [(Edge::Clamp, BLUE), (Edge::Wrap, RED)] {
        each_padding(&painted(d2(64, 8), T::Rgba8UnormSrgb, texel), edge, |chain| {
            // Beside an island it is that island's alone. Three texels off, a little is from farther away.
            for (x, wanted, within) in [
                (9, RED, 0.0),
                (10, BLUE, 0.0),
                (40, BLUE, 0.0),
                (63, last, 0.0),
                (42, BLUE, 0.05),
                (61, last, 0.05),
            ] {
                let found = color(chain, 0, [x, 4]);
                assert!(
                    (0..3).all(|c| (found[c] - wanted[c]).abs() <= within),
                    "{edge:?} at {x}: {found:?}"
                );
            }
            assert!(
                (0..7).flat_map(|level| texels(chain, level)).all(|(_, texel)| texel[1] == 0.0)
            );
        });
    }
}

#[test]
fn every_srgb_code_and_infinity_keep_their_bits() {
    let codes = painted(d2(256, 2), T::Rgba8UnormSrgb, |[x, y, _]| {
        [f64::from(x) / 255.0, 0.0, 1.0, f64::from(y)]
    });
    each_padding(&codes, Edge::Clamp, |chain| {
        assert_eq!(chain.level(0, 0).unwrap()[1024..], codes.level(0, 0).unwrap()[1024..])
    });
    let row = [[65_504.0, 2.0, -3.0, 1.0], [0.0; 4], [f64::INFINITY, 0.0, 0.0, 1.0], [0.0; 4]];
    each_padding(
        &painted(d2(4, 1), T::Rgba16Float, |p| row[p[0] as usize]),
        Edge::Clamp,
        |chain| {
            let bright = [65_504.0, 2.0, -3.0];
            assert_eq!(
                [0, 1, 2, 3].map(|x| color(chain, 0, [x, 0])),
                [bright, bright, [f64::INFINITY, 0.0, 0.0], bright]
            );
        },
    );
}

#[test]
fn padding_that_means_nothing_is_refused() {
    let padded = Options::default().with_padding();
    let region = padded.clone().with_region(Default::default(), Default::default());
    each_main_engine(|engine| {
        for (shape, format, options, reason) in [
            (d2(4, 4), T::Rg8Unorm, &padded, "alpha channel"),
            (Shape::d3(4, 4, 4).unwrap(), T::Rgba8Unorm, &padded, "volume"),
            (d2(4, 4), T::Rgba8Unorm, &region, "region"),
        ] {
            let input = noise(shape, format, 1);
            if engine.takes(&input) {
                assert_error!(engine.try_generate(&input, options), InvalidOptions, reason);
            }
        }
        let lone = painted(d2(1, 1), T::Rgba8Unorm, |_| [1.0, 0.0, 0.0, 0.0]);
        assert_eq!(engine.generate(&lone, &padded).unwrap(), lone);
    });
    assert_error!(
        cpu::pad(&mut HostChain::new(d2(4, 4), T::Bc3RgbaUnorm).unwrap(), &padded),
        UnsupportedFormat
    );
    each_gpu_of(Tier::Default, |gpu| {
        let drawn = gpu.texture(d2(4, 4), T::Rgba8Unorm, U::TEXTURE_BINDING | U::RENDER_ATTACHMENT);
        assert_error!(gpu.generator.prepare(&drawn, &padded), MissingUsage, "padding", "COPY_DST");
    });
}

#[cfg(feature = "cli")]
#[test]
fn the_command_pads_every_level_before_it_encodes() {
    let sandbox = crate::support::sandbox::Sandbox::new();
    sandbox.put("disc.png", &disc());
    sandbox.run("generate disc.png --format bc7-rgba-unorm-srgb -o blocks.dds", 0);
    for arguments in [
        "disc.png",
        "disc.png --device gpu",
        "disc.png --format bc7-rgba-unorm-srgb",
        "blocks.dds --keep-mips",
    ] {
        let chain =
            sandbox.generate(&format!("{arguments} --pad")).convert(T::Rgba8UnormSrgb).unwrap();
        let darkest = (0..8)
            .flat_map(|level| texels(&chain, level))
            .fold(1.0, |least, (_, texel)| texel[0].min(least));
        // The blocks of the last have moved their own edge's colour.
        assert!(
            darkest * 255.0 >= if arguments.starts_with("disc") { 253.0 } else { 200.0 },
            "{arguments}: {darkest}"
        );
    }
    assert!(
        sandbox.run("generate disc.png --pad --format r8unorm -o out.dds", 1).contains("alpha")
    );
}
