//! From the arguments' paths to which inputs make which output.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use mipchain::io::{Container, Limits};

use crate::args::Generate;
use crate::{Failure, report};

/// In a folder, a file with one of these is an input even if it turns out to be unreadable.
const TEXTURE_EXTENSIONS: [&str; 10] =
    ["bmp", "dds", "exr", "hdr", "jpeg", "jpg", "ktx2", "png", "tga", "webp"];

pub struct Task {
    pub inputs: Vec<PathBuf>,
    pub output: PathBuf,
    /// Whether the output's folder is ours to create.
    pub is_in_batch: bool,
}

pub fn plan(arguments: &Generate) -> Result<Vec<Task>, Failure> {
    let output = &arguments.output;
    let is_folder = output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator);
    let is_file = !is_folder
        && matches!(Container::from_path(output), Some(Container::Ktx2 | Container::Dds));
    let is_batch = arguments.inputs.len() > 1 || arguments.inputs[0].is_dir();
    let looks_like_a_file =
        has_texture_extension(output) || output.extension().is_some() && !is_batch;
    if !is_file && (arguments.stack().is_some() || !is_folder && looks_like_a_file) {
        let or_folder = if arguments.stack().is_some() { "" } else { ", or in / for a folder" };
        return Err(Failure::Usage(format!(
            "{} must end in .ktx2 or .dds{or_folder}",
            output.display()
        )));
    }

    // Each input, and its path within a batch's folder.
    let mut found: Vec<(PathBuf, PathBuf)> = Vec::new();
    for input in &arguments.inputs {
        if input.is_dir() {
            let walked =
                walk(input, Path::new(""), output.canonicalize().ok().as_deref(), &mut found);
            walked.map_err(|error| Failure::Run(format!("{}: {error}", input.display())))?;
        } else {
            found.push((input.clone(), input.file_name().unwrap_or_default().into()));
        }
    }
    if found.is_empty() {
        return Err(Failure::Run(format!(
            "{} holds no texture or image",
            arguments.inputs[0].display()
        )));
    }
    if arguments.cube && found.len() != 6 {
        return Err(Failure::Usage(format!("--cube takes six inputs, not {}", found.len())));
    }
    if !is_file {
        return spread(found, output);
    }
    if found.len() > 1 && arguments.stack().is_none() {
        let (count, output) = (found.len(), output.display());
        return Err(Failure::Usage(format!(
            "{count} inputs would share {output}; give a folder, or --cube, --array or --volume"
        )));
    }
    Ok(vec![Task {
        inputs: found.into_iter().map(|(input, _)| input).collect(),
        output: output.clone(),
        is_in_batch: false,
    }])
}

/// One task per input, each with its own file in `folder`.
fn spread(found: Vec<(PathBuf, PathBuf)>, folder: &Path) -> Result<Vec<Task>, Failure> {
    let mut taken: HashMap<std::ffi::OsString, PathBuf> = HashMap::new();
    let mut tasks = Vec::new();
    for (input, relative) in found {
        let output = folder.join(relative.with_extension("ktx2"));
        let ignores_case = cfg!(any(windows, target_os = "macos"));
        let key = if ignores_case {
            output.as_os_str().to_ascii_lowercase()
        } else {
            output.clone().into()
        };
        if let Some(other) = taken.insert(key, input.clone()) {
            let (other, input, output) = (other.display(), input.display(), output.display());
            return Err(Failure::Usage(format!(
                "{other} and {input} would both be written to {output}"
            )));
        }
        tasks.push(Task { inputs: vec![input], output, is_in_batch: true });
    }
    Ok(tasks)
}

/// Collects a folder's textures in name order. Hidden files and the output folder are left out.
fn walk(
    folder: &Path,
    relative: &Path,
    output: Option<&Path>,
    found: &mut Vec<(PathBuf, PathBuf)>,
) -> io::Result<()> {
    let mut entries = folder.read_dir()?.collect::<io::Result<Vec<_>>>()?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_cached_key(|entry| natural_order(&entry.file_name().to_string_lossy()));
    for entry in entries {
        let (path, relative) = (entry.path(), relative.join(entry.file_name()));
        if entry.file_type()?.is_dir() {
            if path.canonicalize().ok().as_deref() != output {
                walk(&path, &relative, output, found)?;
            }
        } else if has_texture_extension(&path)
            || path.is_file() && mipchain::io::inspect(&path, &Limits::default()).is_ok()
        {
            found.push((path, relative));
        } else {
            report(&format!("skipping {}: not a texture or image", path.display()));
        }
    }
    Ok(())
}

/// A sort key under which `slice2` comes before `slice10`.
fn natural_order(name: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run.to_vec()))
        .collect()
}

fn has_texture_extension(path: &Path) -> bool {
    path.extension().is_some_and(|found| {
        TEXTURE_EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known))
    })
}
