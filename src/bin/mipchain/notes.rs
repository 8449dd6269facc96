//! The library's notes on an input, each with the flag that changes it.

use mipchain::Note;

/// The flag that changes what a note reports.
pub fn advice(note: Note) -> &'static str {
    match note {
        Note::TakenAsSrgb => "; pass --linear if it is not",
        Note::TakenAsLinear | Note::TakenAsData => "; pass --srgb if it is colour",
        Note::Darkens => "; pass --linear to keep them",
        Note::Brightens => "; pass --srgb to keep them",
        Note::Unbiased => "; pass --linear instead of --normal-map to keep the values",
        _ => "; with no --format or --normal-map they stay",
    }
}
