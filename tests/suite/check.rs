//! `mipchain check`, run as a user would.

use std::process::Command;

use mipchain::wgpu::DeviceType;
use serde_json::Value;

use crate::support::*;

/// The exit status, standard output and standard error.
fn check(arguments: &[&str], environment: &[(&str, &str)]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mipchain"));
    command
        .arg("check")
        .args(arguments)
        .env("WGPU_VALIDATION", "0")
        .envs(environment.iter().copied());
    if is_exhaustive() {
        // Mesa as users have it.
        command.env_remove("GALLIVM_PERF").env_remove("LP_NATIVE_VECTOR_WIDTH");
    }
    let output = command.output().unwrap();
    let [out, error] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, error)
}

fn adapters() -> Vec<mipchain::wgpu::AdapterInfo> {
    let mut adapters = Vec::new();
    each_gpu_of(Tier::Default, |gpu| adapters.push(gpu.adapter.get_info()));
    adapters
}

#[test]
fn it_passes_on_each_adapter_and_names_it() {
    for info in adapters() {
        // Mesa's name goes on to give its vector width.
        let name = info.name.split(" (").next().unwrap();
        let class = if info.device_type == DeviceType::Cpu { "software" } else { "hardware" };
        let adapter = format!("{:<7} {class}  {name}", info.backend.to_str());
        let mut arguments = vec!["--json", "--adapter", &adapter];
        // SwiftShader is the slowest to compile.
        let is_whole = is_exhaustive() && !info.name.contains("SwiftShader");
        arguments.extend(["--only", "depth"].into_iter().filter(|_| !is_whole));
        let (status, out, error) = check(&arguments, &[]);
        assert!(status == 0 && error.contains("checking depth"), "{out}{error}");
        let report: Value = serde_json::from_str(&out).unwrap();
        assert!(report["ok"] == true && report["adapter"].as_str().unwrap().starts_with(name));
        assert!(report["driver"].as_str().unwrap().contains(&info.driver_info));
        let groups = report["groups"].as_array().unwrap();
        assert!(
            !groups.is_empty() && groups.iter().all(|group| group["passed"].as_u64() > Some(0)),
            "{out}"
        );
        let timings = report["timings"].as_array().unwrap();
        assert_eq!(timings.len(), if is_whole { 3 } else { 0 });
        assert!(timings.iter().all(
            |row| row["ours_ms"].as_f64() > Some(0.0) && row["ours_codes"].as_u64() <= Some(2)
        ));
    }
}

/// `LP_PERF` makes llvmpipe cut corners, which is as good as a broken driver.
#[test]
fn it_fails_on_a_driver_that_is_wrong() {
    if !adapters().iter().any(|info| info.name.contains("llvmpipe")) {
        return assert!(std::env::var("MIPCHAIN_REQUIRE_ADAPTERS").is_err(), "CI has llvmpipe");
    }
    let broken = [("LP_PERF", "no_tex"), ("MESA_SHADER_CACHE_DISABLE", "true")];
    let (status, out, error) = check(&["--adapter", "llvmpipe", "--only", "sources"], &broken);
    assert!(status == 1 && error.contains("cases failed"), "{out}{error}");
    assert!(
        out.contains("llvmpipe") && out.contains("FAILED loading") && out.contains("instead of"),
        "{out}"
    );
}

#[test]
fn cases_can_be_skipped_and_run_at_the_default_limits() {
    let flags = "--json --only options --thorough --limits default --skip 8unorm --skip 8snorm --skip 16float --skip 9e5";
    let (status, out, error) = check(&flags.split(' ').collect::<Vec<_>>(), &[]);
    assert_eq!(status, 0, "{out}{error}");
    let group = &serde_json::from_str::<Value>(&out).unwrap()["groups"][0];
    // That leaves the two cases in 32-bit floats, by each of four ways.
    assert!(group["passed"] == 8 && group["skipped"][0]["reason"] == "--skip names it", "{out}");
}

#[test]
fn an_unknown_adapter_or_group_is_named() {
    let (status, out, error) = check(&["--adapter", "no such card"], &[]);
    assert!(status == 1 && out.is_empty() && error.contains("no such card"), "{error}");
    let (status, _, error) = check(&["--only", "nothing"], &[]);
    assert!(status == 2 && error.contains("kernels"), "{error}");
}
