//! Prefiltered skies, the split-sum table, and roughness from normals.

#[cfg(feature = "cli")]
mod command;
mod environment;
mod roughness;
mod shading;
mod skies;

use std::fmt;

use mipchain::{HostChain, MipTexture};

use crate::support::*;

/// What does the work.
#[derive(Clone, Copy)]
enum Worker<'a> {
    Reference,
    Cpu,
    Gpu(&'a Gpu),
}

/// The CPU, and each device that differs in its shaders. A quick run leaves out SwiftShader.
fn each_worker(mut test: impl FnMut(Worker<'_>)) {
    test(Worker::Cpu);
    each_gpu(|gpu| {
        let is_wanted = is_exhaustive() || !gpu.name.contains("SwiftShader") || !has_opengl();
        if gpu.tier != Tier::Full && is_wanted {
            test(Worker::Gpu(gpu));
        }
    });
}

fn upload(gpu: &Gpu, chain: &HostChain) -> MipTexture {
    MipTexture::upload(&gpu.device, &gpu.queue, chain).unwrap()
}

impl fmt::Display for Worker<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Reference => "reference",
            Self::Cpu => "cpu",
            Self::Gpu(gpu) => &gpu.name,
        })
    }
}
