//! What reaches the screen.

use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use image::RgbaImage;

use crate::support::*;

fn checkers(side: u32, light: [u8; 4]) -> Image {
    let texel = |x: u32, y: u32| {
        if (x * 8 / side + y * 8 / side).is_multiple_of(2) { light } else { [0, 0, 0, 255] }
    };
    image(side, TextureFormat::Rgba8UnormSrgb, texel)
}

/// The least and greatest code of one channel in some rows.
fn extremes(picture: &RgbaImage, rows: std::ops::Range<u32>, channel: usize) -> (u8, u8) {
    let codes =
        || rows.clone().flat_map(|y| (0..picture.width()).map(move |x| picture[(x, y)][channel]));
    (codes().min().unwrap(), codes().max().unwrap())
}

fn far(picture: &RgbaImage, channel: usize) -> (u8, u8) {
    extremes(picture, 34..50, channel)
}

/// Half of white in linear light is code 187.5.
fn is_half_lit(extremes: (u8, u8)) -> bool {
    matches!(extremes, (186..=189, 186..=189))
}

#[test]
fn a_receding_floor_fades_to_its_mean_and_follows_every_change() {
    let mut stage = with_plugin();
    let texture = stage.add(checkers(256, [255; 4]));
    stage.add_floor(texture.clone(), 1.0);
    let smooth = stage.picture();

    let mut plain = Stage::new("", None);
    let same = plain.add(checkers(256, [255; 4]));
    plain.add_floor(same, 1.0);
    let aliased = plain.picture();

    assert_eq!(far(&aliased, 0), (0, 255));
    assert!(is_half_lit(far(&smooth, 0)), "{:?}", far(&smooth, 0));
    assert_eq!(extremes(&smooth, 270..288, 0), (0, 255));

    stage.change(&texture, |image| *image = checkers(256, [0, 255, 0, 255]));
    let green = stage.picture();
    assert!(far(&green, 0) == (0, 0) && is_half_lit(far(&green, 1)));

    stage.change(&texture, |image| *image = checkers(128, [0, 0, 255, 255]));
    let resized = stage.picture();
    assert!(far(&resized, 1) == (0, 0) && is_half_lit(far(&resized, 2)));

    stage.change(&texture, |image| *image = checkers(256, [255; 4]));
    stage.choices().opt_out(&texture);
    assert!(stage.picture() == aliased);
    stage.choices().reset(&texture);
    assert!(stage.picture() == smooth);
    stage.choices().opt_out(&texture);
    assert!(stage.picture() == aliased);
}
