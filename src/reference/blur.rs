//! A Gaussian blur from a mip chain. `shaders/sample/blur.wgsl` explains the method and its constants.

use super::sample::Sampler;

/// One fetch of each ring, as its offset in units of the spread, and its weight. The other three
/// fetches are at the same offset, turned by right angles.
const RINGS: [([f64; 2], f64); 4] = [
    ([0.178, 0.428], 0.081),
    ([0.950, 0.622], 0.089),
    ([0.284, 1.543], 0.057),
    ([1.963, 1.085], 0.023),
];

impl Sampler {
    /// Returns what `mipchain_blur_2d` returns in WGSL: nearly a Gaussian blur, with a standard
    /// deviation of `sigma` texels of level 0.
    ///
    /// The chain must be a full 2D chain or array that was built with
    /// [`Filter::Triangle`](crate::Filter::Triangle). `index` selects an array's layer. The
    /// sampler's LOD bias is not applied.
    pub fn blur(&self, [u, v]: [f64; 2], index: u32, sigma: f64) -> [f64; 4] {
        let sigma: f64 = if sigma > 0.0 { sigma.min(1e6) } else { 0.0 };
        let scale: f64 = sigma / 1.098;
        let lod: f64 = scale.max(1.0).log2();
        let [across, down] = [0, 1].map(|axis| {
            let size: u32 = self.levels[0].size[axis];
            let texel = |level: u32| f64::from(size) / f64::from((size >> level).max(1));
            let [finer, coarser] = [0, 1].map(|step| texel(lod as u32 + step).powi(2));
            let variance_of_level: f64 = 0.21 * (finer + (coarser - finer) * lod.fract()) - 0.126;
            (sigma * sigma - variance_of_level * scale.min(1.0).powi(2)).max(0.0).sqrt()
                / f64::from(size)
        });
        let [lowest, highest] = self.state.lod_range().map(f64::from);
        let mut sum: [f64; 4] = [0.0; 4];
        for ([x, y], weight) in RINGS {
            for [x, y] in [[x, y], [-y, x], [-x, -y], [y, -x]] {
                let at: [f64; 3] = [u + x * across, v + y * down, 1.0];
                let texel: [f64; 4] = self.blend_levels(at, index, lod.max(lowest).min(highest));
                (0..4).for_each(|channel| sum[channel] += weight * texel[channel]);
            }
        }
        sum
    }
}
