//! Mip generation and sampling in plain scalar `f64`, written to be easy to read and to test
//! against.
//!
//! It shares no filter code with the shaders or the [`cpu`](crate::cpu) generator. Each level is
//! filtered from the unrounded values of the level before. It is slow, and uses 32 bytes per texel.

mod area;
mod blur;
mod coverage;
mod cube;
pub(crate) mod cutout;
mod environment;
pub(crate) mod footprint;
mod generate;
mod padding;
pub(crate) mod reduce;
mod roughness;
mod sample;
mod sharp;
mod sky;
mod split_sum;

pub use self::environment::generate_environment;
pub use self::generate::{generate, generate_from};
pub use self::padding::pad;
pub use self::roughness::generate_roughness;
pub use self::sample::{Lod, Sampler};
pub use self::split_sum::generate_split_sum;

/// Red, green, blue and alpha. Colour is in linear light.
type Texel = [f64; 4];

/// One level, with its layers or slices one after another.
#[derive(Clone, Debug)]
struct Grid<T> {
    size: [u32; 3],
    cells: Vec<T>,
}

impl<T: Copy> Grid<T> {
    fn from_fn(size: [u32; 3], cell: impl FnMut([u32; 3]) -> T) -> Self {
        Self { size, cells: positions(size).map(cell).collect() }
    }

    fn get(&self, [x, y, z]: [u32; 3]) -> T {
        let [width, height, _] = self.size.map(|side| side as usize);
        self.cells[(z as usize * height + y as usize) * width + x as usize]
    }
}

impl Grid<Texel> {
    fn decode(chain: &crate::HostChain, level: u32, srgb: bool) -> Self {
        let linear = chain.texels(level).map(|texel| crate::format::srgb::decode_if(srgb, texel));
        Self { size: chain.shape().dims(level), cells: linear.collect() }
    }
}

/// Yields every position of a level, in memory order.
fn positions([width, height, depth]: [u32; 3]) -> impl Iterator<Item = [u32; 3]> {
    (0..depth).flat_map(move |z| (0..height).flat_map(move |y| (0..width).map(move |x| [x, y, z])))
}

/// Maps `index` to a texel on an axis of `size` texels, with mirrored-repeat addressing.
fn mirror(index: i64, size: i64) -> i64 {
    let phase = index.rem_euclid(2 * size);
    phase.min(2 * size - 1 - phase)
}
