//! Files from other projects. `MIPCHAIN_CORPUS` locates them; `docs/ci.md` lists them.

use std::path::{Path, PathBuf};

use mipchain::wgpu::TextureFormat as T;
use mipchain::{Filter, HostChain, Kind, Options, io};

use crate::support::*;

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let found: Vec<_> =
        entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect();
    assert!(!found.is_empty(), "{} is empty", folder.display());
    found
}

fn load(path: &str) -> HostChain {
    io::load(corpus(path)).unwrap()
}

fn name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

#[test]
#[ignore = "needs the corpus"]
fn every_file_loads_and_generates() {
    for path in files(&corpus(""))
        .iter()
        .filter(|path| !name(path).ends_with(".md") && !name(path).ends_with("LICENSE"))
    {
        let chain = io::load(path).unwrap();
        assert_eq!(
            crate::files::read(&crate::files::written(&chain, io::Container::Ktx2)).unwrap(),
            chain,
            "{}",
            name(path)
        );
        let options = Options::default().with_levels(chain.shape().level_count()..);
        let completed =
            Engine::Cpu.generate(&chain.clone().with_full_chain().unwrap(), &options).unwrap();
        assert!(
            chain
                .subresources()
                .zip(completed.subresources())
                .all(|(old, new)| old.data == new.data),
            "{}",
            name(path)
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn dds_files_match_the_png_beside_them() {
    for path in files(&corpus("dds/pillow")).iter().filter(|path| name(path).ends_with(".png")) {
        let chain = io::load(path.with_extension("dds")).unwrap();
        let expected = mipchain::image::open(path).unwrap().to_rgba8();
        // These PNGs hold BC6H clipped but not sRGB-encoded, and BC5 with a blue of their own.
        let plain = if chain.format() == T::Bc6hRgbUfloat {
            chain.convert(T::Rgba8Unorm).unwrap()
        } else {
            chain.clone()
        };
        let channels = if chain.format().components() == 2 { 2 } else { 4 };
        for (found, wanted) in plain.to_image(0, 0).unwrap().pixels().zip(expected.pixels()) {
            // Decoders round interpolated block colours differently.
            assert!(
                (0..channels).all(|c| found[c].abs_diff(wanted[c]) <= 1),
                "{}: {found:?} instead of {wanted:?}",
                name(path)
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn legacy_dds_headers_give_what_dx10_ones_do() {
    let pairs = files(&corpus("dds/image-dds"))
        .into_iter()
        .map(|path| (path.with_file_name(name(&path).replace("DX9", "DX10")), path));
    let mut pairs: Vec<_> =
        pairs.filter(|(modern, legacy)| modern != legacy && modern.exists()).collect();
    pairs.push((
        corpus("dds/image-dds/nvtt/8.8.8 RGB.dds"),
        corpus("dds/image-dds/nvtt/8.8.8 BGR.dds"),
    ));
    assert!(pairs.len() > 10);
    for (modern, legacy) in pairs {
        assert_eq!(io::load(&legacy).unwrap(), io::load(modern).unwrap(), "{}", name(&legacy));
    }
    let levels = |n: u32| {
        load(&format!("dds/image-dds/permissive/wrong mipmap count {n}.dds")).shape().level_count()
    };
    assert_eq!([1, 2, 3, 4, 5, 6].map(levels), [1, 6, 1, 6, 1, 6]);
    assert_eq!(
        load("dds/image-dds/permissive/BC1 Pretoria Gardens DX10 - array_size=6 issue4.dds"),
        load("dds/image-dds/cube/BC1 Pretoria Gardens DX10.dds")
    );
    assert!(load("dds/image-dds/bc/DX9 DXT4.dds").is_premultiplied());
}

#[test]
#[ignore = "needs the corpus"]
fn ktx2_files_have_the_shape_that_their_name_says() {
    for path in &files(&corpus("ktx2/ktx-cts")) {
        let (chain, name) = (io::load(path).unwrap(), name(path));
        let kinds = [
            ("CUBE_ARRAY", Kind::CubeArray),
            ("CUBE", Kind::Cube),
            ("ARRAY", Kind::D2Array),
            ("_3D", Kind::D3),
            ("", Kind::D2),
        ];
        assert_eq!(
            chain.shape().kind(),
            kinds.iter().find(|(text, _)| name.contains(text)).unwrap().1,
            "{name}"
        );
        assert_eq!(
            (chain.shape().level_count() > 1, chain.is_srgb()),
            (name.contains("MIP"), name.contains("SRGB")),
            "{name}"
        );
        if name.contains("ZSTD") {
            assert_eq!(
                chain,
                io::load(path.with_file_name(name.replace("ZSTD", "ZLIB"))).unwrap(),
                "{name}"
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn level_count_zero_is_one_stored_level_and_five_once_generated() {
    let chain = load("ktx2/ktx-cts-golden-mips/output_R8G8B8A8_UNORM.ktx2");
    assert_eq!(
        (chain.shape().level_count(), chain.with_full_chain().unwrap().shape().level_count()),
        (1, 5)
    );
}

#[test]
#[ignore = "needs the corpus"]
fn the_reference_box_matches_ktx_create() {
    for path in files(&corpus("ktx2/ktx-cts-golden-mips"))
        .iter()
        .filter(|path| name(path).contains("_box_"))
    {
        let golden = io::load(path).unwrap();
        assert_accurate(&reference(&golden, &Options::default()), &golden, 1.0, name(path));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn exif_orientations_come_out_upright() {
    let upright = load("jpeg/hopper.jpg");
    for orientation in 2..=8 {
        let turned = load(&format!("jpeg/hopper_orientation_{orientation}.jpg"));
        let errors =
            texels(&turned, 0).zip(texels(&upright, 0)).map(|((_, a), (_, b))| (a[1] - b[1]).abs());
        assert!(errors.sum::<f64>() / (128.0 * 128.0) < 0.02, "orientation {orientation}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn pngs_keep_their_depth_and_values() {
    for path in files(&corpus("png")).iter().filter(|path| name(path).ends_with(".png")) {
        let (chain, image) = (io::load(path).unwrap(), mipchain::image::open(path).unwrap());
        if name(path).ends_with("16.png") {
            assert_eq!(
                (chain.format(), chain.level(0, 0).unwrap()),
                (T::Rgba16Unorm, bytemuck::cast_slice(&image.to_rgba16())),
                "{}",
                name(path)
            );
        } else {
            assert_eq!(
                (chain.format(), chain.to_image(0, 0).unwrap()),
                (T::Rgba8UnormSrgb, image.to_rgba8()),
                "{}",
                name(path)
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn hdr_files_give_finite_levels() {
    for path in files(&corpus("hdr")) {
        let format =
            if name(&path).contains("FloatRange") { T::Rgba32Float } else { T::Rgba16Float };
        let input = io::load(&path).unwrap().convert(format).unwrap().with_full_chain().unwrap();
        let is_negative = |chain: &HostChain, level| {
            texels(chain, level).any(|(_, texel)| texel.iter().any(|v| *v < 0.0 && v.is_finite()))
        };
        let (expected, may_be_negative) =
            (reference(&input, &Options::default()), is_negative(&input, 0));
        each_main_engine(|engine| {
            engine.check(&input, &Options::default(), &expected, BOX);
            if matches!(engine, Engine::Cpu)
                || name(&path).contains("NanInf")
                    && matches!(engine, Engine::Gpu(_, mipchain::Route::Storage, _))
            {
                let sharp = engine
                    .generate(&input, &Options::default().with_filter(Filter::Lanczos3))
                    .unwrap();
                for level in 1..input.shape().level_count() {
                    assert!(
                        texels(&sharp, level).all(|(_, texel)| texel.iter().all(|v| v.is_finite())),
                        "{engine}, {}",
                        name(&path)
                    );
                    assert!(
                        may_be_negative || !is_negative(&sharp, level),
                        "{engine}, {}",
                        name(&path)
                    );
                }
            }
        });
    }
    let mean = |file: &str| {
        reference(&load(file).with_full_chain().unwrap(), &Options::default())
            .texel(9, [0; 3])
            .unwrap()[1]
    };
    assert!((mean("hdr/BrightRingsNanInf.exr") / mean("hdr/BrightRings.exr") - 1.0).abs() < 0.001);
}

#[test]
#[ignore = "needs the corpus"]
fn real_foliage_keeps_its_coverage_and_real_normals_their_accuracy() {
    for file in ["textures/grass.png", "textures/leaves.png"] {
        let input = load(file).with_full_chain().unwrap();
        let wanted = crate::coverage::share(&input, 0, 0, 0.5).0;
        each_main_engine(|engine| {
            let Some(chain) = engine.generate(&input, &Options::color().with_coverage(0.5)) else {
                return;
            };
            for level in 1..chain.shape().level_count() {
                let (found, count) = crate::coverage::share(&chain, level, 0, 0.5);
                assert!(
                    (found - wanted).abs() <= 0.01_f64.max(1.0 / count),
                    "{engine}, {file}, level {level}: {found} instead of {wanted}"
                );
            }
        });
    }
    let input = load("textures/bricks-n.png").assume_linear().with_full_chain().unwrap();
    let expected = reference(&input, &Options::normal_map());
    each_main_engine(|engine| engine.check(&input, &Options::normal_map(), &expected, NORMALS));
}
