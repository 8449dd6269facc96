//! What a TIFF image's samples mean, and their conversion to RGBA texels.

use tiff::tags::Tag;
use wgpu::TextureFormat;

use super::directory::Tags;
use super::layout::{Layout, Number, YCBCR};
use super::{SAVE_AS_RGB, refusal};
use crate::host::color_space::{ColorSpace, Curve, Primaries};
use crate::io::image::cmyk::Inks;
use crate::io::image::color_info::{Alpha, ColorInfo, Declared};
use crate::{Note, Result};

/// The photometric interpretation of a transparency mask.
const MASK: u16 = 4;

const WHITE_POINT: Tag = Tag::Unknown(318);
const PRIMARY_CHROMATICITIES: Tag = Tag::Unknown(319);
const INK_SET: Tag = Tag::Unknown(332);
const YCBCR_COEFFICIENTS: Tag = Tag::Unknown(529);
const REFERENCE_BLACK_WHITE: Tag = Tag::Unknown(532);

pub(super) struct ColorModel {
    pub format: TextureFormat,
    /// The samples of a pixel that are read: those of its colour, and then any alpha.
    pub channels: Vec<usize>,
    /// The value that marks a pixel which was not measured, from GDAL's tag.
    pub no_data: Option<f32>,
    colors: Colors,
    /// The stored value that means 1. Signed integers and floats keep their values, as heights.
    full_scale: f32,
    is_premultiplied: bool,
}

enum Colors {
    Grey {
        white_is_zero: bool,
    },
    Rgb,
    Palette(Vec<[f32; 3]>),
    Cmyk(Inks),
    /// The weights of red, green and blue in luma; and for each of Y, Cb and Cr, the stored value
    /// that means 0 and the distance from there to 1.
    YCbCr {
        weights: [f32; 3],
        ranges: [[f32; 2]; 3],
    },
}

impl Colors {
    fn sample_count(&self) -> usize {
        match self {
            Self::Grey { .. } | Self::Palette(_) => 1,
            Self::Rgb | Self::YCbCr { .. } => 3,
            Self::Cmyk(_) => 4,
        }
    }
}

impl ColorModel {
    /// Also returns what the texels will mean, and notes on what they leave out.
    pub fn read(tags: &mut Tags<'_, '_>, layout: &Layout) -> Result<(Self, ColorInfo, Vec<Note>)> {
        let is_unsigned: bool = layout.number == Number::Unsigned;
        let full_scale: f32 =
            if is_unsigned { (2_f64.powi(layout.bits as i32) - 1.0) as f32 } else { 1.0 };
        let (profile, mut notes) =
            (tags.bytes(Tag::IccProfile).unwrap_or(Some(Vec::new())), Vec::new());
        let colors: Colors = match layout.photometric {
            // Only unsigned integers have a range to invert.
            0 | 1 | MASK => Colors::Grey { white_is_zero: layout.photometric == 0 && is_unsigned },
            2 => Colors::Rgb,
            3 if is_unsigned && layout.bits <= 16 => Colors::Palette(palette(tags, layout.bits)?),
            5 if layout.samples_per_pixel < 4 || tags.number(INK_SET)? == Some(2_u16) => {
                return Err(refusal(
                    "inks other than cyan, magenta, yellow and black",
                    SAVE_AS_RGB,
                ));
            }
            5 if layout.number != Number::Signed => {
                let (inks, note) = Inks::new(profile.as_deref(), tags.context());
                notes.extend(note);
                Colors::Cmyk(inks)
            }
            YCBCR if is_unsigned => ycbcr(tags, layout, full_scale),
            3 | 5 | YCBCR => {
                return Err(refusal(
                    "signed or float numbers in a palette, CMYK or YCbCr",
                    SAVE_AS_RGB,
                ));
            }
            8..=10 => return Err(refusal("Lab colours", SAVE_AS_RGB)),
            other => {
                return Err(refusal(format!("photometric interpretation {other}"), SAVE_AS_RGB));
            }
        };
        let count: usize = colors.sample_count();
        let extra: usize = (layout.samples_per_pixel.checked_sub(count))
            .ok_or_else(|| tags.invalid(Tag::SamplesPerPixel))?;
        let (alpha_index, alpha) = find_alpha(&tags.numbers(Tag::ExtraSamples)?, extra);
        notes.extend((extra > 1).then(|| Note::OtherChannels(extra as u32 - 1)));

        let no_data: Option<f32> = (tags.text(Tag::GdalNodata))
            .and_then(|text| text.trim().parse::<f64>().ok())
            .map(|value| {
                if (layout.number, layout.bits) == (Number::Float, 16) {
                    half::f16::from_f64(value).into()
                } else {
                    value as f32
                }
            });
        notes.extend(no_data.is_some().then_some(Note::NoData));
        let format: TextureFormat = match layout.bits {
            _ if matches!(colors, Colors::Palette(_)) => TextureFormat::Rgba8UnormSrgb,
            ..=8 if is_unsigned => TextureFormat::Rgba8UnormSrgb,
            ..=16 if is_unsigned => TextureFormat::Rgba16Unorm,
            _ if matches!(colors, Colors::Cmyk(_)) => TextureFormat::Rgba16Unorm,
            _ => TextureFormat::Rgba32Float,
        };

        let is_deep_color: bool = format == TextureFormat::Rgba16Unorm && count > 1;
        let info: ColorInfo = match colors {
            // The inks are converted to sRGB, with straight alpha.
            Colors::Cmyk(_) => {
                let alpha: Alpha =
                    if alpha == Alpha::Premultiplied { Alpha::Straight } else { alpha };
                ColorInfo { is_srgb: Some(true), alpha, ..ColorInfo::default() }
            }
            _ => ColorInfo { alpha, ..ColorInfo::new(declared(tags, profile), is_deep_color) },
        };
        let channels: Vec<usize> =
            (0..count).chain(alpha_index.map(|index| count + index)).collect();
        let is_premultiplied: bool = alpha == Alpha::Premultiplied;
        Ok((Self { format, channels, no_data, colors, full_scale, is_premultiplied }, info, notes))
    }

    #[cfg(feature = "virtual-texture")]
    pub fn is_grey(&self) -> bool {
        matches!(self.colors, Colors::Grey { .. })
    }

    pub fn has_alpha(&self) -> bool {
        self.channels.len() > self.colors.sample_count()
    }

    /// Converts one row. `samples` has the stored numbers of each of [`Self::channels`], and `rgba`
    /// receives the values of red, green, blue and alpha.
    pub fn to_rgba(&self, samples: &[Vec<f32>], rgba: &mut [Vec<f32>; 4]) {
        let (colors, alphas) = samples.split_at(self.colors.sample_count());
        let scale: f32 = self.full_scale;
        let normalize = |from: &[f32], to: &mut [f32]| {
            to.iter_mut().zip(from).for_each(|(to, from)| *to = from / scale);
        };
        let [rgb @ .., alpha] = rgba;
        match alphas.first() {
            Some(stored) => normalize(stored, alpha),
            None => alpha.fill(1.0),
        }
        let mut set_each = |color: &dyn Fn(usize) -> [f32; 3]| {
            let [reds, greens, blues] = &mut *rgb;
            for (x, ((red, green), blue)) in reds.iter_mut().zip(greens).zip(blues).enumerate() {
                [*red, *green, *blue] = color(x);
            }
        };
        match &self.colors {
            Colors::Grey { white_is_zero: false } => {
                rgb.iter_mut().for_each(|to| normalize(&colors[0], to))
            }
            Colors::Grey { white_is_zero: true } => set_each(&|x| [1.0 - colors[0][x] / scale; 3]),
            Colors::Rgb => {
                colors.iter().zip(rgb.iter_mut()).for_each(|(from, to)| normalize(from, to))
            }
            Colors::Palette(palette) => {
                set_each(&|x| palette.get(colors[0][x] as usize).copied().unwrap_or_default())
            }
            Colors::Cmyk(inks) => {
                let amounts = |x: usize| {
                    let full: f32 = if self.is_premultiplied && alpha[x] > 0.0 {
                        scale * alpha[x]
                    } else {
                        scale
                    };
                    [0, 1, 2, 3].map(|ink: usize| (colors[ink][x] / full).clamp(0.0, 1.0))
                };
                let converted: Vec<[f32; 3]> =
                    inks.to_rgb(&(0..alpha.len()).map(amounts).collect::<Vec<_>>());
                set_each(&|x| converted[x]);
            }
            &Colors::YCbCr { weights: [for_red, for_green, for_blue], ranges } => set_each(&|x| {
                let [luma, cb, cr] =
                    [0, 1, 2].map(|c: usize| (colors[c][x] - ranges[c][0]) / ranges[c][1]);
                let (red, blue) =
                    (luma + cr * (2.0 - 2.0 * for_red), luma + cb * (2.0 - 2.0 * for_blue));
                [red, (luma - for_red * red - for_blue * blue) / for_green, blue]
            }),
        }
        if let Some(no_data) = self.no_data {
            self.mark_missing(no_data, colors, rgba);
        }
    }

    /// Makes each pixel that has no measured channel transparent, which keeps it out of the mip
    /// levels. Floats also become NaN.
    fn mark_missing(&self, no_data: f32, colors: &[Vec<f32>], rgba: &mut [Vec<f32>; 4]) {
        // The tag is text, and often gives the lowest float with too few digits.
        let is_extreme = |value: f32| value.abs() > 3.4e38 && value.signum() == no_data.signum();
        let is_missing = |value: f32| {
            value == no_data || value.is_nan() || is_extreme(value) && is_extreme(no_data)
        };
        for x in (0..rgba[3].len()).filter(|&x| colors.iter().all(|channel| is_missing(channel[x])))
        {
            rgba[3][x] = 0.0;
            if self.format == TextureFormat::Rgba32Float {
                rgba[..3].iter_mut().for_each(|channel| channel[x] = f32::NAN);
            }
        }
    }
}

/// Returns which of a pixel's `count` extra samples is loaded as alpha, and what it means. `kinds`
/// is the `ExtraSamples` tag, which some writers leave out.
fn find_alpha(kinds: &[u16], count: usize) -> (Option<usize>, Alpha) {
    match kinds.iter().take(count).position(|kind| matches!(kind, 1 | 2)) {
        Some(index) if kinds[index] == 1 => (Some(index), Alpha::Premultiplied),
        Some(index) => (Some(index), Alpha::Straight),
        None if count == 0 => (None, Alpha::Straight),
        None => (Some(0), if kinds.is_empty() { Alpha::Straight } else { Alpha::Custom }),
    }
}

fn palette(tags: &mut Tags<'_, '_>, bits: usize) -> Result<Vec<[f32; 3]>> {
    let (values, count): (Vec<u16>, usize) = (tags.numbers(Tag::ColorMap)?, 1 << bits);
    if values.len() < 3 * count {
        return Err(tags.invalid(Tag::ColorMap));
    }
    // Entries have 16 bits, but some writers store 8. libtiff tells them apart in the same way.
    let shift: u32 = if values.iter().all(|&value| value < 256) { 0 } else { 8 };
    let entry = |index: usize| {
        [0, 1, 2].map(|c: usize| f32::from(values[c * count + index] >> shift) / 255.0)
    };
    Ok((0..count).map(entry).collect())
}

fn ycbcr(tags: &mut Tags<'_, '_>, layout: &Layout, full_scale: f32) -> Colors {
    let (bt601, middle): ([f64; 3], f32) = ([0.299, 0.587, 0.114], (full_scale + 1.0) / 2.0);
    let mut ranges: [[f32; 2]; 3] = [[0.0, full_scale], [middle, full_scale], [middle, full_scale]];
    // JPEG always uses BT.601 at full range, whatever the tags say.
    if layout.compression.is_jpeg() {
        return Colors::YCbCr { weights: bt601.map(|weight| weight as f32), ranges };
    }
    let given: [f64; 6] = tags.fractions(REFERENCE_BLACK_WHITE).unwrap_or_default();
    for (channel, &[black, white]) in given.as_chunks().0.iter().enumerate() {
        // Chroma's reference white is 127/255 of the way to 1.
        let reach: f32 = if channel == 0 { 1.0 } else { (middle - 1.0) / full_scale };
        if white > black {
            ranges[channel] = [black as f32, (white - black) as f32 / reach];
        }
    }
    let weights: [f64; 3] = tags.fractions(YCBCR_COEFFICIENTS).unwrap_or(bt601);
    Colors::YCbCr { weights: weights.map(|weight| weight as f32), ranges }
}

/// Returns the colour space of the ICC profile, or else of the chromaticity tags.
fn declared(tags: &mut Tags<'_, '_>, profile: Option<Vec<u8>>) -> Declared {
    let mut of_tags = || {
        let [rx, ry, gx, gy, bx, by] = tags.fractions(PRIMARY_CHROMATICITIES)?;
        let primaries: Primaries = [[rx, ry], [gx, gy], [bx, by], tags.fractions(WHITE_POINT)?];
        ColorSpace::new(primaries, Curve::Undeclared)
    };
    profile.map_or_else(|| Declared::or_nothing(of_tags()), |profile| Declared::from_icc(&profile))
}
