//! `mipchain preview`: every level, face and slice on one sheet.

use std::path::Path;

use mipchain::io::{self, Container};

use crate::Failure;

pub fn run(file: &Path, output: &Path) -> Result<(), Failure> {
    if Container::from_path(output) != Some(Container::Png) {
        return Err(Failure::Usage(format!(
            "the sheet is a PNG, so {} must end in .png",
            output.display()
        )));
    }
    if crate::is_same_file(file, output) {
        return Err(Failure::Usage(format!(
            "the sheet would replace its own input, {}",
            file.display()
        )));
    }
    let chain = io::load(file)?;
    let sheet = chain.to_sheet().map_err(|error| {
        Failure::Run(format!("{}: cannot draw a sheet: {error}", file.display()))
    })?;
    Ok(io::save(output, &sheet)?)
}
