//! Decides which pages should be resident, from what is requested and the size of the cache.
//!
//! If the requested pages do not fit, one LOD bias is added to every request and to every sample,
//! so that the whole view gets coarser. Requests do not include that bias, so it cannot feed back.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::Range;

use super::page::{LevelSizes, PAGE, Page};

/// The bias is counted in these steps of a level.
const BIAS_STEPS: u32 = 8;
/// For how many frames the view must be still before the last quarter of the cache is used
/// to lower the bias. A moving view keeps that room, so that its sharpness does not flicker.
const STILL_FRAMES: u32 = 30;

/// A rectangle in texture coordinates from 0 to 1, and the finest LOD at which it is sampled.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Request {
    pub area: [Range<f64>; 2],
    pub lod: f32,
}

impl Request {
    pub fn of_page(sizes: &LevelSizes, page: Page) -> Self {
        let (texels, size) = (sizes.texels_of(page), sizes.0[page.level as usize].map(f64::from));
        let area = |axis: usize| {
            f64::from(texels[axis].start) / size[axis]..f64::from(texels[axis].end) / size[axis]
        };
        Self { area: [0, 1].map(area), lod: page.level as f32 }
    }

    /// Returns the columns and rows of the pages that cover the area, in a level of this size.
    fn grid(&self, size: [u32; 2]) -> [Range<u32>; 2] {
        // An edge that lies on the edge of a page must not reach past it by a rounding error.
        const TOLERANCE: f64 = 1e-6;
        [0, 1].map(|axis: usize| {
            let page = |at: f64, inward: f64| {
                ((at * f64::from(size[axis]) + inward) as u32).min(size[axis] - 1) / PAGE
            };
            let first: u32 = page(self.area[axis].start, TOLERANCE);
            first..page(self.area[axis].end, -TOLERANCE).max(first) + 1
        })
    }
}

/// Counts the frames for which a view has been still.
#[derive(Debug, Default)]
struct Stillness {
    /// The bits of the requests of the first such frame.
    first: HashSet<[u64; 5]>,
    frames: u32,
}

impl Stillness {
    /// A few requests may be new in a still view, because feedback finds small things by chance.
    fn count(&mut self, requests: &[Request]) -> u32 {
        let bits = requests.iter().map(|Request { area: [x, y], lod }| {
            [x.start, x.end, y.start, y.end, f64::from(*lod)].map(f64::to_bits)
        });
        if bits.clone().filter(|bits| !self.first.contains(bits)).count() > requests.len() / 8 {
            *self = Self { first: bits.collect(), frames: 0 };
        }
        self.frames += 1;
        self.frames
    }
}

#[derive(Debug)]
pub(super) struct Policy {
    sizes: LevelSizes,
    capacity: usize,
    requests: Vec<Request>,
    still: Stillness,
    /// The least bias at which the requests fit in the cache, and the bias in use.
    least_bias: u32,
    bias: u32,
    /// The pages that should be resident, from coarse to fine.
    pub wanted: Vec<Page>,
}

impl Policy {
    /// `capacity` must hold the mip tail.
    pub fn new(sizes: LevelSizes, capacity: usize) -> Self {
        let wanted: Vec<Page> = sizes.tail().collect();
        Self {
            sizes,
            capacity,
            requests: Vec::new(),
            still: Stillness::default(),
            least_bias: 0,
            bias: 0,
            wanted,
        }
    }

    /// Returns the bias in levels.
    pub fn bias(&self) -> f32 {
        self.bias as f32 / BIAS_STEPS as f32
    }

    /// Whether the bias will stay as it is, unless the requests change.
    pub fn is_settled(&self) -> bool {
        self.bias == self.least_bias
    }

    /// Takes one frame's requests. Returns whether [`Self::wanted`] may have changed.
    pub fn update(&mut self, requests: Vec<Request>) -> bool {
        let has_changed: bool = requests != self.requests;
        if !has_changed && self.is_settled() {
            return false;
        } else if has_changed {
            self.requests = requests;
            self.least_bias = self.least_bias_within(self.capacity);
            if self.bias > self.least_bias {
                self.bias = self.bias.min(self.least_bias_within(self.capacity * 3 / 4));
            }
            self.bias = self.bias.max(self.least_bias);
        }
        if self.is_settled() {
            self.still = Stillness::default();
        } else if self.still.count(&self.requests) >= STILL_FRAMES {
            self.bias = self.least_bias;
        } else if !has_changed {
            return false;
        }
        // A view can straddle more pages of a coarser level, so a higher bias does not always fit.
        let pages: Option<HashSet<Page>> = self.pages(self.bias, self.capacity).or_else(|| {
            self.bias = self.least_bias;
            self.pages(self.bias, self.capacity)
        });
        self.wanted = pages.into_iter().flatten().collect();
        self.wanted.sort_unstable_by_key(|page| (Reverse(page.level), page.y, page.x));
        true
    }

    fn least_bias_within(&self, capacity: usize) -> u32 {
        let (mut low, mut high): (u32, u32) = (0, self.sizes.count() * BIAS_STEPS);
        while low < high {
            // Most views fit with no bias, so try that first.
            let middle: u32 = if low == 0 { 0 } else { low.midpoint(high) };
            match self.pages(middle, capacity) {
                Some(_) => high = middle,
                None => low = middle + 1,
            }
        }
        low
    }

    /// Returns the pages that the requests need with this bias, with the coarser pages that show
    /// while they load. Returns `None` as soon as there are more than `capacity`.
    fn pages(&self, bias: u32, capacity: usize) -> Option<HashSet<Page>> {
        let mut pages: HashSet<Page> = self.sizes.tail().collect();
        let tail_start: u32 = self.sizes.count() - pages.len() as u32;
        for request in &self.requests {
            let first: u32 = (request.lod + bias as f32 / BIAS_STEPS as f32) as u32;
            for level in first..tail_start {
                let ([columns, rows], before) =
                    (request.grid(self.sizes.0[level as usize]), pages.len());
                if columns.len() * rows.len() > capacity {
                    return None;
                }
                pages.extend(rows.flat_map(|y| columns.clone().map(move |x| Page { level, y, x })));
                if pages.len() > capacity {
                    return None;
                } else if pages.len() == before && level > first {
                    // An earlier request has added the coarser pages here.
                    break;
                }
            }
        }
        Some(pages)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIDE: u32 = 1 << 20;

    fn policy(capacity: usize) -> Policy {
        Policy::new(LevelSizes((0..=20).map(|level| [SIDE >> level; 2]).collect()), capacity)
    }

    /// A view of 1000x600 texels.
    fn view(left: f64, lod: f32) -> Vec<Request> {
        let side = f64::from(SIDE);
        vec![Request { area: [left / side..(left + 1000.0) / side, 0.3..0.3 + 600.0 / side], lod }]
    }

    #[test]
    fn a_request_for_every_texel_takes_only_what_fits() {
        let mut policy = policy(400);
        policy.update(vec![Request { area: [0.0..1.0, 0.0..1.0], lod: 0.0 }]);
        assert_eq!((policy.bias(), policy.wanted.len()), (9.0, 256 + 64 + 16 + 4 + 8));
        assert!(policy.wanted.is_sorted_by_key(|page| Reverse(page.level)));
    }

    #[test]
    fn the_bias_is_no_more_than_it_takes_to_drop_a_level() {
        let mut policy = policy(70);
        policy.update(view(5000.0, 0.75));
        assert_eq!(policy.bias(), 0.25);
    }

    #[test]
    fn a_view_that_only_just_fits_does_not_flicker_as_it_pans_and_sharpens_when_it_stops() {
        let mut roomy = policy(1000);
        roomy.update(view(5000.0, 0.0));
        let (mut policy, mut changes) = (policy(roomy.wanted.len()), 0);
        for frame in 0..500 {
            let before = policy.bias();
            policy.update(view(5000.0 + f64::from(frame), 0.0));
            changes += usize::from(policy.bias() != before);
        }
        assert_eq!((changes, policy.bias()), (1, 1.0));
        (0..=STILL_FRAMES).for_each(|_| _ = policy.update(view(5000.0, 0.0)));
        assert_eq!((policy.bias(), &policy.wanted), (0.0, &roomy.wanted));
    }
}
