//! Reads the first page of a TIFF file from top to bottom, one row of strips or tiles at a time.

use super::color_model::ColorModel;
use super::decode::decode_bands;
use super::directory::File;
use super::layout::Layout;
use crate::error::check_limit;
use crate::io::image::color_info::Alpha;
use crate::io::image::page::Context;
use crate::io::image::rows::{Rows, check_sides};
use crate::io::{Input, Limits};
use crate::{Note, Result};

/// The fewest rows to decode at once, so that thin strips still keep every thread busy.
const LEAST_ROWS: usize = 64;

/// Returns `None` for a page that has to be decoded whole: one that is turned or premultiplied, or
/// has a mask of its own.
pub(in super::super) fn open<'a>(
    input: &'a mut dyn Input,
    context: Context,
) -> Result<Option<Rows<'a>>> {
    let mut file: File<'a> = File::open(input, context)?;
    let (pages, unreadable) = file.pages()?;
    let mut tags = file.tags(pages[0].full)?;
    let layout: Layout = Layout::read(&mut tags)?;
    let (model, colors, mut notes) = ColorModel::read(&mut tags, &layout)?;
    if tags.is_turned()
        || !pages[0].masks.is_empty()
        || !matches!(colors.alpha, Alpha::Straight | Alpha::Custom)
    {
        return Ok(None);
    }
    check_sides(layout.size)?;
    layout.check_data(Context { limits: Limits::default().with_max_bytes(u64::MAX), ..context })?;
    let texel_bytes = u64::from(model.format.block_copy_size(None).unwrap_or_default());
    let decoded: u64 = u64::from(layout.size[0]) * layout.rows_in(0) as u64 * texel_bytes;
    let stored: u64 =
        layout.stored_bytes(layout.rows_in(0)).saturating_mul(layout.grid()[0] as u64);
    check_limit(
        "the bytes in one row of strips or tiles",
        decoded.max(stored),
        "the file limit",
        context.limits.max_bytes,
    )?;

    let page_count: u32 = pages.len() as u32 + unreadable.map_or(0, |pages| pages.count);
    notes.extend((page_count > 1).then_some(Note::OtherPages(page_count)));
    let (size, format, is_grey) = (layout.size, model.format, model.is_grey());
    let has_alpha: bool = model.has_alpha() || model.no_data.is_some();
    let mut next: usize = 0;
    let read = move || {
        let end: usize = layout.grid()[1].min(next + LEAST_ROWS.div_ceil(layout.rows_in(0)));
        decode_bands(&mut file, &layout, &model, std::mem::replace(&mut next, end)..end)
    };
    Rows::new(size, format, [is_grey, has_alpha], (colors, notes), read).map(Some)
}
