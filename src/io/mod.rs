//! Reads and writes texture files. KTX2 and DDS can be read and written. KTX 1, `.basis`, `.astc`,
//! `.pkm` and common image formats can be read, and one level can be written as PNG.
//!
//! Each kind of file needs its Cargo feature: `ktx2` (for both versions of KTX), `dds`, `basis`,
//! `astc`, `etc2` or `image`. A file is recognised by its content, never by its name.
//!
//! ```
//! # #[cfg(feature = "ktx2")] {
//! use mipchain::io::{self, Container, Limits};
//! use mipchain::{HostChain, Shape, wgpu::TextureFormat};
//!
//! let chain = HostChain::new(Shape::cube(8)?, TextureFormat::Rgba16Float)?;
//! let mut file = Vec::new();
//! io::write(&mut file, &chain, Container::Ktx2)?;
//! assert_eq!(io::read(&file, &Limits::default())?, chain);
//! # }
//! # Ok::<(), mipchain::Error>(())
//! ```

#[cfg(any(feature = "astc", feature = "etc2"))]
mod astc_pkm;
#[cfg(any(feature = "astc", feature = "ktx2"))]
mod astc_range;
#[cfg(feature = "basis")]
mod basis;
#[cfg(feature = "dds")]
mod dds;
#[cfg(feature = "image")]
mod image;
#[cfg(feature = "ktx2")]
mod ktx1;
#[cfg(feature = "ktx2")]
mod ktx2;
#[cfg(any(feature = "dds", feature = "ktx2"))]
mod layout;
mod limits;
mod options;
mod remedy;
mod replace;
mod signature;
mod wanted;

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read, Seek, Write};
use std::ops::RangeBounds;
use std::path::Path;

use wgpu::TextureFormat;

#[cfg(all(feature = "image", feature = "virtual-texture"))]
pub(crate) use self::image::{rows::Rows, tiff::tiles::TiledTiff};
pub use self::limits::Limits;
pub use self::options::{DdsHeader, WriteOptions};
pub use self::replace::cancel_saves;
#[cfg(feature = "cli")]
pub(crate) use self::replace::replace;
pub(crate) use self::wanted::Wanted;
use crate::error::catching_panics;
use crate::shape::OpenRange;
use crate::{Error, HostChain, Result, Shape};

/// A kind of file that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Container {
    /// KTX 2.0.
    Ktx2,
    /// DDS, with [either header](DdsHeader).
    Dds,
    /// PNG, which holds only a one-level 2D chain of `Rgba8Unorm` or its sRGB form.
    Png,
}

impl Container {
    /// Returns the container for a path's extension, ignoring case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "ktx2" => Some(Self::Ktx2),
            "dds" => Some(Self::Dds),
            "png" => Some(Self::Png),
            _ => None,
        }
    }
}

/// Reads every level, layer, face and slice of a file, with the default [`Limits`].
///
/// An image file loads as its first page or frame, with any mip levels of its own, in the format
/// that [`HostChain::from_image`](crate::HostChain) describes. Basis Universal (with
/// the `basis` feature) is decoded to 8-bit texels. To transcode it to blocks instead, use
/// [`Generator::load`](crate::Generator::load).
///
/// # Errors
/// [`Error::File`], which holds the path and either an [`Error::Io`] or an error of [`read`].
#[doc(alias("open", "import"))]
pub fn load(path: impl AsRef<Path>) -> Result<HostChain> {
    load_with(path, &Limits::default())
}

/// Reads a file as [`load`] does, with the given limits.
///
/// # Errors
/// As [`load`].
pub fn load_with(path: impl AsRef<Path>, limits: &Limits) -> Result<HostChain> {
    load_if(path.as_ref(), limits, Wanted::ALL, |_| Ok(())).map(|part| part.chain)
}

/// Reads a range of a file's levels, as a chain whose level 0 is the first level in the range. The
/// other levels are not read.
///
/// # Errors
/// As [`load`], and those of [`Shape::of_levels`].
pub fn load_levels(
    path: impl AsRef<Path>,
    levels: impl RangeBounds<u32>,
    limits: &Limits,
) -> Result<HostChain> {
    let range = OpenRange::new(levels);
    let within = |stored: Shape| range.some_levels(stored.level_count());
    let wanted = Wanted { levels: &|stored| within(stored).unwrap_or_default(), ..Wanted::ALL };
    load_if(path.as_ref(), limits, wanted, |stored| within(stored).map(drop)).map(|part| part.chain)
}

/// The levels that were read from a file, which may be only some of those that it stores.
pub(crate) struct Part {
    /// The shape of the whole chain in the file.
    pub stored: Shape,
    /// The level of the file that is level 0 of `chain`.
    pub first: u32,
    pub chain: HostChain,
}

/// Opens the file at `path`, and reads the wanted levels as [`read_if`] does.
pub(crate) fn load_if(
    path: &Path,
    limits: &Limits,
    wanted: Wanted<'_>,
    admit: impl FnOnce(Shape) -> Result<()>,
) -> Result<Part> {
    with_file(path, |input| read_if(input, limits, wanted, admit))
}

/// Reads the levels that `wanted` selects. `admit` sees the file's shape before anything is
/// decoded, and can refuse the file by returning an error.
pub(crate) fn read_if(
    input: &mut dyn Input,
    limits: &Limits,
    wanted: Wanted<'_>,
    admit: impl FnOnce(Shape) -> Result<()>,
) -> Result<Part> {
    let Opened { shape: stored, read, .. } = catching_panics(|| open(input, limits, wanted))?;
    admit(stored)?;
    Ok(Part { stored, first: wanted.levels_of(stored).start, chain: catching_panics(read)? })
}

/// Reads each page or frame of an image file, if it has several and `takes_all` accepts their
/// count. For any other file, returns an empty list.
#[cfg_attr(not(feature = "image"), expect(unused_variables))]
pub(crate) fn read_pages(
    input: &mut dyn Input,
    limits: &Limits,
    wanted: Wanted<'_>,
    takes_all: &dyn Fn(u32) -> bool,
) -> Result<Vec<Part>> {
    #[cfg(feature = "image")]
    if let (start, length) = peek(input)?
        && feature_for(&start)? == "image"
    {
        return catching_panics(|| {
            image::read_pages(input, (&start, length), limits, (wanted, takes_all))
        });
    }
    Ok(Vec::new())
}

/// Returns the shape and format that [`load_with`] would load, without decoding any texels.
///
/// # Errors
/// As [`load`], except for damage that only decoding shows.
pub fn inspect(path: impl AsRef<Path>, limits: &Limits) -> Result<(Shape, TextureFormat)> {
    with_file(path.as_ref(), |input| {
        let Opened { shape, format, .. } = catching_panics(|| open(input, limits, Wanted::ALL))?;
        Ok((shape, format))
    })
}

/// Reads a file that is already in memory.
///
/// # Errors
/// [`Error::Malformed`], [`Error::UnsupportedFile`], [`Error::TooLarge`],
/// [`Error::OutOfMemory`], or one of [`Shape::new`] for an impossible size.
pub fn read(bytes: &[u8], limits: &Limits) -> Result<HostChain> {
    read_if(&mut Cursor::new(bytes), limits, Wanted::ALL, |_| Ok(())).map(|part| part.chain)
}

/// Saves a chain in the container that the path's extension names: `.ktx2`, `.dds` or `.png`.
///
/// The chain is written to a temporary file that is then renamed, so a failure leaves an existing
/// file unchanged. A read-only file is refused. If the path is a symbolic link, its target is
/// replaced.
///
/// # Errors
/// [`Error::File`], which holds the path and an error of [`write`](fn@write).
#[doc(alias = "export")]
pub fn save(path: impl AsRef<Path>, chain: &HostChain) -> Result<()> {
    save_with(path, chain, &WriteOptions::default())
}

/// Saves a chain as [`save`] does, with the given options.
///
/// # Errors
/// As [`save`].
pub fn save_with(path: impl AsRef<Path>, chain: &HostChain, options: &WriteOptions) -> Result<()> {
    let path = path.as_ref();
    let container = Container::from_path(path);
    let container = container
        .ok_or_else(|| unsupported("writing any extension but .ktx2, .dds and .png", None));
    container
        .and_then(|container| {
            replace::replace(path, |file| write_with(file, chain, container, options))
        })
        .map_err(|cause| in_file(path, cause))
}

/// Writes a whole chain to `writer`, in the given container.
///
/// # Errors
/// [`Error::Io`], or [`Error::UnsupportedFile`] if the container cannot hold the chain or its
/// feature is off.
pub fn write(writer: impl Write, chain: &HostChain, container: Container) -> Result<()> {
    write_with(writer, chain, container, &WriteOptions::default())
}

/// Writes a chain as [`write`](fn@write) does, with the given options.
///
/// # Errors
/// As [`write`](fn@write).
#[cfg_attr(not(any(feature = "dds", feature = "ktx2")), expect(unused))]
pub fn write_with(
    mut writer: impl Write,
    chain: &HostChain,
    container: Container,
    options: &WriteOptions,
) -> Result<()> {
    match container {
        #[cfg(feature = "ktx2")]
        Container::Ktx2 => ktx2::write(&mut writer, chain, options.zstd),
        #[cfg(feature = "dds")]
        Container::Dds => dds::write(&mut writer, chain, options.dds_header),
        #[cfg(feature = "image")]
        Container::Png => image::write_png(&mut writer, chain),
        #[cfg(not(all(feature = "dds", feature = "image", feature = "ktx2")))]
        _ => {
            let name = crate::words::variant(container);
            let feature = if container == Container::Png { "image" } else { &name };
            Err(lacks_feature(&format!("writing {}", name.to_uppercase()), feature))
        }
    }
}

pub(crate) trait Input: BufRead + Seek {}

impl<T: BufRead + Seek> Input for T {}

/// A file whose header is valid and within the limits. Nothing large has been allocated yet.
struct Opened<'a> {
    /// The shape of the whole chain in the file, even if only some levels are wanted.
    shape: Shape,
    format: TextureFormat,
    /// Reads and decodes the wanted levels.
    read: Box<dyn FnOnce() -> Result<HostChain> + 'a>,
}

pub(crate) fn with_file<T>(
    path: &Path,
    then: impl FnOnce(&mut dyn Input) -> Result<T>,
) -> Result<T> {
    let file = File::open(path).map_err(Error::from);
    file.and_then(|file| then(&mut BufReader::new(file))).map_err(|cause| in_file(path, cause))
}

/// Returns a file's first bytes and its length, and rewinds it.
fn peek(input: &mut dyn Input) -> Result<(Vec<u8>, u64)> {
    let mut start: Vec<u8> = Vec::new();
    input.rewind()?;
    input.take(32).read_to_end(&mut start)?;
    let length: u64 = input.seek(std::io::SeekFrom::End(0))?;
    input.rewind()?;
    Ok((start, length))
}

/// Returns the Cargo feature that reads a file which starts with these bytes.
fn feature_for(start: &[u8]) -> Result<&'static str> {
    Ok(match start {
        [0xab, b'K', b'T', b'X', ..] => "ktx2",
        [b'D', b'D', b'S', b' ', ..] => "dds",
        [b's', b'B', ..] => "basis",
        [0x13, 0xab, 0xa1, 0x5c, ..] => "astc",
        [b'P', b'K', b'M', b' ', ..] => "etc2",
        _ => signature::refusal(start).map_or(Ok("image"), Err)?,
    })
}

#[cfg_attr(not(any(feature = "dds", feature = "image", feature = "ktx2")), expect(unused))]
fn open<'a>(input: &'a mut dyn Input, limits: &Limits, wanted: Wanted<'_>) -> Result<Opened<'a>> {
    let (start, length) = peek(input)?;
    match feature_for(&start)? {
        #[cfg(feature = "ktx2")]
        "ktx2" if start.starts_with(b"\xabKTX 1") => ktx1::open(input, length, limits, wanted),
        #[cfg(feature = "ktx2")]
        "ktx2" => ktx2::open(input, length, limits, wanted),
        #[cfg(feature = "dds")]
        "dds" => dds::open(input, length, limits, wanted),
        #[cfg(feature = "basis")]
        "basis" => basis::open(input, length, limits, wanted),
        #[cfg(feature = "astc")]
        "astc" => astc_pkm::open_astc(input, length, limits),
        #[cfg(feature = "etc2")]
        "etc2" => astc_pkm::open_pkm(input, length, limits),
        #[cfg(feature = "image")]
        "image" => image::open(input, (&start, length), limits, wanted),
        feature => Err(lacks_feature("this file", feature)),
    }
}

/// Reads a range of bytes. The caller must have checked that it lies within the file.
#[cfg(any(feature = "astc", feature = "etc2", feature = "image", feature = "ktx2"))]
pub(crate) fn read_span(input: &mut dyn Input, span: std::ops::Range<u64>) -> Result<Vec<u8>> {
    let mut bytes: Vec<u8> = crate::host::allocate(span.end - span.start)?;
    input.seek(std::io::SeekFrom::Start(span.start))?;
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn in_file(path: &Path, cause: Error) -> Error {
    Error::File { path: path.to_owned(), cause: Box::new(cause) }
}

/// Returns an error that says `what` is unsupported, with any advice on what to do instead.
fn unsupported(what: impl Into<String>, remedy: impl Into<Option<&'static str>>) -> Error {
    Error::UnsupportedFile { what: what.into(), remedy: remedy.into() }
}

fn lacks_feature(what: &str, feature: &str) -> Error {
    let what = format!("without mipchain's `{feature}` feature, {what}");
    unsupported(what, "turn that feature on")
}

#[cfg(all(test, feature = "image"))]
mod tests {
    use super::*;

    /// A file that panics when it is read past its first bytes, as a faulty decoder would.
    struct Trap(Cursor<Vec<u8>>);

    impl Read for Trap {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            assert!(self.0.position() < 64, "the trap is sprung");
            let length = buffer.len().min(32);
            self.0.read(&mut buffer[..length])
        }
    }

    impl Seek for Trap {
        fn seek(&mut self, position: std::io::SeekFrom) -> std::io::Result<u64> {
            self.0.seek(position)
        }
    }

    #[test]
    fn a_panic_while_decoding_is_an_error() {
        let file = [&b"qoif\0\0\0\x10\0\0\0\x10\x04\0"[..], &[0; 300]].concat();
        let mut input = BufReader::new(Trap(Cursor::new(file)));
        let outcome = read_if(&mut input, &Limits::default(), Wanted::ALL, |_| Ok(()));
        assert!(
            matches!(outcome, Err(Error::DecoderPanicked { message }) if message == "the trap is sprung")
        );
    }
}
