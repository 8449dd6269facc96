//! Virtual textures: pictures that are larger than any texture, drawn from a cache of fixed size.
//!
//! Each level of the picture is cut into square *pages*. One texture, the *cache*, holds the pages
//! that are in view, and a *page table* tells shaders where they are. Where a page has not arrived,
//! a coarser level shows. The entry point is [`VirtualTexture`].
//!
//! ```
//! # let (device, queue) = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/doctest_device.rs"));
//! use mipchain::virtual_texture::{TileSource, VirtualOptions, VirtualTexture};
//! use mipchain::wgpu::TextureFormat;
//!
//! let source = TileSource::texels([50_000, 20], TextureFormat::R8Unorm, vec![200; 1_000_000]);
//! let options = VirtualOptions::new(16 << 20);
//! let mut strip = VirtualTexture::new_blocking(&device, &queue, source, &options)?;
//!
//! // The shader calls `mipchain_virtual_2d(uv, bias)`. Bind `strip.bind_group()` as group 0.
//! let declarations = mipchain::wgsl::library().to_owned() + &strip.wgsl(0);
//!
//! // In each frame, before drawing. A 3D scene needs no request, because its shaders report.
//! strip.request([41_000.0, 0.0], [800.0, 20.0], 1.0)?;
//! for (tile, error) in strip.update(&queue).failed {
//!     eprintln!("{tile}: {error}");
//! }
//! # Ok::<(), mipchain::Error>(())
//! ```

mod bindings;
mod cache;
#[cfg(feature = "image")]
mod file;
mod frame;
mod generate;
mod history;
mod loader;
mod open;
mod options;
mod page;
mod picture;
mod policy;
mod reader;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod tile_cache;
mod view;

use std::sync::Arc;

use wgpu::{BindGroup, BindGroupLayout, Device, Queue, TextureFormat};

use self::bindings::Bindings;
use self::cache::{Cache, Grid};
pub use self::frame::TileUpdate;
use self::history::History;
use self::loader::Loader;
pub use self::options::VirtualOptions;
use self::page::{LevelSizes, SLOT};
use self::picture::{Gathered, Picture};
use self::policy::{Policy, Request};
use self::reader::PageBuilder;
pub use self::reader::TileReader;
pub use self::source::{Tile, TileSource, Tiles};
use crate::bake::Destination;
use crate::device::Capabilities;
use crate::error::check_limit;
use crate::format::Format;
use crate::stream::feedback::{Collectors, FeedbackBuffer};
use crate::stream::read_queue::ReadQueue;
use crate::stream::{Feedback, MemoryStats};
use crate::{Compression, Result, Shape};

/// A picture with sides of up to 1,048,576, of which only the parts in view are on the GPU.
///
/// Sample it with the functions of [`Self::wgsl`], and call [`Self::update`] once a frame. The
/// [module's documentation](crate::virtual_texture) has an example.
#[derive(Debug)]
#[doc(alias("virtual texturing", "sparse texture", "megatexture", "deep zoom", "gigapixel"))]
pub struct VirtualTexture {
    device: Device,
    capabilities: Capabilities,
    options: VirtualOptions,
    sizes: LevelSizes,
    policy: Policy,
    cache: Cache,
    loader: Loader,
    bindings: Bindings,
    collectors: Collectors,
    /// The pages that inline feedback has reported, and those that the feedback pass has.
    histories: [History; 2],
    /// The requests of 2D views that are in force, and any that replace them at the next update.
    views: Vec<Request>,
    next_views: Option<Vec<Request>>,
    frame: u64,
    value_range: Option<[f32; 2]>,
}

impl VirtualTexture {
    /// The longest side that a virtual texture can have.
    pub const MAX_SIDE: u32 = 1 << 20;

    /// Opens `source`, allocates the cache and starts the reader threads. The levels of up to 128
    /// texels a side are read now and stay resident, so the texture can be drawn at once.
    ///
    /// This blocks while a file is read, and while missing levels are generated. It submits nothing,
    /// so you can call it on another thread while frames go on.
    ///
    /// # Errors
    /// - The errors of reading the source, including that of a last level with no readable tile.
    /// - [`Error::TooLarge`](crate::Error::TooLarge) for a side that is too long, more than 4 GiB
    ///   of levels to keep in memory, or an upload limit that is less than one page.
    /// - [`Error::Mismatch`](crate::Error::Mismatch) for a level of the wrong size.
    /// - [`Error::BudgetTooSmall`](crate::Error::BudgetTooSmall) if the levels that stay resident
    ///   do not fit.
    /// - [`Error::InvalidSampler`](crate::Error::InvalidSampler),
    ///   [`Error::InvalidOptions`](crate::Error::InvalidOptions) or
    ///   [`Error::DeviceRefused`](crate::Error::DeviceRefused).
    pub async fn new(
        device: &Device,
        queue: &Queue,
        source: TileSource,
        options: &VirtualOptions,
    ) -> Result<Self> {
        options.check()?;
        let (capabilities, settings) = (Capabilities::of(device), &options.stream);
        let picture: Picture = Picture::open(source).await?;
        let format: &Format = cache_format(&capabilities, picture.format, options.compression)?;
        let page_bytes: u64 = format.bytes([SLOT, SLOT, 1]);
        check_limit(
            "a page's size in bytes",
            page_bytes,
            "a frame's upload",
            settings.upload_bytes,
        )?;
        let sizes: LevelSizes = picture.sizes();
        let max_side: u32 = capabilities.limits.max_texture_dimension_2d.min(Shape::MAX_SIDE);
        let grid: Grid =
            Grid::within(settings.budget, format, max_side, sizes.tail().count() as u32)?;

        let has_feedback: bool = settings.uses_feedback && capabilities.can_store_from_fragments();
        let buffer: Option<FeedbackBuffer> =
            has_feedback.then(|| FeedbackBuffer::new(device, frame::FEEDBACK_WORDS)).transpose()?;
        let raw_buffer: Option<&wgpu::Buffer> = buffer.as_ref().map(|feedback| &feedback.buffer);
        let bindings = Bindings::new((device, &capabilities), format, (&sizes, grid), raw_buffer)?;
        let address_modes: [wgpu::AddressMode; 3] = options.sampler.address_modes;
        #[cfg_attr(target_family = "wasm", expect(clippy::arc_with_non_send_sync))]
        let builder: Arc<PageBuilder> = Arc::new(PageBuilder { picture, format, address_modes });
        let mut texture = Self {
            device: device.clone(),
            capabilities,
            options: options.clone(),
            policy: Policy::new(sizes.clone(), grid.capacity()),
            sizes,
            cache: Cache::new(grid),
            loader: Loader::new(TileReader { queue: ReadQueue::start(settings.threads)?, builder }),
            bindings,
            collectors: Collectors { buffer, pass: None },
            histories: Default::default(),
            views: Vec::new(),
            next_views: None,
            frame: 0,
            value_range: None,
        };
        texture.load_tail(queue).await.map(|()| texture)
    }

    /// Creates a virtual texture like [`Self::new`], blocking until it can be drawn.
    ///
    /// # Errors
    /// The same as [`Self::new`].
    #[cfg(not(target_family = "wasm"))]
    pub fn new_blocking(
        device: &Device,
        queue: &Queue,
        source: TileSource,
        options: &VirtualOptions,
    ) -> Result<Self> {
        pollster::block_on(Self::new(device, queue, source, options))
    }

    /// Loads the mip tail. Only its last level has to succeed, since every other has a parent.
    async fn load_tail(&mut self, queue: &Queue) -> Result<()> {
        self.cache.want(&self.policy.wanted);
        for &page in &self.policy.wanted {
            let is_last: bool = page.level + 1 == self.sizes.count();
            match self.loader.reader.builder.build(page, is_last).await {
                Ok(Gathered::Failed(tile)) if is_last => {
                    return Err(self.picture().take_error(tile));
                }
                Err(error) if is_last => return Err(error),
                outcome => {
                    if let Ok(Gathered::Whole(texels)) = &outcome
                        && [self.source_format(), self.format()] == [TextureFormat::R32Float; 2]
                    {
                        self.value_range = finite_range(texels);
                    }
                    self.loader.accept(page, outcome, 0)
                }
            }
        }
        self.upload(queue, u64::MAX);
        Ok(())
    }

    fn picture(&self) -> &Picture {
        &self.loader.reader.builder.picture
    }

    /// Returns the width and height of level 0.
    pub fn size(&self) -> [u32; 2] {
        self.sizes.0[0]
    }

    /// Returns the width and height of every level, down to 1x1.
    pub fn level_sizes(&self) -> &[[u32; 2]] {
        &self.sizes.0
    }

    /// Returns the format of the cache.
    pub fn format(&self) -> TextureFormat {
        self.bindings.format.wgpu
    }

    /// Returns the format of the source's texels, before they are converted for the cache.
    pub fn source_format(&self) -> TextureFormat {
        self.picture().format.wgpu
    }

    /// Returns whether the source's file or chain says that its colour is multiplied by alpha.
    pub fn is_premultiplied(&self) -> bool {
        self.picture().is_premultiplied
    }

    /// Returns the least and the greatest finite value of a picture in `R32Float`, for example to
    /// show heights as grey. It is measured in the largest level that fits in one page, so finer
    /// levels may reach further. Returns `None` for other formats.
    pub fn value_range(&self) -> Option<[f32; 2]> {
        self.value_range
    }

    /// Returns whether [inline feedback](Feedback::Inline) works. If it does not, as on WebGL2, draw
    /// a [feedback pass](Self::begin_feedback_pass) or call [`Self::request`].
    pub fn has_feedback(&self) -> bool {
        self.collectors.buffer.is_some()
    }

    /// Returns WGSL that declares [`Self::bind_group`] at index `group`, and the [functions that
    /// sample](crate::wgsl#virtual-textures) it, with [inline feedback](Feedback::Inline).
    ///
    /// The shader also needs the [library](crate::wgsl::library). The sampler's state is part of
    /// this source, so a pipeline suits only virtual textures with the same options and format.
    pub fn wgsl(&self, group: u32) -> String {
        self.wgsl_with(Feedback::Inline, group)
    }

    /// As [`Self::wgsl`], with a choice of how the functions report what they sample.
    pub fn wgsl_with(&self, feedback: Feedback, group: u32) -> String {
        let is_missing: bool = feedback == Feedback::Inline && !self.has_feedback();
        let feedback: Feedback = if is_missing { Feedback::Off } else { feedback };
        bindings::declarations(&self.options, self.bindings.is_filterable, feedback, group)
    }

    /// Returns the layout of [`Self::bind_group`], for your pipeline layout.
    pub fn bind_group_layout(&self) -> &BindGroupLayout {
        &self.bindings.layout
    }

    /// Returns the bind group that shaders of any stage need to sample the texture. It never changes.
    pub fn bind_group(&self) -> &BindGroup {
        &self.bindings.group
    }

    /// Returns a handle with which you can read texels, and run the texture's reads yourself.
    /// Running them is required if the texture has no threads.
    pub fn reader(&self) -> TileReader {
        self.loader.reader.clone()
    }

    /// Returns the memory of the cache and the page table, which never changes, and the bias by
    /// which the view is coarser because the cache is too small.
    pub fn memory_stats(&self) -> MemoryStats {
        let format: &Format = self.bindings.format;
        let bytes: u64 = self.cache.grid.bytes(format);
        let tail: u64 = self.sizes.tail().count() as u64 * format.bytes([SLOT, SLOT, 1]);
        MemoryStats::new(self.options.stream.budget, [bytes, bytes, tail], self.policy.bias())
    }

    /// Returns whether every page that is wanted is resident or has failed, as of the last update.
    ///
    /// Shader feedback arrives some frames late, so treat a scene as fully loaded only once this
    /// has been true for a dozen frames.
    pub fn is_idle(&self) -> bool {
        let is_missing = |&page: &page::Page| self.loader.is_missing(page, &self.cache);
        let has_new_view: bool = self.next_views.as_ref().is_some_and(|next| *next != self.views);
        !has_new_view && self.policy.is_settled() && !self.policy.wanted.iter().any(is_missing)
    }

    /// Lets the tiles that have [failed](TileUpdate::failed) be read again.
    pub fn retry(&mut self) {
        self.loader.retry();
    }
}

fn finite_range(floats: &[u8]) -> Option<[f32; 2]> {
    let values = floats.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
    let finite = values.filter(|value| value.is_finite());
    Some([finite.clone().reduce(f32::min)?, finite.reduce(f32::max)?])
}

/// Chooses the format of the cache for a picture in `source`.
fn cache_format(
    capabilities: &Capabilities,
    source: &'static Format,
    compression: Option<Compression>,
) -> Result<&'static Format> {
    if let Some(compression) = compression {
        let (slot, texels) = (Shape::d2(SLOT, SLOT)?, (source, source.is_srgb()));
        match Destination::Stream(capabilities).block_format(slot, compression, texels) {
            Ok(blocks) => return Ok(blocks),
            Err(reason) => log::warn!("a virtual texture's cache is not compressed: {reason}"),
        }
    }
    // Half floats would put steps in terrain, so heights are filtered in the shader instead.
    if source.channels() == 1 && !capabilities.can_filter(source.wgpu) {
        return Format::of(TextureFormat::R32Float);
    }
    capabilities.filterable_form(source, source.is_srgb())
}
