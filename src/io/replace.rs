//! Replaces a file atomically, by writing a temporary file and renaming it.

use std::fs::{self, File};
use std::io::{BufWriter, Error, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::Result;
use crate::parallel::lock;

/// The temporary files of the saves under way, or `None` once saving is cancelled.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

/// Cancels every [`save`](super::save) in progress and removes its temporary file. Those saves and
/// all later saves fail.
///
/// Call this when a signal is about to end the process. Call it from an ordinary thread, not from a
/// signal handler.
pub fn cancel_saves() {
    for temporary in lock(&UNFINISHED).take().unwrap_or_default() {
        let _ = fs::remove_file(temporary);
    }
}

pub(crate) fn replace(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<()>,
) -> Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // Write to a device or a pipe directly, since a rename would replace it. A folder fails to
        // open.
        return fill(&File::options().write(true).open(path)?, write);
    } else if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
        // Refuse a read-only file here, because the rename needs only the folder's permission and
        // would overwrite the file.
        return Err(Error::new(ErrorKind::PermissionDenied, "the file is read-only").into());
    }
    let path = follow_links(path)?;
    let (temporary, file) = create_beside(&path)?;
    let outcome = fill(&file, write).and_then(|()| {
        existing.map(|existing| file.set_permissions(existing.permissions())).transpose()?;
        file.sync_all()?;
        drop(file);
        Ok(fs::rename(&temporary, &path)?)
    });
    if outcome.is_err() {
        // Ignore a failure to remove the temporary file, so that the original error is reported.
        let _ = fs::remove_file(&temporary);
    }
    if let Some(unfinished) = &mut *lock(&UNFINISHED) {
        unfinished.retain(|other| *other != temporary);
    }
    outcome
}

/// Follows symbolic links and returns the final path, which need not exist yet. Saving replaces
/// that file, not the link.
fn follow_links(path: &Path) -> std::io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path = path.parent().unwrap_or(Path::new("")).join(target);
    }
    Err(Error::other("its symbolic links go round in a circle"))
}

fn fill(file: &File, write: impl FnOnce(&mut BufWriter<&File>) -> Result<()>) -> Result<()> {
    let mut writer = BufWriter::new(file);
    write(&mut writer)?;
    Ok(writer.flush()?)
}

fn create_beside(path: &Path) -> std::io::Result<(PathBuf, File)> {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    let process = if cfg!(target_family = "wasm") { 0 } else { std::process::id() };
    let mut unfinished = lock(&UNFINISHED);
    let unfinished = unfinished
        .as_mut()
        .ok_or_else(|| Error::new(ErrorKind::Interrupted, "saving was cancelled"))?;
    loop {
        let name = format!(".mipchain-{process}-{}.tmp", COUNT.fetch_add(1, Ordering::Relaxed));
        let temporary = path.with_file_name(name);
        match File::create_new(&temporary) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            Err(error) => return Err(error),
            Ok(file) => {
                unfinished.push(temporary.clone());
                return Ok((temporary, file));
            }
        }
    }
}
