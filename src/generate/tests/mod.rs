//! Devices that exist only as their abilities, to plan for.

mod bands;
pub(crate) mod compilers;
mod metal;
mod planning;
mod shaders;

use wgpu::{AdapterInfo, Backend, DeviceType, Features, Limits, TextureFormat as T, TextureUsages};

use super::chains::schedule::Schedule;
use crate::device::{Abilities, Quirks};
use crate::format::Format;
use crate::options::Job;
use crate::{Options, Shape};

pub(super) fn hardware() -> Abilities {
    Abilities::new(Limits::default(), Features::empty(), Quirks::default())
}

fn apple() -> Abilities {
    let info = AdapterInfo::new(DeviceType::IntegratedGpu, Backend::Metal);
    let quirks = Quirks::of(&AdapterInfo { name: "Apple M2".into(), ..info });
    Abilities::new(Limits::default(), Features::empty(), quirks)
}

fn software(backend: Backend, name: &str) -> Abilities {
    let info = AdapterInfo { name: name.into(), ..AdapterInfo::new(DeviceType::Cpu, backend) };
    Abilities { quirks: Quirks::of(&info), ..hardware() }
}

pub(super) fn webgl2() -> Abilities {
    let info = AdapterInfo::new(DeviceType::Other, Backend::Gl);
    let quirks = Quirks::of(&AdapterInfo { driver_info: "WebGL 2.0".into(), ..info });
    Abilities { limits: Limits::downlevel_webgl2_defaults(), quirks, ..hardware() }
}

fn plan(
    shape: Shape,
    format: T,
    options: &Options,
    abilities: &Abilities,
) -> crate::Result<Schedule> {
    let job = Job::new(shape, Format::of(format)?, options)?;
    let mut usage = format.guaranteed_format_features(abilities.features).allowed_usages;
    // As on Apple's GPUs.
    if format == T::Rgb9e5Ufloat {
        usage |= TextureUsages::RENDER_ATTACHMENT | TextureUsages::STORAGE_BINDING;
    }
    let binding = abilities.binding_kind_for(shape);
    let mut schedule = Schedule::new(&job, usage, binding, None, abilities)?;
    if job.cutout.is_some() && !job.is_empty() {
        schedule.steps.extend(Schedule::shaping(&job, usage, binding, abilities)?.steps);
    }
    Ok(schedule)
}
