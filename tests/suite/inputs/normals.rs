//! Normal maps as other tools leave them, and as other tools want them.

use mipchain::io::Container;
use mipchain::wgpu::TextureFormat as T;
use mipchain::{Holds, HostChain, Intent, LoadOptions, Note, Options, cpu};

use super::{assert_near, first_codes, made};
use crate::compressed::basis_writer::{Basis, Channels, Codec};
use crate::compressed::{assert_samples_as, one_level};
use crate::files::{read, written};
use crate::support::*;

const TILT: [u8; 4] = [166, 77, 238, 255];
const Y_IN_ALPHA: [u8; 4] = [166, 166, 166, 77];

fn solid(codes: [u8; 4], format: T) -> HostChain {
    let plain = painted(one_level(d2(16, 16)), T::Rgba8Unorm, |_| {
        codes.map(|code| f64::from(code) / 255.0)
    });
    plain.convert(format).unwrap()
}

fn normals() -> Intent {
    Intent::default().with_holds(Holds::Normals)
}

/// Each file with y in alpha, and the note that it gets.
fn two_channel_files() -> Vec<(Vec<u8>, Note)> {
    let block = made::astc_block(Y_IN_ALPHA);
    let keyed =
        |letters: &[u8], block: [u8; 16]| made::ktx2(157, 1, 1, &[("KTXswizzle", letters)], &block);
    vec![
        (made::ktx2(157, 1, 1, &[], &block), Note::YInAlpha),
        (made::ktx2(158, 2, 1, &[], &block), Note::YInAlpha),
        (written(&solid(Y_IN_ALPHA, T::Rgba8Unorm), Container::Png), Note::YInAlpha),
        (written(&solid(Y_IN_ALPHA, T::Bc3RgbaUnorm), Container::Dds), Note::YInAlpha),
        (written(&solid(Y_IN_ALPHA, T::Bc7RgbaUnorm), Container::Ktx2), Note::YInAlpha),
        (written(&solid(Y_IN_ALPHA, T::Rgba16Unorm), Container::Ktx2), Note::YInAlpha),
        (keyed(b"ra01\0", block), Note::Unswizzled),
        (keyed(b"ag11\0", made::astc_block([255, 77, 0, 166])), Note::Unswizzled),
    ]
}

#[test]
fn y_is_found_in_alpha_and_a_constant_is_not_z() {
    for (file, note) in two_channel_files() {
        let input = read(&file).unwrap().interpret(&normals()).unwrap();
        assert_eq!(input.notes, [note]);
        let mut chain = input.chain.with_full_chain().unwrap();
        cpu::generate(&mut chain, &input.options).unwrap();
        [0, 1].into_iter().for_each(|level| assert_near(first_codes(&chain, level, 0), TILT));
        let pair = chain.convert_with(T::Bc5RgUnorm, &input.options).unwrap();
        assert_near(first_codes(&pair, 0, 0), [166, 77, 0, 255]);
    }
    let keyed = read(&two_channel_files()[6].0).unwrap();
    assert_near(
        first_codes(&keyed.convert_with(T::Rgba8Unorm, &Options::normal_map()).unwrap(), 0, 0),
        TILT,
    );
}

#[test]
fn nothing_is_guessed_of_data_or_of_whole_normals() {
    for (codes, holds) in [
        (Y_IN_ALPHA, Holds::Data),
        ([166, 77, 238, 90], Holds::Normals),
        ([201, 201, 201, 255], Holds::Normals),
        ([0; 4], Holds::Normals),
    ] {
        let input =
            solid(codes, T::Rgba8Unorm).interpret(&Intent::default().with_holds(holds)).unwrap();
        assert_eq!((first_codes(&input.chain, 0, 0), input.notes), (codes, vec![]));
    }
}

#[test]
fn the_loader_finds_y_too_and_keeps_bc_small() {
    each_gpu_of(Tier::Full, |gpu| {
        let load = |file: &Vec<u8>| {
            gpu.generator.load(&gpu.queue, file, &LoadOptions::normal_map()).unwrap()
        };
        for (file, _) in sweep(two_channel_files(), 3) {
            let texture = load(&file);
            let expected = authored(texture.shape(), T::Rgba8Unorm, |_, _| {
                TILT.map(|code| f64::from(code) / 255.0)
            });
            assert_samples_as(gpu, &texture, &expected, 3.0 / 255.0);
        }
        for codec in [Codec::Etc1s, Codec::Uastc] {
            let basis =
                Basis { codec, shape: d2(16, 16), channels: Channels::Rgba, is_srgb: false };
            let (texture, expected) =
                (load(&basis.file()), basis.texels().interpret(&normals()).unwrap());
            assert_eq!(
                (texture.format(), &expected.notes[..]),
                (T::Bc7RgbaUnorm, &[Note::YInAlpha][..])
            );
            assert_samples_as(gpu, &texture, &expected.chain, 0.04);
        }
    });
}

#[cfg(feature = "cli")]
#[test]
fn the_command_filters_vectors_whatever_the_swizzle() {
    let sandbox = sandbox::Sandbox::new();
    sandbox.put("tilt.png", &solid(TILT, T::Rgba8Unorm));
    sandbox.put("pair.ktx2", &solid(TILT, T::Rg8Unorm));
    sandbox.put("grey.png", &solid(Y_IN_ALPHA, T::Rgba8Unorm));
    sandbox.put("nm.png", &solid([255, 77, 0, 166], T::Rgba8Unorm));
    for (arguments, wanted, is_guess) in [
        ("tilt.png --swizzle 1g0r", [255, 77, 0, 166], false),
        ("tilt.png --swizzle 1G0r --format bc3-rgba-unorm --resize 8x8", [255, 178, 0, 166], false),
        (
            "tilt.png --swizzle rrrg --format bc7-rgba-unorm --quality realtime --device gpu",
            Y_IN_ALPHA,
            false,
        ),
        ("pair.ktx2 --swizzle 1g0r", [255, 77, 0, 166], false),
        ("tilt.png --swizzle rGba", [166, 178, 238, 255], false),
        ("tilt.png --swizzle rg01", [166, 77, 0, 255], false),
        ("nm.png --swizzle ag01", [166, 77, 0, 255], false),
        ("grey.png --swizzle ra01 --format bc5-rg-unorm", [166, 77, 0, 255], false),
        ("grey.png --format bc5-rg-unorm", [166, 77, 0, 255], true),
        ("grey.png --swizzle rGba", [166, 178, 238, 255], true),
    ] {
        let text = sandbox.run(&format!("generate {arguments} --normal-map -o out.ktx2"), 0);
        assert_eq!(
            (text.lines().count(), text.contains("--linear")),
            (is_guess.into(), is_guess),
            "{arguments}: {text}"
        );
        (0..3)
            .for_each(|level| assert_near(first_codes(&sandbox.get("out.ktx2"), level, 0), wanted));
    }
}
