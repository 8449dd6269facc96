//! Sizes as flags give them.

use std::str::FromStr;

use mipchain::Shape;

#[derive(Clone, Copy, Debug)]
pub enum Resize {
    To([u32; 2]),
    NearestPowerOfTwo,
    MultipleOfFour,
    Percent(f64),
}

impl Resize {
    pub fn apply(self, size: [u32; 2]) -> [u32; 2] {
        match self {
            Self::To(size) => size,
            // Half way goes up, which loses nothing.
            Self::NearestPowerOfTwo => size.map(|side| {
                let above = side.next_power_of_two();
                if 4 * side >= 3 * above { above } else { above / 2 }
            }),
            Self::MultipleOfFour => size.map(|side| side.next_multiple_of(4)),
            Self::Percent(percent) => {
                size.map(|side| (f64::from(side) * percent / 100.0).round().max(1.0) as u32)
            }
        }
    }
}

impl FromStr for Resize {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().to_lowercase().as_str() {
            "pow2" => Ok(Self::NearestPowerOfTwo),
            "multiple-of-4" => Ok(Self::MultipleOfFour),
            share if share.ends_with('%') => {
                let number = share[..share.len() - 1].trim_end().parse().ok();
                let percent = number.filter(|&percent: &f64| percent > 0.0 && percent.is_finite());
                percent
                    .map(Self::Percent)
                    .ok_or("expected a percentage above 0, such as 50% or 12.5%".into())
            }
            _ => parse(text)
                .map(Self::To)
                .map_err(|error| format!("{error}; or a percentage, pow2 or multiple-of-4")),
        }
    }
}

pub fn side(text: &str) -> Result<u32, &'static str> {
    text.trim()
        .parse()
        .ok()
        .filter(|&side: &u32| side > 0)
        .ok_or("expected a whole number of texels above 0, such as 1024")
}

/// A width and a height, such as `256x128`.
pub fn parse(text: &str) -> Result<[u32; 2], String> {
    let side =
        |text: &str| text.trim().parse().ok().filter(|side| (1..=Shape::MAX_SIDE).contains(side));
    let sides = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or(format!(
        "expected a width and a height from 1 to {}, such as 256x128",
        Shape::MAX_SIDE
    ))
}
