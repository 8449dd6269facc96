//! Depth pyramids (Hi-Z), whose level 0 is filled from a depth texture.

use wgpu::{CommandEncoder, Texture, TextureFormat, TextureUsages};

use super::bind;
use super::schedule::Schedule;
use crate::error::size_text;
use crate::format::Format;
use crate::generate::{Generator, Plan};
use crate::options::Job;
use crate::shape::extent;
use crate::texture::{Target, require_usage, shape_of};
use crate::{Error, Options, Result, words};

impl Generator {
    /// Records the commands that build a depth pyramid (hierarchical Z-buffer, Hi-Z or HZB) for
    /// occlusion culling. Every level of `pyramid` is filled from `depth`.
    ///
    /// `pyramid` must be `R32Float`, with as many layers as `depth`. Its level 0 may be the size of
    /// `depth` or up to 16 times smaller, such as the next lower power of two; each texel covers
    /// every depth texel that it overlaps. `depth` needs `TEXTURE_BINDING`. Pass
    /// [`Options::depth_pyramid`] as the options.
    ///
    /// # Errors
    /// As [`Self::generate`], and [`Error::Mismatch`] if a format, size or layer count is not as
    /// above.
    #[doc(alias("Hi-Z", "hiz", "HZB", "depth pyramid", "hierarchical Z-buffer"))]
    pub fn generate_from_depth(
        &self,
        encoder: &mut CommandEncoder,
        depth: &Texture,
        pyramid: &impl Target,
        options: &Options,
    ) -> Result<()> {
        self.prepare_from_depth(depth, pyramid, options).map(|plan| plan.encode(encoder))
    }

    /// Prepares the work of [`Self::generate_from_depth`] as a reusable [`Plan`], without recording
    /// it. Use this for a depth pyramid that is rebuilt every frame.
    ///
    /// # Errors
    /// As [`Self::generate_from_depth`].
    #[doc(alias("Hi-Z", "hiz", "HZB"))]
    pub fn prepare_from_depth(
        &self,
        depth: &Texture,
        pyramid: &impl Target,
        options: &Options,
    ) -> Result<Plan> {
        let (pyramid, shape, _) = pyramid.resolve()?;
        let (from, to) = (shape_of(depth, None)?.dims(0), shape.dims(0));
        if !depth.format().has_depth_aspect() || pyramid.format() != TextureFormat::R32Float {
            let found = [depth.format(), pyramid.format()].map(words::format).join(" and ");
            return Err(Error::mismatch("a depth texture and an r32float pyramid", found));
        }
        let shrinks = |axis: usize| (to[axis]..=to[axis] * 16).contains(&from[axis]);
        if !shrinks(0) || !shrinks(1) || from[2] != shape.layer_count() || from[2] != to[2] {
            let [from, to] = [from, to].map(|size| size_text(&extent(size)));
            let expected = format!("a pyramid of {from}, or up to 16 times narrower and shorter");
            return Err(Error::mismatch(expected, to));
        }
        require_usage(depth, "reading depth", TextureUsages::TEXTURE_BINDING)?;
        let job = Job::new(shape, Format::of(pyramid.format())?, options)?;
        if job.region.is_some() || job.levels.start > 1 || job.filter.radius().is_some() {
            let reason = "a depth pyramid is built whole from level 0, with Min, Max or Box";
            return Err(Error::options(reason));
        }
        let (binding, base_source) =
            (self.capabilities.binding_kind(pyramid), self.base_source(depth, 0, Some(job.filter)));
        let schedule =
            Schedule::new(&job, pyramid.usage(), binding, Some(base_source), &self.capabilities)?;
        self.admit(bind::bind(self, &schedule, pyramid, &[depth])?)
    }
}
