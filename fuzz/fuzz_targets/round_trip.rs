//! What every target checks: no input panics, and whatever loads is written and read back whole.

use mipchain::io::{self, Container, Limits};

pub fn check(bytes: &[u8], container: Container) {
    let limits = Limits::default().with_max_bytes(1 << 20);
    let Ok(chain) = io::read(bytes, &limits) else { return };
    // Blocks may be invalid, and a feature may be off.
    let _ = chain.convert(mipchain::wgpu::TextureFormat::Rgba8Unorm);
    let mut written = Vec::new();
    match io::write(&mut written, &chain, container) {
        // A file of another container may say things that this one cannot.
        Err(mipchain::Error::UnsupportedFile { .. })
            if !bytes.starts_with(written_magic(container)) =>
        {
            return;
        }
        outcome => outcome.expect("what loads can be written"),
    }
    let again = io::read(&written, &limits).expect("what was written loads");
    if bytes.starts_with(written_magic(container)) {
        assert_eq!(again, chain);
    }
}

fn written_magic(container: Container) -> &'static [u8] {
    if container == Container::Dds { b"DDS " } else { b"\xabKTX 2" }
}
