//! What the command sets up for its whole process.

/// With no display, the Wayland library that Mesa loads prints a line that starts with "error:"
/// unless this variable is an absolute path. One with no socket in it does as well as any.
///
/// Call it before any thread starts.
pub fn quiet_wayland() {
    const NAME: &str = "XDG_RUNTIME_DIR";
    if cfg!(unix)
        && !std::env::var_os(NAME).is_some_and(|path| path.as_encoded_bytes().starts_with(b"/"))
    {
        // SAFETY: no other thread exists yet to read the environment.
        unsafe { std::env::set_var(NAME, "/dev/null") };
    }
}

/// Has an interrupt or a request to end remove unfinished outputs, and then take its usual course.
#[cfg(unix)]
pub fn clean_up_on_signals() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
    let wait = move || {
        for signal in signals.forever() {
            mipchain::io::cancel_saves();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    // With no thread to take them, the signals would be ignored.
    std::thread::Builder::new()
        .stack_size(64 << 10)
        .spawn(wait)
        .expect("a process can start one small thread");
}

#[cfg(not(unix))]
pub fn clean_up_on_signals() {}
