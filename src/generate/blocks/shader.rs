//! What tells one encoding shader from another, and what each is made of.

use wgpu::{BindingType, BufferBindingType, SamplerBindingType, TextureSampleType};

use crate::generate::chains::bindings::Binding;
use crate::generate::chains::variant::Source;
use crate::options::BlockJob;
use crate::shader::{Piece, Recipe, Wgsl};
use crate::{Compression, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shader {
    compression: Compression,
    /// How it binds the texels.
    pub(super) source: Kind,
    is_signed: bool,
    to_srgb: bool,
}

impl Shader {
    pub(super) fn new(job: &BlockJob, source: Kind) -> Self {
        Self {
            compression: job.compression,
            source,
            is_signed: job.format.is_signed(),
            to_srgb: job.to_srgb,
        }
    }

    pub(super) fn recipe(&self) -> Recipe {
        let is_short = matches!(self.compression, Compression::Bc1 | Compression::Bc4);
        let wgsl = Wgsl::new(self.pieces())
            .constants([("IS_SIGNED", self.is_signed), ("TO_SRGB", self.to_srgb)])
            .constants([("BLOCK_WORDS", if is_short { 2_u32 } else { 4 })]);
        let buffer = |ty: BufferBindingType| BindingType::Buffer {
            ty,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let source = BindingType::Texture {
            sample_type: TextureSampleType::Float { filterable: false },
            view_dimension: self.source.view_dimension(),
            multisampled: false,
        };
        let bindings = [
            (Binding::Params, buffer(BufferBindingType::Uniform)),
            (Binding::Source, source),
            (Binding::NearestSampler, BindingType::Sampler(SamplerBindingType::NonFiltering)),
            (Binding::Packed, buffer(BufferBindingType::Storage { read_only: false })),
        ];
        Recipe {
            label: format!("mipchain {:?}", self.compression),
            wgsl: wgsl.finish(),
            bindings: bindings.map(|(binding, ty)| (binding.number(), ty)).into(),
            attachment: None,
        }
    }

    fn pieces(&self) -> Vec<Piece> {
        let (cloud, widen) = (piece!("encode/cloud"), piece!("encode/widen"));
        let (line, ramp) = (piece!("encode/line"), piece!("encode/ramp"));
        let (color, channel) = (piece!("encode/color"), piece!("encode/channel"));
        let mut pieces = match self.compression {
            Compression::Bc1 => vec![cloud, widen, line, color, piece!("encode/bc1")],
            Compression::Bc3 => {
                vec![cloud, widen, line, color, ramp, channel, piece!("encode/bc3")]
            }
            Compression::Bc4 | Compression::Bc5 => vec![widen, ramp, channel, piece!("encode/bc5")],
            Compression::Bc7 | Compression::Auto => {
                vec![
                    line,
                    ramp,
                    cloud,
                    widen,
                    piece!("encode/field"),
                    piece!("bc7/indices"),
                    piece!("bc7/modes"),
                    piece!("bc7/write"),
                    piece!("bc7/partitions"),
                    piece!("bc7/choose"),
                ]
            }
        };
        pieces.extend([
            piece!("encode/plane"),
            piece!("encode/blocks"),
            piece!("shared/srgb"),
            piece!("shared/cube"),
        ]);
        pieces.extend(Source::Texture(self.source).piece());
        pieces
    }
}
