//! Tells the shared source which wgpu it has and whether it is being optimised, and `lib.rs` where that source is.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-cfg=wgpu30");
    if std::env::var("OPT_LEVEL").as_deref() != Ok("0") {
        println!("cargo::rustc-cfg=optimized");
    }
    // `src` is a link, which `cargo package` turns into a copy. A git checkout on Windows has a
    // plain file in its place.
    if std::path::Path::new("src/lib.rs").exists() {
        println!("cargo::rustc-cfg=has_source");
    }
}
