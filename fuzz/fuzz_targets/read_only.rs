#![no_main]

mod round_trip;

/// How KTX 1, `.basis`, `.astc` and `.pkm` start. The second has no checksum, which would hide the rest.
const STARTS: [&[u8]; 4] =
    [b"\xabKTX 11\xbb\r\n\x1a\n", b"sB\x13\0M\0\0\0", b"\x13\xab\xa1\x5c", b"PKM "];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let start = STARTS[bytes.last().map_or(0, |&byte| usize::from(byte % 4))];
    let mut file = [start, bytes.get(start.len()..).unwrap_or_default()].concat();
    if let Some(checksum) = file.get_mut(12..14).filter(|_| start.starts_with(b"sB")) {
        checksum.fill(0);
    }
    round_trip::check(&file, mipchain::io::Container::Ktx2);
});
