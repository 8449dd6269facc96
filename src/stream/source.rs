//! Where a streamed texture's levels come from.

use std::fmt;
use std::io::{BufReader, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::time::SystemTime;

use wgpu::{TextureFormat, WasmNotSend};

use crate::format::Format;
use crate::io::{self, Limits, Part, Wanted};
use crate::transfer::Form;
use crate::{Error, HostChain, LoadSource, Result, Shape};

/// Levels that an application makes or fetches itself, such as drawn ones or range requests.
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
    /// The levels that it has. Any below them are generated.
    fn shape(&self) -> Shape;

    /// The format of its texels or blocks.
    fn format(&self) -> TextureFormat;

    /// One level, tightly packed, with its layers one after another. It may block.
    ///
    /// # Errors
    /// Any. [`std::io::Error::other`] wraps one of your own.
    fn read(&mut self, level: u32) -> impl Future<Output = Result<Vec<u8>>>;
}

/// [`Levels`], as an object.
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

trait Seekable: Read + Seek + WasmNotSend {}

impl<T: Read + Seek + WasmNotSend> Seekable for T {}

/// What a [`Streamer`](super::Streamer) reads one texture from.
///
/// Of KTX, DDS and Basis Universal it reads only the levels that it needs. An image is decoded, and its
/// levels generated, each time that it needs more.
pub struct Source {
    origin: Origin,
    /// What the first read found.
    stamp: Option<Stamp>,
}

enum Origin {
    /// It is opened for each read, so that thousands of them hold no handle.
    Path(PathBuf),
    Reader(Box<dyn Seekable>),
    Chain(HostChain),
    #[cfg(feature = "image")]
    Image(image::DynamicImage),
    Own(Box<dyn AnyLevels>),
}

/// A file's length, and when it was last written if that is known.
type Stamp = (u64, Option<SystemTime>);

impl Source {
    /// Anything that [`Generator::load`](crate::Generator::load) takes. What is borrowed is copied.
    pub fn new<'a>(source: impl Into<LoadSource<'a>>) -> Self {
        Self::of(match source.into().0 {
            // The process may move to another folder.
            Form::Path(path) => {
                Origin::Path(std::path::absolute(&path).unwrap_or_else(|_| path.into_owned()))
            }
            Form::Bytes(bytes) => Origin::Reader(Box::new(Cursor::new(bytes.to_vec()))),
            Form::Chain(chain) => Origin::Chain(chain.into_owned()),
            #[cfg(feature = "image")]
            Form::Image(image) => Origin::Image(image),
        })
    }

    /// A file that starts at position 0 of anything that can seek.
    pub fn seekable(reader: impl Read + Seek + WasmNotSend + 'static) -> Self {
        Self::of(Origin::Reader(Box::new(reader)))
    }

    /// Levels of your own.
    pub fn custom(levels: impl Levels) -> Self {
        Self::of(Origin::Own(Box::new(levels)))
    }

    fn of(origin: Origin) -> Self {
        Self { origin, stamp: None }
    }

    pub(super) fn path(&self) -> Option<&Path> {
        let Origin::Path(path) = &self.origin else { return None };
        Some(path)
    }

    /// Reads what is wanted, if `admit` takes the stored shape.
    pub(super) async fn read(
        &mut self,
        limits: &Limits,
        wanted: Wanted<'_>,
        admit: impl FnOnce(Shape) -> Result<()>,
    ) -> Result<Part> {
        let part_of = |stored: Shape, levels: Range<u32>, chain: HostChain| Part {
            stored,
            first: levels.start,
            chain,
        };
        match &mut self.origin {
            Origin::Path(path) => {
                let mut check = || {
                    let file = path.metadata()?;
                    check(&mut self.stamp, (file.len(), file.modified().ok()))
                };
                // It may be written during the read too, and then that is the cause of any damage.
                let in_file = |cause: Error| io::in_file(path, cause);
                check().map_err(in_file)?;
                let part = io::load_if(path, limits, wanted, admit);
                check().map_err(in_file).and(part)
            }
            Origin::Reader(reader) => {
                check(&mut self.stamp, (reader.seek(SeekFrom::End(0))?, None))?;
                io::read_if(&mut BufReader::new(reader), limits, wanted, admit)
            }
            Origin::Chain(chain) => {
                let (stored, levels) = (chain.shape(), wanted.levels_of(chain.shape()));
                admit(stored)?;
                Ok(part_of(stored, levels.clone(), chain.copy_of_levels(levels)?))
            }
            #[cfg(feature = "image")]
            Origin::Image(image) => {
                let stored = Shape::d2(image.width(), image.height())?.with_levels(1)?;
                admit(stored)?;
                Ok(part_of(stored, 0..1, HostChain::from_image(image.clone())?))
            }
            Origin::Own(own) => {
                let (stored, format) = own.describe();
                let (format, levels, mut read) =
                    (Format::of(format)?, wanted.levels_of(stored), Vec::new());
                admit(stored)?;
                for level in levels.clone() {
                    let bytes = own.read_boxed(level).await?;
                    let (needed, given) = (format.bytes(stored.dims(level)), bytes.len() as u64);
                    if given != needed {
                        return Err(Error::DataLength {
                            what: "a level of the source",
                            needed,
                            given,
                        });
                    }
                    read.push(bytes);
                }
                let chain =
                    HostChain::from_levels(stored.of_levels(levels.clone())?, format, read)?;
                Ok(part_of(stored, levels, chain))
            }
        }
    }
}

fn check(first: &mut Option<Stamp>, now: Stamp) -> Result<()> {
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
