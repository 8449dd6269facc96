//! Loading a texture without its top levels.

use mipchain::io::{self, Container, Limits, WriteOptions};
use mipchain::wgpu::{self, TextureFormat as T};
use mipchain::{Compression, Filter, HostChain, LoadOptions, Options, Shape, SizeCap, cpu};

use crate::compressed::basis_writer::{Basis, CODECS};
use crate::compressed::{assert_samples_as, decoded, one_level, slope};
use crate::files::{written, written_with};
use crate::read_only_files::ktx1;
use crate::support::*;

fn dropping(levels: u32) -> SizeCap {
    SizeCap::default().with_dropped_levels(levels)
}

pub fn from_level(chain: &HostChain, first: u32) -> HostChain {
    cpu::drop_levels(chain.clone(), first, &Options::default()).unwrap()
}

#[test]
fn the_strictest_part_decides_and_a_texel_remains() {
    let limits = wgpu::Limits::downlevel_webgl2_defaults();
    let (side, device) =
        (|side| SizeCap::default().with_max_side(side), SizeCap::default().with_device_limit());
    for (cap, shape, first) in [
        (SizeCap::default(), Shape::d2(16_384, 8192), 0),
        (device, Shape::d2(16_384, 8192), 3),
        (device, Shape::d2(4097, 1), 1),
        (device, Shape::d3(8, 8, 1024), 2),
        (side(64), Shape::d2_array(64, 20, 900), 0),
        (side(100).with_dropped_levels(1), Shape::d2(1000, 3), 4),
        (side(1000).with_dropped_levels(2), Shape::d2(1000, 3), 2),
        (side(0), Shape::cube(9), 3),
        (dropping(u32::MAX), Shape::d2(5, 4).map(one_level), 2),
    ] {
        assert_eq!(cap.first_level(shape.unwrap(), &limits), first, "{cap:?}");
    }
}

#[test]
fn the_levels_that_remain_are_those_of_the_full_chain() {
    let kaiser = Options::color().with_filter(Filter::Kaiser);
    let rules = [
        Options::data(),
        Options::color(),
        Options::cutout(0.6),
        Options::color().with_coverage(0.6),
        Options::normal_map(),
        kaiser,
    ];
    for options in rules {
        for (shape, format) in [
            (d2(203, 96), T::Rgba8Unorm),
            (Shape::cube(40).unwrap(), T::Rgba8Unorm),
            (Shape::d2_array(64, 33, 2).unwrap(), T::Rgba16Float),
            (Shape::d3(32, 9, 20).unwrap(), T::Rgba8Unorm),
        ] {
            let top = noise(one_level(shape), format, 3);
            let mut whole = top.clone().with_full_chain().unwrap();
            cpu::generate(&mut whole, &options).unwrap();
            for count in [1, 2, 5] {
                let rest = cpu::drop_levels(top.clone(), count, &options).unwrap();
                assert_eq!(rest, from_level(&whole, count), "{options:?}, from level {count}");
            }
        }
    }
    assert_error!(
        cpu::drop_levels(noise(d2(4, 4), T::R8Unorm, 1), 3, &Options::data()),
        OutOfRange
    );
}

#[test]
fn a_picture_past_the_devices_limit_is_refused_by_the_options_name_or_fitted() {
    each_gpu(|gpu| {
        let limit = gpu.device.limits().max_texture_dimension_2d.min(8192);
        let limits = wgpu::Limits { max_texture_dimension_2d: limit, ..gpu.device.limits() };
        let small =
            (limit < gpu.device.limits().max_texture_dimension_2d).then(|| gpu.fresh(limits));
        let gpu = small.as_ref().unwrap_or(gpu);
        let picture = noise(one_level(d2(2 * limit + 2, 6)), T::Rgba8UnormSrgb, 1);
        let (file, options) = (written(&picture, Container::Png), LoadOptions::cutout(0.5));
        assert_error!(gpu.generator.load(&gpu.queue, &file, &options), TooLarge, "with_size_cap");

        let options = options.with_size_cap(SizeCap::default().with_device_limit());
        let texture = gpu.generator.load(&gpu.queue, &file, &options).unwrap();
        let mut whole = picture.with_full_chain().unwrap();
        cpu::generate(&mut whole, &Options::cutout(0.5)).unwrap();
        assert_eq!(gpu.read_back(&texture), from_level(&whole, 2));
    });
}

#[test]
fn every_container_gives_some_of_its_levels() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    for shape in every_kind() {
        let chain = random_bytes(shape, T::Bc1RgbaUnorm, 1);
        let mut files = vec![
            written(&chain, Container::Dds),
            written_with(&chain, Container::Ktx2, &WriteOptions::default().with_zstd()),
            ktx1::Writer::new(ktx1::RGB8, shape).file(),
        ];
        files.extend(CODECS.map(|codec| Basis::color(codec, shape).file()));
        if shape.kind() != mipchain::Kind::D3 {
            files.extend(
                [CODECS[0], CODECS[1]].map(|codec| Basis::color(codec, shape).own_container()),
            );
        }
        for file in files {
            std::fs::write(&path, file).unwrap();
            let (whole, limits) = (io::load(&path).unwrap(), Limits::default());
            assert_eq!(io::load_levels(&path, 1.., &limits).unwrap(), from_level(&whole, 1));
            assert_eq!(
                io::load_levels(&path, 2..3, &limits).unwrap(),
                from_level(&whole, 2).with_levels(1).unwrap()
            );
            assert!(
                io::load_levels(&path, 20.., &limits)
                    .unwrap_err()
                    .to_string()
                    .contains("does not fit")
            );
        }
    }
}

#[test]
fn dropped_levels_are_never_decoded() {
    let chain = noise(d2(64, 64), T::Rgba8Unorm, 1);
    let mut file = written_with(&chain, Container::Ktx2, &WriteOptions::default().with_zstd());
    // KTX2 has its largest level last.
    let start = u64::from_le_bytes(file[80..88].try_into().unwrap()) as usize;
    file[start..].fill(0xff);
    each_gpu(|gpu| {
        assert_error!(gpu.generator.load(&gpu.queue, &file, &LoadOptions::data()), Malformed);
        let texture =
            gpu.generator.load(&gpu.queue, &file, &LoadOptions::data().with_size_cap(dropping(1)));
        assert_eq!(gpu.read_back(&texture.unwrap()), from_level(&chain, 1));
    });
}

#[test]
fn blocks_stay_compressed_where_the_new_top_is_whole_blocks() {
    each_gpu_of(Tier::Full, |gpu| {
        let format = T::Bc1RgbaUnorm;
        let authored = slope(d2(48, 24), format);
        let load = |chain: &HostChain, options: LoadOptions, levels| {
            gpu.generator.load(&gpu.queue, chain, &options.with_size_cap(dropping(levels))).unwrap()
        };
        for (levels, dropped, is_whole) in
            [(0, 1, true), (0, 2, false), (1, 1, true), (1, 2, false), (2, 1, true)]
        {
            let input = authored.clone().with_levels(levels).unwrap();
            let missing = Options::default().with_levels(input.shape().level_count()..);
            let expected = from_level(
                &reference(&decoded(&input).with_full_chain().unwrap(), &missing),
                dropped,
            );
            let texture = load(&input, LoadOptions::data(), dropped);
            let is_kept = is_whole && gpu.has(format);
            assert_eq!(
                (texture.shape(), texture.decoded_from()),
                (expected.shape(), (!is_kept).then_some(format))
            );
            assert_samples_as(gpu, &texture, &expected, 0.04);
            if is_kept && levels == 0 && !gpu.is_opengl() {
                assert_eq!(gpu.read_back(&texture), from_level(&authored, dropped));
            }
        }

        let texels = decoded(&authored).with_levels(1).unwrap();
        let small = load(&texels, LoadOptions::data().with_compression(Compression::Bc1), 1);
        assert_eq!((small.shape(), small.format().is_compressed()), (d2(24, 12), gpu.has(format)));
        let short = load(&texels, LoadOptions::data().with_authored_levels_only(), 2);
        assert_eq!(short.shape(), one_level(d2(12, 6)));

        for levels in [0, 1] {
            let basis = Basis::color(CODECS[0], d2(16, 16).with_levels(levels).unwrap());
            let options = LoadOptions::color().with_size_cap(dropping(1));
            let texture = gpu.generator.load(&gpu.queue, &basis.file(), &options).unwrap();
            assert_eq!(
                (texture.shape(), texture.format().is_compressed()),
                (d2(8, 8), gpu.has(format))
            );
        }
    });
}

#[test]
fn a_capped_texture_is_padded() {
    let dot = painted(one_level(d2(16, 16)), T::Rgba8UnormSrgb, |[x, ..]| {
        if x < 4 { [1.0, 0.0, 0.0, 1.0] } else { [0.0; 4] }
    });
    each_gpu_of(Tier::Default, |gpu| {
        let options = LoadOptions::color().with_padding().with_size_cap(dropping(1));
        let found = gpu.read_back(&gpu.generator.load(&gpu.queue, &dot, &options).unwrap());
        assert_eq!((channel(&found, 0, 0), channel(&found, 0, 3)[2]), (vec![255; 64], 0));
    });
}

#[cfg(feature = "cli")]
#[test]
fn the_command_drops_levels_and_resizes_by_a_share() {
    use crate::support::sandbox::{Sandbox, picture};

    let sandbox = Sandbox::new();
    sandbox.put("in.png", &picture(100, 60, 5));
    let whole = sandbox.generate("in.png --keep-coverage 0.5");
    assert_eq!(sandbox.generate("in.png --keep-coverage 0.5 --max-size 49"), from_level(&whole, 2));
    assert_eq!(sandbox.generate("in.png --keep-coverage 0.5 --max-size 100"), whole);
    assert_eq!(
        sandbox.generate("in.png --max-size 50 --levels 2").shape(),
        d2(50, 30).with_levels(2).unwrap()
    );
    assert_eq!(sandbox.generate("in.png --resize 50%"), sandbox.generate("in.png --resize 50x30"));
    assert_eq!(sandbox.generate("in.png --resize 12.5% --max-size 6").shape(), d2(6, 4));
    assert_eq!(sandbox.generate("in.png --resize 0.01%").shape(), d2(1, 1));

    let blocks = random_bytes(d2(32, 32), T::Bc1RgbaUnorm, 1);
    sandbox.put("blocks.dds", &blocks);
    assert_eq!(sandbox.generate("blocks.dds --keep-mips --max-size 8"), from_level(&blocks, 2));
    assert_eq!(sandbox.generate("blocks.dds --max-size 8").format(), T::Bc1RgbaUnorm);
    sandbox.put("short.ktx2", &random_bytes(d2(32, 32).with_levels(3).unwrap(), T::R8Unorm, 2));
    let widened = "short.ktx2 --keep-mips --roughness-from in.png";
    assert_eq!(
        sandbox.generate(&format!("{widened} --max-size 16")),
        from_level(&sandbox.generate(widened), 1)
    );
    for wrong in [
        "--max-size 0",
        "--max-size 1.5",
        "--resize 0%",
        "--resize=-5%",
        "--resize nan%",
        "--resize 12,5%",
        "--resize %",
    ] {
        assert!(
            sandbox.run(&format!("generate in.png -o out.ktx2 {wrong}"), 2).contains("expected")
        );
    }
    assert!(sandbox.run("generate in.png -o out.ktx2 --resize 1e30%", 1).contains("32768"));
}
