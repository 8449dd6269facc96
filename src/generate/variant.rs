//! One shader: which pieces of `shaders/` it is made of, and with which constants.

use crate::format::{Encoding, Format};
use crate::options::coverage::ALPHA_STEPS;
use crate::{Edge, Filter, Kind};

/// Everything that makes one pipeline differ from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variant {
    pub program: Program,
    pub source: Source,
    pub footprint: Footprint,
    pub sink: Sink,
    pub texels: Texels,
    /// The levels built in one go.
    pub levels: u32,
    /// The width and height of a workgroup.
    pub group: [u32; 2],
    /// Whether alpha is scaled to keep coverage.
    pub scaled: bool,
}

/// The entry point. Each is the file of its name in `kernel/` or `coverage/`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Program {
    Texel,
    /// `clipped` stores only part of what it builds, for a region.
    Block {
        clipped: bool,
    },
    BlockOdd,
    Tile {
        subgroup_lanes: u32,
    },
    TileOdd,
    Draw,
    Solve(Round),
    Count(Round),
    Narrow(Round),
}

/// A stage in the search for a coverage threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Round {
    /// Find level 0's share.
    Measure,
    First,
    Later,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Texture(Kind),
    /// A 2D level, bound as read-only storage.
    Storage,
    Carry,
    Counts,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Footprint {
    Halve { odd: bool },
    Area,
    Window { edge: Edge, crosses_faces: bool },
}

/// Where results go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sink {
    /// The levels themselves.
    Texture(Kind),
    /// Scratch memory, in the bytes of the format.
    Packed,
    Carry,
    Histogram,
    Counts,
    Findings,
}

/// What texels hold and how they combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Texels {
    pub format: &'static Format,
    /// `None` copies.
    pub filter: Option<Filter>,
    pub srgb: bool,
    /// Whether polynomials stand in for the sRGB curve.
    pub fitted_srgb: bool,
    /// Whether the driver's own decoding of sRGB is too rough to use.
    pub redecode: bool,
    pub straight_alpha: bool,
    pub normals: bool,
}

macro_rules! piece {
    ($path:literal) => {
        include_str!(concat!("../../shaders/", $path, ".wgsl"))
    };
}

impl Variant {
    pub fn is_draw(&self) -> bool {
        matches!(self.program, Program::Draw | Program::Count(_) | Program::Narrow(_))
    }

    pub fn round(&self) -> Option<Round> {
        match self.program {
            Program::Solve(round) | Program::Count(round) | Program::Narrow(round) => Some(round),
            _ => None,
        }
    }

    /// Whether several invocations store to one word, which must then start at zero.
    pub fn shares_words(&self) -> bool {
        !self.is_draw() && self.sink == Sink::Packed && self.texels.format.block_bytes() < 4
    }

    pub fn wgsl(&self) -> String {
        let mut pieces = vec![piece!("shared/params")];
        pieces.extend(self.program_pieces());
        if self.is_draw() {
            pieces.push(piece!("kernel/triangle"));
        }
        if self.scaled || self.sink == Sink::Histogram || self.round().is_some() {
            pieces.push(piece!("coverage/step"));
        }
        if let Some(source) = self.source_piece() {
            pieces.extend([piece!("shared/srgb"), piece!("shared/cube"), piece!("source/load")]);
            pieces.extend([source, self.reduce_piece(), self.footprint_piece()]);
            pieces.extend([piece!("format/quantize"), piece!("format/pack")]);
            pieces.push(if self.scaled {
                piece!("coverage/scale")
            } else {
                piece!("coverage/off")
            });
            pieces.extend(self.store_pieces());
        }

        let mut wgsl = self.constants();
        for line in pieces.into_iter().flat_map(str::lines) {
            if line.contains("SPAN") {
                wgsl.extend((0..self.levels).map(|n| line.replace("SPAN", &n.to_string()) + "\n"));
            } else {
                wgsl.extend([line, "\n"]);
            }
        }
        // Drivers inline a call before they find that it is dead, so a constant cannot choose this one.
        let last = format!("build_{}", self.levels - 1);
        wgsl.replace("STORAGE_FORMAT", self.texels.format.name).replace("BUILD_LAST", &last)
    }

    fn program_pieces(&self) -> Vec<&'static str> {
        let (pyramid, finding) = (piece!("kernel/pyramid"), piece!("coverage/finding"));
        match (self.program, self.sink) {
            (Program::Texel, _) => vec![piece!("kernel/texel")],
            (Program::Block { .. }, _) => vec![pyramid, piece!("kernel/block")],
            (Program::BlockOdd, _) => vec![piece!("kernel/block_odd")],
            (Program::Tile { subgroup_lanes: 1 }, _) => {
                vec![pyramid, piece!("kernel/tile"), piece!("kernel/tile_workgroup")]
            }
            (Program::Tile { .. }, _) => {
                vec![pyramid, piece!("kernel/tile"), piece!("kernel/tile_subgroup")]
            }
            (Program::TileOdd, _) => vec![piece!("kernel/tile_odd")],
            (Program::Draw, Sink::Packed) => vec![piece!("kernel/draw_packed")],
            (Program::Draw, Sink::Carry) => vec![piece!("kernel/draw_carry")],
            (Program::Draw, _) => vec![piece!("kernel/draw")],
            (Program::Solve(_), _) => vec![finding, piece!("coverage/solve")],
            (Program::Count(_), _) => {
                vec![finding, piece!("coverage/probe"), piece!("coverage/count")]
            }
            (Program::Narrow(_), _) => {
                vec![finding, piece!("coverage/probe"), piece!("coverage/narrow")]
            }
        }
    }

    fn source_piece(&self) -> Option<&'static str> {
        Some(match self.source {
            Source::Texture(Kind::D2) => piece!("source/d2"),
            Source::Texture(Kind::D2Array) => piece!("source/d2_array"),
            Source::Texture(Kind::Cube) => piece!("source/cube"),
            Source::Texture(Kind::CubeArray) => piece!("source/cube_array"),
            Source::Texture(Kind::D3) => piece!("source/d3"),
            Source::Storage => piece!("source/storage"),
            Source::Carry => piece!("source/carry"),
            Source::Counts | Source::None => return None,
        })
    }

    fn reduce_piece(&self) -> &'static str {
        let Texels { format, filter, straight_alpha, normals, .. } = self.texels;
        match filter {
            None => piece!("reduce/copy"),
            Some(Filter::Min | Filter::Max) => piece!("reduce/extreme"),
            Some(Filter::Box) if !(format.is_float() || straight_alpha || normals) => {
                piece!("reduce/plain")
            }
            Some(_) => piece!("reduce/average"),
        }
    }

    fn footprint_piece(&self) -> &'static str {
        match self.footprint {
            Footprint::Halve { .. } => piece!("footprint/halve"),
            Footprint::Area => piece!("footprint/area"),
            Footprint::Window { .. } => piece!("footprint/window"),
        }
    }

    fn store_pieces(&self) -> Vec<&'static str> {
        match self.sink {
            _ if self.is_draw() => vec![],
            Sink::Texture(Kind::D2) => vec![piece!("store/d2")],
            Sink::Texture(Kind::D3) => vec![piece!("store/d3")],
            Sink::Texture(_) => vec![piece!("store/d2_array")],
            Sink::Packed if self.shares_words() => {
                vec![piece!("store/address"), piece!("store/bytes")]
            }
            Sink::Packed => vec![piece!("store/address"), piece!("store/words")],
            Sink::Carry => vec![piece!("store/carry")],
            Sink::Histogram => vec![piece!("store/histogram")],
            Sink::Counts | Sink::Findings => vec![],
        }
    }

    fn constants(&self) -> String {
        let Texels { format, filter, srgb, fitted_srgb, redecode, straight_alpha, normals } =
            self.texels;
        let source_srgb = srgb && self.source != Source::Carry;
        let filter = filter.unwrap_or_default();
        let (edge, crosses_faces) = match self.footprint {
            Footprint::Window { edge, crosses_faces } => (edge, crosses_faces),
            _ => (Edge::Clamp, false),
        };
        let lanes =
            if let Program::Tile { subgroup_lanes } = self.program { subgroup_lanes } else { 1 };
        let flags = [
            ("ATTACHMENT_SRGB", format.is_srgb()),
            ("BGRA", format.bgra),
            ("CLIPPED", self.program == Program::Block { clipped: true }),
            ("CROSS_FACES", crosses_faces),
            ("DECODE_SRGB", source_srgb && !format.is_srgb()),
            ("ENCODE_SRGB", srgb),
            ("FITTED_SRGB", fitted_srgb),
            ("IS_FLOAT", format.is_float()),
            ("MEASURE", self.round() == Some(Round::Measure)),
            ("NORMALS", normals),
            ("ODD", self.footprint == Footprint::Halve { odd: true }),
            ("REDECODE_SRGB", source_srgb && redecode),
            ("RESTART", self.round() == Some(Round::First)),
            ("SHARP", filter.is_sharp()),
            ("STRAIGHT_ALPHA", straight_alpha),
        ];
        let counts = [
            ("ALPHA_STEPS", ALPHA_STEPS),
            ("EDGE", edge as u32),
            ("EDGE_CLAMP", Edge::Clamp as u32),
            ("EDGE_MIRROR", Edge::Mirror as u32),
            ("ENCODING", format.encoding as u32),
            ("ENCODING_FLOAT", Encoding::Float as u32),
            ("ENCODING_SHARED_EXPONENT", Encoding::SharedExponent as u32),
            ("ENCODING_UNORM", Encoding::Unorm as u32),
            ("ENCODING_UNSIGNED_FLOAT", Encoding::UnsignedFloat as u32),
            ("FILTER", filter as u32),
            ("FILTER_KAISER", Filter::Kaiser as u32),
            ("FILTER_LANCZOS3", Filter::Lanczos3 as u32),
            ("FILTER_MIN", Filter::Min as u32),
            ("GROUP_HEIGHT", self.group[1]),
            ("GROUP_WIDTH", self.group[0]),
            ("LEVELS", self.levels),
            ("SUBGROUP_LANES", lanes),
            ("TEXEL_BYTES", format.block_bytes()),
        ];

        let shifts = [0, 1, 2, 3].map(|channel| format.bits[..channel].iter().sum::<u32>() % 32);
        let masks = format.bits.map(|bits| ((1_u64 << bits) - 1) as u32);
        let fields = [("BITS", format.bits), ("MASKS", masks), ("SHIFTS", shifts)];
        let ranges = [
            ("FULL_SCALE", [0, 1, 2, 3].map(|channel| format.full_scale(channel))),
            ("HIGHEST", [0, 1, 2, 3].map(|channel| format.range(channel).1)),
            ("LOWEST", [0, 1, 2, 3].map(|channel| format.range(channel).0)),
        ];

        let mut wgsl = String::new();
        wgsl.extend(flags.map(|(name, value)| format!("const {name}: bool = {value};\n")));
        wgsl.extend(counts.map(|(name, value)| format!("const {name}: u32 = {value};\n")));
        wgsl += &format!("const RADIUS: i32 = {};\n", filter.radius().unwrap_or(0));
        wgsl.extend(fields.map(|(name, [x, y, z, w])| {
            format!("const {name}: vec4u = vec4u({x}u, {y}u, {z}u, {w}u);\n")
        }));
        wgsl.extend(ranges.map(|(name, [x, y, z, w])| {
            format!("const {name}: vec4f = vec4f({x:e}, {y:e}, {z:e}, {w:e});\n")
        }));
        wgsl
    }
}
