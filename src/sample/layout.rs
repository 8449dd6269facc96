//! A bind group of textures with their samplers, and the WGSL that declares it.

use wgpu::{BindGroup, BindGroupLayout, BindingResource, BindingType, Device, ShaderStages};

use super::{Lookup, SampleMode, Sampler, wgsl};
use crate::device::{Capabilities, uniform_buffer};
use crate::error::{check_index, check_limit};
use crate::format::Format;
use crate::shader::{Wgsl, snippet};
use crate::{Error, Kind, Result, View, words};

/// The bindings reserved per slot: texture, sampler, sampler state and an optional `MipchainView`.
const BINDINGS_PER_SLOT: u32 = 4;

/// One texture of a [`SampleLayout`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Slot {
    name: String,
    kind: Kind,
    mode: SampleMode,
    lookup: Lookup,
    is_streamed: bool,
    is_visible_to_vertices: bool,
}

impl Slot {
    /// Creates a slot whose WGSL functions start with `name`, as in `name_sample`.
    pub fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self {
            name: name.into(),
            kind,
            mode: SampleMode::default(),
            lookup: Lookup::default(),
            is_streamed: false,
            is_visible_to_vertices: false,
        }
    }

    /// Sets whether the texture unit or the shader filters. The sampler that is bound to this slot
    /// must have the same mode.
    pub fn with_mode(self, mode: SampleMode) -> Self {
        Self { mode, ..self }
    }

    /// Sets the lookup: standard, pixel art, bicubic or atlas tile. The sampler that is bound to
    /// this slot must have the same lookup. With [`Lookup::Tile`], each of the slot's functions
    /// takes the tile's rectangle as its first argument.
    pub fn with_lookup(self, lookup: Lookup) -> Self {
        Self { lookup, ..self }
    }

    /// Makes the slot's functions sample a [streamed](crate::stream) texture, and report the levels
    /// that they need. Needs the `stream` feature.
    ///
    /// Bind the view from [`Streamer::view`](crate::stream::Streamer::view), or an ordinary view.
    /// The shader also needs [`Streamer::wgsl`](crate::stream::Streamer::wgsl) for this kind of
    /// texture. Only the usual lookup in hardware mode can be streamed.
    #[cfg(feature = "stream")]
    pub fn streamed(self) -> Self {
        Self { is_streamed: true, ..self }
    }

    /// Lets vertex shaders read this slot too, as for displacement. It then counts against the vertex
    /// stage's limits on textures, samplers and uniform buffers.
    ///
    /// A vertex shader has no derivatives, so it must call `NAME_sample_level` or `NAME_sample_grad`.
    /// It cannot report feedback either, so for a streamed slot it must pass the slot's bindings to
    /// `mipchain_stream_sample_level_KIND`.
    #[doc(alias("displacement", "vertex texture fetch", "visibility"))]
    pub fn with_vertex_visibility(self) -> Self {
        Self { is_visible_to_vertices: true, ..self }
    }

    fn is_plain(&self) -> bool {
        self.mode == SampleMode::Hardware && self.lookup == Lookup::Usual
    }

    fn needs_view_uniform(&self) -> bool {
        self.is_streamed || !self.is_plain()
    }

    fn binding_types(&self) -> Vec<BindingType> {
        let filterable = self.mode == SampleMode::Hardware;
        let texture = BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable },
            view_dimension: self.kind.view_dimension(),
            multisampled: false,
        };
        let uniform = BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let sampler = BindingType::Sampler(match self.mode {
            SampleMode::Hardware => wgpu::SamplerBindingType::Filtering,
            SampleMode::Exact => wgpu::SamplerBindingType::NonFiltering,
        });
        [texture, sampler, uniform]
            .into_iter()
            .chain(self.needs_view_uniform().then_some(uniform))
            .collect()
    }

    fn check(&self, view: &View, sampler: &Sampler, device: &Device) -> Result<()> {
        if (view.kind(), sampler.mode()) != (self.kind, self.mode) {
            let [wanted, found] = [self.mode, sampler.mode()].map(words::variant);
            let expected = format!("a {} in {wanted} mode for `{}`", self.kind, self.name);
            return Err(Error::mismatch(expected, format!("a {} in {found} mode", view.kind())));
        }
        if sampler.state().lookup != self.lookup {
            let [wanted, found] = [self.lookup, sampler.state().lookup].map(words::variant);
            let expected = format!("a sampler with the {wanted} lookup for `{}`", self.name);
            return Err(Error::mismatch(expected, format!("the {found} one")));
        }
        let format = view.texture().format();
        if self.mode == SampleMode::Hardware && !Capabilities::of(device).can_filter(format) {
            let what = format!("outside exact mode, sampling {}", words::format(format));
            return Err(Error::MissingFeature {
                what,
                features: wgpu::Features::FLOAT32_FILTERABLE,
            });
        }
        Ok(())
    }
}

/// A bind group layout for one or more textures, each with its own sampler and LOD bias, and the
/// WGSL that declares and samples them. The bindings are visible to fragment and compute shaders,
/// and [on request](Slot::with_vertex_visibility) to vertex shaders.
///
/// ```
/// # let (device, _queue) = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/doctest_device.rs"));
/// use mipchain::{Kind, MipTexture, SampleLayout, Sampler, SamplerState, Shape, Slot, wgpu};
///
/// let layout = SampleLayout::new(&device, 1, &[Slot::new("albedo", Kind::D2)])?;
/// let source = layout.wgsl() + "
///     @fragment fn main(@location(0) uv: vec2f) -> @location(0) vec4f {
///         return albedo_sample(uv);
///     }";
/// # device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source: wgpu::ShaderSource::Wgsl(source.into()) });
///
/// let texture = MipTexture::new(&device, Shape::d2(64, 64)?, wgpu::TextureFormat::Rgba8Unorm)?;
/// let sampler = Sampler::new(&device, &SamplerState::default().with_bias(-0.5))?;
/// let bind_group = layout.bind(&[(&texture.view()?, &sampler)])?;
/// # Ok::<(), mipchain::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SampleLayout {
    device: Device,
    group: u32,
    slots: Vec<Slot>,
    layout: BindGroupLayout,
}

impl SampleLayout {
    /// Creates a layout for `@group(group)`.
    ///
    /// # Errors
    /// [`Error::InvalidSampler`] if a slot's name is repeated or is not a WGSL identifier, or if
    /// its kind or streaming does not support its lookup or mode. [`Error::OutOfRange`] or [`Error::TooLarge`] if the
    /// group index or the number of slots exceeds the device's limits.
    /// [`Error::UnsupportedByDevice`] if the device does not support a slot's kind.
    pub fn new(device: &Device, group: u32, slots: &[Slot]) -> Result<Self> {
        let capabilities = Capabilities::of(device);
        let limits = &capabilities.limits;
        check_index("bind group", group, limits.max_bind_groups)?;
        let textures =
            limits.max_sampled_textures_per_shader_stage.min(limits.max_samplers_per_shader_stage);
        check_limit("the number of slots", slots.len() as u64, "the device", textures)?;
        let uniforms: u64 = slots.iter().map(|slot| slot.binding_types().len() as u64 - 2).sum();
        let most = limits.max_uniform_buffers_per_shader_stage;
        check_limit("the number of uniform buffers", uniforms, "the device", most)?;

        let mut visibility = ShaderStages::FRAGMENT;
        visibility.set(ShaderStages::COMPUTE, capabilities.has_compute());
        let mut entries = Vec::new();
        for (index, slot) in slots.iter().enumerate() {
            check_name(&slot.name, &slots[..index])?;
            capabilities.check_kind(slot.kind)?;
            slot.lookup.check_kind(slot.kind)?;
            if slot.is_streamed && !slot.is_plain() {
                let name: &str = &slot.name;
                return Err(Error::sampler(format!(
                    "the streamed slot {name:?} needs hardware mode and the usual lookup"
                )));
            }
            visibility.set(ShaderStages::VERTEX, slot.is_visible_to_vertices);
            let bindings = (index as u32 * BINDINGS_PER_SLOT..).zip(slot.binding_types());
            entries.extend(bindings.map(|(binding, ty)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility,
                ty,
                count: None,
            }));
        }
        let label = Some("mipchain samplers");
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label,
            entries: &entries,
        });
        Ok(Self { device: device.clone(), group, slots: slots.to_vec(), layout })
    }

    /// Returns the layout to put in your pipeline layout, at this group's index.
    pub fn bind_group_layout(&self) -> &BindGroupLayout {
        &self.layout
    }

    /// Returns all the WGSL that a shader needs: the [library](wgsl) and [`Self::wgsl_bindings`].
    pub fn wgsl(&self) -> String {
        let cube_arrays = self.slots.iter().any(|slot| slot.kind == Kind::CubeArray);
        let extra = if cube_arrays { wgsl::cube_array_library() } else { "" };
        [wgsl::library(), extra, &self.wgsl_bindings()].concat()
    }

    /// Returns only the bindings and each slot's functions, for a shader that already includes the
    /// WGSL [library](wgsl).
    pub fn wgsl_bindings(&self) -> String {
        let declare = |(index, slot): (u32, &Slot)| {
            let functions = match slot.mode {
                _ if slot.is_streamed => snippet!("stream/slot"),
                _ if slot.lookup != Lookup::Usual => snippet!("sample/slot_lookup"),
                SampleMode::Hardware => snippet!("sample/slot_hardware"),
                SampleMode::Exact => snippet!("sample/slot_exact"),
            };
            let template = Wgsl::new(vec![snippet!("sample/slot"), functions]);
            wgsl::instantiate(slot.lookup.instantiate(template), slot.kind)
                .replace("MODE", slot.mode.name())
                .replace("GROUP", &self.group.to_string())
                .replace("FIRST", &(index * BINDINGS_PER_SLOT).to_string())
                .replace("NAME", &slot.name)
                .finish()
        };
        (0..).zip(&self.slots).map(declare).collect()
    }

    /// Creates a bind group from one view and one sampler per slot, in slot order.
    ///
    /// # Errors
    /// [`Error::Mismatch`] if the number of textures, a view's kind, or a sampler's mode or lookup
    /// does not match the slots. [`Error::MissingFeature`] for a format that hardware mode cannot
    /// filter on this device.
    pub fn bind(&self, textures: &[(&View, &Sampler)]) -> Result<BindGroup> {
        if textures.len() != self.slots.len() {
            let expected = format!("a view and a sampler for each of {} slots", self.slots.len());
            return Err(Error::mismatch(expected, textures.len().to_string()));
        }
        let mut view_uniforms = Vec::new();
        for (slot, (view, sampler)) in self.slots.iter().zip(textures) {
            slot.check(view, sampler, &self.device)?;
            let channels = Format::of(view.texture().format())?.channels() as u32;
            view_uniforms.push(slot.needs_view_uniform().then(|| {
                uniform_buffer(
                    &self.device,
                    "mipchain view",
                    bytemuck::bytes_of(&[
                        view.levels().len() as u32,
                        channels,
                        view.stream_index.unwrap_or(u32::MAX),
                        0,
                    ]),
                )
            }));
        }
        let mut entries = Vec::new();
        for (index, ((view, sampler), view_uniforms)) in
            (0..).zip(textures.iter().zip(&view_uniforms))
        {
            let resources = [
                BindingResource::TextureView(view),
                BindingResource::Sampler(sampler.raw()),
                sampler.uniform().as_entire_binding(),
            ];
            let resources = resources
                .into_iter()
                .chain(view_uniforms.iter().map(wgpu::Buffer::as_entire_binding));
            let bindings = (index * BINDINGS_PER_SLOT..).zip(resources);
            entries.extend(
                bindings.map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }),
            );
        }
        Ok(self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("mipchain samplers"),
            layout: &self.layout,
            entries: &entries,
        }))
    }
}

fn check_name(name: &str, earlier: &[Slot]) -> Result<()> {
    let is_repeated: bool = earlier.iter().any(|slot| slot.name == name);
    match name_problem(name).or(is_repeated.then_some("is used twice")) {
        Some(problem) => Err(Error::sampler(format!("the slot name {name:?} {problem}"))),
        None => Ok(()),
    }
}

/// Returns why `name` cannot start the names of generated WGSL, if it cannot.
pub(crate) fn name_problem(name: &str) -> Option<&'static str> {
    if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    {
        return Some("must be ASCII letters, digits and underscores, starting with a letter");
    }
    name.starts_with("mipchain").then_some("must not start with the library's prefix")
}
