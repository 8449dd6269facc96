//! Shaders through naga, and out to the compilers that the scripts run.

use naga::back::{glsl, hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

pub fn translate(
    wgsl: &str,
    glsl_version: glsl::Version,
) -> Result<(), Box<dyn std::error::Error>> {
    let module = naga::front::wgsl::parse_str(wgsl).map_err(|error| error.emit_to_string(wgsl))?;
    let capabilities = Capabilities::default() | Capabilities::STORAGE_TEXTURE_16BIT_NORM_FORMATS;
    let info = Validator::new(ValidationFlags::all(), capabilities).validate(&module)?;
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
    let options = hlsl::Options { shader_model: hlsl::ShaderModel::V6_0, ..Default::default() };
    hlsl::Writer::new(&mut String::new(), &options, &Default::default())
        .write(&module, &info, None)?;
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

pub fn export(name: &str, wgsl: &str) {
    if let Some(folder) = std::env::var_os("MIPCHAIN_KERNELS_OUT") {
        std::fs::write(std::path::Path::new(&folder).join(format!("{name}.wgsl")), wgsl).unwrap();
    }
}
