//! Sampling in an application's own shaders.

mod layout;
mod lookup;
mod state;
pub mod wgsl;

use bytemuck::{Pod, Zeroable};
use wgpu::{Device, Features, FilterMode, SamplerBorderColor};

#[cfg(feature = "virtual-texture")]
pub(crate) use self::layout::name_problem;
pub use self::layout::{SampleLayout, Slot};
pub use self::lookup::Lookup;
pub use self::state::{MipFilter, SamplerState};
use crate::device::uniform_buffer;
use crate::{Error, Result};

/// Whether the texture unit or the shader filters the texels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SampleMode {
    /// The texture unit filters. This is as fast as `textureSample`, and as approximate.
    #[default]
    Hardware,
    /// The shader filters, from single texels. Results are within 1/255 of
    /// [`reference::Sampler`](crate::reference::Sampler) on every adapter. Unfilterable formats and
    /// border addressing work without optional device features.
    #[doc(alias = "manual filtering", alias = "software filtering")]
    Exact,
}

impl SampleMode {
    /// Returns the text that replaces `MODE` in a WGSL snippet.
    fn name(self) -> &'static str {
        match self {
            Self::Hardware => "hardware",
            Self::Exact => "exact",
        }
    }
}

/// The GPU objects for a [`SamplerState`]: a wgpu sampler, and a uniform buffer for the settings
/// that wgpu's samplers lack, such as LOD bias.
///
/// Bind it through a [`SampleLayout`], or put [`Self::raw`] and [`Self::uniform`] in a bind group
/// of your own and call the functions of [`wgsl`].
///
/// ```
/// # let (device, queue) = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/doctest_device.rs"));
/// use mipchain::{Sampler, SamplerState};
///
/// let mut sampler = Sampler::new(&device, &SamplerState::default().with_anisotropy(16))?;
/// sampler.set_bias(&queue, -0.5)?;
/// assert_eq!(sampler.state().bias, -0.5);
/// # Ok::<(), mipchain::Error>(())
/// ```
#[derive(Debug)]
pub struct Sampler {
    state: SamplerState,
    mode: SampleMode,
    raw: wgpu::Sampler,
    uniform: wgpu::Buffer,
}

/// The memory layout of `MipchainSampler` in `shaders/sample/state.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniform {
    bias: f32,
    lod_range: [f32; 2],
    anisotropy: f32,
    border: [f32; 4],
    address: [u32; 3],
    mip_filter: u32,
    min_linear: u32,
    mag_linear: u32,
    padding: [u32; 2],
}

impl Uniform {
    fn new(state: &SamplerState) -> Self {
        Self {
            // Keep the LOD bias finite. The shader clamps the total bias to about 16 levels either
            // way, so a bound this large has no other effect.
            bias: state.bias.clamp(-1e6, 1e6),
            lod_range: state.lod_range(),
            anisotropy: state.anisotropy.into(),
            border: state.border_texel(),
            address: state.address_modes.map(|mode| mode as u32),
            mip_filter: state.mip_filter as u32,
            min_linear: (state.min_filter == FilterMode::Linear).into(),
            mag_linear: (state.mag_filter == FilterMode::Linear).into(),
            padding: [0; 2],
        }
    }
}

/// Returns the arguments of WGSL's `MipchainSampler` for `state`, with no border colour.
#[cfg(feature = "virtual-texture")]
pub(crate) fn wgsl_arguments(state: &SamplerState) -> String {
    let Uniform {
        bias,
        lod_range: [min_lod, max_lod],
        anisotropy,
        address: [u, v, w],
        mip_filter,
        min_linear,
        mag_linear,
        ..
    } = Uniform::new(state);
    format!(
        "{bias:e}, {min_lod:e}, {max_lod:e}, {anisotropy:e}, vec4f(), vec3u({u}, {v}, {w}), \
         {mip_filter}, {min_linear}, {mag_linear}"
    )
}

impl Sampler {
    /// Creates a sampler in [hardware mode](SampleMode::Hardware).
    ///
    /// # Errors
    /// [`Error::InvalidSampler`] for an invalid state, or [`Error::MissingFeature`] for border
    /// addressing on a device that does not support it.
    pub fn new(device: &Device, state: &SamplerState) -> Result<Self> {
        Self::with_mode(device, state, SampleMode::Hardware)
    }

    /// Creates a sampler. `mode` chooses whether the texture unit or the shader filters.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn with_mode(device: &Device, state: &SamplerState, mode: SampleMode) -> Result<Self> {
        let mut descriptor = wgpu::SamplerDescriptor::try_from(state)?;
        if mode == SampleMode::Exact {
            // Exact mode only fetches single texels, so it needs a plain nearest sampler.
            descriptor = wgpu::SamplerDescriptor { label: descriptor.label, ..Default::default() };
        } else if descriptor.border_color.is_some() {
            let mut features = Features::ADDRESS_MODE_CLAMP_TO_BORDER;
            features.set(
                Features::ADDRESS_MODE_CLAMP_TO_ZERO,
                state.border_color == SamplerBorderColor::Zero,
            );
            if !device.features().contains(features) {
                let what = "outside exact mode, border addressing".to_owned();
                return Err(Error::MissingFeature { what, features });
            }
        }
        let uniform =
            uniform_buffer(device, "mipchain sampler", bytemuck::bytes_of(&Uniform::new(state)));
        let raw = device.create_sampler(&descriptor);
        Ok(Self { state: *state, mode, raw, uniform })
    }

    /// Changes the LOD bias, starting with the next submission. No pipeline or bind group needs
    /// rebuilding.
    ///
    /// # Errors
    /// [`Error::InvalidSampler`] for NaN.
    #[doc(alias = "LOD bias", alias = "mip bias")]
    pub fn set_bias(&mut self, queue: &wgpu::Queue, bias: f32) -> Result<()> {
        let state = self.state.with_bias(bias);
        state.check()?;
        self.state = state;
        queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&Uniform::new(&state)));
        Ok(())
    }

    /// Returns the current state.
    pub fn state(&self) -> SamplerState {
        self.state
    }

    /// Returns whether the texture unit or the shader filters.
    pub fn mode(&self) -> SampleMode {
        self.mode
    }

    /// Returns the wgpu sampler to bind as a WGSL `sampler`. In exact mode it is a non-filtering
    /// sampler.
    pub fn raw(&self) -> &wgpu::Sampler {
        &self.raw
    }

    /// Returns the buffer to bind as a WGSL `var<uniform>` of type `MipchainSampler`.
    pub fn uniform(&self) -> &wgpu::Buffer {
        &self.uniform
    }
}
