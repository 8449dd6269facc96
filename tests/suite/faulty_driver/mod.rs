//! What happens on a driver that goes wrong. `tests/driver/faulty.rs` is that driver.

#[cfg(feature = "cli")]
mod command;
mod library;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// The driver's manifest, once it is built.
static MANIFEST: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(env!("CARGO_PKG_NAME"));
    std::fs::create_dir_all(&folder).unwrap();
    let [source, library, manifest] =
        ["faulty.rs", "faulty.so", "faulty.json"].map(|name| folder.join(name));
    std::fs::write(&source, include_str!("../../driver/faulty.rs")).unwrap();
    let mut rustc = Command::new("rustc");
    rustc.args(["--edition=2024", "--crate-type=cdylib", "-o"]).args([&library, &source]);
    assert!(rustc.status().unwrap().success());
    let driver = serde_json::json!({ "library_path": library, "api_version": "1.3.0" });
    let text = serde_json::json!({ "file_format_version": "1.0.0", "ICD": driver }).to_string();
    std::fs::write(&manifest, text).unwrap();
    manifest
});

/// Makes it the command's only driver, with its fault in `file`.
fn install<'a>(command: &'a mut Command, file: &Path, fault: &str) -> &'a mut Command {
    std::fs::write(file, fault).unwrap();
    command.env("VK_ICD_FILENAMES", &*MANIFEST).env("MIPCHAIN_FAULT", file);
    command
        .env("WGPU_BACKEND", "vulkan")
        .env("WGPU_VALIDATION", "0")
        .env_remove("MIPCHAIN_REQUIRE_ADAPTERS")
}
