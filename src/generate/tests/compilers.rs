//! Test helpers that validate and translate shaders with naga, and export them for the compilers
//! that `scripts/` runs.

use std::collections::HashSet;
use std::path::Path;

use naga::back::{glsl, hlsl, msl, spv};
use naga::valid::{ModuleInfo, ValidationFlags, Validator};
use naga::{Module, ShaderStage};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn validate(wgsl: &str) -> Outcome<(Module, ModuleInfo)> {
    let module = naga::front::wgsl::parse_str(wgsl).map_err(|error| error.emit_to_string(wgsl))?;
    let capabilities = naga::valid::Capabilities::default()
        | naga::valid::Capabilities::STORAGE_TEXTURE_16BIT_NORM_FORMATS;
    let info = Validator::new(ValidationFlags::all(), capabilities).validate(&module)?;
    Ok((module, info))
}

/// Returns the HLSL text, and the name of each entry point in that text.
fn to_hlsl(
    module: &Module,
    info: &ModuleInfo,
    shader_model: hlsl::ShaderModel,
) -> Outcome<(String, Vec<String>)> {
    let (mut text, options) = (String::new(), hlsl::Options { shader_model, ..Default::default() });
    let written =
        hlsl::Writer::new(&mut text, &options, &Default::default()).write(module, info, None)?;
    let mut declared = HashSet::new();
    let mut types = text.lines().filter(|line| line.starts_with("typedef "));
    if let Some(line) = types.find(|line| !declared.insert(*line)) {
        return Err(format!("the HLSL has this twice: {line}").into());
    }
    Ok((text, written.entry_point_names.into_iter().collect::<Result<_, _>>()?))
}

pub fn translate(wgsl: &str, glsl_version: glsl::Version) -> Outcome<()> {
    let (module, info) = validate(wgsl)?;
    spv::write_vec(
        &module,
        &info,
        &spv::Options { lang_version: (1, 3), ..Default::default() },
        None,
    )?;
    msl::write_string(
        &module,
        &info,
        &msl::Options { lang_version: (2, 1), ..Default::default() },
        &Default::default(),
    )?;
    to_hlsl(&module, &info, hlsl::ShaderModel::V6_0)?;
    for entry in &module.entry_points {
        let options = glsl::Options { version: glsl_version, ..Default::default() };
        let pipeline = glsl::PipelineOptions {
            shader_stage: entry.stage,
            entry_point: entry.name.clone(),
            multiview: None,
        };
        glsl::Writer::new(
            &mut String::new(),
            &module,
            &info,
            &options,
            &pipeline,
            Default::default(),
        )?
        .write()?;
    }
    Ok(())
}

/// Writes the WGSL to the folder in `MIPCHAIN_KERNELS_OUT`, if set, for `scripts/shader-stats`.
/// That script prints a row of its table for each of these shaders.
pub fn export(name: &str, wgsl: &str) {
    export_wgsl("", name, wgsl);
}

/// Exports one member of a family of shaders, which `scripts/shader-stats` checks for spills and
/// `scripts/test-direct3d` compiles.
pub fn export_member(name: &str, wgsl: &str) {
    export_wgsl("families", name, wgsl);
    export_hlsl("", name, wgsl);
}

pub fn export_wgsl(subfolder: &str, name: &str, wgsl: &str) {
    let Some(root) = std::env::var_os("MIPCHAIN_KERNELS_OUT") else { return };
    let folder = Path::new(&root).join(subfolder);
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join(format!("{}.wgsl", file_stem(name))), wgsl).unwrap();
}

fn file_stem(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-")
}

/// Writes HLSL to the folder in `MIPCHAIN_HLSL_OUT`, if set, for `scripts/test-direct3d`. Each
/// entry point gets one file in FXC's shader model and one in DXC's.
/// The script times the shaders of each named `job` together.
pub fn export_hlsl(job: &str, name: &str, wgsl: &str) {
    let Some(root) = std::env::var_os("MIPCHAIN_HLSL_OUT") else { return };
    let folder = Path::new(&root).join(job);
    std::fs::create_dir_all(&folder).unwrap();
    let (module, info) = validate(wgsl).unwrap();
    let name = file_stem(name);
    for model in [hlsl::ShaderModel::V5_1, hlsl::ShaderModel::V6_0] {
        let (text, mains) = to_hlsl(&module, &info, model).unwrap();
        for (entry, main) in module.entry_points.iter().zip(mains) {
            let stage = match entry.stage {
                ShaderStage::Vertex => "vs",
                ShaderStage::Fragment => "ps",
                _ => "cs",
            };
            let file = format!("{name}.{main}.{stage}_{}.hlsl", model.to_str());
            std::fs::write(folder.join(file), &text).unwrap();
        }
    }
}
