//! Every way to generate a chain, behind one call.

use std::fmt;

use mipchain::wgpu::TextureUsages;
use mipchain::{HostChain, Kernel, MipTexture, Options, Route};

use super::{BOX, Gpu, Tier, assert_accurate, each_gpu, has_opengl, is_exhaustive};

#[derive(Clone, Copy)]
pub enum Engine<'a> {
    Reference,
    Cpu,
    Gpu(&'a Gpu, Route, Option<Kernel>),
}

/// Runs `test` on the reference, the CPU, and each route and kernel of each device. A quick run
/// takes each route and kernel on one device.
pub fn each_engine(mut test: impl FnMut(Engine<'_>)) {
    test(Engine::Reference);
    test(Engine::Cpu);
    each_gpu(|gpu| {
        let is_wanted = |engine: &Engine<'_>| match *engine {
            Engine::Gpu(gpu, Route::Storage, Some(Kernel::Registers)) => gpu.tier == Tier::Default,
            Engine::Gpu(gpu, Route::Copy, Some(Kernel::Tiled)) if !gpu.is_opengl() => {
                gpu.tier == Tier::Full
            }
            _ => engine.is_main(),
        };
        gpu.engines().filter(|engine| is_exhaustive() || is_wanted(engine)).for_each(&mut test)
    });
}

/// As [`each_engine`], with one kernel per route and one device per adapter, for tests whose
/// many shader variants would take long to compile.
pub fn each_main_engine(mut test: impl FnMut(Engine<'_>)) {
    each_engine(|engine| {
        if engine.is_main() {
            test(engine);
        }
    });
}

impl Gpu {
    pub fn routes(&self) -> Vec<Route> {
        match (self.tier, self.is_opengl()) {
            (Tier::WebGl2, _) => vec![Route::Render, Route::RenderCopy],
            (_, true) => vec![Route::Copy, Route::Render],
            (_, false) => vec![Route::Storage, Route::Copy, Route::Render],
        }
    }

    /// Asserts that `texture` holds the reference's chain of `input`, within the box's bound.
    pub fn assert_generated(&self, texture: &MipTexture, input: &HostChain, options: &Options) {
        let actual = self.read_back(texture);
        assert_accurate(&actual, &reference(input, options), BOX, &self.name);
    }

    pub fn engines(&self) -> impl Iterator<Item = Engine<'_>> {
        self.routes().into_iter().flat_map(move |route| {
            let kernels: &[_] = match (route, self.tier) {
                // Only the tiled kernel uses what a full device adds.
                (Route::Storage | Route::Copy, Tier::Full) => &[Some(Kernel::Tiled)],
                (Route::Storage | Route::Copy, _) => {
                    &[Some(Kernel::Tiled), Some(Kernel::Registers)]
                }
                (_, Tier::Full) => &[],
                _ => &[None],
            };
            kernels.iter().map(move |&kernel| Engine::Gpu(self, route, kernel))
        })
    }
}

pub fn usage_of(route: Route) -> TextureUsages {
    match route {
        Route::Storage => TextureUsages::STORAGE_BINDING,
        Route::Render => TextureUsages::RENDER_ATTACHMENT,
        Route::Hybrid => TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_DST,
        _ => TextureUsages::COPY_DST,
    }
}

impl Engine<'_> {
    fn is_main(&self) -> bool {
        let Self::Gpu(gpu, route, kernel) = *self else { return true };
        // SwiftShader is the slowest to compile, and takes one route.
        let is_swiftshader = gpu.name.contains("SwiftShader");
        match (gpu.tier, route, kernel) {
            (Tier::Default, Route::Copy, Some(Kernel::Registers)) => {
                is_swiftshader || is_exhaustive() || gpu.is_opengl() || !has_opengl()
            }
            _ if is_swiftshader => false,
            (Tier::Default, Route::Storage, Some(Kernel::Tiled)) => true,
            (Tier::Default, Route::Render, _) => !gpu.is_opengl(),
            (tier, route, _) => (tier, route) == (Tier::WebGl2, Route::RenderCopy),
        }
    }

    /// Whether such a texture can exist with the usage that this engine's route needs.
    pub fn takes(&self, chain: &HostChain) -> bool {
        let Self::Gpu(gpu, route, _) = *self else { return true };
        let format = chain.format();
        let guaranteed = format.guaranteed_format_features(gpu.device.features()).allowed_usages;
        let usages = guaranteed & gpu.adapter.get_texture_format_features(format).allowed_usages;
        gpu.has(format)
            && usages.contains(usage_of(route) | TextureUsages::TEXTURE_BINDING)
            && gpu.binds(chain.shape())
    }

    /// The generated chain, or `None` if the engine does not [take](Self::takes) it.
    pub fn generate(&self, input: &HostChain, options: &Options) -> Option<HostChain> {
        self.takes(input).then(|| {
            self.try_generate(input, options)
                .unwrap_or_else(|error| panic!("{self}, {input}: {error}"))
        })
    }

    pub fn try_generate(
        &self,
        input: &HostChain,
        options: &Options,
    ) -> mipchain::Result<HostChain> {
        let mut chain = input.clone();
        let Self::Gpu(gpu, route, kernel) = *self else {
            let generate = if matches!(self, Self::Cpu) {
                mipchain::cpu::generate
            } else {
                mipchain::reference::generate
            };
            return generate(&mut chain, options).map(|()| chain);
        };
        let texture =
            MipTexture::with_usage(&gpu.device, input.shape(), input.format(), usage_of(route))?;
        input.subresources().try_for_each(|part| {
            texture.write_level(&gpu.queue, part.level, part.layer, part.data)
        })?;
        let options = options.clone().with_route(route);
        let plan = gpu.generator.prepare(
            &texture,
            &kernel.map_or(options.clone(), |kernel| options.clone().with_kernel(kernel)),
        )?;
        assert_eq!(plan.route(), route);
        gpu.submit(|encoder| plan.encode(encoder));
        let built = gpu.read_back(&texture);
        // Whatever a test throws at a sound driver, the command must not take it for a broken one.
        #[cfg(feature = "cli")]
        if options == options.clone().with_layers(..)
            && format!("{options:?}").contains("region: None")
            && format!("{options:?}").contains("padding: None")
        {
            let found = mipchain::spot_check::chain(&built, None, &options)?;
            assert!(found.is_none(), "{self}, {input}, {options:?}: {}", found.unwrap());
        }
        Ok(built)
    }

    /// Asserts that the engine meets the accuracy rule against `expected`.
    pub fn check(&self, input: &HostChain, options: &Options, expected: &HostChain, codes: f64) {
        if let Some(actual) = self.generate(input, options) {
            assert_accurate(&actual, expected, codes, &format!("{self}, {options:?}"));
        }
    }
}

pub fn reference(input: &HostChain, options: &Options) -> HostChain {
    Engine::Reference.generate(input, options).unwrap()
}

impl fmt::Display for Engine<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reference => write!(f, "reference"),
            Self::Cpu => write!(f, "cpu"),
            Self::Gpu(gpu, route, kernel) => {
                write!(f, "{}, {route:?} route, kernel {kernel:?}", gpu.name)
            }
        }
    }
}
