//! Sampling, by the rules of Vulkan and Direct3D 11. Shader: `shaders/sample/exact.wgsl`.

use std::ops::RangeBounds;

use wgpu::{AddressMode, FilterMode};

use super::{Grid, Texel, cube, mirror};
use crate::shape::OpenRange;
use crate::{HostChain, Kind, Lookup, MipFilter, Result, SamplerState, Shape};

/// Where a sample's level of detail comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lod {
    /// The screen-space derivatives of the coordinates, along x and along y. In a shader,
    /// implicit-derivative sampling computes them from neighbouring pixels.
    Gradient([f64; 3], [f64; 3]),
    /// An explicit level, to which bias and clamps still apply.
    Level(f64),
}

/// Samples a chain on the CPU, and returns what a shader would get with the same sampler state.
///
/// Coordinates are `[u, v, _]` in 2D, `[u, v, w]` in a volume, and a direction on a cube.
///
/// ```
/// use mipchain::reference::{Lod, Sampler};
/// use mipchain::{HostChain, SamplerState, Shape, wgpu::TextureFormat};
///
/// let mut chain = HostChain::new(Shape::d2(2, 2)?, TextureFormat::R8Unorm)?;
/// chain.write_level(1, 0, &[255])?;
/// let sampler = Sampler::new(&chain, .., &SamplerState::default().with_bias(0.25))?;
/// assert_eq!(sampler.sample([0.5, 0.5, 0.0], 0, Lod::Level(0.5), 0.0)[0], 0.75);
/// # Ok::<(), mipchain::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "software sampler")]
pub struct Sampler {
    shape: Shape,
    pub(super) state: SamplerState,
    pub(super) levels: Vec<Grid<Texel>>,
    border: Texel,
}

/// The probes of anisotropic filtering: `count` samples along `axis`, all at one LOD.
struct Probes {
    lod: f64,
    count: u32,
    axis: [f64; 3],
}

impl Sampler {
    /// Creates a sampler of `levels` of `chain`, which it decodes. Pass `..` for all levels.
    ///
    /// # Errors
    /// [`Error::InvalidSampler`](crate::Error::InvalidSampler),
    /// [`Error::OutOfRange`](crate::Error::OutOfRange), or the errors of [`HostChain::convert`] for
    /// a compressed chain.
    pub fn new(
        chain: &HostChain,
        levels: impl RangeBounds<u32>,
        state: &SamplerState,
    ) -> Result<Self> {
        if let Some(decoded) = chain.format.decodes_to {
            return Self::new(&chain.convert(decoded)?, levels, state);
        }
        state.check()?;
        state.lookup.check_kind(chain.shape().kind())?;
        let levels = OpenRange::new(levels).some_levels(chain.shape().level_count())?;
        let levels = levels.map(|level| Grid::decode(chain, level, chain.format.is_srgb()));
        let mut border = [0.0, 0.0, 0.0, 1.0];
        let channels = chain.format.channels();
        border[..channels].copy_from_slice(&state.border_texel().map(f64::from)[..channels]);
        Ok(Self { shape: chain.shape(), state: *state, levels: levels.collect(), border })
    }

    /// Returns a sampler of one rectangle of an atlas, as [`Lookup::Tile`] samples it. `rect` is
    /// `[x, y, width, height]` as fractions of the texture's size, and is rounded to whole texels.
    ///
    /// # Errors
    /// [`Error::InvalidSampler`](crate::Error::InvalidSampler) for a cube or a volume.
    pub fn tile(&self, rect: [f64; 4]) -> Result<Self> {
        Lookup::Tile.check_kind(self.shape.kind())?;
        let [[left, width, across], [top, height, down]] = [0, 1].map(|axis| {
            let whole = self.levels[0].size[axis];
            let [start, length] =
                [axis, axis + 2].map(|part| (rect[part] * f64::from(whole)).round() as u32);
            let start = start.min(whole - 1);
            let length = length.clamp(1, whole - start);
            // How many times this axis can halve before a texel straddles an edge of the rectangle.
            let halvings = [start, length, whole].map(u32::trailing_zeros).into_iter().min();
            [start, length, halvings.filter(|_| length < whole).unwrap_or(u32::MAX)]
        });
        let crop = |(level, grid): (u32, &Grid<Texel>)| {
            let size = [(width >> level).max(1), (height >> level).max(1), grid.size[2]];
            Grid::from_fn(size, |[x, y, z]| grid.get([(left >> level) + x, (top >> level) + y, z]))
        };
        let levels = (0..=across.min(down)).zip(&self.levels).map(crop).collect();
        Ok(Self { levels, ..*self })
    }

    /// Returns the filtered value, in linear light. `index` selects an array's layer or cube, and
    /// is clamped. `bias` is added to the sampler's LOD bias.
    pub fn sample(&self, coords: [f64; 3], index: u32, lod: Lod, bias: f64) -> [f64; 4] {
        let coords = if self.state.lookup == Lookup::Sharp {
            self.sharpened(coords, lod, bias)
        } else {
            coords
        };
        let Probes { lod, count, axis } = self.probes(coords, lod, bias);
        let mut sum = [0.0; 4];
        for probe in 1..=count {
            let offset = f64::from(probe) / f64::from(count + 1) - 0.5;
            let at = [0, 1, 2].map(|i| coords[i] + axis[i] * offset);
            add(&mut sum, self.blend_levels(at, index, lod), 1.0 / f64::from(count));
        }
        sum
    }

    /// Returns the level of detail after bias and the sampler's clamps, as `mipchain_lod_*` does in
    /// WGSL.
    pub fn lod(&self, coords: [f64; 3], lod: Lod, bias: f64) -> f64 {
        self.probes(coords, lod, bias).lod
    }

    fn probes(&self, coords: [f64; 3], lod: Lod, bias: f64) -> Probes {
        let mut probes = match lod {
            Lod::Level(lod) => Probes { lod, count: 1, axis: [0.0; 3] },
            Lod::Gradient(ddx, ddy) => {
                let (x, y) = (self.texel_length(coords, ddx), self.texel_length(coords, ddy));
                let (long, short) = (x.max(y).max(1e-18), x.min(y).max(1e-18));
                let ratio = (long / short).min(self.state.anisotropy.into());
                // Subtract 1/64 so that rounding error in a whole-number ratio does not add an
                // anisotropic sample.
                let count = ((ratio - 1.0 / 64.0).ceil() as u32).max(1);
                Probes { lod: (long / ratio).log2(), count, axis: if x >= y { ddx } else { ddy } }
            }
        };
        let [min, max] = self.state.lod_range().map(f64::from);
        probes.lod = (probes.lod + self.bias(bias)).max(min).min(max);
        probes
    }

    fn bias(&self, added: f64) -> f64 {
        (f64::from(self.state.bias) + added).clamp(-16.0, 15.99)
    }

    /// Returns the coordinates at which a linear filter weights each texel by the area that it
    /// covers of the pixel at `coords`.
    fn sharpened(&self, coords: [f64; 3], lod: Lod, bias: f64) -> [f64; 3] {
        let fade = self.lod(coords, lod, bias).min(1.0);
        [0, 1, 2].map(|axis| {
            let size = f64::from(self.levels[0].size[axis]);
            let sides = match lod {
                Lod::Level(lod) => [lod.exp2(), 0.0],
                Lod::Gradient(ddx, ddy) => [ddx, ddy].map(|side| side[axis].abs() * size),
            };
            // Projected onto this axis, the pixel is a trapezoid: the convolution of two boxes, as
            // wide as its two projected sides. Their combined width is limited to one texel.
            let [a, b] = sides.map(|side| side * self.bias(bias).exp2());
            let long = a.max(b).clamp(1e-4, 1.0) * (1.0 - fade) + fade;
            let short = a.min(b).min(1.0 - long).max(1e-6);
            let seam = (coords[axis] * size).round();
            let reach = coords[axis] * size - seam + long.midpoint(short);
            let ramp = |start: f64| (reach - start).max(0.0).powi(2) / (2.0 * long * short);
            let past =
                if reach > long + short { 1.0 } else { ramp(0.0) - ramp(short) - ramp(long) };
            (seam - 0.5 + past) / size
        })
    }

    /// Returns the length of a derivative, in texels of the sampler's first level.
    fn texel_length(&self, coords: [f64; 3], derivative: [f64; 3]) -> f64 {
        let [width, height, depth] = self.levels[0].size.map(f64::from);
        let [du, dv, dw] = match self.shape.kind() {
            Kind::D3 => derivative,
            Kind::D2 | Kind::D2Array => [derivative[0], derivative[1], 0.0],
            Kind::Cube | Kind::CubeArray => {
                // Differentiate the face coordinate u = (s / out + 1) / 2 by the quotient rule.
                let face = cube::face_of(coords);
                let [s, t, out] = cube::to_face(face, coords);
                let [ds, dt, dout] = cube::to_face(face, derivative);
                [ds * out - s * dout, dt * out - t * dout, 0.0].map(|v| v / (2.0 * out * out))
            }
        };
        ((du * width).powi(2) + (dv * height).powi(2) + (dw * depth).powi(2)).sqrt()
    }

    pub(super) fn blend_levels(&self, coords: [f64; 3], index: u32, lod: f64) -> Texel {
        let filter = if lod <= 0.0 { self.state.mag_filter } else { self.state.min_filter };
        let level = match self.state.mip_filter {
            MipFilter::None => 0.0,
            MipFilter::Nearest => (lod + 0.5).floor(),
            MipFilter::Linear => lod,
        };
        let level = level.clamp(0.0, (self.levels.len() - 1) as f64);
        let mut sum = [0.0; 4];
        for (level, weight) in around(level, tent) {
            add(&mut sum, self.filter(&self.levels[level as usize], coords, index, filter), weight);
        }
        sum
    }

    fn filter(&self, grid: &Grid<Texel>, coords: [f64; 3], index: u32, mode: FilterMode) -> Texel {
        let layers = self.shape.layer_count();
        let ([u, v, w], layer) = if self.shape.kind().is_cube() {
            let face = cube::face_of(coords);
            let [s, t, out] = cube::to_face(face, coords);
            let on_face = [s, t, 0.0].map(|v| ((v / out + 1.0) / 2.0).clamp(0.0, 1.0 - 1e-12));
            (on_face, index.min(layers / 6 - 1) * 6 + face)
        } else {
            (coords, index.min(layers - 1))
        };
        let taps = |coordinate: f64, axis: usize| {
            let texels = coordinate * f64::from(grid.size[axis]);
            match mode {
                _ if self.state.lookup == Lookup::Cubic => around(texels - 0.5, b_spline),
                FilterMode::Linear => around(texels - 0.5, tent),
                FilterMode::Nearest => around(texels.floor(), tent),
            }
        };
        let slices =
            if self.shape.kind() == Kind::D3 { taps(w, 2) } else { around(layer.into(), tent) };
        let mut sum = [0.0; 4];
        for (z, wz) in slices {
            for (y, wy) in taps(v, 1) {
                for (x, wx) in taps(u, 0) {
                    add(&mut sum, self.fetch(grid, [x, y, z]), wx * wy * wz);
                }
            }
        }
        sum
    }

    fn fetch(&self, grid: &Grid<Texel>, tap: [i64; 3]) -> Texel {
        if self.shape.kind().is_cube() {
            return fetch_seamless(grid, tap);
        }
        let mut position = [0; 3];
        for axis in 0..3 {
            let (index, size) = (tap[axis], i64::from(grid.size[axis]));
            position[axis] = match self.state.address_modes[axis] {
                AddressMode::ClampToEdge => index.clamp(0, size - 1),
                AddressMode::Repeat => index.rem_euclid(size),
                AddressMode::MirrorRepeat => mirror(index, size),
                AddressMode::ClampToBorder if (0..size).contains(&index) => index,
                AddressMode::ClampToBorder => return self.border,
            } as u32;
        }
        grid.get(position)
    }
}

/// Fetches a cube's texel, from a neighbouring face if it lies past an edge. Past a corner, returns
/// the mean of the three texels that meet there.
fn fetch_seamless(grid: &Grid<Texel>, [x, y, layer]: [i64; 3]) -> Texel {
    let walk = |x: i64, y: i64| cube::walk(grid.size[0], layer as u32, x, y).map(|p| grid.get(p));
    walk(x, y).unwrap_or_else(|| {
        let [inner_x, inner_y] = [x, y].map(|index| index.clamp(0, i64::from(grid.size[0]) - 1));
        let corner = [walk(inner_x, inner_y), walk(x, inner_y), walk(inner_x, y)];
        let mut mean = [0.0; 4];
        corner.into_iter().flatten().for_each(|texel| add(&mut mean, texel, 1.0 / 3.0));
        mean
    })
}

/// Returns the four integers nearest to `position`, each weighted by `curve` of its distance.
/// Integers with no positive weight are skipped.
fn around(position: f64, curve: fn(f64) -> f64) -> impl Iterator<Item = (i64, f64)> {
    let position = if position.is_finite() { position.clamp(-1e15, 1e15) } else { 0.0 };
    let (below, fraction) = (position.floor() as i64, position - position.floor());
    let weighted =
        (-1..=2).map(move |step: i64| (below + step, curve((step as f64 - fraction).abs())));
    weighted.filter(|&(_, weight)| weight > 0.0)
}

fn tent(distance: f64) -> f64 {
    1.0 - distance
}

fn b_spline(distance: f64) -> f64 {
    ((2.0 - distance).powi(3) - 4.0 * (1.0 - distance).max(0.0).powi(3)) / 6.0
}

fn add(sum: &mut Texel, texel: Texel, weight: f64) {
    sum.iter_mut().zip(texel).for_each(|(sum, value)| *sum += value * weight);
}
