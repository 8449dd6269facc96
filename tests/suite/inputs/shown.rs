//! A file's orientation and swizzle, where the target cannot record them.

use mipchain::io::Container;
use mipchain::wgpu::TextureFormat as T;
use mipchain::{HostChain, LoadOptions};

use super::{assert_near, first_codes, made};
use crate::compressed::assert_samples_as;
use crate::damaged_files::patched;
use crate::files::{read, written};
use crate::support::*;

const ORANGE: [u8; 4] = [200, 100, 10, 255];
const BLUE: [u8; 4] = [10, 100, 200, 255];

/// 8x8 that shows orange above blue, stored the other way round by one key.
fn files() -> [Vec<u8>; 2] {
    let stored = [BLUE.repeat(32), ORANGE.repeat(32)].concat();
    [("KTXorientation", &b"ru\0"[..]), ("KTXswizzle", b"bgra\0")]
        .map(|pair| patched(made::ktx2(43, 2, 1, &[pair], &stored), &[(20, 8), (24, 8)]))
}

#[test]
fn pictures_and_dds_show_what_the_file_says() {
    for chain in files().map(|file| read(&file).unwrap()) {
        assert_eq!(chain.to_image(0, 0).unwrap()[(0, 0)].0, ORANGE);
        assert_eq!(chain.to_sheet().unwrap().to_image(0, 0).unwrap()[(4, 4)].0, ORANGE);
        let blocks = chain.convert(T::Bc7RgbaUnormSrgb).unwrap();
        for (chain, container) in
            [(&chain, Container::Png), (&chain, Container::Dds), (&blocks, Container::Dds)]
        {
            let copy = read(&written(chain, container)).unwrap();
            assert_eq!((copy.format(), copy.flipped_axes()), (chain.format(), [false; 3]));
            assert_near(first_codes(&copy, 0, 0), ORANGE);
        }
    }
}

#[test]
fn a_sheet_does_not_darken_premultiplied_colour_again() {
    let half = read(&made::exr(&[("R", 0.214), ("G", 0.0), ("B", 0.0), ("A", 0.5)], 2)).unwrap();
    assert_near(half.to_sheet().unwrap().to_image(0, 0).unwrap()[(4, 4)].0, [182, 55, 55, 255]);
}

#[test]
fn the_loader_applies_a_swizzle_and_turns_only_on_request() {
    each_gpu_of(Tier::Full, |gpu| {
        let [flipped, swizzled] = files();
        let blocks = written(
            &read(&swizzled).unwrap().convert(T::Bc7RgbaUnormSrgb).unwrap(),
            Container::Ktx2,
        );
        let usual = LoadOptions::default().with_authored_levels_only();
        for (file, options, top, format) in [
            (&swizzled, usual.clone(), ORANGE, T::Rgba8UnormSrgb),
            (&blocks, usual.clone(), ORANGE, T::Bc7RgbaUnormSrgb),
            (&flipped, usual.clone(), BLUE, T::Rgba8UnormSrgb),
            (&flipped, usual.clone().with_upright_texels(), ORANGE, T::Rgba8UnormSrgb),
        ] {
            let texture = gpu.generator.load(&gpu.queue, file, &options).unwrap();
            let mut expected = HostChain::new(texture.shape(), T::Rgba8UnormSrgb).unwrap();
            let bottom = if top == BLUE { ORANGE } else { BLUE };
            expected.write_level(0, 0, &[top.repeat(32), bottom.repeat(32)].concat()).unwrap();
            assert_eq!(texture.format(), format);
            assert_samples_as(gpu, &texture, &expected, 0.03);
        }
    });
}

#[test]
fn a_swizzle_that_changes_nothing_leaves_blocks_alone() {
    let file = made::ktx2(141, 1, 1, &[("KTXswizzle", b"rg01\0")], &[9; 16]);
    let copy = read(&written(&read(&file).unwrap(), Container::Dds)).unwrap();
    assert_eq!(copy.level(0, 0).unwrap(), [9; 16]);
}

#[cfg(feature = "cli")]
#[test]
fn the_command_applies_them_before_it_encodes() {
    let sandbox = sandbox::Sandbox::new();
    for file in files() {
        sandbox.write("in.ktx2", &file);
        sandbox.put("blocks.ktx2", &sandbox.get("in.ktx2").convert(T::Bc7RgbaUnormSrgb).unwrap());
        for arguments in ["in.ktx2", "in.ktx2 --format bc7-rgba-unorm-srgb", "blocks.ktx2"] {
            let text = sandbox.run(&format!("generate {arguments} --device cpu -o out.dds"), 0);
            assert!(
                text.lines().all(|line| line.starts_with("note: ") && line.contains(" -")),
                "{text}"
            );
            (0..2).for_each(|level| {
                assert_near(first_codes(&sandbox.get("out.dds"), level, 0), ORANGE)
            });
        }
        sandbox.run("preview in.ktx2 -o sheet.png", 0);
        assert_eq!(sandbox.get("sheet.png").to_image(0, 0).unwrap()[(4, 4)].0, ORANGE);
    }
}
