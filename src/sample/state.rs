//! How to sample: wgpu's sampler descriptor, with what it lacks.

use wgpu::{AddressMode, FilterMode, MipmapFilterMode, SamplerBorderColor, SamplerDescriptor};

use super::Lookup;
use crate::{Error, Result, words};

/// No chain has a level this high, so as a clamp it allows all of them.
const NO_CLAMP: f32 = 32.0;

/// Below the tie between levels 0 and 1, and above the switch from the mag to the min filter.
/// Clamping LOD here is how Vulkan and WebGPU turn mips off.
const FIRST_LEVEL_ONLY: f32 = 0.25;

/// How a sample uses the levels of its view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum MipFilter {
    /// Only the view's first level. LOD still chooses between the min and mag filters.
    None,
    /// The level nearest to the LOD.
    Nearest,
    /// A blend of the two levels around the LOD.
    #[default]
    Linear,
}

/// Filters, addressing, LOD bias and clamps, and anisotropy.
///
/// The default is trilinear, clamped to the edge, with no bias and every level allowed.
/// Whatever takes a state checks it, and answers [`Error::InvalidSampler`] to a NaN, a minimum LOD
/// above the maximum, anisotropy outside 1 to 16 or with a filter that is not linear, or a sharp or
/// cubic lookup with a nearest min or mag filter.
///
/// ```
/// use mipchain::{MipFilter, SamplerState, wgpu::AddressMode};
///
/// let crisp = SamplerState::default().with_address_mode(AddressMode::Repeat).with_bias(-0.5);
/// assert_eq!(crisp.mip_filter, MipFilter::Linear);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct SamplerState {
    /// The filter within a level when LOD is above 0.
    pub min_filter: FilterMode,
    /// The filter within a level when LOD is 0 or less.
    pub mag_filter: FilterMode,
    /// The filter between levels.
    pub mip_filter: MipFilter,
    /// Addressing along u, v and w. Cubes are seamless and ignore it.
    pub address_modes: [AddressMode; 3],
    /// What lies outside with [`AddressMode::ClampToBorder`].
    pub border_color: SamplerBorderColor,
    /// Levels added to the LOD; negative is sharper. The sum of this and a call's own bias is
    /// clamped to -16 and 15.99.
    pub bias: f32,
    /// The least LOD, after bias.
    pub min_lod: f32,
    /// The greatest LOD, after bias.
    pub max_lod: f32,
    /// The most probes along a stretched footprint. 1 is off.
    pub anisotropy: u16,
    /// How the texels around a sample make one colour.
    pub lookup: Lookup,
}

impl Default for SamplerState {
    fn default() -> Self {
        Self {
            min_filter: FilterMode::Linear,
            mag_filter: FilterMode::Linear,
            mip_filter: MipFilter::Linear,
            address_modes: [AddressMode::ClampToEdge; 3],
            border_color: SamplerBorderColor::TransparentBlack,
            bias: 0.0,
            min_lod: 0.0,
            max_lod: NO_CLAMP,
            anisotropy: 1,
            lookup: Lookup::Usual,
        }
    }
}

impl SamplerState {
    /// Sets the min, mag and mip filters.
    pub fn with_filters(self, min: FilterMode, mag: FilterMode, mip: MipFilter) -> Self {
        Self { min_filter: min, mag_filter: mag, mip_filter: mip, ..self }
    }

    /// Sets the addressing of all three axes.
    pub fn with_address_mode(self, mode: AddressMode) -> Self {
        Self { address_modes: [mode; 3], ..self }
    }

    /// Sets all three axes to a border of this colour.
    pub fn with_border(self, border_color: SamplerBorderColor) -> Self {
        Self { border_color, ..self.with_address_mode(AddressMode::ClampToBorder) }
    }

    /// Sets the LOD bias.
    pub fn with_bias(self, bias: f32) -> Self {
        Self { bias, ..self }
    }

    /// Sets the LOD clamps.
    pub fn with_lod_clamp(self, min_lod: f32, max_lod: f32) -> Self {
        Self { min_lod, max_lod, ..self }
    }

    /// Sets the anisotropy.
    pub fn with_anisotropy(self, anisotropy: u16) -> Self {
        Self { anisotropy, ..self }
    }

    /// Sets the lookup.
    pub fn with_lookup(self, lookup: Lookup) -> Self {
        Self { lookup, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let Self { bias, min_lod, max_lod, anisotropy, lookup, .. } = *self;
        let filters = (self.min_filter, self.mag_filter, self.mip_filter);
        Err(Error::sampler(if bias.is_nan() {
            "the LOD bias is NaN".to_owned()
        } else if min_lod.is_nan() || max_lod.is_nan() {
            "a LOD clamp is NaN".to_owned()
        } else if min_lod > max_lod {
            format!("the minimum LOD, {min_lod}, is above the maximum, {max_lod}")
        } else if !(1..=16).contains(&anisotropy) {
            format!("anisotropy is from 1 to 16, not {anisotropy}")
        } else if anisotropy > 1
            && filters != (FilterMode::Linear, FilterMode::Linear, MipFilter::Linear)
        {
            format!(
                "anisotropy {anisotropy} needs linear min, mag and mip filters, not {}, {} and {}; \
                 for crisp texels with anisotropy, keep them linear and use Lookup::Sharp",
                words::variant(filters.0),
                words::variant(filters.1),
                words::variant(filters.2)
            )
        } else if matches!(lookup, Lookup::Sharp | Lookup::Cubic)
            && [filters.0, filters.1].contains(&FilterMode::Nearest)
        {
            format!(
                "the {} lookup takes the place of the min and mag filters; leave them linear",
                words::variant(lookup)
            )
        } else {
            return Ok(());
        }))
    }

    /// The clamps within what wgpu accepts. No sample changes by that.
    pub(crate) fn lod_range(&self) -> [f32; 2] {
        [self.min_lod, self.max_lod].map(|lod| lod.clamp(0.0, NO_CLAMP))
    }

    pub(crate) fn border_texel(&self) -> [f32; 4] {
        match self.border_color {
            SamplerBorderColor::TransparentBlack | SamplerBorderColor::Zero => [0.0; 4],
            SamplerBorderColor::OpaqueBlack => [0.0, 0.0, 0.0, 1.0],
            SamplerBorderColor::OpaqueWhite => [1.0; 4],
        }
    }
}

/// Everything but the bias and the lookup, which a descriptor cannot hold. For a cubic or a tile it is
/// the sampler that their functions need, with none of what they do themselves.
impl TryFrom<&SamplerState> for SamplerDescriptor<'static> {
    type Error = Error;

    fn try_from(state: &SamplerState) -> Result<Self> {
        state.check()?;
        let plain = SamplerState::default();
        let state = match state.lookup {
            Lookup::Usual | Lookup::Sharp => state,
            Lookup::Cubic => &SamplerState {
                address_modes: state.address_modes,
                border_color: state.border_color,
                ..plain
            },
            Lookup::Tile => &plain,
        };
        let highest = if state.mip_filter == MipFilter::None { FIRST_LEVEL_ONLY } else { NO_CLAMP };
        let [lod_min_clamp, lod_max_clamp] = state.lod_range().map(|lod| lod.min(highest));
        let [address_mode_u, address_mode_v, address_mode_w] = state.address_modes;
        let has_border = state.address_modes.contains(&AddressMode::ClampToBorder);
        Ok(Self {
            label: Some("mipchain sampler"),
            address_mode_u,
            address_mode_v,
            address_mode_w,
            mag_filter: state.mag_filter,
            min_filter: state.min_filter,
            mipmap_filter: match state.mip_filter {
                MipFilter::None | MipFilter::Nearest => MipmapFilterMode::Nearest,
                MipFilter::Linear => MipmapFilterMode::Linear,
            },
            lod_min_clamp,
            lod_max_clamp,
            compare: None,
            anisotropy_clamp: state.anisotropy,
            border_color: has_border.then_some(state.border_color),
        })
    }
}

/// The same sampling, with no bias. A comparison sampler is an error.
impl TryFrom<&SamplerDescriptor<'_>> for SamplerState {
    type Error = Error;

    fn try_from(descriptor: &SamplerDescriptor<'_>) -> Result<Self> {
        if descriptor.compare.is_some() {
            return Err(Error::sampler("a comparison sampler returns no colour to filter"));
        }
        let (min_lod, max_lod) = (descriptor.lod_min_clamp, descriptor.lod_max_clamp);
        let (mip_filter, max_lod) = match descriptor.mipmap_filter {
            MipmapFilterMode::Nearest if (min_lod, max_lod) == (0.0, FIRST_LEVEL_ONLY) => {
                (MipFilter::None, NO_CLAMP)
            }
            MipmapFilterMode::Nearest => (MipFilter::Nearest, max_lod),
            MipmapFilterMode::Linear => (MipFilter::Linear, max_lod),
        };
        let state = Self {
            min_filter: descriptor.min_filter,
            mag_filter: descriptor.mag_filter,
            mip_filter,
            address_modes: [
                descriptor.address_mode_u,
                descriptor.address_mode_v,
                descriptor.address_mode_w,
            ],
            border_color: descriptor.border_color.unwrap_or(SamplerBorderColor::TransparentBlack),
            bias: 0.0,
            min_lod,
            max_lod,
            anisotropy: descriptor.anisotropy_clamp.min(16),
            lookup: Lookup::Usual,
        };
        state.check().map(|()| state)
    }
}
