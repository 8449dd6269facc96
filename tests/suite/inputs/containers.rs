//! DDS and KTX2 files that are easily misread, or written wrongly again.

use mipchain::io::{self, Container, DdsHeader, WriteOptions};
use mipchain::wgpu::TextureFormat as T;
use mipchain::{HostChain, Options};

use super::{first_codes, made};
use crate::files::{find, read, written, written_with};
use crate::support::*;

fn codes_of(file: &[u8]) -> [u8; 4] {
    first_codes(&read(file).unwrap(), 0, 0)
}

#[test]
fn bc2_and_bc3_always_have_four_colours() {
    for (letters, alpha) in [(b"DXT3", [255; 8]), (b"DXT5", [255, 255, 0, 0, 0, 0, 0, 0])] {
        // The fourth colour is a third of the way from the second endpoint.
        for (first, wanted) in [(255, 255), (0, 170)] {
            let block = [alpha, [first, first, 255, 255, 255, 255, 255, 255]].concat();
            assert_eq!(codes_of(&made::dds_named(letters, &block)), [wanted, wanted, wanted, 255]);
        }
    }
}

#[test]
fn legacy_layouts_give_their_colours() {
    let mut palette = vec![0; 1024];
    palette[4..8].copy_from_slice(&[200, 100, 50, 255]);
    let a8p8 = made::dds([0x21, 0, 16, 0, 0, 0, 0xff00], &[palette, [1, 60].repeat(16)].concat());
    assert_eq!(codes_of(&a8p8), [200, 100, 50, 60]);

    let ten = |flags, [red, blue]: [u32; 2], word: u32| {
        codes_of(&made::dds(
            [flags, 0, 32, red, 0xf_fc00, blue, 0xc000_0000],
            &word.to_le_bytes().repeat(16),
        ))
    };
    assert_eq!(ten(0x41, [0x3ff, 0x3ff0_0000], 0x7ff0_0000), [255, 0, 0, 85]);
    assert_eq!(ten(0x41, [0x3ff0_0000, 0x3ff], 0x4000_03ff), [255, 0, 0, 85]);
    assert_eq!(ten(0x40, [0x3ff0_0000, 0x3ff], 0x3ff), [255, 0, 0, 255]);
}

#[test]
fn what_would_be_misread_is_refused_by_name() {
    let l6v5u5 = made::dds([0x4_0000, 0, 16, 0x1f, 0x3e0, 0xfc00, 0], &[0xf1, 0xfd].repeat(16));
    assert_error!(read(&l6v5u5), UnsupportedFile, "L6V5U5");
    let mut ycocg = made::dds_named(b"DXT5", &made::NORMAL_BC3);
    ycocg[32..48].copy_from_slice(b"GIMP-DDS\0\0\0\0YCG1");
    assert_error!(read(&ycocg), UnsupportedFile, "YCoCg");
    assert_error!(read(&made::ktx2(97, 10, 1, &[], &[0; 32])), UnsupportedFile, "PQ");
    assert_error!(
        read(&made::ktx2(97, 2, 1, &[], &[0; 32])),
        UnsupportedFile,
        "SRGB",
        "rgba16float"
    );
    let incomplete = made::ktx2(43, 2, 1, &[("KTXcubemapIncomplete", &[1])], &[0; 16]);
    assert_error!(read(&incomplete), UnsupportedFile, "six faces");
}

#[test]
fn every_16_bit_packing_is_widened() {
    // Red is full, green is off and blue is its lowest code. Alpha is full.
    for (vulkan, word, blue) in [
        (2, 0xf01f_u16, 17),
        (3, 0x10ff, 17),
        (4, 0xf801, 8),
        (5, 0x081f, 8),
        (6, 0xf803, 8),
        (7, 0x083f, 8),
        (8, 0xfc01, 8),
        (1_000_340_000, 0xff01, 17),
        (1_000_340_001, 0xf10f, 17),
        (1_000_470_000, 0x841f, 8),
    ] {
        let file = made::ktx2(vulkan, 1, 1, &[], &word.to_le_bytes().repeat(4));
        assert_eq!(codes_of(&file), [255, 0, blue, 255], "format {vulkan}");
    }
}

#[test]
fn a_file_that_says_srgb_in_any_way_is_srgb() {
    let by_flag = made::dds(
        [0x4000_0000 | made::FOUR_CC, made::code(b"DXT1"), 0, 0, 0, 0, 0],
        &made::GREY_BC1,
    );
    assert_eq!(read(&by_flag).unwrap().format(), T::Bc1RgbaUnormSrgb);
    assert_eq!(read(&made::ktx2(37, 2, 1, &[], &[0; 16])).unwrap().format(), T::Rgba8UnormSrgb);
}

#[test]
fn swizzled_blocks_keep_their_mark_until_a_conversion_applies_it() {
    for (file, wanted) in
        [(made::dxt5nm(), [204, 128]), (made::dds_named(b"RXGB", &made::NORMAL_BC3), [204, 128])]
    {
        let chain = read(&file).unwrap();
        for container in [Container::Dds, Container::Ktx2] {
            let again = read(&written(&chain, container)).unwrap();
            assert_eq!(again.level(0, 0).unwrap(), made::NORMAL_BC3);
            assert_eq!(again.convert(T::Rg8Unorm).unwrap().level(0, 0).unwrap()[..2], wanted);
        }
    }
    let unpacked =
        read(&made::dxt5nm()).unwrap().convert_with(T::Rgba8Unorm, &Options::normal_map()).unwrap();
    assert_eq!(first_codes(&unpacked, 0, 0), [204, 128, 229, 255]);
}

#[test]
fn keys_that_a_conversion_outdates_are_applied_or_dropped() {
    let range = [2_f32, -1.0].map(f32::to_le_bytes).concat();
    let pairs = [("KTXanimData", &[0; 12][..]), ("KTXmapRange", &range), ("author", b"me\0")];
    let halves = [0x3a00_u16, 0x3800, 0x3c00, 0x3c00].map(u16::to_le_bytes).concat().repeat(4);
    let chain = read(&made::ktx2(97, 1, 1, &pairs, &halves)).unwrap();
    let keys = |chain: &HostChain| -> Vec<String> {
        let file = written(chain, Container::Ktx2);
        ktx2::Reader::new(&file).unwrap().key_value_data().map(|(key, _)| key.to_owned()).collect()
    };
    assert_eq!(keys(&chain), ["KTXmapRange", "KTXorientation", "KTXwriter", "author"]);
    let bytes = chain.convert(T::Rgba8Unorm).unwrap();
    assert_eq!(first_codes(&bytes, 0, 0), [128, 0, 255, 255]);
    assert_eq!(keys(&bytes), ["KTXorientation", "KTXwriter", "author"]);
}

#[test]
fn a_flipped_cube_opens_as_it_is_and_is_written_upright() {
    let rows = [1, 1, 2, 2].repeat(6);
    let chain = read(&made::ktx2(9, 1, 6, &[("KTXorientation", b"ru\0")], &rows)).unwrap();
    assert_eq!(chain.level(0, 5).unwrap(), [1, 1, 2, 2]);
    let file = written(&chain, Container::Ktx2);
    assert_eq!(file[find(&file, b"KTXorientation") + 15..][..3], *b"rd\0");
    for file in [file, written(&chain, Container::Dds)] {
        assert_eq!(read(&file).unwrap().level(0, 5).unwrap(), [2, 2, 1, 1]);
    }
}

#[test]
fn alpha_has_the_linear_qualifier_in_every_srgb_ktx2_file() {
    for format in [T::Rgba8Unorm, T::Rgba16Unorm, T::Rgb10a2Unorm] {
        let file = written(
            &HostChain::new(d2(2, 2), format).unwrap().assume_srgb().unwrap(),
            Container::Ktx2,
        );
        let descriptor = u32::from_le_bytes(file[48..52].try_into().unwrap()) as usize;
        let channels = [0, 1, 2, 3].map(|sample| file[descriptor + 28 + 16 * sample + 3]);
        assert_eq!(channels, [0, 1, 2, 0x1f], "{format:?}");
    }
}

#[test]
fn a_dds_header_is_legacy_where_that_says_everything() {
    let name = |chain: &HostChain, header| {
        written_with(chain, Container::Dds, &WriteOptions::default().with_dds_header(header))
            [84..88]
            .to_vec()
    };
    let grey = read(&made::dds_named(b"DXT1", &made::GREY_BC1)).unwrap();
    let srgb = grey.clone().assume_srgb().unwrap();
    assert_eq!([&grey, &srgb].map(|chain| name(chain, DdsHeader::Auto)), [b"DXT1", b"DX10"]);
    assert_eq!([name(&srgb, DdsHeader::Legacy), name(&grey, DdsHeader::Dx10)], [b"DXT1", b"DX10"]);
    assert_eq!(
        name(&read(&made::dds_named(b"DXT4", &made::NORMAL_BC3)).unwrap(), DdsHeader::Auto),
        b"DXT4"
    );
    for mode in [2, 3, 4] {
        assert_eq!(
            written(&read(&made::dds_dx10(28, mode, &[9; 64])).unwrap(), Container::Dds)[144],
            mode as u8
        );
    }

    let legacy = WriteOptions::default().with_dds_header(DdsHeader::Legacy);
    let refusal = |shape, format| {
        io::write_with(Vec::new(), &HostChain::new(shape, format).unwrap(), Container::Dds, &legacy)
    };
    assert_error!(refusal(d2(4, 4), T::Bc7RgbaUnorm), UnsupportedFile, "bc7-rgba-unorm", "legacy");
    assert_error!(
        refusal(mipchain::Shape::d2_array(4, 4, 2).unwrap(), T::Rgba8Unorm),
        UnsupportedFile,
        "array"
    );
}

/// The first release wrote these two formats by their masks, and all others with the DX10 header.
#[test]
fn dds_files_of_the_first_release_open_with_the_same_bytes() {
    let bytes: Vec<u8> = (0..=255).collect();
    let mut files = vec![
        (made::dds([0x2_0000, 0, 8, 0xff, 0, 0, 0], &bytes[..16]), T::R8Unorm),
        (made::dds([0x40, 0, 32, 0xffff, 0xffff_0000, 0, 0], &bytes[..64]), T::Rg16Unorm),
    ];
    for info in mipchain::formats() {
        let chain = HostChain::new(d2(4, 4).with_levels(1).unwrap(), info.format).unwrap();
        let dxgi = written_with(
            &chain,
            Container::Dds,
            &WriteOptions::default().with_dds_header(DdsHeader::Dx10),
        )[128];
        files.push((
            made::dds_dx10(dxgi.into(), 0, &bytes[..chain.level(0, 0).unwrap().len()]),
            info.format,
        ));
    }
    for (file, format) in files {
        let chain = read(&file).unwrap();
        assert!(
            chain.format() == format && bytes.starts_with(chain.level(0, 0).unwrap()),
            "{format:?}"
        );
    }
}

#[test]
fn what_the_first_release_made_of_an_incomplete_cube_still_opens() {
    let pairs = [("KTXcubemapIncomplete", &[1][..]), ("KTXwriter", b"mipchain 0.1.0\0")];
    let chain = read(&made::ktx2(43, 2, 1, &pairs, &[7; 16])).unwrap();
    assert_eq!(chain.level(0, 0).unwrap(), [7; 16]);
}
