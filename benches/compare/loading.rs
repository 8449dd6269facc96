//! From a file's bytes to a full chain, beside the `image` crate and a blit loop.

use std::io::Cursor;

use mipchain::image::{self, ImageFormat};
use mipchain::wgpu::TextureFormat::Rgba8UnormSrgb;
use mipchain::wgpu::TextureUsages;
use mipchain::{LoadOptions, MipTexture, Options, Shape, reference};

use crate::Outcome;
use crate::blit::BlitLoop;
use crate::cases;
use crate::rig::Rig;
use crate::table::{Table, Times, race};

const SIDE: u32 = 2048;

pub fn run(rig: &Rig, table: &mut Table) -> Outcome {
    for (name, format, has_alpha) in [
        ("RGB PNG", ImageFormat::Png, false),
        ("RGBA PNG", ImageFormat::Png, true),
        ("JPEG", ImageFormat::Jpeg, false),
    ] {
        table.row("gpu-load", &format!("{SIDE}x{SIDE} {name}"), "image and a blit loop", || {
            against_image(rig, &file(format, has_alpha)?)
        })?;
    }
    Ok(())
}

fn file(format: ImageFormat, has_alpha: bool) -> Outcome<Vec<u8>> {
    let picture = cases::picture(&cases::input(Shape::d2(SIDE, SIDE)?, Rgba8UnormSrgb)?)?;
    let mut bytes = Cursor::new(Vec::new());
    if has_alpha { picture } else { picture.into_rgb8().into() }.write_to(&mut bytes, format)?;
    Ok(bytes.into_inner())
}

fn against_image(rig: &Rig, bytes: &[u8]) -> Outcome<(Times, String)> {
    let ours = || -> Outcome<MipTexture> {
        let texture = rig.generator.load(&rig.queue, bytes, &LoadOptions::color())?;
        rig.run(&|_| Ok(())).map(|()| texture)
    };
    let chain = ours()?.read_back_blocking(&rig.queue)?;
    if chain.level(0, 0)? != image::load_from_memory(bytes)?.into_rgba8().as_raw() {
        return Err("level 0 is not the file's".into());
    }
    let mut expected = chain.clone();
    reference::generate(&mut expected, &Options::color())?;
    cases::check_against(&chain, &expected, 4.0)?;

    let mut blits = BlitLoop::over(&rig.device, Rgba8UnormSrgb, Vec::new());
    let theirs = || -> Outcome {
        let picture = image::load_from_memory(bytes)?.into_rgba8();
        let (shape, usage) = (Shape::d2(SIDE, SIDE)?, TextureUsages::RENDER_ATTACHMENT);
        let texture = MipTexture::with_usage(&rig.device, shape, Rgba8UnormSrgb, usage)?;
        texture.write_level(&rig.queue, 0, 0, &picture)?;
        blits.textures = vec![texture];
        rig.run(&|encoder| {
            blits.encode(&rig.device, encoder);
            Ok(())
        })?;
        blits.textures.clear();
        Ok(())
    };
    Ok((race(|| ours().map(drop), theirs)?, String::new()))
}
