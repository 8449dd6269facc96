//! What a device can do, and which route follows from that.

use wgpu::{Backend, Device, DeviceType, Features, Limits, TextureFormat, TextureUsages};

use crate::format::{Encoding, Format};
use crate::{Error, Kernel, Kind, Result, Route};

/// Everything that planning needs to know of a device.
#[derive(Clone, Debug)]
pub(crate) struct Abilities {
    pub limits: Limits,
    pub features: Features,
    pub opengl: bool,
    pub software: bool,
    /// Mesa's software driver, under Vulkan (as lavapipe) or OpenGL.
    pub llvmpipe: bool,
    /// The fewest invocations in a subgroup, or 1 if there are no subgroups to use.
    pub subgroup_lanes: u32,
}

impl Abilities {
    pub fn of(device: &Device) -> Self {
        let (info, features) = (device.adapter_info(), device.features());
        // The tiled kernel needs full subgroups, and its smallest workgroup has 64 invocations.
        // Browsers want an `enable` line that the shader does not have.
        let subgroups = features.contains(Features::SUBGROUP)
            && info.backend != Backend::BrowserWebGpu
            && info.subgroup_max_size <= 64;
        Self {
            limits: device.limits(),
            features,
            opengl: info.backend == Backend::Gl,
            software: info.device_type == DeviceType::Cpu,
            llvmpipe: info.name.contains("llvmpipe"),
            subgroup_lanes: if subgroups { info.subgroup_min_size.max(1) } else { 1 },
        }
    }

    pub fn has_compute(&self) -> bool {
        let limits = &self.limits;
        limits.max_compute_invocations_per_workgroup >= 64
            && limits.max_compute_workgroup_size_x >= 64
            && limits.max_compute_workgroup_size_y >= 8
            && limits.max_compute_workgroups_per_dimension >= crate::Shape::MAX_SIDE
            && limits.max_compute_workgroup_storage_size >= 8192
            && limits.max_storage_buffers_per_shader_stage >= 1
            && limits.max_storage_textures_per_shader_stage >= 4
    }

    /// The most bytes of a scratch buffer, which shaders address in 32 bits.
    pub fn largest_buffer(&self) -> u64 {
        let bindable =
            if self.has_compute() { self.limits.max_storage_buffer_binding_size } else { u64::MAX };
        self.limits.max_buffer_size.min(bindable).min(u32::MAX.into())
    }

    pub fn default_kernel(&self) -> Kernel {
        if self.software { Kernel::Registers } else { Kernel::Tiled }
    }

    /// The routes that the device has, fastest first.
    fn routes(&self) -> impl Iterator<Item = Route> {
        [Route::Storage, Route::Copy, Route::Render, Route::RenderCopy]
            .into_iter()
            .filter(|&route| self.lacks(route).is_none())
    }

    fn lacks(&self, route: Route) -> Option<&'static str> {
        if route.is_compute() && !self.has_compute() {
            Some("the device has no compute shaders")
        } else if route == Route::Storage && self.opengl {
            // Binding a level to read narrows the texture's level range, which voids the others.
            Some("OpenGL drops stores to a texture that the same dispatch reads")
        } else {
            None
        }
    }

    /// The route to take for a texture with `usage`, within what the options force.
    pub fn choose_route(
        &self,
        format: &Format,
        usage: TextureUsages,
        forced_route: Option<Route>,
        forced_kernel: Option<Kernel>,
    ) -> Result<Route> {
        if let (Some(route), Some(kernel)) = (forced_route, forced_kernel)
            && !route.is_compute()
        {
            let reason = format!("the {route:?} route runs no compute kernel, such as {kernel:?}");
            return Err(Error::options(reason));
        }
        if let Some(route) = forced_route.or(forced_kernel.map(|_| Route::Copy))
            && let Some(reason) = self.lacks(route)
        {
            return Err(Error::RouteUnavailable { route, reason });
        }
        let allowed = self.routes().filter(|&route| {
            forced_route.is_none_or(|forced| forced == route)
                && (forced_kernel.is_none() || route.is_compute())
        });
        let mut any_of = Vec::new();
        for route in allowed {
            // Some adapters give sRGB formats a storage usage, but WGSL cannot name them.
            if usage.contains(route.usage()) && !(route == Route::Storage && format.is_srgb()) {
                return Ok(route);
            }
            if self.allows(format, route) && !any_of.contains(&route.usage()) {
                any_of.push(route.usage());
            }
        }
        match forced_route {
            Some(route) if any_of.is_empty() => {
                let reason = "this device cannot give the format the usage that it needs";
                Err(Error::RouteUnavailable { route, reason })
            }
            _ => Err(Error::MissingUsage { operation: "generating", has: usage, any_of }),
        }
    }

    /// The usages of the fastest route that `format` is sure to have.
    pub fn best_usage(&self, format: &Format) -> TextureUsages {
        self.routes().find(|&route| self.allows(format, route)).unwrap_or(Route::RenderCopy).usage()
    }

    fn allows(&self, format: &Format, route: Route) -> bool {
        let guaranteed = format.wgpu.guaranteed_format_features(self.features).allowed_usages;
        // OpenGL ES draws to floats only with extensions, which a device does not report.
        let doubtful = match route {
            Route::Render => self.opengl && format.encoding != Encoding::Unorm,
            // wgpu promises storage for the 16-bit normalised formats, but adapters need not.
            Route::Storage => format.wgpu.required_features() != Features::empty(),
            _ => false,
        };
        guaranteed.contains(route.usage()) && !doubtful
    }

    pub fn check_kind(&self, kind: Kind) -> Result<()> {
        // A device does not report this, but WebGL2 and OpenGL ES 3.0 lack both.
        if kind == Kind::CubeArray && self.opengl && !self.has_compute() {
            return Err(Error::UnsupportedByDevice { what: "bind cube arrays" });
        }
        Ok(())
    }

    pub fn check_format(&self, format: TextureFormat) -> Result<()> {
        let features = format.required_features().difference(self.features);
        if features.is_empty() {
            return Ok(());
        }
        Err(Error::MissingFeature { what: format!("{format:?}"), features })
    }
}

impl Route {
    pub(crate) fn is_compute(self) -> bool {
        matches!(self, Self::Storage | Self::Copy)
    }

    fn usage(self) -> TextureUsages {
        TextureUsages::TEXTURE_BINDING
            | match self {
                Self::Storage => TextureUsages::STORAGE_BINDING,
                Self::Render => TextureUsages::RENDER_ATTACHMENT,
                Self::Copy | Self::RenderCopy => TextureUsages::COPY_DST,
            }
    }
}
