//! Draws a receding floor with no window, without the plugin and with it: `floor IMAGE OUT.png`.

mod stage;

use std::error::Error;
use std::path::Path;

use bevy::prelude::*;
use bevy_mipchain::MipchainPlugin;
use image::{RgbaImage, imageops};

use self::stage::Stage;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [texture, output] = &arguments[..] else { return Err("usage: floor IMAGE OUT.png".into()) };
    let texture = Path::new(texture).canonicalize()?;
    let (left, right) = (draw(&texture, None)?, draw(&texture, Some(MipchainPlugin::default()))?);

    let mut both = RgbaImage::new(2 * left.width(), left.height());
    imageops::replace(&mut both, &left, 0, 0);
    imageops::replace(&mut both, &right, left.width().into(), 0);
    both.save(output)?;
    println!("wrote {output}: no mips on the left, and the plugin's on the right");
    Ok(())
}

fn draw(path: &Path, plugin: Option<MipchainPlugin>) -> Result<RgbaImage, Box<dyn Error>> {
    let (folder, name) = path.parent().zip(path.file_name()).ok_or("that is no file")?;
    let mut stage = Stage::new(&folder.to_string_lossy(), plugin);
    let texture: Handle<Image> = stage.app.world().load_asset(name.to_string_lossy().into_owned());
    stage.add_floor(texture.clone(), 1.0);
    stage.wait_for(&texture)?;
    Ok(stage.picture())
}
