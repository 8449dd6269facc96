//! The split-sum table, from the half vectors that a viewer can see.

use std::f32::consts::PI;

use crate::options::environment::check_split_sum;
use crate::{HostChain, Result};

/// Two Fibonacci numbers, which spread the samples evenly over a square.
const SAMPLES: u32 = 987;
const STRIDE: u32 = 610;

/// Fills `table` as [`Generator::generate_split_sum`](crate::Generator::generate_split_sum) does.
///
/// # Errors
/// [`Error::Mismatch`](crate::Error::Mismatch) unless it is 2D, with one level and two linear
/// channels or more; [`Error::TooLarge`](crate::Error::TooLarge) for a side above 1,024; and
/// [`Error::UnsupportedFormat`](crate::Error::UnsupportedFormat) for blocks.
pub fn generate_split_sum(table: &mut HostChain) -> Result<()> {
    check_split_sum(table.shape(), table.format)?;
    let [width, height, _] = table.shape().dims(0);
    let centre = |index: u32, count: u32| (index as f32 + 0.5) / count as f32;
    let sample =
        |i: u32| (centre(i, SAMPLES), (PI * centre(i * STRIDE % SAMPLES, SAMPLES)).sin_cos());
    let samples: Vec<(f32, (f32, f32))> = (0..SAMPLES).map(sample).collect();
    table.fill_with_light(0, |index| {
        let (n_dot_v, alpha) =
            (centre(index as u32 % width, width), centre(index as u32 / width, height).powi(2));
        let sideways = (1.0 - n_dot_v * n_dot_v).sqrt();
        let stretched =
            |cosine: f32| (alpha * alpha + (1.0 - alpha * alpha) * cosine * cosine).sqrt();
        // Stretched to an alpha of 1, the visible half vectors are the view plus a spherical cap.
        let view = [alpha * sideways, n_dot_v].map(|part| part / stretched(n_dot_v));
        let mut sums: [f32; 2] = [0.0; 2];
        for &(height, (sine, cosine)) in &samples {
            let z = height * (1.0 + view[1]) - view[1];
            let radius = (1.0 - z * z).sqrt();
            let half = super::unit([
                alpha * (radius * cosine + view[0]),
                alpha * radius * sine,
                z + view[1],
            ]);
            let v_dot_h = half[0] * sideways + half[2] * n_dot_v;
            let n_dot_l = (2.0 * v_dot_h * half[2] - n_dot_v).max(0.0);
            // Smith's correlated G2 over G1.
            let weight = n_dot_l * (n_dot_v + stretched(n_dot_v))
                / (n_dot_l * stretched(n_dot_v) + n_dot_v * stretched(n_dot_l));
            let fresnel = (1.0 - v_dot_h).powi(5);
            sums = [sums[0] + weight * (1.0 - fresnel), sums[1] + weight * fresnel];
        }
        [sums[0], sums[1], 0.0].map(|sum| f64::from(sum) / f64::from(SAMPLES))
    });
    Ok(())
}
