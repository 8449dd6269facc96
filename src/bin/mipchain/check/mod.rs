//! `mipchain check`: the library against its reference, on the user's own adapter.

mod blit;
mod decoding;
mod report;
mod speed;
mod suite;

use std::io::IsTerminal as _;

use indicatif::ProgressBar;
use mipchain::{Shape, wgpu};

use self::report::{Group, Report};
use self::suite::cases::{self, Case, Chain};
use self::suite::{Miss, Rig};
use crate::generate::flags::Check;
use crate::values::Limits;
use crate::{Failure, device, print, progress_bar, report};

const SPEED: &str = "speed";

/// The names that `--only` takes.
pub fn groups() -> impl Iterator<Item = &'static str> {
    cases::GROUPS.into_iter().chain([SPEED])
}

pub fn run(arguments: &Check) -> Result<(), Failure> {
    let adapter = device::choose_adapter(arguments.adapter.as_deref()).map_err(Failure::Run)?;
    let rig = match arguments.limits {
        Limits::Adapter => pollster::block_on(Rig::new(adapter)),
        Limits::Default => {
            let limits = wgpu::Limits::default().or_worse_values_from(&adapter.limits());
            pollster::block_on(Rig::with(adapter, wgpu::Features::empty(), limits))
        }
    };
    let rig = rig.map_err(|error| Failure::Run(format!("the adapter gave no device: {error}")))?;
    let is_wanted =
        |name: &&str| arguments.only.is_empty() || arguments.only.iter().any(|only| only == name);
    let cases = |name: &'static str| -> mipchain::Result<(&'static str, Vec<Case>)> {
        let timed = |(width, height, format)| {
            Ok(Case::Chain(Chain::plain(Shape::d2(width, height)?, format)))
        };
        let cases = if name == SPEED {
            speed::CHAINS.into_iter().map(timed).collect()
        } else {
            cases::of_group(name, arguments.thorough)
        };
        cases.map(|cases| (name, cases))
    };
    let groups = groups().filter(is_wanted).map(cases).collect::<mipchain::Result<Vec<_>>>()?;

    let bar = progress_bar(groups.iter().map(|(_, cases)| cases.len()).sum());
    let mut found =
        Report { adapter: rig.adapter.get_info(), groups: Vec::new(), races: Vec::new() };
    for (name, cases) in &groups {
        run_group(&rig, name, cases, &arguments.skip, &bar, &mut found);
    }
    bar.finish_and_clear();
    print(&if arguments.json { found.json() } else { found.table() })?;
    match found.failures() {
        0 => Ok(()),
        count => Err(Failure::Run(format!("{count} of {} cases failed", bar.position()))),
    }
}

fn run_group(
    rig: &Rig,
    name: &'static str,
    cases: &[Case],
    skip: &[String],
    bar: &ProgressBar,
    found: &mut Report,
) {
    // With no terminal there is no bar.
    if !std::io::stderr().is_terminal() {
        report(&format!("checking {name}: {} cases", cases.len()));
    }
    let mut group = Group::new(name);
    for case in cases {
        let title = case.to_string();
        bar.set_message(title.clone());
        log::info!("checking {title}");
        let verdict = match case {
            _ if skip.iter().any(|text| title.to_lowercase().contains(&text.to_lowercase())) => {
                Err(Miss::Lacking("--skip names it".to_owned()))
            }
            Case::Chain(chain) if name == SPEED => {
                let race = pollster::block_on(rig.guarded(async { speed::race(rig, chain) }));
                race.map(|race| found.races.push_mut(race).codes[0])
            }
            _ => pollster::block_on(rig.run(case)),
        };
        group.add(title, verdict);
        bar.inc(1);
    }
    found.groups.push(group);
}
