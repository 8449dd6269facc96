//! A pyramid over level 0, whose cells know how much light they hold and where its centre is.
//!
//! Each channel has its own centre, so a lamp stays exactly in place at every level. The fourth
//! channel is a sky of 1, which the others are divided by in the end.

use bytemuck::Zeroable;

use super::sky::solid_angle;
use super::{on_face, unit};
use crate::cpu::rows::Texel;
use crate::host::allocate;
use crate::options::environment::EnvironmentJob;
use crate::{Result, parallel};

/// For each channel: a unit vector along the face's axes, and the light times its share of the sphere.
pub(super) type Cell = [[f32; 4]; 4];

/// By level. Those that no lobe reads are empty.
pub(super) struct Pyramid(pub Vec<Vec<Cell>>);

impl Pyramid {
    pub fn new(top: &[Texel], job: &EnvironmentJob) -> Result<Self> {
        let Some([finest, coarsest]) = job.pyramid_levels() else { return Ok(Self(Vec::new())) };
        let mut levels: Vec<Vec<Cell>> = vec![Vec::new(); finest as usize];
        levels.push(merge(job.side, finest, |index| cell_of(top[index], index as u32, job.side))?);
        for level in finest..coarsest {
            let above = &levels[level as usize];
            levels.push(merge(job.cells(level), 1, |index| above[index])?);
        }
        Ok(Self(levels))
    }
}

fn cell_of([r, g, b, finite]: Texel, index: u32, side: u32) -> Cell {
    let [s, t] = [index % side, index / side % side].map(|at| on_face(at as f32 + 0.5, side));
    let ([x, y, z], width) = (unit([s, t, 1.0]), 2.0 / side as f32);
    // Under a sphere's share, sums of the largest floats stay finite.
    let share = finite * solid_angle([s, width], [t, width]) / 16.0;
    [r, g, b, 1.0].map(|value| [x, y, z, value * share])
}

/// Joins squares of 2^`shift` parts, of which a face has `side` each way.
fn merge(side: u32, shift: u32, part: impl Fn(usize) -> Cell + Sync) -> Result<Vec<Cell>> {
    let count = side.div_ceil(1 << shift);
    let parts = |index: u32| index << shift..side.min((index + 1) << shift);
    let mut cells: Vec<Cell> = allocate(6 * u64::from(count * count))?;
    parallel::for_each((0..).zip(cells.chunks_mut(count as usize)), |(row, cells): (u32, _)| {
        for (column, cell) in (0..).zip(cells) {
            let mut sums = <[[f64; 4]; 4]>::zeroed();
            for y in parts(row % count) {
                for x in parts(column) {
                    let part = part(((row / count * side + y) * side + x) as usize);
                    for (sum, [x, y, z, light]) in
                        sums.iter_mut().zip(part.map(|channel| channel.map(f64::from)))
                    {
                        *sum = [
                            sum[0] + x * light,
                            sum[1] + y * light,
                            sum[2] + z * light,
                            sum[3] + light,
                        ];
                    }
                }
            }
            *cell = sums.map(|[x, y, z, light]| {
                let length = (x * x + y * y + z * z).sqrt().max(f64::MIN_POSITIVE);
                [x / length, y / length, z / length, light].map(|value| value as f32)
            });
        }
    });
    Ok(cells)
}
