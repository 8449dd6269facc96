//! Where drivers depart from WebGPU, or are unusually slow or quick. Each quirk is named for what
//! happens and is detected here, so that no other code asks which driver it has.

use wgpu::{AdapterInfo, Backend, DeviceType};

use super::version;

const APPLE: u32 = 0x106b;
const ARM: u32 = 0x13b5;

/// The default is a hardware device with none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Quirks {
    /// OpenGL: binding a level to read narrows the texture's level range, which voids stores to
    /// the other levels.
    pub drops_stores_beside_reads: bool,
    /// OpenGL: a texture binds only as the kind that it was created as.
    pub fixed_binding_kind: bool,
    /// OpenGL: a texture is viewed only in the format that it was created in.
    pub lacks_view_formats: bool,
    /// wgpu 30 on OpenGL: a texture's kind is guessed from the size. One layer is 2D, and square layers in
    /// a multiple of six are cubes.
    pub guesses_binding_kind: bool,
    /// OpenGL ES draws to floats only with extensions, which a device does not report.
    pub doubtful_float_attachments: bool,
    /// OpenGL ES 3.0 and WebGL2, known by their lack of compute shaders, lack cube arrays too.
    pub cube_arrays_need_compute: bool,
    /// OpenGL copies from a texture through a framebuffer, which takes no cube, no blocks and no
    /// format that cannot be drawn to.
    pub copies_through_framebuffer: bool,
    /// OpenGL ES and WebGL2 promise to read only RGBA8 and RGB10A2 colour from that framebuffer.
    /// Any other format may read as zeros.
    pub reads_only_rgba: bool,
    /// OpenGL ES and WebGL2 have no BGRA. wgpu makes such a texture RGBA, which shaders and draws
    /// cannot tell, but a copy to it does nothing. Mesa's OpenGL ES takes it all the same.
    pub ignores_bgra_copies: bool,
    /// wgpu 30 on OpenGL: a copy from one texture to another takes only the first slice.
    pub copies_one_slice: bool,
    /// OpenGL refuses blocks from a buffer whose rows are padded, as WebGPU requires them to be.
    pub needs_tight_blocks: bool,
    /// OpenGL has no volumes of BC1 to BC5, although wgpu offers the feature.
    pub lacks_early_bc_volumes: bool,
    /// wgpu's OpenGL back end misreads a part of a volume that starts past the first slice.
    pub misreads_later_slices: bool,
    /// WebGL2 on SwiftShader takes many minutes to compile nine copies of the mean of floats.
    pub slow_to_compile_unrolled: bool,
    /// Metal: wgpu loses the device once 4,096 command buffers are waiting to be submitted.
    pub few_command_buffers: bool,
    /// Arm's and Apple's GPUs compress textures losslessly, but never one that can be stored to, or on
    /// Vulkan one that has a view format. Every later sample of it then moves more memory.
    pub storage_stops_compression: bool,
    /// Browsers report an error only after control has returned to them.
    pub late_errors: bool,
    /// llvmpipe decodes sRGB with a cubic that is up to half a code off, always the same way.
    pub rough_srgb_decode: bool,
    /// Software adapters run a workgroup's invocations in turn, so a barrier is very slow.
    pub slow_barriers: bool,
    /// Software adapters have no unit for `pow`.
    pub slow_pow: bool,
    /// llvmpipe copies many texels in the time that it takes to load or store one.
    pub quick_copies: bool,
    /// SwiftShader filters 8-bit texels in floats. Other samplers may round, or weigh coarsely.
    pub exact_bilinear: bool,
    /// Software adapters spend their time on arithmetic, so moving fewer bytes gains nothing.
    pub ample_bandwidth: bool,
}

impl Quirks {
    pub fn of(info: &AdapterInfo) -> Self {
        let AdapterInfo { backend, device_type, name, driver_info, vendor, .. } = info;
        let (opengl, browser) = (*backend == Backend::Gl, *backend == Backend::BrowserWebGpu);
        let embedded = opengl && ["OpenGL ES", "WebGL"].iter().any(|api| driver_info.contains(api));
        let software = *device_type == DeviceType::Cpu;
        // Mesa's software driver has this name under Vulkan too, where it is known as lavapipe.
        let llvmpipe = name.contains("llvmpipe");
        // Metal gives no vendor's number.
        let is_by = |number: u32, names: &[&str]| {
            *vendor == number || names.iter().any(|known| name.contains(known))
        };
        Self {
            drops_stores_beside_reads: opengl,
            fixed_binding_kind: opengl,
            lacks_view_formats: opengl,
            guesses_binding_kind: opengl && version::OPENGL_GUESSES_KINDS,
            doubtful_float_attachments: opengl,
            cube_arrays_need_compute: opengl,
            copies_through_framebuffer: opengl,
            reads_only_rgba: embedded,
            ignores_bgra_copies: embedded && !driver_info.contains("Mesa"),
            copies_one_slice: opengl && version::OPENGL_COPIES_ONE_SLICE,
            needs_tight_blocks: opengl,
            lacks_early_bc_volumes: opengl,
            misreads_later_slices: opengl,
            slow_to_compile_unrolled: embedded,
            few_command_buffers: *backend == Backend::Metal,
            storage_stops_compression: is_by(ARM, &["Mali", "Immortalis"])
                || is_by(APPLE, &["Apple"]),
            late_errors: browser,
            rough_srgb_decode: llvmpipe,
            slow_barriers: software,
            slow_pow: software,
            quick_copies: llvmpipe,
            exact_bilinear: name.contains("SwiftShader") && *backend == Backend::Vulkan,
            ample_bandwidth: software,
        }
    }
}
