//! From the arguments' paths to which inputs make which output.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use mipchain::CubeFace;
use mipchain::io::Container;

use super::flags::Flags;
use crate::console::report;
use crate::failure::Failure;
use crate::folders::{Found, has_texture_extension, is_our_output, is_readable, walk};
use crate::values;

pub struct Task {
    pub inputs: Vec<PathBuf>,
    pub output: PathBuf,
    /// Whether the output's folder is ours to create.
    pub is_in_batch: bool,
}

pub fn plan(flags: &Flags) -> Result<Vec<Task>, Failure> {
    let output = &flags.output;
    let is_folder = output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator);
    let is_file = !is_folder
        && matches!(Container::from_path(output), Some(Container::Ktx2 | Container::Dds));
    let is_batch = flags.inputs.len() > 1 || flags.inputs[0].is_dir();
    let looks_like_a_file =
        has_texture_extension(output) || output.extension().is_some() && !is_batch;
    if !is_file && (flags.stack().is_some() || !is_folder && looks_like_a_file) {
        let or_folder = if flags.stack().is_some() { "" } else { ", or in / for a folder" };
        return Err(Failure::Usage(format!(
            "{} must end in .ktx2 or .dds{or_folder}",
            output.display()
        )));
    }

    let container = container(flags, Container::from_path(output).filter(|_| is_file))?;
    let mut found: Vec<Found> = Vec::new();
    for input in &flags.inputs {
        if input.is_dir() {
            let walked =
                walk(input, Path::new(""), output.canonicalize().ok().as_deref(), &mut found);
            walked.map_err(|error| Failure::Run(format!("{}: {error}", input.display())))?;
        } else {
            let relative = input.file_name().unwrap_or_default().into();
            found.push(Found { path: input.clone(), relative, is_named: true });
        }
    }
    // A stack may be written among its own inputs.
    if let Ok(output) = output.canonicalize()
        && found.len() > 1
        && is_our_output(&output)
    {
        found.retain(|file| {
            file.is_named || file.path.canonicalize().ok().as_ref() != Some(&output)
        });
    }
    if found.is_empty() {
        return Err(Failure::Run(format!(
            "{} holds no texture or image",
            flags.inputs[0].display()
        )));
    }
    match found.len() {
        6 if flags.cube => order_faces(&mut found)?,
        count @ 2.. if flags.cube => {
            return Err(Failure::Usage(format!(
                "--cube takes one cross or strip, or six inputs, not {count}"
            )));
        }
        _ => {}
    }
    if !is_file {
        return spread(found, output, container);
    }
    if found.len() > 1 && flags.stack().is_none() {
        let (count, output) = (found.len(), output.display());
        return Err(Failure::Usage(format!(
            "{count} inputs would share {output}; give a folder, or --cube, --array or --volume"
        )));
    }
    Ok(vec![Task {
        inputs: found.into_iter().map(|file| file.path).collect(),
        output: output.clone(),
        is_in_batch: false,
    }])
}

/// The container of every output, if the flags suit it.
fn container(flags: &Flags, of_file: Option<Container>) -> Result<Container, Failure> {
    let asked = flags.container.map(|asked| {
        if asked == values::Container::Dds { Container::Dds } else { Container::Ktx2 }
    });
    let container = of_file.or(asked).unwrap_or(Container::Ktx2);
    let conflict = match container {
        _ if asked.is_some_and(|asked| asked != container) => {
            "--container differs from the output's extension"
        }
        Container::Dds if flags.zstd => "--zstd is for KTX2, and the output is DDS",
        Container::Ktx2 if flags.dds_header.is_some() => {
            "--dds-header is for DDS; give a .dds output or --container dds"
        }
        _ => return Ok(container),
    };
    Err(Failure::Usage(conflict.into()))
}

/// Puts six files in the order of the faces that they are named for, if they are.
fn order_faces(found: &mut [Found]) -> Result<(), Failure> {
    let face = |file: &Found| CubeFace::from_path(&file.path);
    let missing = CubeFace::ALL
        .into_iter()
        .filter(|&wanted| !found.iter().any(|file| face(file) == Some(wanted)));
    let missing: Vec<CubeFace> = missing.collect();
    if missing.is_empty() {
        found.sort_by_key(|file| face(file).map(|face| face.layer(0)));
    } else if found.iter().all(|file| file.is_named) {
        // They are in the order that was given.
    } else if missing.len() <= 3 {
        let names = ["+X", "-X", "+Y", "-Y", "+Z", "-Z"];
        let missing: Vec<&str> = missing.iter().map(|face| names[face.layer(0) as usize]).collect();
        let missing = missing.join(" or ");
        return Err(Failure::Usage(format!(
            "some files are named by face, but none for {missing}; rename it, or list the six files as +X -X +Y -Y +Z -Z"
        )));
    } else {
        report(
            "note: the files are not named by face, so --cube takes them in name order as +X -X +Y -Y +Z -Z",
        );
    }
    Ok(())
}

/// One task per input, each with its own file in `folder`.
fn spread(found: Vec<Found>, folder: &Path, container: Container) -> Result<Vec<Task>, Failure> {
    let extension = if container == Container::Dds { "dds" } else { "ktx2" };
    let mut tasks: Vec<(Found, PathBuf)> = Vec::new();
    let mut taken: HashMap<std::ffi::OsString, usize> = HashMap::new();
    for file in found {
        let output = folder.join(file.relative.with_extension(extension));
        let ignores_case = cfg!(any(windows, target_os = "macos"));
        let key = if ignores_case {
            output.as_os_str().to_ascii_lowercase()
        } else {
            output.clone().into()
        };
        let index = *taken.entry(key).or_insert(tasks.len());
        let Some((other, _)) = tasks.get_mut(index) else {
            tasks.push((file, output));
            continue;
        };
        match [&*other, &file].map(|file| claim(file, &output)) {
            // One that cannot be read will fail before it writes.
            [Claim::Unreadable, _] => {
                let unreadable = std::mem::replace(other, file);
                tasks.push((unreadable, output));
            }
            [_, Claim::Unreadable] => tasks.push((file, output)),
            [old, new] if old < new => *other = file,
            [old, new] if old > new => {}
            _ => {
                let (other, file, output) =
                    (other.path.display(), file.path.display(), output.display());
                return Err(Failure::Usage(format!(
                    "{other} and {file} would both be written to {output}"
                )));
            }
        }
    }
    let task = |(file, output): (Found, PathBuf)| Task {
        inputs: vec![file.path],
        output,
        is_in_batch: true,
    };
    Ok(tasks.into_iter().map(task).collect())
}

/// How good a claim a file has to an output that another wants too. What an earlier run wrote gives
/// way to its source.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Unreadable,
    ThatOutput,
    AnotherOutput,
    Source,
}

fn claim(file: &Found, output: &Path) -> Claim {
    if file.is_named {
        Claim::Source
    } else if !is_our_output(&file.path) {
        if is_readable(&file.path) { Claim::Source } else { Claim::Unreadable }
    } else if file.path.canonicalize().ok() == output.canonicalize().ok() {
        Claim::ThatOutput
    } else {
        Claim::AnotherOutput
    }
}
