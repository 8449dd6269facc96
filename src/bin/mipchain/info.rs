//! `mipchain info`.

use std::path::{Path, PathBuf};

use clap::Args;
use mipchain::Kind;

use crate::failure::Failure;
use crate::values::format_info;
use crate::{console, wildcards};

#[derive(Args)]
pub struct Flags {
    /// A texture or image file
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(flags: &Flags) -> Result<(), Failure> {
    console::print(&describe(&wildcards::only(&flags.file)?, flags.json)?)
}

fn describe(file: &Path, json: bool) -> Result<String, Failure> {
    let chain = mipchain::io::load(file)?;
    let (shape, size) = (chain.shape(), chain.shape().size());
    let faces = if matches!(shape.kind(), Kind::Cube | Kind::CubeArray) { 6 } else { 1 };
    let name = format_info(chain.format()).name;
    let text = |text: &str| if json { format!("\"{text}\"") } else { text.to_owned() };
    let fields = [
        ("width", size.width.to_string()),
        ("height", size.height.to_string()),
        ("depth", (size.depth_or_array_layers / shape.layer_count()).to_string()),
        ("layers", (shape.layer_count() / faces).to_string()),
        ("faces", faces.to_string()),
        ("levels", shape.level_count().to_string()),
        ("format", text(name)),
        ("bytes", shape.chain_bytes(chain.format())?.to_string()),
    ];
    let fields =
        fields.into_iter().chain(chain.transcoded_from().map(|basis| ("basis", text(basis))));
    Ok(if json {
        let pairs: Vec<String> = fields.map(|(key, value)| format!("\"{key}\": {value}")).collect();
        format!("{{{}}}\n", pairs.join(", "))
    } else {
        fields.map(|(key, value)| format!("{key:<7} {value}\n")).collect()
    })
}
