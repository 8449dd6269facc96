//! Tells the shared source which wgpu it has, and `lib.rs` where that source is.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-cfg=wgpu30");
    // `src` is a link, which `cargo package` turns into a copy. A git checkout on Windows has a
    // plain file in its place.
    if std::path::Path::new("src/lib.rs").exists() {
        println!("cargo::rustc-cfg=has_source");
    }
}
