//! The bind group layout of each shader variant.

use wgpu::StorageTextureAccess::{ReadOnly, WriteOnly};
use wgpu::{BindingType, TextureSampleType};

use super::scratch::TextureRole;
use super::variant::{Footprint, Program, Sink, Source, Variant};
use crate::Kind;
use crate::options::coverage::Kept;

/// A resource that a shader binds.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Binding {
    Params,
    Source,
    NearestSampler,
    LinearSampler,
    /// The scratch buffer, which holds texels packed in the texture's format.
    Packed,
    Histograms,
    /// The state of each layer's search for the alpha threshold that preserves coverage.
    SearchState,
    /// The curves that remap each level's alpha, to preserve a cutout's alpha-test coverage.
    Curves,
    /// A lower-resolution, dilated image, from which padding fills a level's transparent texels.
    Coarser,
    /// A copy of the previous level, not rounded to the texture's format.
    Carry,
    NextCarry,
    /// A storage texture to write: the nth of the levels that the dispatch builds, or the next
    /// state of the coverage search.
    Output(u32),
}

impl Binding {
    /// Returns this resource's `@binding` number in the shaders.
    pub fn number(self) -> u32 {
        match self {
            Self::Params => 0,
            Self::Source => 1,
            Self::NearestSampler | Self::LinearSampler => 2,
            Self::Packed | Self::Histograms => 3,
            Self::SearchState | Self::Curves | Self::Coarser => 4,
            Self::Carry => 5,
            Self::NextCarry => 6,
            Self::Output(span) => 10 + span,
        }
    }
}

impl Variant {
    pub fn bindings(&self) -> Vec<Binding> {
        let mut bindings = vec![Binding::Params];
        match self.source {
            Source::None => {}
            Source::Texture(Kind::Cube | Kind::CubeArray) | Source::Depth(_) => {
                bindings.extend([Binding::Source, Binding::NearestSampler]);
            }
            _ => bindings.push(Binding::Source),
        }
        bindings.extend((self.footprint == Footprint::Bilinear).then_some(Binding::LinearSampler));
        bindings
            .extend(matches!(self.footprint, Footprint::Padded { .. }).then_some(Binding::Coarser));
        if self.is_generic {
            bindings.push(Binding::Carry);
            bindings.extend((!self.is_draw()).then_some(Binding::NextCarry));
        }
        bindings.extend((self.kept == Some(Kept::Drawn)).then_some(Binding::Curves));
        if self.kept == Some(Kept::Texels) || self.round().is_some() {
            bindings.push(Binding::SearchState);
        }
        if self.sink == Sink::Histogram || matches!(self.program, Program::Solve(_)) {
            bindings.push(Binding::Histograms);
        }
        match self.sink {
            _ if self.is_draw() => {}
            Sink::Texture(_) => bindings.extend((0..self.levels).map(Binding::Output)),
            Sink::SearchState => bindings.push(Binding::Output(0)),
            Sink::Packed => bindings.push(Binding::Packed),
            Sink::Carry | Sink::Histogram | Sink::Counts => {}
        }
        bindings
    }

    /// Returns the format and kind of the texture that the shader stores or draws to.
    pub fn output(&self) -> (wgpu::TextureFormat, Kind) {
        let role = match self.sink {
            Sink::Texture(kind) if kind.is_cube() => {
                return (self.texels.format.wgpu, Kind::D2Array);
            }
            Sink::Texture(kind) => return (self.texels.format.wgpu, kind),
            Sink::Packed => TextureRole::PackedAttachment,
            Sink::Carry => TextureRole::Carry(0),
            Sink::Counts | Sink::Histogram => TextureRole::Counts,
            Sink::SearchState => TextureRole::SearchState(0),
        };
        (role.format(), role.kind())
    }

    pub fn binding_type(&self, binding: Binding) -> BindingType {
        let buffer =
            |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let texture = |sample_type, kind: Kind| BindingType::Texture {
            sample_type,
            view_dimension: kind.view_dimension(),
            multisampled: false,
        };
        let storage = |access, (format, kind): (wgpu::TextureFormat, Kind)| {
            BindingType::StorageTexture { access, format, view_dimension: kind.view_dimension() }
        };
        match (binding, self.source) {
            (Binding::Params, _) => buffer(wgpu::BufferBindingType::Uniform),
            // An unfilterable binding also accepts 32-bit float and depth textures.
            (Binding::Source, Source::Texture(kind) | Source::Depth(kind)) => texture(
                TextureSampleType::Float { filterable: self.footprint == Footprint::Bilinear },
                kind,
            ),
            (Binding::Source, Source::Multisampled) => BindingType::Texture {
                sample_type: TextureSampleType::Float { filterable: false },
                view_dimension: wgpu::TextureViewDimension::D2,
                multisampled: true,
            },
            (Binding::Source, Source::Staged) => {
                storage(ReadOnly, (TextureRole::Staging.format(), Kind::D2))
            }
            (Binding::Carry | Binding::Curves | Binding::Coarser, _)
            | (Binding::Source, Source::Atlas { .. }) => {
                texture(TextureSampleType::Uint, Kind::D2Array)
            }
            (Binding::Source | Binding::SearchState, _) => {
                texture(TextureSampleType::Uint, Kind::D2)
            }
            (Binding::NearestSampler, _) => {
                BindingType::Sampler(wgpu::SamplerBindingType::NonFiltering)
            }
            (Binding::LinearSampler, _) => {
                BindingType::Sampler(wgpu::SamplerBindingType::Filtering)
            }
            (Binding::Packed | Binding::Histograms, _) => {
                buffer(wgpu::BufferBindingType::Storage { read_only: false })
            }
            (Binding::NextCarry, _) => {
                storage(WriteOnly, (TextureRole::Carry(0).format(), Kind::D2Array))
            }
            (Binding::Output(_), _) => storage(WriteOnly, self.output()),
        }
    }
}
