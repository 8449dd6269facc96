//! Reads TIFF and BigTIFF.
//!
//! The `tiff` crate parses the directories. Its pixel decoder is not used: as of 0.11 it refuses
//! palettes and subsampled YCbCr, cannot read a SubIFD, undoes a predictor wrongly when there are
//! extra samples, and panics on planar tiles. So the strips and tiles go to the compression crates
//! directly.
//!
//! | File | Job |
//! |---|---|
//! | `directory.rs` | Finds the pages and their reduced levels, and reads tags |
//! | `layout.rs` | Where an image's strips or tiles are, and how samples are stored in them |
//! | `compression.rs` | Decompresses one strip or tile |
//! | `samples.rs` | Undoes byte order, predictors, bit packing and chroma subsampling |
//! | `color_model.rs` | What the samples mean, and their conversion to RGBA |
//! | `decode.rs` | Runs those steps over a whole image, in parallel |
//! | `rows.rs` | Reads a large image from top to bottom, a few rows at a time |
//! | `tiles.rs` | Reads single tiles of any level |
//! | `mask.rs` | Applies a transparency mask that has a directory of its own |

mod color_model;
mod compression;
mod decode;
mod directory;
mod layout;
mod mask;
#[cfg(feature = "virtual-texture")]
pub(super) mod rows;
mod samples;
#[cfg(feature = "virtual-texture")]
pub(crate) mod tiles;

use image::metadata::Orientation;
use tiff::tags::Tag;

use self::color_model::ColorModel;
use self::directory::{File, PageDirectories};
use self::layout::Layout;
use self::mask::Mask;
use super::page::{Context, Page, count_levels};
use crate::io::{Input, unsupported};
use crate::{Error, Note, Result};

pub(super) fn open<'a>(input: &'a mut dyn Input, context: Context) -> Result<Page<'a>> {
    let mut file: File<'a> = File::open(input, context)?;
    let (pages, unreadable) = file.pages()?;
    let page_count: u32 = pages.len() as u32 + unreadable.map_or(0, |pages| pages.count);
    Ok(Page { page_count, ..open_page(file, &pages[0])? })
}

pub(super) fn for_each_page(
    input: &mut dyn Input,
    context: Context,
    visit: &mut dyn FnMut(Page<'_>) -> Result<()>,
) -> Result<()> {
    let (pages, unreadable) = File::open(input, context)?.pages()?;
    unreadable.map_or(Ok(()), |pages| Err(pages.cause))?;
    pages.iter().try_for_each(|page| visit(open_page(File::open(input, context)?, page)?))
}

fn open_page<'a>(mut file: File<'a>, directories: &PageDirectories) -> Result<Page<'a>> {
    let context: Context = file.context;
    let mut tags = file.tags(directories.full)?;
    let layout: Layout = Layout::read(&mut tags)?;
    let (model, colors, mut notes) = ColorModel::read(&mut tags, &layout)?;
    context.check_size(layout.size, model.format, u64::MAX)?;
    layout.check_data(context)?;
    let exif: Option<u8> = tags.number(Tag::Orientation).ok().flatten();
    let orientation = exif.and_then(Orientation::from_exif).unwrap_or(Orientation::NoTransforms);

    // A reduced image that is damaged or of another kind is no reason to refuse the page.
    let mut reduced: Vec<Layout> = (directories.reduced.iter())
        .filter_map(|&directory| Layout::read(&mut file.tags(directory).ok()?).ok())
        .filter(|other| other.has_samples_like(&layout) && other.check_data(context).is_ok())
        .collect();
    let masks: Vec<Mask> = (directories.masks.iter().filter(|_| !model.has_alpha()))
        .filter_map(|&directory| Mask::read(&mut file.tags(directory).ok()?))
        .collect();
    let has_mask = |size: [u32; 2]| masks.iter().any(|mask| mask.size() == size);
    let (size, format, mut levels) = (layout.size, model.format, vec![layout]);
    let level_count: u32 = count_levels(size, |_, wanted| {
        let found: Option<usize> = (reduced.iter().position(|other| other.size == wanted))
            .filter(|_| has_mask(wanted) == has_mask(size));
        levels.extend(found.map(|index| reduced.remove(index)));
        found.is_some()
    });
    notes.extend((levels.len() <= directories.reduced.len()).then_some(Note::UnusableLevels));
    notes.extend(
        (!directories.masks.is_empty() && !has_mask(size)).then_some(Note::OtherChannels(1)),
    );
    let decode = move |level: u32| {
        let layout: &Layout = &levels[level as usize];
        let mut texels: Vec<u8> = decode::decode(&mut file, layout, &model)?;
        if let Some(mask) = masks.iter().find(|mask| mask.size() == layout.size) {
            mask.apply(&mut file, &mut texels)?;
        }
        Ok(texels)
    };
    Ok(Page { orientation, level_count, colors, notes, ..Page::new(size, format, decode) })
}

/// Returns the error for a valid file that has a `feature` which mipchain does not read.
fn refusal(feature: impl std::fmt::Display, remedy: &'static str) -> Error {
    unsupported(format!("a TIFF file with {feature}"), remedy)
}

const SAVE_AS_RGB: &str = "convert it to RGB or grey";
const SAVE_WITH_DEFLATE: &str = "save it with Deflate (ZIP) or LZW compression";
const SAVE_USUAL_DEPTH: &str = "save it with 8, 16 or 32 bits in every channel";
