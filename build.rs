//! Tells the source whether it is being optimised.
//!
//! SIMD code has to be inlined to get its caller's instruction set. But with no optimiser every inlined
//! temporary keeps its own place on the stack, and one frame outgrows a thread's megabyte.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("OPT_LEVEL").as_deref() != Ok("0") {
        println!("cargo::rustc-cfg=optimized");
    }
}
