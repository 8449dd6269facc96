//! Block encoders beside Intel's ISPC ones, astcenc and etcpak. Each uses one thread, as ours do on the CPU.
//! Other crates decode both sides.

use std::sync::Mutex;

use intel_tex_2::{RgbaSurface, bc1, bc3, bc7};
use mipchain::wgpu::TextureFormat::{self, Bc1RgbaUnorm, Bc3RgbaUnorm, Bc7RgbaUnorm, Rgba8Unorm};
use mipchain::wgpu::{AstcBlock, AstcChannel};
use mipchain::{HostChain, MipTexture, Options, Quality, Shape, io};

use crate::Outcome;
use crate::python::{self, Python};
use crate::rig::Rig;
use crate::table::{Table, race};

// The peer has C++ in it, and does not say so to the linker.
#[cfg(target_os = "linux")]
#[link(name = "stdc++")]
unsafe extern "C" {}

const TEXTURES: [&str; 4] = ["bricks-d", "bricks-n", "grass", "leaves"];
const FORMATS: [(&str, TextureFormat); 3] =
    [("bc1", Bc1RgbaUnorm), ("bc3", Bc3RgbaUnorm), ("bc7", Bc7RgbaUnorm)];
const ASTC: TextureFormat =
    TextureFormat::Astc { block: AstcBlock::B4x4, channel: AstcChannel::Unorm };

fn formats() -> impl Iterator<Item = (&'static str, TextureFormat)> {
    let phones = [("astc", ASTC), ("etc2", TextureFormat::Etc2Rgba8Unorm)];
    FORMATS
        .into_iter()
        .chain(phones.into_iter().filter(|_| std::env::var_os(python::VARIABLE).is_some()))
}

pub fn run_cpu(table: &mut Table) -> Outcome {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    for (texture, input) in inputs()? {
        for (name, format) in formats() {
            for (label, quality) in [
                ("realtime", Quality::Realtime),
                ("normal", Quality::Normal),
                ("best", Quality::Best),
            ]
            .into_iter()
            .take(if format.is_bcn() { 3 } else { 1 })
            {
                let peer = Peer::new(&input, format, quality);
                table.row("cpu-blocks", &format!("{name} {label} {texture}"), peer.name, || {
                    let options = Options::default().with_quality(quality);
                    let timed = || -> Outcome<_> {
                        let remark = peer.remark(&input.convert_with(format, &options)?)?;
                        let ours = || Ok(input.convert_with(format, &options).map(drop)?);
                        Ok((race(ours, || peer.encode().map(drop))?, remark))
                    };
                    Ok(one_thread.install(|| timed().map_err(|error| error.to_string()))?)
                })?;
            }
        }
    }
    Ok(())
}

pub fn run_gpu(rig: &Rig, table: &mut Table) -> Outcome {
    for (texture, input) in inputs()? {
        for (name, format) in formats()
            .filter(|(_, format)| rig.device.features().contains(format.required_features()))
        {
            let peer = Peer::new(&input, format, Quality::Realtime);
            table.row("gpu-blocks", &format!("{name} {texture}"), peer.name, || {
                let options = Options::default();
                let remark = peer.remark(&pollster::block_on(
                    rig.generator.encode_chain(&rig.queue, &input, format, &options),
                )?)?;
                let blocks = MipTexture::new(&rig.device, input.shape(), format)?;
                let plan = rig.generator.prepare_blocks(&rig.upload(&input)?, &blocks, &options)?;
                let ours = || {
                    rig.run(&|encoder| {
                        plan.encode(encoder);
                        Ok(())
                    })
                };
                Ok((race(ours, || peer.encode().map(drop))?, remark))
            })?;
        }
    }
    Ok(())
}

/// Returns the corpus's textures, cut to whole blocks, or a noise image if there is no corpus.
fn inputs() -> Outcome<Vec<(&'static str, HostChain)>> {
    let Some(corpus) = std::env::var_os("MIPCHAIN_CORPUS") else {
        let shape: Shape = Shape::d2(1024, 1024)?.with_levels(1)?;
        return Ok(vec![("noise", crate::cases::input(shape, Rgba8Unorm)?)]);
    };
    let cut = |name: &'static str| -> Outcome<_> {
        let whole = io::load(std::path::Path::new(&corpus).join(format!("textures/{name}.png")))?;
        let size = whole.shape().size();
        let (width, height) = (size.width / 4 * 4, size.height / 4 * 4);
        let mut chain = HostChain::new(Shape::d2(width, height)?.with_levels(1)?, Rgba8Unorm)?;
        let rows = whole.level(0, 0)?.chunks(4 * size.width as usize);
        for (row, longer) in chain.level_mut(0, 0)?.chunks_mut(4 * width as usize).zip(rows) {
            row.copy_from_slice(&longer[..row.len()]);
        }
        Ok((name, chain))
    };
    TEXTURES.into_iter().map(cut).collect()
}

struct Peer<'a> {
    name: &'static str,
    input: &'a HostChain,
    format: TextureFormat,
    settings: bc7::EncodeSettings,
    /// Those that are compared: alpha only where both the texture and the format have it.
    channels: usize,
    python: Mutex<Option<Python>>,
}

impl<'a> Peer<'a> {
    fn new(input: &'a HostChain, format: TextureFormat, quality: Quality) -> Self {
        let has_alpha =
            input.subresources().any(|part| part.data.chunks(4).any(|texel| texel[3] < 255));
        let (name, opaque, alpha) = match quality {
            Quality::Realtime => (
                "ISPC ultra fast",
                bc7::opaque_ultra_fast_settings(),
                bc7::alpha_ultra_fast_settings(),
            ),
            Quality::Best => ("ISPC slow", bc7::opaque_slow_settings(), bc7::alpha_slow_settings()),
            _ => ("ISPC basic", bc7::opaque_basic_settings(), bc7::alpha_basic_settings()),
        };
        let name = match format {
            Bc7RgbaUnorm => name,
            ASTC => "astcenc fastest",
            bc if bc.is_bcn() => "ISPC",
            _ => "etcpak",
        };
        let channels = if has_alpha && format != Bc1RgbaUnorm { 4 } else { 3 };
        Self {
            name,
            input,
            format,
            settings: if has_alpha { alpha } else { opaque },
            channels,
            python: Mutex::default(),
        }
    }

    fn encode(&self) -> Outcome<Vec<u8>> {
        let size = self.input.shape().size();
        let surface = RgbaSurface {
            data: self.input.level(0, 0)?,
            width: size.width,
            height: size.height,
            stride: 4 * size.width,
        };
        Ok(match self.format {
            Bc1RgbaUnorm => bc1::compress_blocks(&surface),
            Bc3RgbaUnorm => bc3::compress_blocks(&surface),
            Bc7RgbaUnorm => bc7::compress_blocks(&self.settings, &surface),
            _ => match &mut *self.python.lock().map_err(|error| error.to_string())? {
                Some(python) => python.run()?,
                none => {
                    // Both formats take one byte for each texel.
                    let bytes: usize = surface.data.len() / 4;
                    none.insert(Python::start(self.name, self.input, bytes)?).run()?
                }
            },
        })
    }

    /// Both sides' PSNR. Blocks far below the peer's are wrong, and are not timed.
    fn remark(&self, ours: &HostChain) -> Outcome<String> {
        let mut theirs = ours.clone();
        theirs.write_level(0, 0, &self.encode()?)?;
        let psnr = |blocks: &HostChain| crate::cases::psnr(blocks, self.input, self.channels);
        let [ours, theirs] = [psnr(ours)?, psnr(&theirs)?];
        if ours < theirs - 2.0 {
            return Err(format!("only {ours:.2} dB, against {theirs:.2}").into());
        }
        Ok(format!("{ours:.2} / {theirs:.2} dB"))
    }
}
