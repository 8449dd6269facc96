//! Assembling the WGSL of a shader [`Variant`]: its snippets from `shaders/`, and their constants.

use super::variant::{Footprint, Program, Round, Sink, Source, Texels, Variant};
use crate::format::Encoding;
use crate::options::coverage::{ALPHA_STEPS, Kept};
use crate::shader::{PipelineSpec, Snippet, Wgsl};
use crate::{Edge, Filter, Kind};

impl Variant {
    pub fn pipeline_spec(&self) -> PipelineSpec {
        let bindings = self.bindings().into_iter();
        PipelineSpec {
            label: format!("mipchain {:?} {}", self.program, self.texels.format.name),
            wgsl: self.wgsl(),
            bindings: bindings.map(|bound| (bound.number(), self.binding_type(bound))).collect(),
            attachment: self.is_draw().then(|| self.output().0),
        }
    }

    pub fn wgsl(&self) -> String {
        let ([columns, _], odd) = (self.patch(), u32::from(self.is_odd()));
        let radius = self.texels.filter.radius().unwrap_or(0);
        self.with_constants(Wgsl::new(self.snippets()))
            .repeat("SPAN_I", self.levels)
            .repeat("COLUMN_I", columns)
            .repeat("OPEN_I", 2 * radius + odd)
            .repeat("TAP_I", 4 * radius + odd)
            .repeat("SHIFT_I", 11 + odd)
            .repeat("FLOW_I", 10 + odd)
            .repeat("FILL_I", 4)
            .repeat("FOUR_I", radius + odd)
            .repeat("READ_I", 4 * radius + odd + 2 * (columns - 1))
            .replace("STORAGE_FORMAT", self.texels.format.name)
            .finish()
    }

    pub fn snippets(&self) -> Vec<Snippet> {
        let mut snippets = vec![snippet!("shared/params")];
        snippets.extend(self.program_snippets());
        if self.is_draw() {
            snippets.push(snippet!("kernel/triangle"));
        }
        if self.kept == Some(Kept::Texels) || self.sink == Sink::Histogram || self.round().is_some()
        {
            snippets.push(snippet!("coverage/step"));
        }
        if let Some(source) = self.source.snippet() {
            snippets.extend([snippet!("shared/srgb"), snippet!("shared/cube")]);
            let loads_itself = matches!(self.source, Source::Staged | Source::Atlas { .. });
            snippets.extend((!loads_itself).then_some(snippet!("source/load")));
            snippets.push(source);
            snippets.extend(self.reduce_snippets());
            snippets.extend(self.footprint_snippets());
            snippets.extend([snippet!("format/quantize"), snippet!("format/pack")]);
            snippets.extend(match self.kept {
                Some(Kept::Texels) => vec![snippet!("coverage/scale")],
                Some(Kept::Drawn) => {
                    vec![
                        snippet!("cutout/curve"),
                        snippet!("cutout/pass_fail"),
                        snippet!("cutout/shape"),
                    ]
                }
                None => vec![snippet!("coverage/off")],
            });
            snippets.extend(match (self.is_generic, self.is_draw()) {
                (false, _) => vec![snippet!("carry/off")],
                (true, true) => vec![snippet!("carry/read")],
                (true, false) => vec![snippet!("carry/read"), snippet!("carry/write")],
            });
            snippets.extend(self.store_snippets());
            snippets.extend((self.sink != Sink::Histogram).then_some(snippet!("store/no_flush")));
        }
        snippets
    }

    fn program_snippets(&self) -> Vec<Snippet> {
        let (pairs, state) = (snippet!("kernel/pairs"), snippet!("coverage/search_state"));
        match (self.program, self.sink) {
            (Program::Texel, _) => vec![snippet!("kernel/texel")],
            (Program::Block { .. }, _) => vec![pairs, snippet!("kernel/block")],
            (Program::Blocks, _)
                if self.source == Source::Staged
                    && self.texels.is_plain()
                    && !self.texels.srgb
                    && self.kept.is_none() =>
            {
                vec![snippet!("software/pack_codes"), snippet!("software/blocks")]
            }
            (Program::Blocks, _) => {
                vec![pairs, snippet!("software/pack_floats"), snippet!("software/blocks")]
            }
            (Program::Strip, _) if self.stores_fours() => vec![snippet!("software/strip")],
            (Program::Strip, _) => {
                vec![snippet!("software/strip"), snippet!("software/store_each")]
            }
            (Program::Window { .. }, _) if self.is_sharp() => vec![snippet!("software/sharp")],
            (Program::Window { .. }, _) => vec![snippet!("kernel/window")],
            (Program::Tile, _) => vec![snippet!("kernel/tile")],
            (Program::TileOdd, _) => vec![snippet!("kernel/tile_odd")],
            (Program::SharpTile { .. }, _) => vec![snippet!("kernel/sharp_tile")],
            (Program::Draw, Sink::Packed) => vec![snippet!("kernel/draw_packed")],
            (Program::Draw, Sink::Carry) => vec![snippet!("kernel/draw_carry")],
            (Program::Draw, _) => vec![snippet!("kernel/draw")],
            (Program::Solve(Round::Measure), _) => vec![state, snippet!("coverage/measure")],
            (Program::Solve(_), _) => vec![state, snippet!("coverage/solve")],
            (Program::Count(_), _) => {
                vec![state, snippet!("coverage/probe"), snippet!("coverage/count")]
            }
            (Program::Narrow(_), _) => {
                vec![state, snippet!("coverage/probe"), snippet!("coverage/narrow")]
            }
        }
    }

    fn reduce_snippets(&self) -> Vec<Snippet> {
        if self.texels.filter.is_min_or_max() {
            vec![snippet!("reduce/extreme")]
        } else if self.is_sharp() {
            vec![snippet!("reduce/texels"), snippet!("sharp/weights"), snippet!("sharp/flows")]
        } else {
            vec![snippet!("reduce/texels"), snippet!("reduce/average")]
        }
    }

    fn footprint_snippets(&self) -> Vec<Snippet> {
        match self.footprint {
            Footprint::Same => vec![snippet!("footprint/same")],
            Footprint::Bilinear => vec![snippet!("software/bilinear")],
            Footprint::Halve { .. } => vec![snippet!("footprint/halve")],
            Footprint::Area => vec![snippet!("footprint/area")],
            Footprint::Window { .. } => match (self.is_sharp(), self.program) {
                (true, Program::Window { .. } | Program::SharpTile { .. }) => {
                    vec![snippet!("footprint/edges")]
                }
                (true, _) => vec![snippet!("footprint/edges"), snippet!("footprint/sharp")],
                (false, _) => vec![snippet!("footprint/edges"), snippet!("footprint/window")],
            },
            Footprint::Padded { .. } => {
                vec![
                    snippet!("padding/weigh"),
                    snippet!("padding/spread"),
                    snippet!("footprint/padded"),
                ]
            }
        }
    }

    fn store_snippets(&self) -> Vec<Snippet> {
        match self.sink {
            _ if self.is_draw() => vec![],
            Sink::Texture(Kind::D2) => vec![snippet!("store/d2")],
            Sink::Texture(Kind::D3) => vec![snippet!("store/d3")],
            Sink::Texture(_) => vec![snippet!("store/d2_array")],
            Sink::Packed if self.stores_fours() => {
                vec![snippet!("store/address"), snippet!("software/store_fours")]
            }
            Sink::Packed if self.shares_words() => {
                vec![snippet!("store/address"), snippet!("store/bytes")]
            }
            Sink::Packed => vec![snippet!("store/address"), snippet!("store/words")],
            Sink::Carry => vec![snippet!("store/off")],
            Sink::Histogram => vec![snippet!("store/histogram")],
            Sink::Counts | Sink::SearchState => vec![],
        }
    }

    fn with_constants(&self, wgsl: Wgsl) -> Wgsl {
        let Texels { format, filter, srgb, fitted_srgb, redecode, straight_alpha, normals, .. } =
            self.texels;
        let (edge, crosses_faces) = match self.footprint {
            Footprint::Window { edge, crosses_faces } => (edge, crosses_faces),
            _ => (Edge::Clamp, false),
        };
        let is_float = format.is_float();
        let keeps_plain = straight_alpha && format.encoding != Encoding::Unorm;
        let flags = [
            ("ATTACHMENT_SRGB", format.is_srgb()),
            ("BGRA", format.bgra),
            ("CLIPPED", self.program == Program::Block { clipped: true }),
            ("CONVERTS", self.texels.converts),
            ("CROSS_FACES", crosses_faces),
            ("DECODE_SRGB", self.texels.decodes_srgb),
            ("ENCODE_SRGB", srgb),
            ("FETCH_DECODES", matches!(self.footprint, Footprint::Padded { decodes: true, .. })),
            ("FITTED_SRGB", fitted_srgb),
            // Only 32-bit floats need a mean clamped to its inputs to keep a constant image exact.
            // In smaller floats, rounding hides the error of the sum.
            ("HOLDS_RANGE", is_float && format.bits[0] == 32),
            ("IS_FLOAT", is_float),
            ("IS_KAISER", filter == Filter::Kaiser),
            ("IS_LANCZOS", filter == Filter::Lanczos3),
            ("IS_OPAQUE", self.source == Source::Atlas { is_opaque: true }),
            ("IS_VOLUME", self.is_volume()),
            ("KEEPS_PLAIN", keeps_plain),
            ("MEASURE", self.round() == Some(Round::Measure) || self.footprint == Footprint::Same),
            ("NORMALS", normals),
            ("ODD", self.is_odd()),
            ("REDECODE_SRGB", redecode),
            ("REPEATS", edge != Edge::Clamp && !crosses_faces),
            ("RESTART", self.round() == Some(Round::First)),
            ("SHARES_EXPONENT", format.encoding == Encoding::SharedExponent),
            ("SHARES_WORDS", self.shares_words()),
            ("SHARP", self.is_sharp()),
            ("STRAIGHT_ALPHA", straight_alpha),
            ("SUPPRESSES_FIREFLIES", self.texels.suppresses_fireflies),
            ("WEIGHS", is_float || filter.radius().is_some() || self.texels.suppresses_fireflies),
            ("WRAPS", matches!(self.footprint, Footprint::Padded { wraps: true, .. })),
        ];
        let counts = [
            ("ALPHA_STEPS", ALPHA_STEPS),
            ("COLUMNS", self.patch()[0]),
            ("EDGE", edge as u32),
            ("EDGE_MIRROR", Edge::Mirror as u32),
            ("EDGE_WRAP", Edge::Wrap as u32),
            ("ENCODING", format.encoding as u32),
            ("ENCODING_FLOAT", Encoding::Float as u32),
            ("ENCODING_UNORM", Encoding::Unorm as u32),
            ("ENCODING_UNSIGNED_FLOAT", Encoding::UnsignedFloat as u32),
            ("FILTER", filter as u32),
            ("FILTER_MIN", Filter::Min as u32),
            ("GROUP_HEIGHT", self.group[1]),
            ("GROUP_WIDTH", self.group[0]),
            ("LEVELS", self.levels),
            ("ROWS", self.patch()[1]),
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

        let radius = [("RADIUS", filter.radius().unwrap_or(0) as i32)];
        wgsl.flags(&flags).constants(counts).constants(radius).constants(fields).constants(ranges)
    }
}

impl Source {
    pub fn snippet(self) -> Option<Snippet> {
        Some(match self {
            Self::Texture(Kind::D2) => snippet!("source/d2"),
            Self::Texture(Kind::D2Array) => snippet!("source/d2_array"),
            Self::Depth(Kind::Cube) | Self::Texture(Kind::Cube) => snippet!("source/cube"),
            Self::Depth(Kind::CubeArray) | Self::Texture(Kind::CubeArray) => {
                snippet!("source/cube_array")
            }
            Self::Texture(Kind::D3) => snippet!("source/d3"),
            Self::Depth(Kind::D2) => snippet!("source/depth"),
            Self::Depth(_) => snippet!("source/depth_array"),
            Self::Multisampled => snippet!("source/multisampled"),
            Self::Staged => snippet!("software/staged"),
            Self::Atlas { .. } => snippet!("source/atlas"),
            Self::Counts | Self::None => return None,
        })
    }
}
