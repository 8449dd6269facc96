//! The dimensions of a mip chain: its level count, and each level's size in texels and bytes.

use std::fmt;
use std::ops::{Bound, Range, RangeBounds};

use wgpu::{Extent3d, TextureDimension, TextureFormat, TextureViewDimension};

use crate::error::{check_index, check_limit, size_text};
use crate::format::Format;
use crate::{Error, Result};

/// The kind of a texture: 2D, array, cube, cube array or volume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// One image.
    D2,
    /// An array of images. Layers are filtered separately, and every level has all of them.
    D2Array,
    /// Six square layers, in the order of [`CubeFace::ALL`](crate::CubeFace::ALL).
    #[doc(alias = "cubemap")]
    Cube,
    /// Cubes one after another, six layers each.
    CubeArray,
    /// A volume, whose depth halves with its width and height.
    #[doc(alias = "volume", alias = "3D")]
    D3,
}

impl Kind {
    /// Returns the dimension of a view that binds a texture of this kind.
    pub fn view_dimension(self) -> TextureViewDimension {
        match self {
            Self::D2 => TextureViewDimension::D2,
            Self::D2Array => TextureViewDimension::D2Array,
            Self::Cube => TextureViewDimension::Cube,
            Self::CubeArray => TextureViewDimension::CubeArray,
            Self::D3 => TextureViewDimension::D3,
        }
    }

    /// Returns the kind of wgpu's default view of a texture with this dimension and size. That view
    /// is never a cube.
    pub(crate) fn plain(dimension: TextureDimension, size: Extent3d) -> Self {
        match (dimension, size.depth_or_array_layers) {
            (TextureDimension::D3, _) => Self::D3,
            (_, 1) => Self::D2,
            _ => Self::D2Array,
        }
    }

    pub(crate) fn texture_dimension(self) -> TextureDimension {
        self.view_dimension().compatible_texture_dimension()
    }

    pub(crate) fn is_cube(self) -> bool {
        matches!(self, Self::Cube | Self::CubeArray)
    }
}

/// The kind, size and level count of a chain.
///
/// Every constructor returns the full chain: floor(log2(longest side)) + 1 levels, where level `k`
/// is `max(1, side >> k)` on each axis.
///
/// ```
/// use mipchain::{Shape, wgpu::TextureFormat};
///
/// let shape = Shape::d2(256, 256)?.with_levels(5)?;
/// assert_eq!(shape.extent(4)?.width, 16);
/// assert_eq!(shape.chain_bytes(TextureFormat::Rgba8Unorm)?, 349_184);
/// # Ok::<(), mipchain::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    kind: Kind,
    size: Extent3d,
    levels: u32,
}

impl Shape {
    /// The most texels along a side, and the most layers.
    pub const MAX_SIDE: u32 = 32_768;

    /// Creates a shape of any kind. `size` is as in [`wgpu::TextureDescriptor`]: a cube has 6
    /// layers.
    ///
    /// # Errors
    /// [`Error::ZeroSize`], [`Error::TooLarge`] past [`Self::MAX_SIDE`], or
    /// [`Error::InvalidShape`] if the size does not suit the kind.
    pub fn new(kind: Kind, size: Extent3d) -> Result<Self> {
        let Extent3d { width, height, depth_or_array_layers: layers } = size;
        if width == 0 || height == 0 || layers == 0 {
            return Err(Error::ZeroSize { size });
        }
        let longest = width.max(height).max(layers);
        check_limit("the longest side or layer count", longest, "mipchain", Self::MAX_SIDE)?;
        let reason = match kind {
            Kind::D2 if layers != 1 => "a 2D texture has one layer",
            Kind::Cube if layers != 6 => "a cube has six layers",
            Kind::CubeArray if layers % 6 != 0 => "a cube array has six layers per cube",
            Kind::Cube | Kind::CubeArray if width != height => "a cube's faces are square",
            _ => return Ok(Self { kind, size, levels: 1 }.with_full_chain()),
        };
        Err(Error::InvalidShape { size, reason })
    }

    /// Creates the shape of a 2D texture.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn d2(width: u32, height: u32) -> Result<Self> {
        Self::new(Kind::D2, extent([width, height, 1]))
    }

    /// Creates the shape of a 2D texture array.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn d2_array(width: u32, height: u32, layers: u32) -> Result<Self> {
        Self::new(Kind::D2Array, extent([width, height, layers]))
    }

    /// Creates the shape of a cube map.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn cube(side: u32) -> Result<Self> {
        Self::new(Kind::Cube, extent([side, side, 6]))
    }

    /// Creates the shape of an array of `cubes` cube maps.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn cube_array(side: u32, cubes: u32) -> Result<Self> {
        Self::new(Kind::CubeArray, extent([side, side, cubes.saturating_mul(6)]))
    }

    /// Creates the shape of a volume (3D texture).
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn d3(width: u32, height: u32, depth: u32) -> Result<Self> {
        Self::new(Kind::D3, extent([width, height, depth]))
    }

    /// Returns the same shape with `levels` levels, counting level 0. As in Direct3D, 0 means the
    /// full chain.
    ///
    /// # Errors
    /// [`Error::TooManyLevels`], which names the maximum.
    pub fn with_levels(self, levels: u32) -> Result<Self> {
        let full = self.with_full_chain();
        if levels > full.levels {
            let size = full.layer_extent(0);
            return Err(Error::TooManyLevels { size, max: full.levels, requested: levels });
        }
        Ok(if levels == 0 { full } else { Self { levels, ..self } })
    }

    /// Returns the same shape with every level down to one texel.
    #[must_use]
    pub fn with_full_chain(self) -> Self {
        Self { levels: self.size.max_mips(self.kind.texture_dimension()), ..self }
    }

    /// Returns the shape of a chain that consists of only `levels`. The first of them becomes
    /// level 0.
    ///
    /// # Errors
    /// [`Error::OutOfRange`], or [`Error::Mismatch`] for an empty range.
    pub fn of_levels(self, levels: impl RangeBounds<u32>) -> Result<Self> {
        let Range { start, end } = OpenRange::new(levels).some_levels(self.levels)?;
        Ok(Self { size: extent(self.dims(start)), levels: end - start, ..self })
    }

    /// Returns the kind of texture.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Returns the size of level 0, as in [`wgpu::TextureDescriptor`].
    pub fn size(&self) -> Extent3d {
        self.size
    }

    /// Returns the number of levels, counting level 0.
    #[doc(alias = "mip_level_count", alias = "mip count")]
    pub fn level_count(&self) -> u32 {
        self.levels
    }

    /// Returns the number of array layers. Each face of a cube is a layer, and a volume has one
    /// layer.
    pub fn layer_count(&self) -> u32 {
        if self.kind == Kind::D3 { 1 } else { self.size.depth_or_array_layers }
    }

    /// Returns the size of a level, with all its layers.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] if the chain has no such level.
    pub fn extent(&self, level: u32) -> Result<Extent3d> {
        check_index("level", level, self.levels)?;
        Ok(extent(self.dims(level)))
    }

    /// Returns the size in bytes of a level with all its layers, tightly packed. Partial blocks
    /// count as whole.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] or [`Error::UnsupportedFormat`].
    pub fn level_bytes(&self, format: TextureFormat, level: u32) -> Result<u64> {
        check_index("level", level, self.levels)?;
        Ok(Format::of(format)?.bytes(self.dims(level)))
    }

    /// Returns the size in bytes of all levels, tightly packed.
    ///
    /// # Errors
    /// [`Error::UnsupportedFormat`].
    pub fn chain_bytes(&self, format: TextureFormat) -> Result<u64> {
        (0..self.levels).map(|level| self.level_bytes(format, level)).sum()
    }

    /// Creates a one-level shape without validation. `size` must suit `kind`.
    pub(crate) fn single(kind: Kind, size: [u32; 3]) -> Self {
        Self { kind, size: extent(size), levels: 1 }
    }

    /// Returns the first level of the full chain with no side longer than `side`, or the last level
    /// if `side` is 0.
    pub(crate) fn first_level_within(&self, side: u32) -> u32 {
        let longest = self.layer_dims(0).into_iter().fold(1, u32::max);
        (0..longest.ilog2()).find(|level| longest >> level <= side).unwrap_or(longest.ilog2())
    }

    pub(crate) fn plain_kind(&self) -> Kind {
        Kind::plain(self.kind.texture_dimension(), self.size)
    }

    /// Returns a level's width, height, and depth or layer count.
    pub(crate) fn dims(&self, level: u32) -> [u32; 3] {
        let size = self.size.mip_level_size(level, self.kind.texture_dimension());
        [size.width, size.height, size.depth_or_array_layers]
    }

    /// Returns the width, height and depth of one layer of a level.
    pub(crate) fn layer_dims(&self, level: u32) -> [u32; 3] {
        let [width, height, depth] = self.dims(level);
        [width, height, depth / self.layer_count()]
    }

    pub(crate) fn layer_extent(&self, level: u32) -> Extent3d {
        extent(self.layer_dims(level))
    }

    pub(crate) fn check_subresource(&self, level: u32, layer: u32) -> Result<()> {
        check_index("level", level, self.levels)?;
        check_index("layer", layer, self.layer_count())
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::D2 => "2D texture",
            Self::D2Array => "2D array",
            Self::Cube => "cube",
            Self::CubeArray => "cube array",
            Self::D3 => "volume",
        })
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.levels == 1 { "" } else { "s" };
        write!(f, "{} {} with {} level{plural}", size_text(&self.size), self.kind, self.levels)
    }
}

/// Whether `size` suits `level` of a pyramid whose level 0 is `top`. Unlike a GPU, other tools may
/// round a side up.
#[cfg(feature = "virtual-texture")]
pub(crate) fn is_level_size(top: [u32; 2], level: u32, size: [u32; 2]) -> bool {
    let fits =
        |(top, side): (u32, u32)| side == (top >> level).max(1) || side == top.div_ceil(1 << level);
    level < u32::BITS && top.into_iter().zip(size).all(fits)
}

pub(crate) fn extent([width, height, depth_or_array_layers]: [u32; 3]) -> Extent3d {
    Extent3d { width, height, depth_or_array_layers }
}

/// A range of levels or layers whose end may be open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct OpenRange {
    start: u32,
    end: Option<u32>,
}

impl OpenRange {
    pub fn new(range: impl RangeBounds<u32>) -> Self {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&start) => start.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&end) => Some(end.saturating_add(1)),
            Bound::Excluded(&end) => Some(end),
            Bound::Unbounded => None,
        };
        Self { start, end }
    }

    /// Resolves the range, which may be empty. Fails if it does not lie within `0..count`.
    pub fn within(self, what: &'static str, count: u32) -> Result<Range<u32>> {
        crate::error::check_range(what, self.start..self.end.unwrap_or(count), count)
    }

    /// Resolves the range as the levels of a view or a chain. Fails if it is empty or does not lie
    /// within `0..count`.
    pub fn some_levels(self, count: u32) -> Result<Range<u32>> {
        let range = self.within("level", count)?;
        if range.is_empty() {
            return Err(Error::mismatch(
                "one level or more",
                format!("none, from level {}", range.start),
            ));
        }
        Ok(range)
    }
}
