//! A Vulkan driver that passes everything to lavapipe, calls itself a GPU of Arm's, and goes wrong on
//! demand. `tests/suite/faulty_driver` builds it.
//!
//! `MIPCHAIN_FAULT` names a file, which it reads at each call:
//!
//! | Holds | It then |
//! |---|---|
//! | `abort N` | Drops the Nth command buffer from now on, and signals it as done |
//! | `slow` | Finishes nothing, and times out, for the next 30 times that it is asked |
//! | `lose` | Does that, and then loses the device |
//! | `full` | Has no memory for a buffer or an image |
//! | `miscompile` | Runs only the first quarter of each dispatch |
//!
//! For each command buffer that is begun, it adds a byte to the same path with the extension `begun`.

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_void};
use std::io::Write as _;
use std::path::PathBuf;
use std::sync::Mutex;

type Handle = *mut c_void;
type Lookup = unsafe extern "C" fn(Handle, *const c_char) -> usize;

const TIMEOUT: i32 = 2;
const OUT_OF_DEVICE_MEMORY: i32 = -2;
const DEVICE_LOST: i32 = -4;

unsafe extern "C" {
    fn dlopen(name: *const c_char, flags: i32) -> Handle;
    fn dlsym(library: Handle, name: *const c_char) -> usize;
}

/// lavapipe's own functions, for those that are replaced.
static REAL: Mutex<BTreeMap<&str, usize>> = Mutex::new(BTreeMap::new());

/// The fault, and how many times it has been counted.
static FAULT: Mutex<(String, u32)> = Mutex::new((String::new(), 0));

fn path() -> PathBuf {
    std::env::var_os("MIPCHAIN_FAULT").unwrap().into()
}

/// The fault, and with `is_counted`, how many times it has been counted before.
fn fault(is_counted: impl Fn(&str) -> bool) -> (String, u32) {
    let (now, mut state) = (std::fs::read_to_string(path()).unwrap(), FAULT.lock().unwrap());
    if state.0 != now {
        *state = (now, 0);
    }
    let before = state.clone();
    state.1 += u32::from(is_counted(&before.0));
    before
}

fn is(name: &str) -> bool {
    fault(|_| false).0 == name
}

unsafe fn real<F: Copy>(name: &str) -> F {
    unsafe { std::mem::transmute_copy(&REAL.lock().unwrap()[name]) }
}

unsafe fn lavapipe<F: Copy>(name: &CStr) -> F {
    unsafe {
        std::mem::transmute_copy(&dlsym(dlopen(c"libvulkan_lvp.so".as_ptr(), 2), name.as_ptr()))
    }
}

unsafe fn replace(name: *const c_char, function: usize) -> usize {
    let ours: [(&str, *const ()); 10] = [
        ("vkBeginCommandBuffer", begin as _),
        ("vkCmdDispatch", dispatch as _),
        ("vkCreateBuffer", create_buffer as _),
        ("vkCreateImage", create_image as _),
        ("vkGetDeviceProcAddr", device_lookup as _),
        ("vkGetPhysicalDeviceProperties", properties as _),
        ("vkGetPhysicalDeviceProperties2", properties_2 as _),
        ("vkGetSemaphoreCounterValue", counter as _),
        ("vkQueueSubmit", submit as _),
        ("vkWaitSemaphores", wait as _),
    ];
    let name = unsafe { CStr::from_ptr(name) }.to_str().unwrap().trim_end_matches("KHR");
    let Some((name, ours)) = ours.into_iter().find(|(known, _)| *known == name && function != 0)
    else {
        return function;
    };
    REAL.lock().unwrap().insert(name, function);
    ours as usize
}

#[unsafe(export_name = "vk_icdNegotiateLoaderICDInterfaceVersion")]
unsafe extern "C" fn negotiate(version: *mut u32) -> i32 {
    type Negotiate = unsafe extern "C" fn(*mut u32) -> i32;
    unsafe { lavapipe::<Negotiate>(c"vk_icdNegotiateLoaderICDInterfaceVersion")(version) }
}

#[unsafe(export_name = "vk_icdGetInstanceProcAddr")]
unsafe extern "C" fn instance_lookup(instance: Handle, name: *const c_char) -> usize {
    unsafe { replace(name, lavapipe::<Lookup>(c"vk_icdGetInstanceProcAddr")(instance, name)) }
}

unsafe extern "C" fn device_lookup(device: Handle, name: *const c_char) -> usize {
    unsafe { replace(name, real::<Lookup>("vkGetDeviceProcAddr")(device, name)) }
}

/// The vendor is the third word of the properties, and the type is the fifth.
unsafe fn disguise(name: &str, device: Handle, words: *mut u32, first: usize) {
    unsafe {
        real::<unsafe extern "C" fn(Handle, *mut u32)>(name)(device, words);
        (*words.add(first + 2), *words.add(first + 4)) = (0x13b5, 1);
    }
}

unsafe extern "C" fn properties(device: Handle, words: *mut u32) {
    unsafe { disguise("vkGetPhysicalDeviceProperties", device, words, 0) }
}

unsafe extern "C" fn properties_2(device: Handle, words: *mut u32) {
    unsafe {
        disguise("vkGetPhysicalDeviceProperties2", device, words, size_of::<[usize; 2]>() / 4)
    }
}

unsafe extern "C" fn begin(buffer: Handle, info: Handle) -> i32 {
    let log =
        std::fs::File::options().create(true).append(true).open(path().with_extension("begun"));
    log.unwrap().write_all(b".").unwrap();
    unsafe {
        real::<unsafe extern "C" fn(Handle, Handle) -> i32>("vkBeginCommandBuffer")(buffer, info)
    }
}

unsafe extern "C" fn dispatch(buffer: Handle, x: u32, y: u32, z: u32) {
    let [x, y] = [x, y].map(|count| if is("miscompile") { count.div_ceil(2) } else { count });
    unsafe { real::<unsafe extern "C" fn(Handle, u32, u32, u32)>("vkCmdDispatch")(buffer, x, y, z) }
}

unsafe fn create(name: &str, [device, info, allocator, out]: [Handle; 4]) -> i32 {
    type Create = unsafe extern "C" fn(Handle, Handle, Handle, Handle) -> i32;
    if is("full") {
        OUT_OF_DEVICE_MEMORY
    } else {
        unsafe { real::<Create>(name)(device, info, allocator, out) }
    }
}

unsafe extern "C" fn create_buffer(
    device: Handle,
    info: Handle,
    allocator: Handle,
    out: Handle,
) -> i32 {
    unsafe { create("vkCreateBuffer", [device, info, allocator, out]) }
}

unsafe extern "C" fn create_image(
    device: Handle,
    info: Handle,
    allocator: Handle,
    out: Handle,
) -> i32 {
    unsafe { create("vkCreateImage", [device, info, allocator, out]) }
}

/// What to say in place of the truth about the queue's progress.
fn stall() -> Option<i32> {
    match fault(|fault| fault == "slow" || fault == "lose") {
        (fault, ..30) if fault == "slow" || fault == "lose" => Some(TIMEOUT),
        (fault, _) => (fault == "lose").then_some(DEVICE_LOST),
    }
}

unsafe extern "C" fn counter(device: Handle, semaphore: u64, value: &mut u64) -> i32 {
    type Counter = unsafe extern "C" fn(Handle, u64, &mut u64) -> i32;
    *value = 0;
    match stall() {
        Some(status) => status.min(0),
        None => unsafe { real::<Counter>("vkGetSemaphoreCounterValue")(device, semaphore, value) },
    }
}

unsafe extern "C" fn wait(device: Handle, info: Handle, timeout: u64) -> i32 {
    type Wait = unsafe extern "C" fn(Handle, Handle, u64) -> i32;
    stall().unwrap_or_else(|| unsafe { real::<Wait>("vkWaitSemaphores")(device, info, timeout) })
}

/// `VkSubmitInfo`, on a 64-bit machine.
#[repr(C)]
#[derive(Clone, Copy)]
struct SubmitInfo {
    before: [usize; 5],
    count: u32,
    buffers: *const Handle,
    after: [usize; 2],
}

/// wgpu submits one batch at a time.
unsafe extern "C" fn submit(queue: Handle, count: u32, info: &SubmitInfo, fence: u64) -> i32 {
    type Submit = unsafe extern "C" fn(Handle, u32, &SubmitInfo, u64) -> i32;
    let is_aborted = || {
        let (fault, number) = fault(|fault| fault.starts_with("abort"));
        fault == format!("abort {number}")
    };
    let all = (0..info.count as usize).map(|index| unsafe { *info.buffers.add(index) });
    let kept: Vec<Handle> = all.filter(|_| !is_aborted()).collect();
    let info = SubmitInfo { count: kept.len() as u32, buffers: kept.as_ptr(), ..*info };
    unsafe { real::<Submit>("vkQueueSubmit")(queue, count, &info, fence) }
}
