//! Driver quirks: departures from WebGPU, and operations that are unusually slow or fast. Each
//! quirk is named for its effect and detected here, so that no other code tests for a driver.

use wgpu::{AdapterInfo, Backend, DeviceType};

use super::version;

const APPLE: u32 = 0x106b;
const ARM: u32 = 0x13b5;

/// The quirks of one device. The default is a hardware device with no quirks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Quirks {
    /// OpenGL: binding one level for reading narrows the texture's level range, so a shader's
    /// writes to its other levels are lost.
    pub drops_stores_beside_reads: bool,
    /// OpenGL: a texture binds only with the view dimension that it was created with.
    pub fixed_binding_kind: bool,
    /// OpenGL: a texture is viewed only in the format that it was created in.
    pub lacks_view_formats: bool,
    /// wgpu 30 on OpenGL: a texture's view dimension is guessed from its size. One layer means 2D,
    /// and a multiple of six square layers means cubes.
    pub guesses_binding_kind: bool,
    /// OpenGL ES renders to float formats only with extensions, which a device does not report.
    pub doubtful_float_attachments: bool,
    /// OpenGL ES 3.0 and WebGL2 have no cube arrays. Such devices are recognised by their lack of
    /// compute shaders.
    pub cube_arrays_need_compute: bool,
    /// OpenGL copies from a texture through a framebuffer, so it cannot copy from a cube, a
    /// compressed texture, or a format that is not renderable.
    pub copies_through_framebuffer: bool,
    /// OpenGL ES and WebGL2 guarantee copies from a texture only for RGBA8 and RGB10A2. Any other
    /// format may read as zeros.
    pub reads_only_rgba: bool,
    /// OpenGL ES and WebGL2 have no BGRA, so wgpu substitutes RGBA. Shaders and draws work, but a
    /// copy to the texture does nothing. Mesa's OpenGL ES does accept the copy.
    pub ignores_bgra_copies: bool,
    /// wgpu 30 on OpenGL: a texture-to-texture copy copies only the first slice.
    pub copies_one_slice: bool,
    /// OpenGL refuses to copy compressed blocks from a buffer with the padded rows that WebGPU
    /// requires.
    pub needs_tight_blocks: bool,
    /// OpenGL has no 3D textures in BC1 to BC5, although wgpu offers the feature.
    pub lacks_early_bc_volumes: bool,
    /// wgpu on OpenGL: a copy from a volume reads the wrong texels unless it starts at slice 0.
    pub misreads_later_slices: bool,
    /// WebGL2 has no multisampled textures that a shader can read, and nor has wgpu on OpenGL.
    pub lacks_multisampled_reads: bool,
    /// WebGL2 on SwiftShader takes many minutes to compile a shader with nine unrolled texel loads
    /// from a float format.
    pub slow_to_compile_unrolled: bool,
    /// Metal: wgpu loses the device once 4,096 command buffers are waiting to be submitted.
    pub few_command_buffers: bool,
    /// Arm and Apple GPUs compress textures losslessly, but not a texture with storage usage, nor
    /// on Vulkan a texture with a view format. Sampling such a texture always uses more bandwidth.
    pub storage_stops_compression: bool,
    /// A browser reports WebGPU errors only after control has returned to its event loop.
    pub late_errors: bool,
    /// wgpu reports a limit as 0 if the browser does not know it, as Safari 26 does not know the
    /// limits of single shader stages.
    #[cfg_attr(not(feature = "stream"), allow(dead_code))]
    pub omits_stage_limits: bool,
    /// wgpu on Direct3D 12 gives every texture the default alignment, which is 64 KiB.
    #[cfg_attr(not(feature = "stream"), allow(dead_code))]
    pub pads_small_textures: bool,
    /// llvmpipe decodes sRGB with a cubic approximation, which has a consistent error of up to half
    /// an 8-bit step.
    pub rough_srgb_decode: bool,
    /// Software adapters run a workgroup's invocations in turn, so a barrier is very slow.
    pub slow_barriers: bool,
    /// Software adapters have no hardware for `pow`, so it is slow.
    pub slow_pow: bool,
    /// On llvmpipe, a copy command moves many texels in the time of one shader load or store.
    /// Copies run on one thread, and their speed-up has been measured only on two cores.
    pub quick_copies: bool,
    /// SwiftShader filters 8-bit texels in floating point. Other samplers may round the result, or
    /// use coarse weights.
    pub exact_bilinear: bool,
    /// Software adapters are limited by arithmetic, so saving bandwidth gains nothing.
    pub ample_bandwidth: bool,
}

impl Quirks {
    pub fn of(info: &AdapterInfo) -> Self {
        let AdapterInfo { backend, device_type, name, driver_info, vendor, .. } = info;
        let (opengl, browser) = (*backend == Backend::Gl, *backend == Backend::BrowserWebGpu);
        let embedded = opengl && ["OpenGL ES", "WebGL"].iter().any(|api| driver_info.contains(api));
        let software = *device_type == DeviceType::Cpu;
        // Mesa's software driver reports "llvmpipe" under Vulkan too, where it is known as
        // lavapipe.
        let llvmpipe = name.contains("llvmpipe");
        // Metal reports no vendor ID, so also match the adapter's name.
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
            lacks_multisampled_reads: opengl,
            slow_to_compile_unrolled: embedded,
            few_command_buffers: *backend == Backend::Metal,
            storage_stops_compression: is_by(ARM, &["Mali", "Immortalis"])
                || is_by(APPLE, &["Apple"]),
            late_errors: browser,
            omits_stage_limits: browser,
            pads_small_textures: *backend == Backend::Dx12,
            rough_srgb_decode: llvmpipe,
            slow_barriers: software,
            slow_pow: software,
            quick_copies: llvmpipe,
            exact_bilinear: name.contains("SwiftShader") && *backend == Backend::Vulkan,
            ample_bandwidth: software,
        }
    }
}
