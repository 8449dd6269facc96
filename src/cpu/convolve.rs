//! The two passes of a separable filter: down the rows, then along the result.

use super::rows::Texel;
use super::taps::Axis;

/// How far past either end of a row the widest filter reads, with its trailing zero weights.
pub(super) const MARGIN: usize = 12;

/// Folds `rows` into one with their weights, and then the taps of each output along that.
///
/// `down` takes a running value, a source value and a weight; `along` does the same for the
/// results of `down`.
#[inline(always)]
pub(super) fn convolve<'a>(
    rows: impl Iterator<Item = (&'a [Texel], f32)>,
    axis: &Axis,
    (column, output): (&mut [Texel], &mut [Texel]),
    start: f32,
    down: impl Fn(f32, f32, f32) -> f32,
    along: impl Fn(f32, f32, f32) -> f32,
) {
    column.fill([start; 4]);
    for (row, weight) in rows {
        for (running, &value) in column.as_flattened_mut().iter_mut().zip(row.as_flattened()) {
            *running = down(*running, value, weight);
        }
    }
    for (index, result) in output.iter_mut().enumerate() {
        let (first, weights) = axis.get(index);
        let texels = &column[(first + MARGIN as i64) as usize..][..weights.len()];
        let mut running = [start; 4];
        for (texel, &weight) in texels.iter().zip(weights) {
            for channel in 0..4 {
                running[channel] = along(running[channel], texel[channel], weight);
            }
        }
        *result = running;
    }
}
