//! The containers that are read and never written: KTX 1, `.basis`, `.astc` and `.pkm`.

pub mod ktx1;

use mipchain::io::{self, Limits};
use mipchain::wgpu::TextureFormat as T;
use mipchain::{HostChain, Intent, Kind, LoadOptions, Note, Shape};

use crate::compressed::basis_writer::{Basis, Channels, Codec};
use crate::compressed::{assert_samples_as, decoded, one_level, psnr, shared};
use crate::damaged_files::patched;
use crate::files::read;
use crate::inputs::first_codes;
use crate::inputs::made::{self, astc_block};
use crate::support::*;

fn astc(block: [u8; 3], size: [u32; 3], data: &[u8]) -> Vec<u8> {
    let sides = size.map(|side| side.to_le_bytes()[..3].to_vec()).concat();
    [&[0x13, 0xab, 0xa1, 0x5c], &block[..], &sides, data].concat()
}

fn pkm(kind: u16, [width, height]: [u16; 2], data: &[u8]) -> Vec<u8> {
    let fields = [kind, width.next_multiple_of(4), height.next_multiple_of(4), width, height];
    [b"PKM 20", fields.map(u16::to_be_bytes).as_flattened(), data].concat()
}

/// An ETC1 block of (134, 68, 35).
const BROWN: [u8; 8] = [0x80, 0x40, 0x20, 0x02, 0, 0, 0, 0];

/// Sound files, for the tests that damage them.
pub fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let shape = Shape::d2_array(5, 6, 2).unwrap();
    vec![
        ("KTX 1", ktx1::Writer::new(ktx1::RGB8, shape).file()),
        (
            "big-endian KTX 1",
            ktx1::Writer { is_big_endian: true, ..ktx1::Writer::new(ktx1::R16, shape) }.file(),
        ),
        ("ETC1S", Basis::color(Codec::Etc1s, shape).own_container()),
        ("UASTC", Basis::color(Codec::Uastc, shape).own_container()),
        ("ASTC", astc([6, 5, 1], [7, 5, 1], &astc_block([1, 2, 3, 4]).repeat(2))),
        ("PKM", pkm(0, [5, 3], &BROWN.repeat(2))),
    ]
}

/// Small files that each claim 16384x16384.
pub fn boastful_files() -> Vec<Vec<u8>> {
    let small = one_level(d2(4, 4));
    let sides = [(82, 0x4000_4000), (86, 0x1000_1000)];
    vec![
        patched(ktx1::Writer::new(ktx1::RGB8, small).file(), &[(36, 16_384), (40, 16_384)]),
        patched(Basis::color(Codec::Uastc, small).own_container(), &sides),
        astc([4, 4, 1], [16_384, 16_384, 1], &[0; 16]),
        pkm(1, [16_384; 2], &BROWN),
    ]
}

#[test]
fn each_is_held_to_the_limits_by_its_decoded_size() {
    for (name, file) in samples() {
        let bytes =
            decoded(&read(&file).unwrap()).subresources().map(|part| part.data.len() as u64).sum();
        assert!(io::read(&file, &Limits::default().with_max_bytes(bytes)).is_ok(), "{name}");
        assert_error!(io::read(&file, &Limits::default().with_max_bytes(bytes - 1)), TooLarge);
        assert_error!(io::read(&file, &Limits::default().with_max_side(4)), TooLarge, "side");
    }
}

#[test]
fn basis_files_of_every_shape_hold_what_ktx2_does() {
    for (codec, shape) in [Codec::Etc1s, Codec::Uastc]
        .into_iter()
        .flat_map(|codec| every_kind().map(|shape| (codec, shape)))
    {
        let shape = if shape.kind() == Kind::D3 { one_level(shape) } else { shape };
        for (channels, is_srgb) in [(Channels::Rgb, false), (Channels::Rgba, true)] {
            let basis = Basis { codec, shape, channels, is_srgb };
            assert_eq!(read(&basis.own_container()).unwrap(), basis.texels(), "{basis:?}");
        }
    }
}

#[test]
fn a_basis_file_is_transcoded_to_blocks() {
    each_gpu_of(Tier::Full, |gpu| {
        let basis = Basis::color(Codec::Etc1s, d2(16, 8));
        let texture = gpu
            .generator
            .load(&gpu.queue, &basis.own_container(), &LoadOptions::default())
            .unwrap();
        assert!(texture.format().is_compressed());
        assert_samples_as(gpu, &texture, &basis.texels(), 3.0 / 255.0);
    });
}

#[test]
fn a_basis_header_is_believed_or_refused_by_name() {
    let file = Basis::color(Codec::Etc1s, Shape::d2_array(8, 8, 2).unwrap()).own_container();
    let with = |changes: &[(usize, u8)]| {
        let mut file = file.clone();
        changes.iter().for_each(|&(at, byte)| file[at] = byte);
        read(&file)
    };
    let old = with(&[(21, 7)]).unwrap();
    assert_eq!((old.flipped_axes(), old.is_srgb()), ([false, true, false], false));
    assert_eq!(old.interpret(&Intent::default()).unwrap().notes, [Note::TakenAsLinear]);
    assert_error!(with(&[(12, 1)]), Malformed, "checksum");
    assert_error!(with(&[(21, 13)]), UnsupportedFile, "codebooks", "its own");
    assert_error!(with(&[(20, 2)]), UnsupportedFile, "HDR");
    assert_error!(with(&[(20, 5)]), UnsupportedFile, "XUASTC", "ETC1S");
    assert_error!(with(&[(23, 0), (77 + 8 * 23 + 5, 4)]), UnsupportedFile, "differ in size");
}

#[test]
fn astc_files_have_any_block_size_and_slices() {
    let block = astc_block([255, 0, 51, 102]);
    let flat = read(&astc([12, 10, 1], [13, 7, 1], &block.repeat(2))).unwrap();
    assert_eq!((flat.shape(), flat.format().block_dimensions()), (one_level(d2(13, 7)), (12, 10)));
    assert_eq!(first_codes(&flat, 0, 0), [255, 0, 51, 102]);
    assert_eq!(
        flat.interpret(&Intent::default().with_format(T::Rgba8UnormSrgb)).unwrap().notes,
        [Note::TakenAsSrgb]
    );
    assert_eq!(
        read(&astc([4, 4, 1], [4, 4, 3], &block.repeat(3))).unwrap().shape().kind(),
        Kind::D3
    );
    assert_error!(read(&astc([4, 4, 4], [4, 4, 4], &block)), UnsupportedFile, "3D blocks");
    assert_error!(read(&astc([7, 7, 1], [4, 4, 1], &block)), Malformed, "7x7");
}

#[test]
fn ldr_astc_decodes_whatever_its_label_and_hdr_is_named() {
    let labelled =
        |block: &[u8]| patched(made::ktx2(1_000_066_000, 1, 1, &[], block), &[(116, 0x1_01a2)]);
    let mut block = astc_block([255, 0, 0, 255]);
    assert_eq!(first_codes(&read(&labelled(&block)).unwrap(), 0, 0), [255, 0, 0, 255]);
    block[1] |= 2;
    let hdr_ends = (0x42_u128 | 11 << 13).to_le_bytes();
    for block in [block, hdr_ends] {
        assert_error!(read(&labelled(&block)), UnsupportedFile, "HDR ASTC", "BC6H");
        assert_error!(read(&astc([4, 4, 1], [4, 4, 1], &block)), UnsupportedFile, "HDR ASTC");
    }
}

#[test]
fn pkm_files_have_their_unpadded_size() {
    let chain = read(&pkm(0, [5, 3], &BROWN.repeat(2))).unwrap();
    assert_eq!(
        (chain.shape(), first_codes(&chain, 0, 0)),
        (one_level(d2(5, 3)), [134, 68, 35, 255])
    );
    for (kind, format) in [
        (3, T::Etc2Rgba8Unorm),
        (6, T::EacRg11Unorm),
        (7, T::EacR11Snorm),
        (11, T::Etc2Rgb8A1UnormSrgb),
    ] {
        assert_eq!(read(&pkm(kind, [4, 4], &[0; 16])).unwrap().format(), format);
    }
    assert_error!(read(&pkm(2, [4, 4], &[0; 16])), UnsupportedFile, "number 2");
}

#[test]
#[ignore = "needs the corpus"]
fn real_files_load() {
    let files = ["ktx1", "basis"].into_iter().flat_map(|folder| shared(folder).read_dir().unwrap());
    let chains: Vec<HostChain> =
        files.map(|entry| decoded(&io::load(entry.unwrap().path()).unwrap())).collect();
    assert!(chains.len() >= 27);
    let load = |name: &str| decoded(&io::load(shared(name)).unwrap());
    // The same blocks, in both versions of KTX.
    let old = load("ktx1/valid_array_7_compressed_RGB_ETC2_256x256.ktx");
    assert!(psnr(&old, &load("ktx-parse/texturearray_etc2_unorm.ktx2"), 0, 3) > 99.0);
    let photo = load("basis/kodim01_mipmapped.basis");
    assert!(psnr(&photo, &reference(&photo, &mipchain::Options::default()), 1, 3) > 24.0);
    assert!(psnr(&load("../inputs/odd.basis"), &load("../inputs/odd.png"), 0, 4) > 26.0);
}
