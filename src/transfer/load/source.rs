//! The forms in which a texture can arrive.

use std::borrow::Cow;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use crate::io::{self, Limits, Part, Wanted};
use crate::{HostChain, Result, Shape};

/// What [`Generator::load`](crate::Generator::load) takes. These convert into it:
///
/// | For | Pass |
/// |---|---|
/// | A file | `&str`, `&String`, `&Path`, `&PathBuf` or `PathBuf` |
/// | A file's bytes | `&[u8]`, `&[u8; N]` as from `include_bytes!`, or `&Vec<u8>` |
/// | An image | `DynamicImage` or any `ImageBuffer` that converts to one; a reference is copied |
/// | A chain | [`HostChain`], or a reference to one |
#[derive(Debug)]
pub struct LoadSource<'a>(pub(crate) Form<'a>);

#[derive(Debug)]
pub(crate) enum Form<'a> {
    Path(Cow<'a, Path>),
    Bytes(&'a [u8]),
    Chain(Cow<'a, HostChain>),
    #[cfg(feature = "image")]
    Image(image::DynamicImage),
}

impl<'a> LoadSource<'a> {
    /// The path, if this is one.
    pub(super) fn name(&self) -> Option<String> {
        let Form::Path(path) = &self.0 else { return None };
        Some(path.display().to_string())
    }

    /// The wanted levels that the source has, and how far below the first of them the wanted ones start.
    /// `admit` sees the stored shape before any work is done.
    pub(super) fn into_chain(
        self,
        limits: &Limits,
        wanted: Wanted<'_>,
        admit: impl FnOnce(Shape) -> Result<()>,
    ) -> Result<(Cow<'a, HostChain>, u32)> {
        let rest = |Part { stored, first, chain }: Part| {
            (Cow::Owned(chain), (wanted.levels)(stored).start - first)
        };
        let chain = match self.0 {
            Form::Path(path) => return io::load_if(&path, limits, wanted, admit).map(rest),
            Form::Bytes(bytes) => {
                return io::read_if(&mut Cursor::new(bytes), limits, wanted, admit).map(rest);
            }
            Form::Chain(chain) => admit(chain.shape()).map(|()| chain)?,
            #[cfg(feature = "image")]
            Form::Image(image) => {
                admit(Shape::d2(image.width(), image.height())?)?;
                Cow::Owned(HostChain::from_image(image)?)
            }
        };
        let (stored, levels) = (chain.shape(), wanted.levels_of(chain.shape()));
        let above = (wanted.levels)(stored).start - levels.start;
        let chain = match chain {
            whole if levels.start == 0 => whole,
            Cow::Owned(chain) => Cow::Owned(chain.into_levels(levels)?),
            Cow::Borrowed(chain) => Cow::Owned(chain.copy_of_levels(levels)?),
        };
        Ok((chain, above))
    }
}

macro_rules! sources {
    ($($source:ty => $form:expr;)*) => {$(
        impl<'a> From<$source> for LoadSource<'a> {
            fn from(source: $source) -> Self {
                let form: fn($source) -> Form<'a> = $form;
                Self(form(source))
            }
        }
    )*};
}

sources! {
    &'a str => |path| Form::Path(Path::new(path).into());
    &'a String => |path| Form::Path(Path::new(path).into());
    &'a Path => |path| Form::Path(path.into());
    &'a PathBuf => |path| Form::Path(path.into());
    PathBuf => |path| Form::Path(path.into());
    &'a [u8] => Form::Bytes;
    &'a Vec<u8> => |bytes| Form::Bytes(bytes);
    HostChain => |chain| Form::Chain(Cow::Owned(chain));
    &'a HostChain => |chain| Form::Chain(Cow::Borrowed(chain));
}

impl<'a, const N: usize> From<&'a [u8; N]> for LoadSource<'a> {
    fn from(bytes: &'a [u8; N]) -> Self {
        Self(Form::Bytes(bytes))
    }
}

#[cfg(feature = "image")]
mod images {
    use image::{DynamicImage, ImageBuffer, Pixel};

    use super::{Form, LoadSource};

    type Buffer<P> = ImageBuffer<P, Vec<<P as Pixel>::Subpixel>>;

    sources! {
        DynamicImage => Form::Image;
        &'a DynamicImage => |image| Form::Image(image.clone());
    }

    impl<P: Pixel> From<Buffer<P>> for LoadSource<'_>
    where
        DynamicImage: From<Buffer<P>>,
    {
        fn from(image: Buffer<P>) -> Self {
            Self(Form::Image(image.into()))
        }
    }

    impl<P: Pixel> From<&Buffer<P>> for LoadSource<'_>
    where
        DynamicImage: From<Buffer<P>>,
    {
        fn from(image: &Buffer<P>) -> Self {
            Self(Form::Image(image.clone().into()))
        }
    }
}
