//! Taking one input file as the flags say.

use std::path::Path;

use mipchain::wgpu::TextureFormat;
use mipchain::{HostChain, Intent, Interpreted, Note, Options, Result, Swizzle, io};

use super::flags::Flags;
use crate::values::{Coverage, format_info, is_encoded, needs_ktx2};

/// One file, as the flags say to take it.
pub struct Input {
    pub chain: HostChain,
    pub options: Options,
    pub notes: Vec<Note>,
    /// What moves the channels of the finished levels.
    pub packing: Option<Swizzle>,
    /// Why the output loses the file's compression, if it does so unasked.
    pub unwritten: Option<String>,
    /// What to write: the flag's format, or else the file's own if that still has every channel.
    pub format: TextureFormat,
}

impl Input {
    pub fn new(chain: HostChain, flags: &Flags, output: &Path) -> Result<Self> {
        let mut chain = if flags.keep_mips { chain } else { chain.with_levels(1)? };
        if flags.srgb {
            // Floats are refused, rather than taken as linear colour.
            chain = chain.assume_srgb()?;
        }
        let stored = chain.format();
        let Interpreted { chain, mut options, notes, packing, .. } =
            chain.interpret(&for_output(flags.intent(), output))?;
        options = options.with_edge(flags.edge.into()).with_quality(flags.quality.into());
        if let Some(cutoff) = flags.keep_coverage {
            options = match flags.coverage {
                Coverage::Drawn => options.with_drawn_coverage(cutoff),
                Coverage::Texels => options.with_coverage(cutoff),
            };
        }
        let is_ktx2 = io::Container::from_path(output) == Some(io::Container::Ktx2);
        let is_lost =
            needs_ktx2(stored) && !(is_ktx2 && (is_encoded(stored) || only_copies(&chain, flags)));
        let own = match chain.format() {
            now if is_lost => format_info(now).decodes_to.unwrap_or(now),
            now if !stored.is_compressed() || now.components() > stored.components() => now,
            _ if chain.is_srgb() => stored.add_srgb_suffix(),
            _ => stored.remove_srgb_suffix(),
        };
        let unwritten = chain
            .transcoded_from()
            .or(is_lost.then(|| format_info(stored).name))
            .filter(|_| flags.format.is_none())
            .map(|name| {
                let place = if is_lost && is_encoded(stored) { " outside KTX2" } else { "" };
                format!("mipchain does not encode {name}{place}")
            });
        Ok(Self {
            chain,
            options,
            notes,
            packing,
            unwritten,
            format: flags.format.map_or(own, |info| info.format),
        })
    }
}

/// Authored levels that would be kept only to be dropped are not read. But roughness is widened from
/// level 0, and from a later one it would be widened twice.
pub fn read(path: &Path, flags: &Flags) -> Result<HostChain> {
    let needs_top = flags.stack().is_some() || flags.roughness_from.is_some();
    if !flags.keep_mips || flags.max_size.is_none() || needs_top {
        return io::load(path);
    }
    let limits = io::Limits::default();
    let (stored, _) = io::inspect(path, &limits)?;
    io::load_levels(path, flags.first_level(stored).min(stored.level_count() - 1).., &limits)
}

/// DDS records no orientation, range or swizzle, so they are applied before anything is encoded.
pub fn for_output(intent: Intent, output: &Path) -> Intent {
    match io::Container::from_path(output) {
        Some(io::Container::Dds) => intent.with_upright_texels().with_keys_applied(),
        _ => intent,
    }
}

/// Whether the output takes the chain's blocks as they are, so that none has to be encoded.
fn only_copies(chain: &HostChain, flags: &Flags) -> bool {
    let has = chain.shape().level_count();
    let is_reshaped = flags.resize.is_some() || flags.tiles.is_some() || flags.stack().is_some();
    chain.format().is_compressed()
        && flags.levels_to_build(chain.shape()).is_ok_and(|levels| levels <= has)
        && !is_reshaped
        && !flags.pad
        && flags.roughness_from.is_none()
}
