//! Files that are cut short, claim too much, or hold what we cannot read.

use mipchain::image::ImageFormat;
use mipchain::io::{self, Container, Limits};
use mipchain::wgpu::TextureFormat as T;
use mipchain::{HostChain, Shape};

use crate::files::{image_files, read, written, written_dx10};
use crate::support::*;

pub fn patched(mut file: Vec<u8>, words: &[(usize, u32)]) -> Vec<u8> {
    words
        .iter()
        .for_each(|&(offset, word)| file[offset..][..4].copy_from_slice(&word.to_le_bytes()));
    file
}

fn small(container: Container) -> Vec<u8> {
    let chain = noise(d2(8, 8).with_levels(1).unwrap(), T::Rgba8Unorm, 1);
    if container == Container::Dds { written_dx10(&chain) } else { written(&chain, container) }
}

/// A KTX2 file of `side` x `side` whose one level is `payload`, under a supercompression scheme.
fn supercompressed(side: u32, scheme: u32, payload: &[u8]) -> Vec<u8> {
    let plain = small(Container::Ktx2);
    let file = [&plain[..plain.len() - 256], payload].concat();
    patched(
        file,
        &[(20, side), (24, side), (44, scheme), (88, payload.len() as u32), (96, side * side * 4)],
    )
}

/// A Zstandard frame of blocks that each repeat the byte 7 `run` times.
fn zstd_runs(blocks: u32, run: u32) -> Vec<u8> {
    let block =
        |index: u32| (run << 3 | 2 | u32::from(index + 1 == blocks) | 7 << 24).to_le_bytes();
    [0x28, 0xb5, 0x2f, 0xfd, 0, 0x38].into_iter().chain((0..blocks).flat_map(block)).collect()
}

/// Small files that each claim 16384x16384, which is within the limits.
pub fn boastful_files() -> Vec<Vec<u8>> {
    let mut files = vec![
        patched(small(Container::Ktx2), &[(20, 16_384), (24, 16_384)]),
        patched(small(Container::Dds), &[(12, 16_384), (16, 16_384)]),
        supercompressed(16_384, 2, &zstd_runs(100, 1 << 17)),
        supercompressed(16_384, 3, &miniz_oxide::deflate::compress_to_vec_zlib(&[0; 99_999], 6)),
    ];
    files.extend(crate::read_only_files::boastful_files());
    for (kind, mut file, _) in image_files() {
        match kind {
            ImageFormat::Bmp => files.push(patched(file, &[(18, 16_384), (22, 16_384)])),
            ImageFormat::Tga => files.push(patched(file, &[(12, 0x4000_4000)])),
            ImageFormat::Jpeg => {
                let frame = crate::files::find(&file, &[0xff, 0xc0]);
                files.push(patched(file, &[(frame + 5, 0x0040_0040)]));
            }
            ImageFormat::Png => {
                file =
                    patched(file, &[(16, 16_384_u32.swap_bytes()), (20, 16_384_u32.swap_bytes())]);
                let crc = crate::inputs::made::crc(&file[12..29]);
                files.push(patched(file, &[(29, crc.swap_bytes())]));
            }
            ImageFormat::Gif => files.push(patched(file, &[(6, 0x4000_4000)])),
            ImageFormat::Qoi => files.push(patched(file, &[(4, 0x0040_0000), (8, 0x0040_0000)])),
            ImageFormat::Tiff => {
                // Width, height, and the rows of a strip: each a tag with one 32-bit number.
                let value = |tag: u8| crate::files::find(&file, &[tag, 1, 4, 0, 1, 0, 0, 0]) + 8;
                files.push(patched(file.clone(), &[0, 1, 22].map(|tag| (value(tag), 16_384))));
            }
            ImageFormat::Hdr => files.push(
                b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 16384 +X 16384\n\x02\x02\x40\x00"
                    .to_vec(),
            ),
            _ => {}
        }
    }
    files
}

#[test]
fn a_file_that_claims_more_than_it_holds_is_refused_from_its_header() {
    let folder = tempfile::tempdir().unwrap();
    for (index, file) in boastful_files().into_iter().enumerate() {
        let path = folder.path().join(format!("boast{index}"));
        std::fs::write(&path, file).unwrap();
        // Inspecting allocates and decodes nothing.
        assert_error!(
            io::inspect(&path, &Limits::default()),
            File,
            &format!("boast{index}: damaged")
        );
    }
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    let chain = noise(Shape::d2_array(6, 5, 2).unwrap(), T::Rg8Unorm, 1);
    let mut files = vec![
        ("KTX2".to_owned(), written(&chain, Container::Ktx2)),
        ("DDS".to_owned(), written(&chain, Container::Dds)),
    ];
    files.extend(image_files().into_iter().map(|(kind, file, _)| (format!("{kind:?}"), file)));
    files.extend(
        crate::read_only_files::samples().into_iter().map(|(name, file)| (name.to_owned(), file)),
    );
    for (name, file) in files {
        let whole = read(&file).unwrap();
        for length in 0..file.len() {
            // Some formats end in a trailer that holds no texel. And a DDS file that stops after
            // exactly one level's bytes looks like one whose level count was never set.
            let is_ambiguous = name == "DDS" && length == 148 + 120;
            assert!(
                is_ambiguous || read(&file[..length]).ok().is_none_or(|chain| chain == whole),
                "{name} cut to {length} bytes"
            );
        }
    }
}

#[test]
fn limits_are_adjustable_and_admit_16384_squared() {
    let file = written(
        &HostChain::new(Shape::d2_array(64, 32, 5).unwrap(), T::R8Unorm).unwrap(),
        Container::Dds,
    );
    assert_error!(io::read(&file, &Limits::default().with_max_side(63)), TooLarge, "64", "63");
    assert_error!(io::read(&file, &Limits::default().with_max_layers(4)), TooLarge, "layer");
    assert_error!(io::read(&file, &Limits::default().with_max_bytes(10_000)), TooLarge, "bytes");
    assert_error!(
        read(&patched(small(Container::Ktx2), &[(20, 32_768), (24, 32_768), (32, 2)])),
        TooLarge,
        "4294967296"
    );

    let (folder, huge) =
        (tempfile::tempdir().unwrap(), supercompressed(16_384, 2, &zstd_runs(8192, 1 << 17)));
    std::fs::write(folder.path().join("huge"), huge).unwrap();
    assert_eq!(
        io::inspect(folder.path().join("huge"), &Limits::default()).unwrap().0.size().width,
        16_384
    );
}

#[test]
fn supercompressed_levels_must_be_exactly_their_size() {
    let zlib = |bytes: usize| miniz_oxide::deflate::compress_to_vec_zlib(&vec![7; bytes], 6);
    for (scheme, [short, exact, long]) in
        [(2, [255, 256, 257].map(|run| zstd_runs(1, run))), (3, [255, 256, 257].map(zlib))]
    {
        assert_eq!(
            read(&supercompressed(8, scheme, &exact)).unwrap().level(0, 0).unwrap(),
            [7; 256]
        );
        for payload in [&short[..], &long[..], &exact[..exact.len() - 1]] {
            assert_error!(read(&supercompressed(8, scheme, payload)), Malformed);
        }
    }
}

#[test]
fn what_we_cannot_read_is_named() {
    assert_error!(
        read(&patched(small(Container::Ktx2), &[(12, 1_000_066_000)])),
        UnsupportedFile,
        "ASTC_4x4_SFLOAT"
    );
    assert_error!(
        read(&patched(small(Container::Ktx2), &[(44, 1)])),
        UnsupportedFile,
        "Basis Universal"
    );
    assert_error!(read(&patched(small(Container::Dds), &[(128, 103)])), UnsupportedFile, "NV12");
    assert_error!(
        read(&patched(small(Container::Dds), &[(84, u32::from_le_bytes(*b"UYVY"))])),
        UnsupportedFile,
        "UYVY"
    );
    assert_error!(read(b"8BPS and so on, for a while longer"), UnsupportedFile, "PSD", "export it");
    assert_error!(read(b"plain text"), UnsupportedFile, "none of");
    assert_error!(read(b""), UnsupportedFile, "empty");
}

/// Found by fuzzing: the `ktx2` crate's descriptor parser overflows on this.
#[test]
fn a_descriptor_with_blocks_of_256_texels_does_not_panic() {
    let file = small(Container::Ktx2);
    assert_eq!(
        read(&patched(file.clone(), &[(104 + 16, u32::MAX)])).unwrap(),
        read(&file).unwrap()
    );
}
