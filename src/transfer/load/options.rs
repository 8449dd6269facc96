//! What a texture is for, and what follows from that.

use std::borrow::Cow;

use wgpu::TextureUsages;

use crate::format::Encoding;
use crate::io::Limits;
use crate::{Alpha, Edge, Filter, HostChain, Options, Result};

/// How [`Generator::load`](crate::Generator::load) takes a texture.
///
/// An image file does not say whether it holds colour or data, so start from what it is for. The
/// default goes by the source: right for KTX2, for DDS with a DX10 header, and for a [`HostChain`].
///
/// ```
/// use mipchain::{Edge, Filter, LoadOptions, wgpu::TextureUsages};
///
/// let leaves = LoadOptions::cutout(0.5).with_filter(Filter::Kaiser).with_edge(Edge::Wrap);
/// let canvas = LoadOptions::color().with_label("canvas").with_usage(TextureUsages::RENDER_ATTACHMENT);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct LoadOptions {
    role: Role,
    filter: Filter,
    edge: Edge,
    alpha: Option<Alpha>,
    pub(super) label: Option<String>,
    pub(super) usage: TextureUsages,
    pub(super) srgb_view: bool,
    pub(super) limits: Limits,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    AsSource,
    Color,
    Cutout(f32),
    Normals,
    Data,
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self {
            role: Role::AsSource,
            filter: Filter::default(),
            edge: Edge::default(),
            alpha: None,
            label: None,
            usage: TextureUsages::empty(),
            srgb_view: false,
            limits: Limits::default(),
        }
    }
}

impl LoadOptions {
    /// For colour. Integers are sRGB, whatever the source says, and floats are linear light.
    /// Alpha is straight, unless the source says that it is premultiplied.
    pub fn color() -> Self {
        Self { role: Role::Color, ..Self::default() }
    }

    /// For [colour](Self::color) that is drawn where `alpha >= cutoff`.
    pub fn cutout(cutoff: f32) -> Self {
        Self { role: Role::Cutout(cutoff), ..Self::default() }
    }

    /// For a normal map. Shaders read the values that the source stores: `n / 2 + 0.5` from
    /// unsigned integers, and `n` from anything else.
    pub fn normal_map() -> Self {
        Self { role: Role::Normals, ..Self::default() }
    }

    /// For unrelated, linear channels, such as roughness and occlusion.
    pub fn data() -> Self {
        Self { role: Role::Data, ..Self::default() }
    }

    /// Sets the filter of the levels that are generated.
    pub fn with_filter(self, filter: Filter) -> Self {
        Self { filter, ..self }
    }

    /// Sets what wide filters read past an edge.
    pub fn with_edge(self, edge: Edge) -> Self {
        Self { edge, ..self }
    }

    /// Sets how alpha bears on colour: [`Alpha::Independent`] if it is premultiplied, or is not
    /// transparency at all.
    pub fn with_alpha(self, alpha: Alpha) -> Self {
        Self { alpha: Some(alpha), ..self }
    }

    /// Sets the texture's label. The default for a file is its path.
    pub fn with_label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// Sets usages to add to those of [`MipTexture::new`](crate::MipTexture::new).
    pub fn with_usage(self, usage: TextureUsages) -> Self {
        Self { usage, ..self }
    }

    /// Creates an sRGB texture as [`MipTexture::with_srgb_view`](crate::MipTexture::with_srgb_view)
    /// does, for the fastest route on hardware.
    pub fn with_srgb_view(self) -> Self {
        Self { srgb_view: true, ..self }
    }

    /// Sets how large a file may claim to be. The device's limits apply too.
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The same bytes, in the colour space that the role implies.
    pub(super) fn interpret<'a>(&self, chain: Cow<'a, HostChain>) -> Result<Cow<'a, HostChain>> {
        let could_be_srgb = chain.format.encoding == Encoding::Unorm;
        Ok(match (self.role, chain.is_srgb()) {
            (Role::Color | Role::Cutout(_), false) if could_be_srgb => {
                Cow::Owned(chain.into_owned().assume_srgb()?)
            }
            (Role::Normals | Role::Data, true) => Cow::Owned(chain.into_owned().assume_linear()),
            _ => chain,
        })
    }

    /// The options that build the levels that an [interpreted](Self::interpret) chain lacks.
    pub(super) fn completing(&self, chain: &HostChain) -> Options {
        let (options, is_color) = match self.role {
            Role::AsSource => (Options::data(), chain.is_srgb()),
            Role::Color => (Options::data(), true),
            Role::Cutout(cutoff) => (Options::data().with_coverage(cutoff), true),
            Role::Normals => (Options::normal_map(), false),
            Role::Data => (Options::data(), false),
        };
        let is_straight = is_color
            && chain.format.channels() == 4
            && !chain.is_premultiplied()
            && !self.filter.is_extreme();
        let usual = if is_straight { Alpha::Straight } else { Alpha::Independent };
        options
            .with_alpha(self.alpha.unwrap_or(usual))
            .with_filter(self.filter)
            .with_edge(self.edge)
            .with_levels(chain.shape().level_count()..)
    }
}
