//! Options checked against one texture: the input of every generator.

use std::ops::Range;

use super::coverage::{Cutoff, Kept};
use super::{Alpha, Bounds, Content, Edge, Filter, Kernel, Options, Padding, Route};
use crate::error::check_range;
use crate::format::{Encoding, Format};
use crate::{Error, Kind, Result, Shape, words};

/// The scratch memory budget, in bytes, of a mip chain that will be compressed. Compression uses 4
/// MiB in all, of which 2 MiB is the encoder's buffer, shared with the chain. The rest holds the
/// chain's staging texture and its scratch render target, which need three quarters and half of
/// this budget.
const SCRATCH_BEFORE_ENCODING: u64 = 3 << 19;

/// A request to generate mips, validated against one texture's kind, size and format.
#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub shape: Shape,
    pub format: &'static Format,
    pub filter: Filter,
    pub edge: Edge,
    /// Whether stored colour is sRGB, by its format or by the options.
    pub srgb: bool,
    pub straight_alpha: bool,
    pub normals: bool,
    /// Whether bright texels get less weight. This is set only in [`Filling::resampling`](super::Filling).
    pub suppresses_fireflies: bool,
    /// The alpha test whose share of passing texels is preserved as each level is built.
    pub coverage: Option<Cutoff>,
    /// The alpha test whose coverage under a trilinear sampler is preserved, by remapping the alpha
    /// of finished levels.
    pub cutout: Option<Cutoff>,
    /// The levels to write. Never includes level 0.
    pub levels: Range<u32>,
    /// The levels to pad (dilate) afterwards, which may include level 0.
    pub padded: Range<u32>,
    /// The layers to write.
    pub layers: Range<u32>,
    /// The part of level 0 that changed.
    pub region: Option<Bounds>,
    pub route: Option<Route>,
    pub kernel: Option<Kernel>,
    /// The limit in bytes on the scratch memory for the bands that a level is built in, whatever
    /// the texture's size.
    pub most_scratch: u64,
}

impl Job {
    pub fn new(shape: Shape, format: &'static Format, options: &Options) -> Result<Self> {
        check_combination(shape, format, options)?;
        let levels = options.levels.within("level", shape.level_count())?;
        let cutoff = options.coverage.map(|cutoff| Cutoff::new(cutoff, format)).transpose()?;
        let is_drawn = options.kept == Kept::Drawn
            && shape.kind() != Kind::D3
            && format.uncompressed().bits[3] >= 8;
        let stored = |cutoff: Cutoff| {
            if options.final_alpha_is_one_bit { cutoff.for_one_bit() } else { cutoff }
        };
        let mut job = Self {
            shape,
            format,
            filter: options.filter,
            edge: options.edge,
            srgb: format.is_srgb() || options.content == Content::Srgb,
            straight_alpha: options.alpha == Alpha::Straight,
            normals: options.content == Content::Normals,
            suppresses_fireflies: false,
            coverage: cutoff.filter(|_| !is_drawn),
            cutout: cutoff.filter(|_| is_drawn).map(stored),
            levels: levels.start.max(1)..levels.end.max(1),
            padded: match options.padding {
                Some(Padding::Written) => levels.start.max(1)..levels.end.max(1),
                Some(Padding::FromTop) => 0..levels.end,
                None => 0..0,
            },
            layers: options.layers.within("layer", shape.layer_count())?,
            region: None,
            route: options.route,
            kernel: options.kernel,
            most_scratch: if options.is_for_encoding { SCRATCH_BEFORE_ENCODING } else { u64::MAX },
        };
        if job.crosses_faces() && (job.layers.start % 6, job.layers.end % 6) != (0, 0) {
            return Err(Error::options(format!(
                "the {} filter reads across a cube's faces, so layers {}..{} must be whole cubes",
                words::variant(job.filter),
                job.layers.start,
                job.layers.end
            )));
        }
        if let Some((origin, size)) = options.region {
            let [width, height, depth] = shape.dims(0);
            let span = |start: u32, length: u32| start..start.saturating_add(length);
            job.restrict_to(Bounds([
                check_range("region's x", span(origin.x, size.width), width)?,
                check_range("region's y", span(origin.y, size.height), height)?,
                check_range("region's z", span(origin.z, size.depth_or_array_layers), depth)?,
            ]));
        }
        Ok(job)
    }

    /// Returns the job that pads the levels which `options` select, including level 0.
    pub fn padding(shape: Shape, format: &'static Format, options: &Options) -> Result<Self> {
        format.require_uncompressed("pad the texels, and convert those to blocks")?;
        let job = Self::new(shape, format, &options.clone().with_padding())?;
        Ok(Self { padded: options.levels.within("level", shape.level_count())?, ..job })
    }

    /// Whether the job pads any texel. A 1x1 texture has no neighbours to pad from.
    pub fn pads(&self) -> bool {
        !self.padded.is_empty() && !self.layers.is_empty() && self.shape.dims(0)[..2] != [1, 1]
    }

    fn restrict_to(&mut self, region: Bounds) {
        if region.is_empty() {
            self.layers = 0..0;
        } else if self.shape.kind() != Kind::D3 {
            let group = if self.crosses_faces() { 6 } else { 1 };
            let z = &region.0[2];
            let start = self.layers.start.max(z.start / group * group);
            self.layers = start..self.layers.end.min(z.end.next_multiple_of(group)).max(start);
        }
        self.region = Some(region);
    }

    /// Whether there is nothing to write.
    pub fn is_empty(&self) -> bool {
        self.levels.is_empty() || self.layers.is_empty()
    }

    /// Returns an error unless the job writes every texel of every level after level 0.
    pub fn require_whole(&self) -> Result<()> {
        if self.levels != (1..self.shape.level_count())
            || self.layers != (0..self.shape.layer_count())
            || self.region.is_some()
        {
            return Err(Error::options("a new chain needs every level, layer and texel"));
        }
        Ok(())
    }

    /// Whether the filter reads from one face of a cube into the next.
    pub fn crosses_faces(&self) -> bool {
        self.shape.kind().is_cube() && self.filter.radius().is_some()
    }

    /// Whether the job rebuilds whole 2D layers of RGBA8 or BGRA8.
    pub fn has_whole_rgba8_layers(&self) -> bool {
        self.format.is_rgba8() && self.shape.kind() != Kind::D3 && self.region.is_none()
    }

    /// Returns the bounds of all of `level`, within the job's layers.
    pub fn whole(&self, level: u32) -> Bounds {
        let [width, height, depth] = self.shape.layer_dims(level);
        Bounds([0..width, 0..height, self.layers.start * depth..self.layers.end * depth])
    }
}

fn check_combination(shape: Shape, format: &Format, options: &Options) -> Result<()> {
    let Options { filter, edge, content, .. } = *options;
    let name = format.name;
    let uses_alpha = options.alpha == Alpha::Straight || options.coverage.is_some();
    let normals = content == Content::Normals;
    let unsigned = matches!(format.encoding, Encoding::UnsignedFloat | Encoding::SharedExponent);
    let reason = if uses_alpha && format.channels() < 4 {
        format!("straight alpha and coverage need an alpha channel, and {name} has none")
    } else if options.padding.is_some() && format.channels() < 4 {
        format!("padding needs an alpha channel, and {name} has none")
    } else if options.padding.is_some() && (options.region.is_some() || shape.kind() == Kind::D3) {
        "padding spreads over whole, flat layers, so it is not for a region or a volume".into()
    } else if filter.is_min_or_max() && (uses_alpha || normals) {
        format!(
            "{} picks values, so it cannot weight by alpha, keep coverage or renormalise",
            words::variant(filter)
        )
    } else if options.suppresses_fireflies {
        "fireflies are suppressed only while `generate_from` or `prepare_from` shrinks a source"
            .into()
    } else if normals && format.channels() < 2 {
        format!("normals need two channels or more, and {name} has one")
    } else if normals && format.is_srgb() {
        format!("normals are not sRGB colour; use the plain Unorm form of {name}")
    } else if normals && unsigned {
        format!("normals have negative components, which {name} cannot hold")
    } else if content == Content::Srgb && format.encoding != Encoding::Unorm {
        format!("only Unorm formats hold sRGB values, and {name} is not one")
    } else if options.coverage.is_some() && options.region.is_some() {
        "keeping coverage rescales whole levels, so it cannot update a region".into()
    } else if shape.kind().is_cube() && edge != Edge::Clamp {
        format!(
            "a cube's faces continue into each other, so {} edges do not apply",
            words::variant(edge)
        )
    } else {
        return Ok(());
    };
    Err(Error::options(reason))
}
