//! Every adapter of the machine, each with devices at several sets of limits.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use mipchain::Generator;
use mipchain::wgpu::{self, Backend, Features, Limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    /// Default limits and no optional feature.
    Default,
    /// The adapter's limits, and each feature that the crate can use.
    Full,
    WebGl2,
}

pub struct Gpu {
    pub name: String,
    pub tier: Tier,
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub generator: Generator,
    /// wgpu panics if a thread waits long for an OpenGL context, so tests take turns.
    turn: Option<Arc<Mutex<()>>>,
}

impl Gpu {
    pub fn is_opengl(&self) -> bool {
        self.adapter.get_info().backend == Backend::Gl
    }

    pub fn has(&self, format: wgpu::TextureFormat) -> bool {
        self.device.features().contains(format.required_features())
    }

    pub fn submit<T>(&self, record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> T {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let result = record(&mut encoder);
        self.queue.submit([encoder.finish()]);
        result
    }

    /// A texture as an application would make it.
    pub fn texture(
        &self,
        shape: mipchain::Shape,
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&descriptor(shape, format, usage))
    }

    /// A device of its own, for a test that destroys it or counts its memory.
    pub fn fresh(&self) -> Gpu {
        open(&self.adapter, self.tier, None)
    }
}

pub fn descriptor(
    shape: mipchain::Shape,
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: shape.size(),
        mip_level_count: shape.level_count(),
        sample_count: 1,
        dimension: shape.kind().view_dimension().compatible_texture_dimension(),
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: Some(shape.kind().view_dimension()),
    }
}

/// Runs `test` on every device. With no adapter it fails.
pub fn each_gpu(mut test: impl FnMut(&Gpu)) {
    // Tests start at different devices, so that they do not all queue for OpenGL at once.
    static START: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
    let start = START.fetch_add(3, std::sync::atomic::Ordering::Relaxed);
    for gpu in GPUS.iter().cycle().skip(start % GPUS.len()).take(GPUS.len()) {
        let _turn =
            gpu.turn.as_ref().map(|turn| turn.lock().unwrap_or_else(PoisonError::into_inner));
        println!("on {}", gpu.name);
        test(gpu);
        let errors = std::mem::take(&mut *DRIVER_ERRORS.lock().unwrap());
        assert!(errors.is_empty(), "the driver or a validation layer reported: {errors:#?}");
    }
}

/// Runs `test` on each adapter's device of one tier.
pub fn each_gpu_of(tier: Tier, mut test: impl FnMut(&Gpu)) {
    each_gpu(|gpu| {
        if gpu.tier == tier {
            test(gpu);
        }
    });
}

static GPUS: LazyLock<Vec<Gpu>> = LazyLock::new(|| {
    log::set_logger(&ErrorLog).unwrap();
    log::set_max_level(log::LevelFilter::Error);
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::empty();
    let instance = wgpu::Instance::new(descriptor.with_env());
    let adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    assert!(!adapters.is_empty(), "no adapter: scripts/test installs software ones");
    // Drivers that are not for this machine complain while adapters are listed.
    DRIVER_ERRORS.lock().unwrap().clear();

    let mut gpus = Vec::new();
    for adapter in &adapters {
        let opengl = adapter.get_info().backend == Backend::Gl;
        let turn = opengl.then(Arc::default);
        gpus.extend([Tier::Default, Tier::Full].map(|tier| open(adapter, tier, turn.clone())));
        if opengl || adapters.len() == 1 {
            gpus.push(open(adapter, Tier::WebGl2, turn));
        }
    }
    for wanted in
        std::env::var("MIPCHAIN_REQUIRE_ADAPTERS").unwrap_or_default().split_terminator(',')
    {
        assert!(gpus.iter().any(|gpu| gpu.name.contains(wanted)), "no adapter is named {wanted:?}");
    }
    gpus
});

fn open(adapter: &wgpu::Adapter, tier: Tier, turn: Option<Arc<Mutex<()>>>) -> Gpu {
    let useful = Features::TEXTURE_FORMAT_16BIT_NORM
        | Features::TEXTURE_COMPRESSION_BC
        | Features::SUBGROUP
        | Features::BGRA8UNORM_STORAGE
        | Features::RG11B10UFLOAT_RENDERABLE
        | Features::ADDRESS_MODE_CLAMP_TO_BORDER;
    let (required_features, required_limits) = match tier {
        Tier::Default => {
            (Features::empty(), Limits::default().or_worse_values_from(&adapter.limits()))
        }
        Tier::Full => (adapter.features() & useful, adapter.limits()),
        Tier::WebGl2 => (Features::empty(), Limits::downlevel_webgl2_defaults()),
    };
    let descriptor =
        wgpu::DeviceDescriptor { required_features, required_limits, ..Default::default() };
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
    let info = adapter.get_info();
    let name = format!("{} {} ({tier:?})", info.backend, info.name.split(" (").next().unwrap());
    Gpu {
        name,
        tier,
        adapter: adapter.clone(),
        generator: Generator::new(&device),
        device,
        queue,
        turn,
    }
}

static DRIVER_ERRORS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// wgpu only logs what OpenGL refuses and what the Vulkan validation layers find.
struct ErrorLog;

impl log::Log for ErrorLog {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target().starts_with("wgpu_hal")
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) {
            DRIVER_ERRORS.lock().unwrap().push(record.args().to_string());
        }
    }

    fn flush(&self) {}
}
