//! Where a streamed texture's levels come from.

use std::fmt;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::pin::Pin;
use std::time::SystemTime;

use wgpu::{TextureFormat, WasmNotSend};

use crate::bake::{Form, Input, Request};
use crate::format::Format;
use crate::io::{self, Part};
use crate::{Error, HostChain, LoadSource, Result, Shape};

/// A supplier of mip levels that your application generates or fetches itself, for example by HTTP
/// range requests. Pass it to [`Source::custom`]. Needs the `stream` feature.
///
/// ```
/// use mipchain::{Shape, stream::Levels, wgpu::TextureFormat};
///
/// struct Fog(Shape);
///
/// impl Levels for Fog {
///     fn shape(&self) -> Shape {
///         self.0
///     }
///
///     fn format(&self) -> TextureFormat {
///         TextureFormat::R8Unorm
///     }
///
///     async fn read(&mut self, level: u32) -> mipchain::Result<Vec<u8>> {
///         Ok(vec![200; self.0.level_bytes(self.format(), level)? as usize])
///     }
/// }
/// ```
pub trait Levels: WasmNotSend + 'static {
    /// Returns the shape of the levels that this source supplies. Any smaller levels are generated.
    fn shape(&self) -> Shape;

    /// Returns the format of the texels or compressed blocks.
    fn format(&self) -> TextureFormat;

    /// Reads one level, tightly packed, with its layers one after another. This call may block.
    ///
    /// # Errors
    /// Any error. Wrap an error type of your own with [`std::io::Error::other`].
    ///
    /// To say that a failure may pass, return an I/O error of the kind `TimedOut`, `Interrupted`,
    /// `WouldBlock` or `ResourceBusy`, or of a kind for a lost connection or network. The streamer
    /// then tries again five times, over about 120 frames, before it reports the failure.
    fn read(&mut self, level: u32) -> impl Future<Output = Result<Vec<u8>>>;
}

/// A dyn-compatible form of [`Levels`].
trait AnyLevels: WasmNotSend {
    fn describe(&self) -> (Shape, TextureFormat);
    fn read_boxed(&mut self, level: u32) -> Pin<Box<dyn Future<Output = Result<Vec<u8>>> + '_>>;
}

impl<T: Levels> AnyLevels for T {
    fn describe(&self) -> (Shape, TextureFormat) {
        (self.shape(), self.format())
    }

    fn read_boxed(&mut self, level: u32) -> Pin<Box<dyn Future<Output = Result<Vec<u8>>> + '_>> {
        Box::pin(self.read(level))
    }
}

pub(crate) trait Seekable: Read + Seek + WasmNotSend {}

impl<T: Read + Seek + WasmNotSend> Seekable for T {}

/// Where a [`Streamer`](super::Streamer) reads one texture from. Needs the `stream` feature.
///
/// From KTX, DDS and Basis Universal files, the streamer reads only the levels that it needs. An
/// image file is decoded, and its mips generated, each time that more levels are needed.
///
/// ```
/// use mipchain::stream::Source;
///
/// // Nothing is read until the source is added to a streamer.
/// let file = Source::new("rock.ktx2");
/// # let bytes: Vec<u8> = Vec::new();
/// let in_memory = Source::seekable(std::io::Cursor::new(bytes));
/// ```
#[doc(alias("streaming source", "texture source"))]
pub struct Source {
    origin: Origin,
    /// The file's length and modification time at the first read, to detect later changes.
    stamp: Option<FileStamp>,
}

enum Origin {
    /// Anything that `Generator::load` accepts. A file is reopened for each read, so that thousands
    /// of sources hold no file handle.
    Loadable(Form<'static>),
    Reader(Box<dyn Seekable>),
    Custom(Box<dyn AnyLevels>),
}

/// A file's length, and its modification time if that is known.
type FileStamp = (u64, Option<SystemTime>);

impl Source {
    /// Creates a source from anything that [`Generator::load`](crate::Generator::load) accepts.
    /// Borrowed data is copied.
    pub fn new<'a>(source: impl Into<LoadSource<'a>>) -> Self {
        Self::of(Origin::Loadable(source.into().0.into_owned()))
    }

    /// Creates a source from a seekable reader. The texture file must start at position 0.
    pub fn seekable(reader: impl Read + Seek + WasmNotSend + 'static) -> Self {
        Self::of(Origin::Reader(Box::new(reader)))
    }

    /// Creates a source from your own implementation of [`Levels`].
    pub fn custom(levels: impl Levels) -> Self {
        Self::of(Origin::Custom(Box::new(levels)))
    }

    fn of(origin: Origin) -> Self {
        Self { origin, stamp: None }
    }

    pub(super) fn path(&self) -> Option<&Path> {
        let Origin::Loadable(source) = &self.origin else { return None };
        source.path()
    }

    /// Reads the levels that the request needs.
    pub(super) async fn read(&mut self, request: &Request<'_>) -> Result<Input<'_>> {
        match &mut self.origin {
            Origin::Loadable(source) => {
                let Some(path) = source.path() else { return request.read(source.borrowed()) };
                let mut check = || {
                    let file = path.metadata()?;
                    check(&mut self.stamp, (file.len(), file.modified().ok()))
                };
                // Check the file's length and modification time after the read too. If the file
                // changed meanwhile, report that instead of the parse error that the change caused.
                let in_file = |cause: Error| io::in_file(path, cause);
                check().map_err(in_file)?;
                let input: Result<Input<'_>> = request.read(source.borrowed());
                check().map_err(in_file).and(input)
            }
            Origin::Reader(reader) => {
                check(&mut self.stamp, (reader.seek(SeekFrom::End(0))?, None))?;
                let (reader, limits) = (&mut BufReader::new(reader), &request.options.limits);
                request.accept(
                    request.reading(|wanted, admit| io::read_if(reader, limits, wanted, admit))?,
                )
            }
            Origin::Custom(own) => {
                let (stored, format) = own.describe();
                let (format, mut read) = (Format::of(format)?, Vec::new());
                let levels = request
                    .reading(|wanted, admit| admit(stored).map(|()| wanted.levels_of(stored)))?;
                for level in levels.clone() {
                    let bytes: Vec<u8> = own.read_boxed(level).await?;
                    let (needed, given) = (format.bytes(stored.dims(level)), bytes.len() as u64);
                    if given != needed {
                        let what = "a level of the source";
                        return Err(Error::DataLength { what, needed, given });
                    }
                    read.push(bytes);
                }
                let chain =
                    HostChain::from_levels(stored.of_levels(levels.clone())?, format, read)?;
                request.accept(Part { stored, first: levels.start, chain })
            }
        }
    }
}

fn check(first: &mut Option<FileStamp>, now: FileStamp) -> Result<()> {
    let reason = match *first.get_or_insert(now) {
        (length, _) if length != now.0 => format!("it had {length} bytes, and now has {}", now.0),
        (_, written) if written != now.1 => "it has been written again".to_owned(),
        _ => return Ok(()),
    };
    Err(Error::SourceChanged { reason })
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("path", &self.path()).finish_non_exhaustive()
    }
}
