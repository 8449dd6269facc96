//! Texture streaming: draws many textures within a memory budget, by keeping only the mip levels
//! that are needed on the GPU.
//!
//! Each texture's smallest levels, its *mip tail*, are always resident. Finer levels are loaded
//! when a shader reports through *feedback* that it samples them, or when you
//! [request](Streamer::request) them. The entry point is [`Streamer`].
//!
//! ```
//! # let (device, queue) = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/doctest_device.rs"));
//! # let file = mipchain::HostChain::new(mipchain::Shape::d2(256, 256)?, mipchain::wgpu::TextureFormat::Rgba8Unorm)?;
//! use mipchain::stream::{Source, StreamOptions, Streamer};
//! use mipchain::{Kind, LoadOptions, SampleLayout, Sampler, SamplerState, Slot};
//!
//! let mut streamer = Streamer::new(&device, &StreamOptions::new(64 << 20))?;
//! let sign = streamer.add_blocking(&queue, Source::new(file), &LoadOptions::color())?;
//!
//! // The shader calls `sign_sample(uv)`. Bind `streamer.bind_group()` as group 1.
//! let layout = SampleLayout::new(&device, 0, &[Slot::new("sign", Kind::D2).streamed()])?;
//! let declarations = layout.wgsl() + &streamer.wgsl(1, &[Kind::D2]);
//! let sampler = Sampler::new(&device, &SamplerState::default())?;
//! let mut group = layout.bind(&[(streamer.view(sign).unwrap(), &sampler)])?;
//!
//! // In each frame, before drawing:
//! for id in streamer.update(&queue).changed {
//!     group = layout.bind(&[(streamer.view(id).unwrap(), &sampler)])?;
//! }
//! # Ok::<(), mipchain::Error>(())
//! ```
//!
//! wgpu has no sparse textures, so a streamed texture is reallocated whenever it gains or loses
//! levels. Its view then changes, and you must recreate the bind groups that use it.

pub(crate) mod bindings;
mod controls;
mod entry;
mod feed;
pub(crate) mod feedback;
mod frame;
mod history;
mod options;
mod policy;
pub(crate) mod read_queue;
mod reader;
mod scheduler;
mod slots;
mod source;
mod stats;
mod table;
#[cfg(test)]
mod tests;
pub(crate) mod upload;

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use wgpu::{BindGroup, BindGroupLayout, Device, Queue, TextureFormat};

use self::entry::Entry;
pub use self::feedback::Feedback;
use self::feedback::{Collectors, FeedbackBuffer, Sightings};
pub use self::frame::Update;
pub use self::options::StreamOptions;
pub use self::reader::{OpenedSource, Reader};
use self::scheduler::Scheduler;
use self::slots::Slots;
pub use self::slots::StreamId;
#[cfg(all(feature = "image", feature = "virtual-texture"))]
pub(crate) use self::source::Seekable;
pub use self::source::{Levels, Source};
pub use self::stats::MemoryStats;
use self::table::Table;
use crate::device::Capabilities;
use crate::error::check_limit;
use crate::shape::extent;
use crate::texture::LABEL;
use crate::{Error, Kind, LoadOptions, MipTexture, Note, Result, Shape, View};

/// Deprecated name of [`MemoryStats`].
#[deprecated(note = "use `MemoryStats`")]
pub type Usage = MemoryStats;

/// Streams the mip levels of many textures in and out of GPU memory, within a budget.
///
/// [Add](Self::add) textures, sample them with the functions of [`Self::wgsl`], and call
/// [`Self::update`] once a frame. The [module's documentation](crate::stream) has an example.
#[derive(Debug)]
#[doc(alias("texture streaming", "mip streaming", "mipmap streaming"))]
pub struct Streamer {
    device: Device,
    capabilities: Arc<Capabilities>,
    options: StreamOptions,
    scheduler: Scheduler,
    slots: Slots,
    reader: Reader,
    table: Table,
    collectors: Collectors,
    sightings: Sightings,
    bindings: (BindGroupLayout, BindGroup),
    /// A grey 1x1 texture of each kind, bound in place of a texture whose mip tail does not fit in
    /// the budget yet.
    placeholders: HashMap<Kind, View>,
    /// The textures whose new levels are still fading in.
    fading: Vec<StreamId>,
    /// The bytes of destroyed textures that the GPU has finished with since the last `update`.
    freed: Arc<AtomicU64>,
    frame: u64,
    /// How many frames have passed with textures but with no request of any kind. It is `None` once
    /// there has been a request, or the warning about that.
    silent_frames: Option<u32>,
    has_warned_of_padding: bool,
}

/// A streamed texture's shape and format, and which of its levels are on the GPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Residency {
    /// The texture's shape when fully resident, without any levels that its size cap drops.
    pub shape: Shape,
    /// The texture's format on the GPU when fully resident. A compressed texture's view has decoded
    /// texels while its finest resident level is not a whole number of blocks.
    pub format: TextureFormat,
    /// The finest resident level of `shape`, which is level 0 of the texture's view. While the
    /// texture waits for room in the budget, this equals the level count.
    pub first_level: u32,
}

impl Streamer {
    /// Creates a streamer with no textures, and starts its reader threads.
    ///
    /// # Errors
    /// [`Error::InvalidOptions`], [`Error::TooLarge`], [`Error::DeviceRefused`], or [`Error::Io`] if a thread
    /// does not start.
    pub fn new(device: &Device, options: &StreamOptions) -> Result<Self> {
        options.check()?;
        let capabilities: Arc<Capabilities> = Arc::new(Capabilities::of(device));
        let table: Table = Table::new(device, options.max_textures)?;
        let has_feedback: bool = options.uses_feedback && capabilities.can_store_from_fragments();
        let words: usize = FeedbackBuffer::words_for(options.max_textures as usize);
        let buffer: Option<FeedbackBuffer> =
            has_feedback.then(|| FeedbackBuffer::new(device, words)).transpose()?;
        let raw_buffer: Option<&wgpu::Buffer> = buffer.as_ref().map(|feedback| &feedback.buffer);
        Ok(Self {
            device: device.clone(),
            options: options.clone(),
            scheduler: Scheduler::new(options),
            slots: Slots::default(),
            bindings: bindings::bind(
                device,
                &table.texture.create_view(&Default::default()),
                raw_buffer,
                capabilities.has_compute(),
            ),
            reader: Reader::start(options.threads, capabilities.clone(), options.tail_side)?,
            capabilities,
            table,
            collectors: Collectors { buffer, pass: None },
            sightings: Sightings::default(),
            placeholders: HashMap::new(),
            fading: Vec::new(),
            freed: Arc::default(),
            frame: 0,
            silent_frames: Some(0),
            has_warned_of_padding: false,
        })
    }

    /// Adds a texture. Its mip tail is read and uploaded now, so that it can be drawn at once.
    ///
    /// If other textures fill the budget, the view is grey for the few frames that it takes to
    /// evict their levels. `options` mean the same as for
    /// [`Generator::load`](crate::Generator::load), except for usages and sRGB views. All the
    /// processing that they ask for runs on the CPU.
    ///
    /// This borrows the streamer until the source has been read. To draw frames meanwhile, call
    /// [`Reader::open`] and then [`Self::insert`].
    ///
    /// # Errors
    /// The errors of `load` and of [`Self::insert`].
    pub async fn add(
        &mut self,
        queue: &Queue,
        source: Source,
        options: &LoadOptions,
    ) -> Result<StreamId> {
        let opened: OpenedSource = self.reader.open(source, options).await?;
        self.insert(queue, opened)
    }

    /// Adds a texture that this streamer's [`Reader`] has [opened](Reader::open). It never waits.
    ///
    /// # Errors
    /// [`Error::BudgetTooSmall`] if the mip tails of all the textures would exceed the budget.
    /// [`Error::TooLarge`] if the streamer already holds its maximum number of textures, or if one
    /// row of texels exceeds a frame's upload limit. [`Error::Mismatch`] if another streamer's
    /// reader opened the source.
    pub fn insert(&mut self, queue: &Queue, source: OpenedSource) -> Result<StreamId> {
        let (index, feed) = (self.slots.next_index(), &source.feed);
        if !Arc::ptr_eq(&feed.capabilities, &self.capabilities) {
            return Err(Error::mismatch(
                "a source that this streamer's reader opened",
                "another's",
            ));
        }
        check_limit(
            "the number of streamed textures",
            index + 1,
            "the streamer's options",
            self.options.max_textures,
        )?;
        for &(level, is_decoded) in &feed.tops {
            let row_bytes: u32 =
                feed.formats[usize::from(is_decoded)].row_bytes(feed.plan.shape.dims(level)[0]);
            check_limit(
                "the size of a row in bytes",
                row_bytes,
                "a frame's upload",
                self.options.upload_bytes,
            )?;
        }

        let granularity: u64 =
            if self.options.counts_padding { self.capabilities.texture_granularity() } else { 1 };
        let (info, shape) = (entry::texture_info(feed, granularity)?, feed.plan.shape);
        let placeholder =
            View { stream_index: Some(index), ..self.placeholder(queue, shape.kind())? };
        Note::log(&feed.plan.notes, &source.label);
        let mut entry = Entry::new(source, placeholder);
        if self.scheduler.add(index as usize, info)? {
            entry
                .upload_tail(&self.device, queue)
                .inspect_err(|_| self.scheduler.remove(index as usize))?;
        }
        self.table.set_threshold(index as usize, 0);
        self.sightings.forget(index as usize);
        self.table.set_residency(index, &entry);
        self.table.flush(queue);
        queue.submit([]);
        self.warn_of_padding(index + 1, granularity);
        Ok(self.slots.insert(entry))
    }

    /// Adds a texture like [`Self::add`], blocking until its mip tail has been read.
    ///
    /// # Errors
    /// The same as [`Self::add`].
    #[cfg(not(target_family = "wasm"))]
    pub fn add_blocking(
        &mut self,
        queue: &Queue,
        source: Source,
        options: &LoadOptions,
    ) -> Result<StreamId> {
        pollster::block_on(self.add(queue, source, options))
    }

    /// Destroys a texture and drops its source, even while it is loading. Returns `false` if the
    /// texture had already been removed.
    ///
    /// Submit any commands that use the texture before you call this.
    pub fn remove(&mut self, id: StreamId) -> bool {
        let Some(entry) = self.slots.remove(id) else { return false };
        self.scheduler.remove(id.index as usize);
        self.reader.cancel(id);
        entry.textures().for_each(|old| old.texture.destroy());
        true
    }

    /// Returns the texture's current view, or `None` if the texture has been removed.
    /// [`Update::changed`] lists the textures whose view has been replaced.
    pub fn view(&self, id: StreamId) -> Option<&View> {
        self.slots.get(id).map(|entry| &entry.view)
    }

    /// Returns the texture's shape, format and finest resident level, or `None` if the texture has
    /// been removed.
    pub fn residency(&self, id: StreamId) -> Option<Residency> {
        let entry = self.slots.get(id)?;
        let first_level = entry.bound().map_or(entry.shape.level_count(), |bound| bound.first);
        Some(Residency { shape: entry.shape, format: entry.formats[0].wgpu, first_level })
    }

    /// Returns the notes on what loading assumed or changed, as [`MipTexture::notes`] does, or
    /// `None` if the texture has been removed. Clipped values and lost precision are looked for
    /// only in the levels that [`Self::add`] read.
    pub fn notes(&self, id: StreamId) -> Option<&[Note]> {
        self.slots.get(id).map(|entry| &entry.notes[..])
    }

    /// Returns whether [inline feedback](Feedback::Inline) works. If it does not, as on WebGL2, draw
    /// a [feedback pass](Self::begin_feedback_pass) or call [`Self::request`] in each frame.
    pub fn has_feedback(&self) -> bool {
        self.collectors.buffer.is_some()
    }

    /// Returns WGSL that declares [`Self::bind_group`] at index `group`, and the [functions that
    /// sample](crate::wgsl#streaming) each of `kinds`, with [inline feedback](Feedback::Inline).
    ///
    /// The shader also needs the [library](crate::wgsl::library), which
    /// [`SampleLayout::wgsl`](crate::SampleLayout::wgsl) includes.
    pub fn wgsl(&self, group: u32, kinds: &[Kind]) -> String {
        self.wgsl_with(Feedback::Inline, group, kinds)
    }

    /// As [`Self::wgsl`], with a choice of how the functions report what they sample.
    pub fn wgsl_with(&self, feedback: Feedback, group: u32, kinds: &[Kind]) -> String {
        let is_missing: bool = feedback == Feedback::Inline && !self.has_feedback();
        bindings::declarations(group, kinds, if is_missing { Feedback::Off } else { feedback })
    }

    /// Returns the layout of [`Self::bind_group`], for your pipeline layout.
    pub fn bind_group_layout(&self) -> &BindGroupLayout {
        &self.bindings.0
    }

    /// Returns the bind group that shaders of any stage need to sample any streamed texture: the
    /// residency table, and the feedback buffer if there is one. It never changes.
    pub fn bind_group(&self) -> &BindGroup {
        &self.bindings.1
    }

    /// Returns a handle with which you can open sources, and run the streamer's reads yourself.
    /// Running them is required if the streamer has no threads.
    pub fn reader(&self) -> Reader {
        self.reader.clone()
    }

    /// Changes the memory budget. Meeting a lower budget takes a few frames, during which the old
    /// budget still holds.
    ///
    /// # Errors
    /// [`Error::BudgetTooSmall`] if the mip tails of all the textures exceed `bytes`.
    pub fn set_budget(&mut self, bytes: u64) -> Result<()> {
        self.scheduler.set_budget(bytes)
    }

    /// Returns the resident bytes, the budget and the current mip bias.
    pub fn memory_stats(&self) -> MemoryStats {
        let (stats, granularity) =
            (self.scheduler.memory_stats(), self.capabilities.texture_granularity());
        if granularity == 1 || self.options.counts_padding {
            return stats;
        }
        let textures = self.slots.iter().flat_map(Entry::textures);
        let sizes = textures.filter_map(|texture| texture.shape.chain_bytes(texture.format()).ok());
        let padding = sizes.map(|bytes: u64| bytes.next_multiple_of(granularity) - bytes);
        MemoryStats { uncounted_padding_bytes: padding.sum(), ..stats }
    }

    /// Returns whether no levels are being read, uploaded, evicted or faded in.
    ///
    /// Shader feedback arrives some frames late, so treat a scene as fully loaded only once this
    /// has been true for a dozen frames.
    pub fn is_idle(&self) -> bool {
        self.scheduler.is_idle() && self.fading.is_empty()
    }

    /// Deprecated name of [`Self::has_feedback`].
    #[deprecated(note = "use `has_feedback`")]
    pub fn has_shader_wishes(&self) -> bool {
        self.has_feedback()
    }

    /// Deprecated name of [`Self::memory_stats`].
    #[deprecated(note = "use `memory_stats`")]
    pub fn usage(&self) -> MemoryStats {
        self.memory_stats()
    }

    /// Warns once if the driver's padding of `count` mip tails is large beside the budget, and the
    /// budget is counted with a finer `granularity`.
    fn warn_of_padding(&mut self, count: u32, granularity: u64) {
        let bytes: u64 = u64::from(count) * (self.capabilities.texture_granularity() - granularity);
        if bytes > self.scheduler.memory_stats().budget_bytes / 4
            && !std::mem::replace(&mut self.has_warned_of_padding, true)
        {
            log::warn!(
                "this driver pads {count} streamed textures by up to {bytes} bytes, which the budget \
                 does not count; StreamOptions::with_padding_counted counts them"
            );
        }
    }

    fn placeholder(&mut self, queue: &Queue, kind: Kind) -> Result<View> {
        if let Some(view) = self.placeholders.get(&kind) {
            return Ok(view.clone());
        }
        // On OpenGL, wgpu 30 would treat an array with one element as a plain 2D texture or cube.
        let layers: u32 = match kind {
            Kind::D2Array => 2,
            Kind::Cube => 6,
            Kind::CubeArray => 12,
            _ => 1,
        };
        let shape = Shape::new(kind, extent([1, 1, layers]))?;
        let texture = MipTexture::sampled(&self.device, LABEL, shape, TextureFormat::Rgba8Unorm)?;
        (0..layers)
            .try_for_each(|layer| texture.write_level(queue, 0, layer, &[128, 128, 128, 255]))?;
        Ok(self.placeholders.entry(kind).or_insert(texture.view()?).clone())
    }
}

impl Drop for Streamer {
    fn drop(&mut self) {
        self.reader.queue.close();
    }
}
