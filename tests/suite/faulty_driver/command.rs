//! The command, on a driver whose shaders do a quarter of their work.

use mipchain::wgpu::TextureFormat as T;

use crate::support::sandbox::{Sandbox, expect, picture};
use crate::support::*;

fn run(sandbox: &Sandbox, fault: &str, arguments: &str, status: i32) -> String {
    let mut command = sandbox.command(arguments);
    expect(super::install(&mut command, &sandbox.path("fault"), fault).output().unwrap(), status)
}

#[test]
#[ignore = "needs lavapipe"]
fn a_wrong_result_is_never_written() {
    let sandbox = Sandbox::new();
    sandbox.put("in.png", &picture(200, 120, 2));
    sandbox.put("sky.dds", &noise(d2(64, 32).with_levels(1).unwrap(), T::Rgba32Float, 3));
    for job in [
        "generate in.png --linear",
        "generate in.png --keep-coverage 0.5",
        "generate in.png --roughness-from a.png",
        "generate in.png --levels 1 --format bc1-rgba-unorm-srgb --quality realtime",
        "environment sky.dds",
    ] {
        let output = sandbox.path("out.ktx2");
        let refusal = run(&sandbox, "miscompile", &format!("{job} -o out.ktx2 --device gpu"), 1);
        assert!(refusal.contains("differs from the CPU at level") && !output.exists(), "{refusal}");

        let warning = run(&sandbox, "miscompile", &format!("{job} -o out.ktx2"), 0);
        let pays = job.contains("realtime") || job.starts_with("environment");
        for words in ["warning: the GPU", "using the CPU"] {
            assert_eq!(warning.contains(words), pays, "{job}: {warning}");
        }
        sandbox.run(&format!("{job} -o cpu.ktx2 --device cpu"), 0);
        assert!(sandbox.get("out.ktx2") == sandbox.get("cpu.ktx2"), "{job}");

        let sound = run(&sandbox, "", &format!("{job} -o out.ktx2 --device gpu"), 0);
        assert!(!sound.contains("warning"), "{sound}");
        std::fs::remove_file(output).unwrap();
    }
}

#[test]
#[ignore = "needs lavapipe"]
fn a_batch_warns_once_and_gives_the_gpu_no_more() {
    let sandbox = Sandbox::new();
    (0..3).for_each(|seed| sandbox.put(&format!("in/{seed}.png"), &picture(200, 120, seed)));
    let blocks = "--format bc1-rgba-unorm-srgb --quality realtime";
    let report = run(&sandbox, "miscompile", &format!("generate in -o out/ {blocks}"), 0);
    assert_eq!(report.matches("warning: the GPU").count(), 1, "{report}");
    for seed in 0..3 {
        let expected = sandbox.generate(&format!("in/{seed}.png {blocks} --device cpu"));
        assert!(sandbox.get(&format!("out/{seed}.ktx2")) == expected);
    }
}

#[test]
#[ignore = "needs lavapipe"]
fn auto_opens_a_gpu_only_for_work_where_it_can_pay() {
    let sandbox = Sandbox::new();
    sandbox.put("in.png", &picture(200, 120, 2));
    sandbox.put("sky.dds", &noise(d2(64, 32).with_levels(1).unwrap(), T::Rgba32Float, 3));
    for (job, opens) in [
        ("generate in.png --filter kaiser", false),
        ("generate in.png --format bc7-rgba-unorm-srgb", false),
        ("generate in.png --quality realtime", false),
        ("generate in.png --format bc7-rgba-unorm-srgb --quality realtime", true),
        ("environment sky.dds", true),
    ] {
        let mut command = sandbox.command(&format!("{job} -o out.ktx2"));
        let log = expect(command.env("RUST_LOG", "info").output().unwrap(), 0);
        assert_eq!(log.to_lowercase().contains("adapter"), opens, "{job}: {log}");
    }
}
