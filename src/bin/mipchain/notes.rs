//! Formats the library's notes about an input, each with advice on which flag to pass.

use std::path::Path;

use mipchain::Note;

pub fn line(input: &Path, note: Note) -> String {
    format!("note: {}: {note}{}", input.display(), advice(note))
}

/// As [`line`], for `mipchain environment`. It has fewer flags, and filters every level anew from
/// decoded texels, so it returns `None` for a note about the input's levels or blocks.
pub fn line_about_sky(input: &Path, note: Note) -> Option<String> {
    match note {
        Note::OwnLevels | Note::UnusableLevels | Note::LooksLikeNormals => None,
        Note::NotEncoded { .. } | Note::PartialBlocks(_) => None,
        Note::OtherPages(_) => Some(format!("note: {}: {note}", input.display())),
        _ => Some(line(input, note)),
    }
}

/// As [`line`], for `mipchain pyramid`. Its only flags choose between sRGB and linear, and it always
/// builds its own levels.
pub fn line_about_pyramid(input: &Path, note: Note) -> Option<String> {
    match note {
        Note::OwnLevels | Note::UnusableLevels | Note::LooksLikeNormals => None,
        Note::TakenAsSrgb | Note::TakenAsLinear | Note::TakenAsData => Some(line(input, note)),
        _ => Some(format!("note: {}: {note}", input.display())),
    }
}

/// Returns advice that names the flag which changes the behaviour that `note` reports.
fn advice(note: Note) -> &'static str {
    match note {
        Note::TakenAsSrgb => "; pass --linear if it is not",
        Note::TakenAsLinear | Note::TakenAsData => "; pass --srgb if it is colour",
        Note::Darkens => "; pass --linear to keep them",
        Note::Brightens => "; pass --srgb to keep them",
        Note::Unbiased => "; pass --linear instead of --normal-map to keep the values",
        Note::Unswizzled => "; in KTX2, with no --format or --normal-map, they stay",
        Note::YInAlpha => "; pass --linear instead of --normal-map to keep the channels",
        Note::Turned => "; give -o a .ktx2 file to keep them",
        Note::Saturates => "; pass --format rgba32float to keep them",
        Note::LosesPrecision(_) => "; pass a --format with more bits to keep them apart",
        Note::NotEncoded { .. } => "; pass --format for another",
        Note::GreyRoughness => "; pass --roughness-channel for one",
        Note::UnconvertedColors => "; pass --convert-colors to convert them",
        Note::GainMap => "; for HDR, export it as EXR",
        Note::OtherPages(_) => "; pass --array or --volume to read them all",
        Note::OwnLevels => "; pass --keep-mips to keep them",
        Note::LooksLikeNormals => "; pass --normal-map, or --by-name in a batch",
        Note::DirectXNormals => "; pass --swizzle rGba if your engine expects it up, as glTF does",
        _ => "",
    }
}
