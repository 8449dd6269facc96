//! [`Variant`]: the key that identifies a mip generation shader in the pipeline cache.

use crate::format::Format;
use crate::options::coverage::Kept;
use crate::{Edge, Filter, Kind};

/// Everything that makes one pipeline differ from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    pub program: Program,
    pub source: Source,
    pub footprint: Footprint,
    pub sink: Sink,
    pub texels: Texels,
    /// The most levels that one dispatch or draw builds.
    pub levels: u32,
    /// The width and height of a workgroup.
    pub group: [u32; 2],
    /// The kind of alpha-test coverage that the shader preserves by adjusting alpha, if any.
    pub kept: Option<Kept>,
    /// Whether this is the generic shader, which handles any size and builds a chain's last levels.
    /// It can read a carry (the previous level, unrounded) and, unless it draws, write the next
    /// carry.
    pub is_generic: bool,
}

/// The shader's entry point. Each is in the file of the same name in `shaders/kernel/`,
/// `shaders/software/` or `shaders/coverage/`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Program {
    Texel,
    /// Builds two levels, from a 4x4 source block per invocation. With `clipped`, stores only the
    /// texels inside the region that is being updated.
    Block {
        clipped: bool,
    },
    Blocks,
    Strip,
    Window {
        odd: bool,
        columns: u32,
    },
    Tile,
    TileOdd,
    SharpTile {
        odd: bool,
    },
    Draw,
    Solve(Round),
    Count(Round),
    Narrow(Round),
}

/// A round of the search for the alpha threshold that preserves coverage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Round {
    /// Measures the coverage of level 0: the share of its texels that pass the alpha test.
    Measure,
    /// Starts the search for one level's threshold.
    First,
    /// Halves the range of candidate thresholds, on devices with no compute shaders.
    Later,
}

/// What a shader reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    Texture(Kind),
    /// A depth texture.
    Depth(Kind),
    /// A multisampled 2D texture, of depth or colour.
    Multisampled,
    /// The staging texture, which holds four RGBA8 source texels in each of its own.
    Staged,
    /// Finished levels that an image-based lighting pass left in a scratch atlas texture. With
    /// `is_opaque`, the atlas holds other data in alpha, and alpha is read as 1.
    Atlas {
        is_opaque: bool,
    },
    Counts,
    None,
}

/// Which source texels one output texel reads. Each footprint has a file in `shaders/footprint/`
/// or `shaders/software/`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Footprint {
    Same,
    Bilinear,
    Halve {
        odd: bool,
    },
    Area,
    Window {
        edge: Edge,
        crosses_faces: bool,
    },
    /// Dilates colour into transparent texels. `decodes` is set if the texture has an sRGB format,
    /// which a fetch decodes.
    Padded {
        wraps: bool,
        decodes: bool,
    },
}

/// Where a shader writes its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sink {
    /// The texture's own levels.
    Texture(Kind),
    /// Scratch memory, packed in the texture's format and ready to be copied to the texture.
    Packed,
    /// Only the carry texture: an unrounded copy of the level, from which the next level is built.
    Carry,
    Histogram,
    Counts,
    SearchState,
}

/// The format of the texels, and the rules for filtering them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Texels {
    pub format: &'static Format,
    pub filter: Filter,
    pub srgb: bool,
    /// Whether the shader decodes sRGB, because the source holds it in a plain Unorm format.
    pub decodes_srgb: bool,
    /// Whether polynomial fits replace the exact sRGB curve.
    pub fitted_srgb: bool,
    /// Whether the shader undoes the driver's inexact sRGB decoding, and decodes the texel itself.
    pub redecode: bool,
    /// Whether the source has another format, whose values may be outside this format's range.
    pub converts: bool,
    pub suppresses_fireflies: bool,
    pub straight_alpha: bool,
    pub normals: bool,
}

impl Texels {
    /// Returns whether this is a box filter of normalised channels, with no alpha weighting and no
    /// renormalising of normals.
    pub fn is_plain(&self) -> bool {
        self.filter == Filter::Box
            && !(self.format.is_float() || self.straight_alpha || self.normals)
    }
}

impl Variant {
    pub fn is_draw(&self) -> bool {
        matches!(self.program, Program::Draw | Program::Count(_) | Program::Narrow(_))
    }

    pub fn is_volume(&self) -> bool {
        self.source == Source::Texture(Kind::D3)
    }

    /// Returns the columns and rows of output texels that one invocation builds. They are texels of
    /// the last level that the dispatch builds, or of its second level for [`Program::Tile`].
    pub fn patch(&self) -> [u32; 2] {
        match self.program {
            Program::Blocks => [4, 1],
            Program::Strip => [4, 16],
            Program::Window { columns, .. } => [columns, 32],
            // A volume's tile is shorter, to leave workgroup memory for its slices.
            Program::SharpTile { .. } => [1, if self.is_volume() { 1 } else { 2 }],
            _ if self.sink == Sink::Histogram => [32, 1],
            _ if self.shares_words() => [4 / self.texels.format.block_bytes(), 1],
            _ => [1, 1],
        }
    }

    /// Returns whether the shader handles odd source sizes as well as even sizes.
    pub fn is_odd(&self) -> bool {
        match self.program {
            Program::Window { odd, .. } | Program::SharpTile { odd } => odd,
            _ => self.footprint == Footprint::Halve { odd: true } || self.is_sharp(),
        }
    }

    /// Returns whether the shader runs the Kaiser or Lanczos filter. This is false for a shader
    /// that only counts or copies texels, whatever the job's filter.
    pub fn is_sharp(&self) -> bool {
        self.texels.filter.is_sharp() && matches!(self.footprint, Footprint::Window { .. })
    }

    pub fn round(&self) -> Option<Round> {
        match self.program {
            Program::Solve(round) | Program::Count(round) | Program::Narrow(round) => Some(round),
            _ => None,
        }
    }

    /// Returns whether the shader writes four texels to the scratch buffer in each store.
    pub fn stores_fours(&self) -> bool {
        matches!(self.program, Program::Blocks | Program::Strip)
            && (self.sink, self.texels.format.block_bytes()) == (Sink::Packed, 4)
    }

    /// Returns whether the shader packs several texels into each 32-bit word of the scratch buffer.
    pub fn shares_words(&self) -> bool {
        !self.is_draw() && self.sink == Sink::Packed && self.texels.format.block_bytes() < 4
    }
}
