//! [`Options`] and the other settings for generating mips.

mod compression;
pub(crate) mod coverage;
pub(crate) mod environment;
mod filling;
mod holds;
mod job;
mod map_name;
mod region;
mod resize;
mod roughness;
mod size_cap;

use std::ops::RangeBounds;

use wgpu::{Extent3d, Origin3d, TextureFormat};

pub(crate) use self::compression::BlockJob;
pub use self::compression::{Compression, Uncompressed};
use self::coverage::Kept;
pub use self::environment::{EnvironmentOptions, RoughnessMapping};
pub(crate) use self::filling::{Filling, MOST_SHRINKING, Resampling};
pub use self::holds::Holds;
pub(crate) use self::job::Job;
pub(crate) use self::map_name::MapName;
pub(crate) use self::region::Bounds;
pub use self::resize::Resize;
pub use self::roughness::Channel;
pub(crate) use self::roughness::RoughnessJob;
pub use self::size_cap::SizeCap;
use crate::format::Format;
use crate::shape::OpenRange;

/// The downsampling filter, which computes each mip level from the level before it.
///
/// ```
/// use mipchain::{Filter, HostChain, Options, Shape, cpu, wgpu::TextureFormat};
///
/// let mut chain = HostChain::new(Shape::d2(2, 1)?, TextureFormat::R8Unorm)?;
/// chain.write_level(0, 0, &[10, 30])?;
/// for (filter, expected) in [(Filter::Box, 20), (Filter::Min, 10), (Filter::Max, 30)] {
///     cpu::generate(&mut chain, &Options::default().with_filter(filter))?;
///     assert_eq!(chain.level(1, 0)?, [expected]);
/// }
/// # Ok::<(), mipchain::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias("downsample", "downsampling filter", "resampling filter"))]
pub enum Filter {
    /// The exact area average. It preserves the image's mean at every size, including odd sizes.
    #[default]
    Box,
    /// A tent filter of radius 1: softer than the box, with less aliasing.
    #[doc(alias("tent"))]
    Triangle,
    /// A Kaiser-windowed sinc of radius 3 (alpha 4): sharp, with little aliasing. A limiter
    /// prevents ringing, and the image's mean is preserved.
    Kaiser,
    /// A Lanczos filter of radius 3: the sharpest. A limiter prevents ringing, as for
    /// [`Self::Kaiser`].
    Lanczos3,
    /// The minimum of all the texels that the output texel overlaps, for each channel.
    Min,
    /// The maximum of all the texels that the output texel overlaps, for each channel.
    Max,
}

impl Filter {
    /// Returns the radius of a windowed filter in output texels, or `None` for box, min and max.
    pub(crate) fn radius(self) -> Option<u32> {
        match self {
            Self::Box | Self::Min | Self::Max => None,
            Self::Triangle => Some(1),
            Self::Kaiser | Self::Lanczos3 => Some(3),
        }
    }

    /// Whether some of the filter's weights are negative, which sharpens and can cause ringing.
    pub(crate) fn is_sharp(self) -> bool {
        matches!(self, Self::Kaiser | Self::Lanczos3)
    }

    pub(crate) fn is_min_or_max(self) -> bool {
        matches!(self, Self::Min | Self::Max)
    }
}

/// What the triangle, Kaiser and Lanczos filters read past an edge.
///
/// On a cube these filters read the neighbouring face, and any setting but the default is an error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias("address mode", "wrap mode"))]
pub enum Edge {
    /// Repeats the edge texel.
    #[default]
    Clamp,
    /// Reads from the opposite side, so that a tiling texture still tiles.
    #[doc(alias("repeat", "tiling", "seamless"))]
    Wrap,
    /// Reflects the texture in its edge.
    Mirror,
}

/// Whether filtering weights colour by alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alpha {
    /// Filters each channel separately, as graphics APIs do. Use this for premultiplied colour and
    /// for data.
    #[default]
    #[doc(alias("premultiplied alpha"))]
    Independent,
    /// Weights colour by alpha, so that invisible texels leave no fringe in the mips. A fully
    /// transparent area gets its unweighted average, unless it is [padded](Options::with_padding).
    #[doc(alias("alpha weighting", "unpremultiplied alpha"))]
    Straight,
}

/// What the colour channels hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Content {
    /// What the format says: sRGB colour in an sRGB format, linear values in any other.
    #[default]
    AsFormat,
    /// sRGB colour, although the format is plain Unorm.
    Srgb,
    /// Unit vectors, renormalised at each level. Unorm formats hold `n / 2 + 0.5`. Two-channel
    /// formats hold x and y, and z is taken to be positive.
    Normals,
}

/// How much time the CPU spends on each BC block. The GPU has only one quality and ignores this
/// setting. So do ASTC, ETC2 and EAC, which are always encoded at real-time quality.
///
/// A higher quality never gives a block more error than a lower quality.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// Quick enough to use while loading. Against [`Self::Normal`], it loses up to 0.6 dB in BC1
    /// and BC3, and 1 to 4 dB in BC7.
    Realtime,
    /// For baking textures ahead of time.
    #[default]
    Normal,
    /// Up to a few tenths of a decibel better than [`Self::Normal`], and 5 to 15 times slower.
    Best,
}

/// How the GPU writes generated levels to the texture. mipchain chooses the route itself, so
/// applications do not need this type. Every route also needs `TEXTURE_BINDING`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Route {
    /// A compute shader writes to the texture. Needs `STORAGE_BINDING`, and does not work on
    /// OpenGL.
    Storage,
    /// A compute shader writes to scratch memory, which is copied to the texture. Needs `COPY_DST`.
    Copy,
    /// A render pass draws each level. Needs `RENDER_ATTACHMENT`.
    Render,
    /// A render pass draws to scratch memory, which is copied to the texture. Needs `COPY_DST`. It
    /// is for formats that are not renderable, on devices with no compute shaders.
    RenderCopy,
    /// [`Self::Render`] for the first two levels, which are too large to be worth copying, and
    /// [`Self::Copy`] for the rest. Needs `RENDER_ATTACHMENT` and `COPY_DST`.
    Hybrid,
}

/// The family of compute shaders that runs the filters. mipchain chooses the
/// kernel itself, so applications do not need this type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// Builds up to six levels per dispatch, through workgroup memory. The default on hardware.
    Tiled,
    /// Reduces a block of texels in each invocation, with no barrier. The default on software
    /// adapters.
    Registers,
}

/// Which levels are padded (dilated).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Padding {
    /// Only the levels that are generated.
    Written,
    /// The larger levels too, including level 0. This is for a texture that mipchain fills itself.
    FromTop,
}

/// How to generate mips: the filter, what the texels hold, and which part of the chain to write.
///
/// Start from a preset such as [`Self::color`], [`Self::cutout`] or [`Self::normal_map`]. The
/// default is a box filter over every level and layer, with each channel filtered separately.
///
/// The GPU [`Generator`](crate::Generator), the [`cpu`](crate::cpu) generator and the
/// [`reference`](mod@crate::reference) all accept the same options, and refuse the same meaningless
/// combinations with [`Error::InvalidOptions`](crate::Error::InvalidOptions).
///
/// ```
/// use mipchain::{Edge, Filter, Options};
///
/// let foliage = Options::cutout(0.5).with_filter(Filter::Kaiser).with_edge(Edge::Wrap);
/// let keep_two_authored_levels = Options::default().with_levels(2..);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
#[doc(alias("mipmap options", "mipmap settings"))]
pub struct Options {
    pub(crate) filter: Filter,
    /// Whether the caller set the filter explicitly.
    pub(crate) has_explicit_filter: IgnoredByEq<bool>,
    edge: Edge,
    pub(crate) alpha: Alpha,
    pub(crate) content: Content,
    pub(crate) coverage: Option<f32>,
    kept: Kept,
    final_alpha_is_one_bit: bool,
    pub(crate) padding: Option<Padding>,
    pub(crate) quality: Quality,
    suppresses_fireflies: bool,
    levels: OpenRange,
    layers: OpenRange,
    region: Option<(Origin3d, Extent3d)>,
    route: Option<Route>,
    kernel: Option<Kernel>,
    is_for_encoding: bool,
}

impl Options {
    /// Returns the options for colour with straight alpha, as image files store it.
    #[doc(alias("albedo", "base color", "diffuse"))]
    pub fn color() -> Self {
        Holds::Color.options(TextureFormat::Rgba8Unorm)
    }

    /// Returns the options for alpha-tested colour that is drawn where `alpha >= cutoff`. They
    /// [preserve alpha coverage](Self::with_drawn_coverage), so foliage does not thin with
    /// distance.
    #[doc(alias("alpha test", "alpha_test", "alpha mask", "alpha coverage", "foliage"))]
    pub fn cutout(cutoff: f32) -> Self {
        Self::color().with_drawn_coverage(cutoff)
    }

    /// Returns the options for a normal map, which is renormalised at each level.
    pub fn normal_map() -> Self {
        Holds::Normals.options(TextureFormat::Rgba8Unorm)
    }

    /// Returns the options for unrelated channels or premultiplied colour. They equal the default.
    pub fn data() -> Self {
        Holds::Data.options(TextureFormat::Rgba8Unorm)
    }

    /// Returns the options for a depth pyramid (Hi-Z), as used in occlusion culling.
    ///
    /// Each texel keeps the farthest depth that it covers, which is the maximum. With reversed
    /// depth, add `.with_filter(Filter::Min)`.
    #[doc(alias("Hi-Z", "hiz", "HZB", "hierarchical Z-buffer", "occlusion culling"))]
    pub fn depth_pyramid() -> Self {
        Self::default().with_filter(Filter::Max)
    }

    /// Sets the downsampling filter.
    pub fn with_filter(self, filter: Filter) -> Self {
        Self { filter, has_explicit_filter: IgnoredByEq(true), ..self }
    }

    /// Sets what the triangle, Kaiser and Lanczos filters read past an edge.
    pub fn with_edge(self, edge: Edge) -> Self {
        Self { edge, ..self }
    }

    /// Sets whether colour is weighted by alpha.
    pub fn with_alpha(self, alpha: Alpha) -> Self {
        Self { alpha, ..self }
    }

    /// Sets what the colour channels hold.
    pub fn with_content(self, content: Content) -> Self {
        Self { content, ..self }
    }

    /// Preserves alpha coverage as a trilinear sampler draws it.
    ///
    /// The alpha of each level of each layer is adjusted so that the same area passes the alpha
    /// test `alpha >= cutoff` as in level 0. `cutoff` must be above 0 and at most 1.
    ///
    /// Alphas of 0 and 1 are unchanged, and an area that passes or fails throughout in level 0 does
    /// so at every level. Volumes, and formats with two bits of alpha, preserve [the share of
    /// passing texels](Self::with_coverage) instead.
    #[doc(alias("alpha coverage", "alpha test", "preserve coverage"))]
    pub fn with_drawn_coverage(self, cutoff: f32) -> Self {
        Self { coverage: Some(cutoff), kept: Kept::Drawn, ..self }
    }

    /// Preserves alpha coverage as a count of texels.
    ///
    /// The alpha of each level of each layer is scaled so that the same share of texels passes the
    /// alpha test `alpha >= cutoff` as in level 0. `cutoff` must be above 0 and at most 1.
    ///
    /// This suits a nearest sampler. For any other sampler, use [`Self::with_drawn_coverage`].
    #[doc(alias("alpha coverage", "alpha test"))]
    pub fn with_coverage(self, cutoff: f32) -> Self {
        Self { coverage: Some(cutoff), kept: Kept::Texels, ..self }
    }

    /// Sets the format that you will convert the chain to afterwards. If that format has one bit of
    /// alpha, as BC1 does, [drawn coverage](Self::with_drawn_coverage) is fitted to that bit. Calls
    /// that both generate and compress set this themselves.
    pub fn with_final_format(self, format: TextureFormat) -> Self {
        Self {
            final_alpha_is_one_bit: Format::of(format).is_ok_and(Format::has_one_bit_alpha),
            ..self
        }
    }

    /// Fills each fully transparent texel with the colour of the nearest visible texels, so that a
    /// sampler blends no hidden colour into an edge. This is also called dilation or alpha
    /// bleeding. Alpha and the visible texels are unchanged.
    ///
    /// Calls that fill level 0 also pad it. If you fill level 0 yourself, pad it first with
    /// [`cpu::pad`](crate::cpu::pad). On the GPU the texture needs `COPY_DST`. Volumes, regions and
    /// premultiplied colour cannot be padded.
    #[doc(alias("dilation", "dilate", "alpha bleeding", "edge padding"))]
    pub fn with_padding(self) -> Self {
        Self { padding: Some(Padding::Written), ..self }
    }

    /// Keeps lone bright pixels (fireflies) out of a chain for bloom, as Karis's average does.
    ///
    /// When [`Generator::prepare_from`](crate::Generator::prepare_from) or
    /// [`generate_from`](crate::Generator::generate_from) resizes its source to level 0, each source
    /// texel is weighted by `1 / (1 + max(r, g, b))`. An area of even brightness is unchanged, and
    /// the other levels are filtered as usual. It needs the box or the triangle filter. Calls with
    /// no such source refuse this option.
    #[doc(alias("Karis average", "anti-flicker", "bloom"))]
    pub fn with_firefly_suppression(self) -> Self {
        Self { suppresses_fireflies: true, ..self }
    }

    /// Sets the quality at which the CPU encodes compressed blocks.
    pub fn with_quality(self, quality: Quality) -> Self {
        Self { quality, ..self }
    }

    /// Writes only these levels, building the first from the level before it.
    /// Level 0 is never written, even if the range includes it.
    pub fn with_levels(self, levels: impl RangeBounds<u32>) -> Self {
        Self { levels: OpenRange::new(levels), ..self }
    }

    /// Writes only these layers. Each face of a cube is a layer.
    pub fn with_layers(self, layers: impl RangeBounds<u32>) -> Self {
        Self { layers: OpenRange::new(layers), ..self }
    }

    /// Writes only the texels that a change to this part of level 0 can affect.
    ///
    /// Pass the origin and size that you gave to [`wgpu::Queue::write_texture`]: z counts layers,
    /// or a volume's slices. The rest of the chain must be up to date, and built with the same
    /// options.
    #[doc(alias("dirty rect", "partial update"))]
    pub fn with_region(self, origin: Origin3d, size: Extent3d) -> Self {
        Self { region: Some((origin, size)), ..self }
    }

    /// Forces how the GPU writes the levels, for [diagnostics](crate::diagnostics) and benchmarks.
    ///
    /// Applications do not need this, because mipchain chooses the route itself. The CPU generators
    /// ignore it.
    pub fn with_route(self, route: Route) -> Self {
        Self { route: Some(route), ..self }
    }

    /// Forces a family of compute shaders, and so a compute route, for
    /// [diagnostics](crate::diagnostics) and benchmarks.
    ///
    /// Applications do not need this, because mipchain chooses the kernel itself. The CPU
    /// generators ignore it.
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self { kernel: Some(kernel), ..self }
    }

    /// Returns these options, set to write every texel and layer of the levels from `first` on.
    pub(crate) fn for_whole_levels(&self, first: u32) -> Self {
        Self { layers: OpenRange::default(), region: None, ..self.clone() }.with_levels(first..)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn without_coverage(&self) -> Self {
        Self { coverage: None, ..self.clone() }
    }

    /// Returns these options for a chain that mipchain fills itself, so padding includes level 0.
    pub(crate) fn for_new_chain(&self) -> Self {
        Self { padding: self.padding.and(Some(Padding::FromTop)), ..self.clone() }
    }

    /// Returns these options for a temporary chain that will be compressed to the format `blocks`.
    /// Its scratch memory is limited to fit the encoder's budget.
    pub(crate) fn for_encoding(&self, blocks: &Format) -> Self {
        Self { is_for_encoding: true, ..self.clone() }.with_final_format(blocks.wgpu)
    }

    /// Returns these options for texels decoded from `format`. BC1's transparent texels decode to
    /// black, which must not darken their neighbours, so its colour is always weighted by alpha.
    pub(crate) fn for_blocks_of(&self, format: &Format) -> Self {
        let weighted = format.has_one_bit_alpha() && !self.filter.is_min_or_max();
        Self { alpha: if weighted { Alpha::Straight } else { self.alpha }, ..self.clone() }
    }
}

/// A field that equality ignores, so that options which set the default filter explicitly still
/// equal the default options.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct IgnoredByEq<T>(pub T);

impl<T> PartialEq for IgnoredByEq<T> {
    fn eq(&self, _other: &Self) -> bool {
        true
    }
}
