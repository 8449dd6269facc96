//! Depth pyramids (Hi-Z), whose level 0 is filled from a depth texture.

use wgpu::{CommandEncoder, Texture, TextureDimension, TextureFormat, TextureUsages};

use super::bind;
use super::schedule::{Reading, Schedule};
use crate::error::size_text;
use crate::format::Format;
use crate::generate::{Generator, Plan};
use crate::options::{Job, MOST_SHRINKING};
use crate::shape::extent;
use crate::texture::{Target, require_usage, shape_of};
use crate::{Error, Kind, Options, Result, words};

impl Generator {
    /// Records the commands that build a depth pyramid (hierarchical Z-buffer, Hi-Z or HZB) for
    /// occlusion culling. Every level of `pyramid` is filled from `depth`.
    ///
    /// `pyramid` must be `R32Float`, with as many layers as `depth`. Its level 0 may be the size of
    /// `depth` or up to 16 times smaller, such as the next lower power of two; each texel covers
    /// every depth texel that it overlaps. Pass [`Options::depth_pyramid`] as the options.
    ///
    /// `depth` needs `TEXTURE_BINDING`, and has a depth format or `R32Float`. If it is multisampled,
    /// every sample counts. OpenGL and WebGL2 cannot read multisampled textures.
    ///
    /// # Errors
    /// As [`Self::generate`], and [`Error::Mismatch`] if a format, size or layer count is not as
    /// above. [`Error::UnsupportedByDevice`] for multisampled depth that the device cannot read.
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
        let (from, to) = (self.size_of_depth(depth)?, shape.dims(0));
        let is_depth: bool =
            depth.format().has_depth_aspect() || depth.format() == TextureFormat::R32Float;
        if !is_depth || pyramid.format() != TextureFormat::R32Float {
            let found = [depth.format(), pyramid.format()].map(words::format).join(" and ");
            return Err(Error::mismatch(
                "a depth or r32float texture, and an r32float pyramid",
                found,
            ));
        } else if depth == pyramid {
            return Err(Error::mismatch(
                "two textures",
                "one; `generate` builds a pyramid in place",
            ));
        }
        let shrinks = |axis: usize| (to[axis]..=to[axis] * MOST_SHRINKING).contains(&from[axis]);
        if !shrinks(0) || !shrinks(1) || from[2] != shape.layer_count() || from[2] != to[2] {
            let [from, to] = [from, to].map(|size| size_text(&extent(size)));
            let expected = format!(
                "a pyramid of {from}, or up to {MOST_SHRINKING} times narrower and shorter"
            );
            return Err(Error::mismatch(expected, to));
        }
        require_usage(depth, "reading depth", TextureUsages::TEXTURE_BINDING)?;
        let job = Job::new(shape, Format::of(pyramid.format())?, options)?;
        if job.region.is_some() || job.levels.start > 1 || job.filter.radius().is_some() {
            let reason = "a depth pyramid is built whole from level 0, with Min, Max or Box";
            return Err(Error::options(reason));
        }
        let (binding, base_source) = (
            self.capabilities.binding_kind(pyramid),
            self.base_source(depth, 0, Reading::Filtered),
        );
        let schedule =
            Schedule::new(&job, pyramid.usage(), binding, Some(base_source), &self.capabilities)?;
        self.admit(bind::bind(self, &schedule, pyramid, &[depth])?)
    }

    /// Returns the width, height and layer count of `depth`, or an error if shaders cannot read it.
    fn size_of_depth(&self, depth: &Texture) -> Result<[u32; 3]> {
        if depth.sample_count() == 1 {
            // Asking for a 2D shape refuses a volume.
            let kind: Option<Kind> =
                (depth.dimension() == TextureDimension::D3).then_some(Kind::D2);
            return Ok(shape_of(depth, kind)?.dims(0));
        } else if self.capabilities.quirks.lacks_multisampled_reads {
            return Err(Error::UnsupportedByDevice { what: "read a multisampled texture" });
        } else if depth.depth_or_array_layers() > 1 {
            return Err(Error::mismatch(
                "multisampled depth of one layer",
                size_text(&depth.size()),
            ));
        }
        Ok([depth.width(), depth.height(), 1])
    }
}
