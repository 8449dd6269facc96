//! Timing two things in turn, and the rows that result.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::Outcome;

/// The most that our time may be, as a share of the peer's, in the rows of a group whose case has
/// some words. The first that fits counts. GPU targets are set for Mesa 25's lavapipe.
const TARGETS: [(&str, &str, f64); 44] = [
    ("gpu-unorm", "", 0.55),
    ("gpu-srgb", "", 0.70),
    ("gpu-fresh", "", 0.90),
    ("gpu-usages", "unorm", 1.10),
    ("gpu-usages", "sRGB", 1.20),
    ("gpu-odd", "", 1.10),
    ("gpu-compile", "2048x2048 sRGB", 2.0),
    ("gpu-compile", "2047x1365 sRGB", 3.0),
    ("gpu-compile", "mixed", 3.0),
    ("gpu-load", "", 0.90),
    ("gpu-content", "kaiser", 8.0),
    ("gpu-content", "cutout", 4.0),
    ("gpu-content", "color", 1.0),
    ("gpu-screen", "", 1.0),
    ("gpu-region", "", 0.05),
    ("gpu-stream", "", 0.10),
    ("gpu-feedback", "pass", 1.25),
    ("gpu-feedback", "early depth", 1.25),
    ("virtual", "sample", 2.5),
    ("cpu-unorm", "2047", 0.40),
    ("cpu-unorm", "", 0.33),
    ("cpu-srgb", "", 0.33),
    ("cpu-volume", "", 2.0),
    ("cpu-region", "", 0.10),
    ("cpu-opencv", "", 1.0),
    ("cpu-convert", "sRGB", 4.0),
    ("cpu-command", "", 0.5),
    ("cpu-pyramid", "", 0.7),
    ("cpu-sky", "", 0.25),
    ("cpu-blocks", "bc1 realtime", 1.1),
    ("cpu-blocks", "bc1 normal", 5.0),
    ("cpu-blocks", "bc3 realtime", 1.1),
    ("cpu-blocks", "bc3 normal", 5.0),
    ("cpu-blocks", "astc", 0.25),
    ("cpu-floor", "", 1.50),
    ("cpu-formats", "rgb10a2", 3.0),
    ("cpu-formats", "ufloat", 3.0),
    ("cpu-formats", "", 1.50),
    ("cpu-types", "", 1.00),
    ("cpu-lanczos", "", 0.80),
    ("cpu-options", "straight alpha", 3.0),
    ("cpu-options", "coverage", 10.0),
    ("cpu-options", "normal map", 5.0),
    ("cpu-options", "max", 1.5),
];

/// Medians in milliseconds: ours, then the peer's.
pub type Times = [f64; 2];

/// How long [`race`] runs, if not the default of two seconds.
pub static RACE_TIME: OnceLock<Duration> = OnceLock::new();

/// Runs both once to warm up, then in turn for about [`RACE_TIME`], and at least five times.
pub fn race(
    mut ours: impl FnMut() -> Outcome,
    mut peer: impl FnMut() -> Outcome,
) -> Outcome<Times> {
    let time = |run: &mut dyn FnMut() -> Outcome| -> Outcome<f64> {
        let start = Instant::now();
        run().map(|()| start.elapsed().as_secs_f64() * 1e3)
    };
    ours()?;
    peer()?;
    let (start, mut times) = (Instant::now(), [Vec::new(), Vec::new()]);
    let length: Duration = RACE_TIME.get().copied().unwrap_or(Duration::from_secs(2));
    while times[0].len() < 5 || start.elapsed() < length {
        times[0].push(time(&mut ours)?);
        times[1].push(time(&mut peer)?);
    }
    Ok(times.map(median))
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// How far the process's resident memory rises during `work`, in bytes, where Linux tells.
pub fn peak_memory(work: impl FnOnce() -> Outcome) -> Outcome<Option<f64>> {
    let peak = || resident_peak("self");
    // Writing 5 resets the peak to what is resident now.
    let before = std::fs::write("/proc/self/clear_refs", "5").ok().and_then(|()| peak());
    work()?;
    Ok(before.zip(peak()).map(|(before, after)| (after - before).max(0.0)))
}

/// Returns the most resident memory that a process has had, in bytes, where Linux tells.
pub fn resident_peak(process: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(kilobytes.trim().trim_end_matches(" kB").parse::<f64>().ok()? * 1024.0)
}

pub struct Table {
    filters: Vec<String>,
    adapter: String,
    is_announced: bool,
    rows: Vec<serde_json::Value>,
    /// The rows whose output was wrong, or that could not be measured.
    pub failed: Vec<String>,
}

impl Table {
    pub fn new(filters: Vec<String>) -> Self {
        Self {
            filters,
            adapter: String::new(),
            is_announced: false,
            rows: Vec::new(),
            failed: Vec::new(),
        }
    }

    pub fn start(&mut self, adapter: &str) {
        (self.adapter, self.is_announced) = (adapter.to_owned(), false);
    }

    /// Returns whether the command line's words select a row.
    pub fn selects(&self, group: &str, case: &str) -> bool {
        let name: String = format!("{} {group} {case}", self.adapter);
        self.filters.iter().all(|filter| filter.split(',').any(|word| name.contains(word)))
    }

    /// Measures and prints one row, unless it is filtered out. `measure` also gives a remark.
    /// If it fails, the row shows why, and the other rows still run.
    pub fn row(
        &mut self,
        group: &str,
        case: &str,
        peer: &str,
        measure: impl FnOnce() -> Outcome<(Times, String)>,
    ) -> Outcome {
        if !self.selects(group, case) {
            return Ok(());
        }
        if !std::mem::replace(&mut self.is_announced, true) {
            println!(
                "\n{}\n{:<13}{:<35}{:<26}{:>9}{:>9}{:>7}",
                self.adapter, "group", "case", "peer", "ours ms", "peer ms", "ratio"
            );
        }
        let ([ours, theirs], remark) = match measure() {
            Ok(measured) => measured,
            Err(error) => {
                println!("{group:<13}{case:<35}FAILED: {error}");
                self.failed.push(format!("{} {group} {case}", self.adapter));
                return Ok(());
            }
        };
        let has_targets = self.adapter.starts_with("cpu")
            || self.adapter.starts_with("llvmpipe") && self.adapter.contains("vulkan");
        let verdict = TARGETS
            .iter()
            .find(|(of, words, _)| *of == group && case.contains(words) && has_targets)
            .map_or(String::new(), |(.., target)| {
                format!(
                    "{} {target:.2}; ",
                    if ours / theirs <= *target { "meets" } else { "MISSES" }
                )
            });
        println!(
            "{group:<13}{case:<35}{peer:<26}{ours:>9.3}{theirs:>9.3}{:>7.3}  {verdict}{remark}",
            ours / theirs
        );
        let adapter = &self.adapter;
        self.rows.push(serde_json::json!({
            "group": group, "case": case, "adapter": adapter, "peer": peer, "ours_ms": ours, "peer_ms": theirs, "remark": remark,
        }));
        Ok(())
    }

    pub fn json(&self) -> serde_json::Result<String> {
        serde_json::to_string_pretty(&self.rows)
    }
}
