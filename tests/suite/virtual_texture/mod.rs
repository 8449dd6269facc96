//! Virtual textures, as drawn.

mod feedback;
mod files;
mod paging;
mod pictures;
mod refusals;

use std::sync::{Arc, Mutex};

use mipchain::reference::{self, Lod};
use mipchain::stream::Feedback;
use mipchain::virtual_texture::{
    Tile, TileSource, TileUpdate, Tiles, VirtualOptions, VirtualTexture,
};
use mipchain::wgpu::{self, TextureFormat as T};
use mipchain::{Error, HostChain, MipTexture, SamplerState};

use crate::support::*;

const SCREEN: [u32; 2] = [160, 96];
const PAGE_BYTES: u64 = 136 * 136 * 4;

/// Options with no threads, so that each frame's reads are known.
fn options(pages: u64) -> VirtualOptions {
    VirtualOptions::new(pages * PAGE_BYTES + 32_768).with_threads(0)
}

fn open(gpu: &Gpu, source: TileSource, options: &VirtualOptions) -> VirtualTexture {
    VirtualTexture::new_blocking(&gpu.device, &gpu.queue, source, options).unwrap()
}

/// Runs a frame's update and its reads.
fn step(gpu: &Gpu, texture: &mut VirtualTexture) -> TileUpdate {
    let update = texture.update(&gpu.queue);
    while pollster::block_on(texture.reader().read_next()) {}
    update
}

/// Runs frames until the texture is idle, and returns the failures.
fn settle(gpu: &Gpu, texture: &mut VirtualTexture) -> Vec<(Tile, Error)> {
    let mut failed = Vec::new();
    for _ in 0..400 {
        failed.extend(step(gpu, texture).failed);
        if texture.is_idle() {
            return failed;
        }
    }
    panic!("it never settles");
}

/// A 2D view: the texel at the screen's corner, and the texels in a pixel across and down.
#[derive(Clone, Copy, Debug)]
struct View {
    corner: [f64; 2],
    step: [f64; 2],
}

impl View {
    fn new(corner: [f64; 2], step: f64) -> Self {
        Self { corner, step: [step; 2] }
    }

    fn request(&self, texture: &mut VirtualTexture) {
        let size = [0, 1].map(|axis| self.step[axis] * f64::from(SCREEN[axis]));
        texture.request(self.corner, size, 1.0 / self.step[0].min(self.step[1])).unwrap();
    }

    /// Draws the WGSL expression `color`, in which `sample` is the view's sample.
    fn painter(&self, gpu: &Gpu, texture: &VirtualTexture, color: &str, format: T) -> Painter {
        let ([x, y], [across, down]) = (self.corner.map(f64::floor), self.step);
        let [rest_x, rest_y] = [self.corner[0] - x, self.corner[1] - y];
        let body = format!(
            "let offset = vec2f({rest_x:e}, {rest_y:e}) + p * vec2f({across:e}, {down:e});
            let sample = mipchain_virtual_at_2d(vec2i({x}, {y}), offset, 0.0);
            return {color};"
        );
        Painter::of(gpu, texture, Feedback::Off, &body, format)
    }

    fn draw(&self, gpu: &Gpu, texture: &VirtualTexture) -> HostChain {
        let format = if texture.format() != texture.format().remove_srgb_suffix() {
            T::Rgba8UnormSrgb
        } else {
            T::Rgba8Unorm
        };
        self.painter(gpu, texture, "sample", format).picture(gpu)
    }

    /// Returns the LOD that each pixel shows.
    fn lods(&self, gpu: &Gpu, texture: &VirtualTexture) -> Vec<f64> {
        let color = "vec4f(mipchain_virtual_shown_lod() * 8.0 / 255.0)";
        let picture = self.painter(gpu, texture, color, T::Rgba8Unorm).picture(gpu);
        channel(&picture, 0, 0).into_iter().map(|code| f64::from(code) / 8.0).collect()
    }

    /// Returns the reference's sample of an ordinary texture at each pixel.
    fn expected(
        &self,
        chain: &HostChain,
        state: &SamplerState,
    ) -> impl Fn([u32; 3]) -> [f64; 4] + use<> {
        let (sampler, size) =
            (reference::Sampler::new(chain, .., state).unwrap(), chain.shape().size());
        let (view, size) = (*self, [size.width, size.height].map(f64::from));
        let lod =
            Lod::Gradient([view.step[0] / size[0], 0.0, 0.0], [0.0, view.step[1] / size[1], 0.0]);
        move |pixel| {
            let [u, v] = view.texel_at(pixel);
            sampler.sample([u / size[0], v / size[1], 0.0], 0, lod, 0.0)
        }
    }

    fn texel_at(&self, pixel: [u32; 3]) -> [f64; 2] {
        [0, 1].map(|axis| self.corner[axis] + (f64::from(pixel[axis]) + 0.5) * self.step[axis])
    }
}

/// Returns the most 8-bit steps by which a picture differs from the `expected` linear values.
fn steps_off(picture: &HostChain, expected: impl Fn([u32; 3]) -> [f64; 4]) -> f64 {
    let exact =
        painted(picture.shape(), T::Rgba32Float, expected).convert(picture.format()).unwrap();
    (255.0 * mipchain::compare(picture, &exact).unwrap().largest().error).round()
}

struct Painter {
    pipeline: wgpu::RenderPipeline,
    groups: Vec<wgpu::BindGroup>,
    screen: MipTexture,
}

impl Painter {
    /// `body` is that of a fragment shader in which `p` is the pixel's centre.
    fn new(
        gpu: &Gpu,
        wgsl: &str,
        groups: &[(&wgpu::BindGroupLayout, &wgpu::BindGroup)],
        body: &str,
        format: T,
    ) -> Self {
        let wgsl = format!(
            "{wgsl}@fragment fn fragment(@builtin(position) at: vec4f) -> @location(0) vec4f {{
                let p = at.xy;
                {body}
            }}"
        );
        let layouts: Vec<_> = groups.iter().map(|group| Some(group.0)).collect();
        let (shape, usage) = (
            d2(SCREEN[0], SCREEN[1]).with_levels(1).unwrap(),
            wgpu::TextureUsages::RENDER_ATTACHMENT,
        );
        Self {
            pipeline: pass::pipeline(&gpu.device, &wgsl, &layouts, (format, None)),
            groups: groups.iter().map(|group| group.1.clone()).collect(),
            screen: MipTexture::with_usage(&gpu.device, shape, format, usage).unwrap(),
        }
    }

    fn of(gpu: &Gpu, texture: &VirtualTexture, feedback: Feedback, body: &str, format: T) -> Self {
        let wgsl = mipchain::wgsl::library().to_owned() + &texture.wgsl_with(feedback, 0);
        Self::new(gpu, &wgsl, &[(texture.bind_group_layout(), texture.bind_group())], body, format)
    }

    fn picture(&self, gpu: &Gpu) -> HostChain {
        let (view, groups) =
            (self.screen.texture().create_view(&Default::default()), Vec::from_iter(&self.groups));
        gpu.submit(|encoder| pass::draw(encoder, &view, &self.pipeline, &groups));
        gpu.read_back(&self.screen)
    }
}

/// A chain with different noise in each level, so that a wrong level or a wrong place shows.
fn noisy(width: u32, height: u32, format: T) -> HostChain {
    authored(d2(width, height), format, |level, at| {
        [0, 1, 2, 3].map(|c| random(level.into(), at, c))
    })
}

type Trouble = Box<dyn FnMut(Tile) -> mipchain::Result<()> + Send>;

/// A source of noise of any size, which lists its reads and can be made to fail.
#[derive(Clone)]
struct Noise {
    sizes: Vec<[u32; 2]>,
    tile: [u32; 2],
    reads: Arc<Mutex<Vec<Tile>>>,
    trouble: Arc<Mutex<Trouble>>,
}

impl Noise {
    /// Odd levels are rounded up, and even levels down.
    fn new(size: [u32; 2], tile: [u32; 2]) -> Self {
        let side = |side: u32, level: u32| {
            if level % 2 == 1 { side.div_ceil(1 << level) } else { (side >> level).max(1) }
        };
        let mut sizes: Vec<[u32; 2]> =
            (0..22).map(|level| size.map(|it| side(it, level))).collect();
        sizes.truncate(sizes.iter().position(|&size| size == [1, 1]).unwrap() + 1);
        Self {
            sizes,
            tile,
            reads: Arc::default(),
            trouble: Arc::new(Mutex::new(Box::new(|_| Ok(())))),
        }
    }

    fn source(&self) -> TileSource {
        TileSource::custom(self.clone())
    }

    fn set_trouble(&self, trouble: impl FnMut(Tile) -> mipchain::Result<()> + Send + 'static) {
        self.trouble.clear_poison();
        *self.trouble.lock().unwrap() = Box::new(trouble);
    }

    fn take_reads(&self) -> Vec<Tile> {
        std::mem::take(&mut self.reads.lock().unwrap())
    }

    fn code(level: u32, x: u32, y: u32) -> u8 {
        (random(level.into(), [x, y, 0], 0) * 255.0) as u8
    }

    /// Returns the trilinear sample at a texel of level 0, clamped to the edge.
    fn sample(&self, texel: [f64; 2], lod: f64) -> [f64; 4] {
        let bilinear = |level: u32| {
            let [xs, ys] = [0, 1].map(|axis| {
                let side = f64::from(self.sizes[level as usize][axis]);
                let at = texel[axis] * side / f64::from(self.sizes[0][axis]) - 0.5;
                let (first, weight) = (at.floor(), at - at.floor());
                [(first, 1.0 - weight), (first + 1.0, weight)]
                    .map(|(at, weight)| (at.clamp(0.0, side - 1.0) as u32, weight))
            });
            let taps = xs
                .iter()
                .flat_map(|x| ys.map(|y| f64::from(Self::code(level, x.0, y.0)) * x.1 * y.1));
            taps.sum::<f64>() / 255.0
        };
        let lod = lod.max(0.0);
        [bilinear(lod as u32) * (1.0 - lod.fract()) + bilinear(lod.ceil() as u32) * lod.fract(); 4]
    }

    /// Returns how far a view is from this picture at its own LOD plus `bias`.
    fn steps_off(&self, gpu: &Gpu, texture: &VirtualTexture, view: View, bias: f64) -> f64 {
        let lod = view.step[0].log2().max(0.0) + bias;
        steps_off(&view.draw(gpu, texture), |pixel| self.sample(view.texel_at(pixel), lod))
    }
}

impl Tiles for Noise {
    fn format(&self) -> T {
        T::Rgba8Unorm
    }

    fn level_sizes(&self) -> Vec<[u32; 2]> {
        self.sizes.clone()
    }

    fn tile_size(&self, _level: u32) -> [u32; 2] {
        self.tile
    }

    /// Tiles at the edge are cropped in odd levels, and padded in even ones.
    async fn read(&self, tile: Tile) -> mipchain::Result<Vec<u8>> {
        self.reads.lock().unwrap().push(tile);
        self.trouble.lock().unwrap_or_else(std::sync::PoisonError::into_inner)(tile)?;
        let [xs, ys] = [(0, tile.x), (1, tile.y)].map(|(axis, at)| {
            let end =
                if tile.level % 2 == 1 { self.sizes[tile.level as usize][axis] } else { u32::MAX };
            at * self.tile[axis]..end.min((at + 1) * self.tile[axis])
        });
        Ok(ys
            .flat_map(|y| xs.clone().flat_map(move |x| [Self::code(tile.level, x, y); 4]))
            .collect())
    }
}
