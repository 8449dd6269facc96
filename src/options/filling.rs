//! Options checked against a source and the chain that is filled from it.

use super::{Content, Filter, Job, Options};
use crate::error::{check_limit, size_text};
use crate::format::{Encoding, Format};
use crate::{Error, Kind, Result, Shape, words};

/// How many times narrower or shorter than its source level 0 may be. This bounds the loops of one
/// invocation, which llvmpipe cuts off at 65,535 turns.
pub(crate) const MOST_SHRINKING: u32 = 16;

/// The longest side that is resized by any ratio but a half. Shaders multiply two sides in an `i32`.
const LONGEST_RESIZED_SIDE: u32 = 16_384;

/// A validated request to fill level 0 of a chain from a source, and to generate the other levels.
#[derive(Clone, Debug)]
pub(crate) struct Filling {
    /// How level 0 is filtered from the source, or `None` if it is a plain copy.
    pub resampling: Option<Resampling>,
    /// The job for the levels after level 0.
    pub chain: Job,
}

/// How level 0 is filtered from a source of another size or format.
#[derive(Clone, Debug)]
pub(crate) struct Resampling {
    /// The filter and the content rules. It selects no level.
    pub job: Job,
    /// Whether the source holds sRGB colour, by its format or by the options.
    pub is_source_srgb: bool,
}

impl Filling {
    pub fn new(
        (source, from): (Shape, &'static Format),
        (shape, format): (Shape, &'static Format),
        options: &Options,
    ) -> Result<Self> {
        let suppresses_fireflies: bool = options.suppresses_fireflies;
        let mut plain = Options { suppresses_fireflies: false, ..options.for_new_chain() };
        if format.channels() == 4 {
            plain = plain.for_blocks_of(from);
        }
        let from: &Format = from.uncompressed();
        let is_marked: bool = options.content == Content::Srgb && from.encoding == Encoding::Unorm;
        if is_marked && format.encoding != Encoding::Unorm {
            // The mark describes only the source, since the chain cannot hold sRGB values.
            plain.content = Content::AsFormat;
        }
        let chain = Job::new(shape, format, &plain)?;
        chain.require_whole()?;
        check_sizes(source, shape, chain.filter)?;
        if suppresses_fireflies && !matches!(chain.filter, Filter::Box | Filter::Triangle) {
            return Err(Error::options("suppressing fireflies needs the Box or Triangle filter"));
        } else if chain.normals {
            check_normals(source, from, format)?;
        }
        let is_resized: bool = source.size() != shape.size();
        let job = Job {
            filter: if is_resized || chain.filter.is_min_or_max() {
                chain.filter
            } else {
                Filter::Box
            },
            suppresses_fireflies,
            coverage: None,
            cutout: None,
            levels: 1..1,
            padded: 0..0,
            ..chain.clone()
        };
        let is_source_srgb: bool = from.is_srgb() || is_marked;
        let resampling =
            (is_resized || from != format).then_some(Resampling { job, is_source_srgb });
        Ok(Self { resampling, chain })
    }
}

fn check_normals(source: Shape, from: &'static Format, to: &Format) -> Result<()> {
    Job::new(source, from, &Options::normal_map())?;
    let stores = |format: &Format| (format.encoding == Encoding::Unorm, format.channels() > 2);
    if stores(from) == stores(to) {
        return Ok(());
    }
    let (from, to) = (from.name, to.name);
    Err(Error::options(format!(
        "{from} and {to} store normals differently; convert the source first"
    )))
}

fn check_sizes(source: Shape, shape: Shape, filter: Filter) -> Result<()> {
    let (from, to) = (source.dims(0), shape.dims(0));
    if source.layer_count() != shape.layer_count() {
        let layers = |shape: Shape| format!("{} layers", shape.layer_count());
        return Err(Error::mismatch(format!("a source of {}", layers(shape)), layers(source)));
    } else if from == to || source.dims(1) == to {
        return Ok(());
    }
    let [from_text, to_text] = [source, shape].map(|shape| size_text(&shape.size()));
    if shape.kind() == Kind::D3 {
        let expected = format!("a volume of {from_text}, or of half that size");
        return Err(Error::mismatch(expected, to_text));
    } else if (0..2).any(|axis| from[axis] > MOST_SHRINKING * to[axis]) {
        let expected = format!(
            "a level 0 at most {MOST_SHRINKING} times narrower and shorter than {from_text}"
        );
        return Err(Error::mismatch(expected, to_text));
    } else if filter.is_sharp() {
        return Err(Error::options(format!(
            "{} can keep or halve a source's size, but not take {from_text} to {to_text}; use Triangle",
            words::variant(filter)
        )));
    }
    let longest: u32 = from[0].max(from[1]).max(to[0]).max(to[1]);
    check_limit("the longest side", longest, "resizing on the GPU", LONGEST_RESIZED_SIDE)
}
