//! A TIFF file's directories (IFDs): which are pages, which are reduced levels, and their tags.

use std::collections::HashSet;
use std::ops::Range;

use tiff::decoder::Decoder;
use tiff::decoder::ifd::Value;
use tiff::tags::{ByteOrder, IfdPointer, Tag};
use tiff::{Directory, TiffError, TiffFormatError, TiffUnsupportedError};

use super::{SAVE_AS_RGB, SAVE_USUAL_DEPTH, SAVE_WITH_DEFLATE, refusal};
use crate::error::check_limit;
use crate::io::image::page::Context;
use crate::io::{Input, read_span, unsupported};
use crate::{Error, Result};

const MAX_DIRECTORIES: u32 = 65_536;
/// More reduced images than any pyramid has. The rest of a page's are ignored.
const MAX_REDUCED: usize = 64;

const SAVE_AS_PAGES: &str = "save each slice as a page, or as a file";

const IMAGE_DEPTH: Tag = Tag::Unknown(32_997);
const DNG_VERSION: Tag = Tag::Unknown(50_706);
/// Marks a texture from `maketx` or RenderMan, whose later directories are its mip levels.
const PIXAR_TEXTURE_FORMAT: Tag = Tag::Unknown(33_302);

pub(super) struct File<'a> {
    decoder: Decoder<&'a mut dyn Input>,
    pub context: Context,
}

/// The directories of one page.
pub(super) struct PageDirectories {
    pub full: IfdPointer,
    /// Smaller copies of the page: mip levels, overviews or thumbnails.
    pub reduced: Vec<IfdPointer>,
    /// The transparency masks of the page and of its reduced images.
    pub masks: Vec<IfdPointer>,
}

pub(super) struct UnreadablePages {
    pub count: u32,
    pub cause: Error,
}

#[derive(PartialEq)]
enum Role {
    Page,
    Reduced,
    Mask,
}

impl<'a> File<'a> {
    pub fn open(input: &'a mut dyn Input, context: Context) -> Result<Self> {
        input.rewind()?;
        Ok(Self { decoder: Decoder::new(input).map_err(|error| failed(context, error))?, context })
    }

    pub fn tags(&mut self, directory: IfdPointer) -> Result<Tags<'_, 'a>> {
        let directory = self.decoder.read_directory(directory);
        Ok(Tags { directory: directory.map_err(|error| failed(self.context, error))?, file: self })
    }

    pub fn read(&mut self, span: Range<u64>) -> Result<Vec<u8>> {
        read_span(*self.decoder.inner(), span)
    }

    /// Returns one page or more, and any further pages that cannot be read.
    pub fn pages(&mut self) -> Result<(Vec<PageDirectories>, Option<UnreadablePages>)> {
        let first: IfdPointer = self.decoder.ifd_pointer().expect("a decoder opens at a directory");
        let mut tags: Tags<'_, '_> = self.tags(first)?;
        if tags.number::<u32>(IMAGE_DEPTH)?.is_some_and(|depth| depth > 1) {
            return Err(refusal("a volume in one directory", SAVE_AS_PAGES));
        }
        let description: String = tags.text(Tag::ImageDescription).unwrap_or_default();
        if tags.has(DNG_VERSION) {
            return Err(unsupported(
                "a DNG camera raw file",
                "develop it, and export it as PNG or EXR",
            ));
        }
        let is_texture: bool = tags.has(PIXAR_TEXTURE_FORMAT);
        let mut pages: Vec<PageDirectories> = Vec::new();
        let (mut next, mut seen): (Option<IfdPointer>, HashSet<u64>) =
            (Some(first), HashSet::new());
        let mut unreadable: Option<UnreadablePages> = None;
        while let Some(pointer) = next.take().filter(|pointer| seen.insert(pointer.0)) {
            check_limit(
                "the number of TIFF directories",
                seen.len() as u64,
                "mipchain",
                MAX_DIRECTORIES,
            )?;
            match self.add_to(&mut pages, pointer, is_texture && pointer != first) {
                Ok(following) => next = following,
                Err(cause) => unreadable = Some(UnreadablePages { count: 1, cause }),
            }
        }
        // A file may hold nothing but a reduced image.
        if pages.is_empty() {
            pages.push(PageDirectories { full: first, reduced: Vec::new(), masks: Vec::new() });
        }
        // ImageJ gives a large stack a single directory, and counts its images in the description.
        let in_stack: Option<u32> = description.strip_prefix("ImageJ=").and_then(|text| {
            text.lines().find_map(|line| line.strip_prefix("images=")?.parse().ok())
        });
        if let (Some(count @ 2..), 1) = (in_stack, pages.len()) {
            let cause: Error = refusal("an ImageJ stack in one directory", SAVE_AS_PAGES);
            unreadable = Some(UnreadablePages { count: count - 1, cause });
        }
        Ok((pages, unreadable))
    }

    /// Adds a directory and its SubIFDs to `pages`, and returns the next directory.
    fn add_to(
        &mut self,
        pages: &mut Vec<PageDirectories>,
        pointer: IfdPointer,
        is_level: bool,
    ) -> Result<Option<IfdPointer>> {
        let mut tags: Tags<'_, '_> = self.tags(pointer)?;
        let role: Role = if is_level { Role::Reduced } else { tags.role() };
        let (next, mut members) = (tags.directory.next(), vec![(pointer, role)]);
        for child in tags.numbers(Tag::SubIfd).unwrap_or_default().into_iter().take(MAX_REDUCED) {
            let role = self.tags(IfdPointer(child)).map_or(Role::Reduced, |mut tags| tags.role());
            // The full image can be the child of a thumbnail, but not of another full image.
            let is_level: bool = role == Role::Page && members[0].1 == Role::Page;
            members.push((IfdPointer(child), if is_level { Role::Reduced } else { role }));
        }
        for (pointer, role) in members {
            match (role, pages.last_mut()) {
                (Role::Page, _) => pages.push(PageDirectories {
                    full: pointer,
                    reduced: Vec::new(),
                    masks: Vec::new(),
                }),
                (Role::Reduced, Some(page)) if page.reduced.len() < MAX_REDUCED => {
                    page.reduced.push(pointer)
                }
                (Role::Mask, Some(page)) if page.masks.len() < MAX_REDUCED => {
                    page.masks.push(pointer)
                }
                _ => {}
            }
        }
        Ok(next)
    }
}

/// The tags of one directory.
pub(super) struct Tags<'f, 'a> {
    file: &'f mut File<'a>,
    directory: Directory,
}

impl Tags<'_, '_> {
    pub fn context(&self) -> Context {
        self.file.context
    }

    pub fn is_big_endian(&self) -> bool {
        self.file.decoder.byte_order() == ByteOrder::BigEndian
    }

    pub fn has(&self, tag: Tag) -> bool {
        self.directory.contains(tag)
    }

    /// Returns a tag's unsigned integers. The list is empty if the tag is missing.
    pub fn numbers<T: TryFrom<u64>>(&mut self, tag: Tag) -> Result<Vec<T>> {
        let number = |value: Value| T::try_from(value.into_u64().ok()?).ok();
        let numbers: Option<Vec<T>> = self.values(tag)?.into_iter().map(number).collect();
        numbers.ok_or_else(|| self.invalid(tag))
    }

    pub fn number<T: TryFrom<u64>>(&mut self, tag: Tag) -> Result<Option<T>> {
        Ok(self.numbers(tag)?.into_iter().next())
    }

    /// Returns a tag's fractions, or `None` unless it has exactly `N` of them.
    pub fn fractions<const N: usize>(&mut self, tag: Tag) -> Option<[f64; N]> {
        let fraction = |value: Value| match value {
            Value::Rational(top, bottom @ 1..) => Some(f64::from(top) / f64::from(bottom)),
            _ => None,
        };
        let values: Vec<Value> = self.values(tag).ok()?;
        values.into_iter().map(fraction).collect::<Option<Vec<f64>>>()?.try_into().ok()
    }

    /// Returns the bytes of a tag that holds a block of data, such as a profile.
    pub fn bytes(&mut self, tag: Tag) -> Result<Option<Vec<u8>>> {
        Ok(Some(self.numbers(tag)?).filter(|bytes: &Vec<u8>| !bytes.is_empty()))
    }

    pub fn text(&mut self, tag: Tag) -> Option<String> {
        self.values(tag).ok()?.pop()?.into_string().ok()
    }

    /// Whether the image is stored flipped or rotated.
    #[cfg(feature = "virtual-texture")]
    pub fn is_turned(&mut self) -> bool {
        matches!(self.number::<u8>(Tag::Orientation), Ok(Some(2..=8)))
    }

    pub fn invalid(&self, tag: Tag) -> Error {
        self.context().malformed(format!("its tag {} is missing or invalid", tag.to_u16()))
    }

    fn values(&mut self, tag: Tag) -> Result<Vec<Value>> {
        let found = self.file.decoder.read_directory_tags(&self.directory).find_tag(tag);
        Ok(match found.map_err(|error| failed(self.context(), error))? {
            Some(Value::List(values)) => values,
            value => value.into_iter().collect(),
        })
    }

    fn role(&mut self) -> Role {
        let flags: u32 = self.number(Tag::NewSubfileType).ok().flatten().unwrap_or(0);
        let old_kind: Option<u32> = self.number(Tag::SubfileType).ok().flatten();
        match flags {
            _ if flags & 4 != 0 => Role::Mask,
            _ if flags & 1 != 0 || old_kind == Some(2) => Role::Reduced,
            _ => Role::Page,
        }
    }
}

/// Converts an error of the `tiff` crate, which checks some tags of the first directory itself.
fn failed(context: Context, error: TiffError) -> Error {
    match error {
        TiffError::IoError(error) => context.read_error(error),
        TiffError::UnsupportedError(TiffUnsupportedError::UnknownInterpretation) => {
            refusal("LogLuv, camera raw or unnamed colours", SAVE_AS_RGB)
        }
        TiffError::UnsupportedError(_) => {
            refusal("channels that differ in depth or number format", SAVE_USUAL_DEPTH)
        }
        TiffError::FormatError(TiffFormatError::UnknownPredictor(number)) => {
            refusal(format!("predictor {number}"), SAVE_WITH_DEFLATE)
        }
        error => context.undecodable("directory", error),
    }
}
