//! The GPU's block encoders, beside the CPU's.

use mipchain::wgpu::TextureFormat;
use mipchain::{Compression, HostChain, LoadOptions, MipTexture, Options, Quality, Shape};

use super::chains::{noise, positions};
use super::{Miss, Rig, Verdict};

/// Its error is the root mean square over the chain, and may be a decibel above the CPU's.
pub async fn run(rig: &Rig, format: TextureFormat) -> Verdict {
    let plain =
        mipchain::formats().find(|info| info.format == format).and_then(|info| info.decodes_to);
    let (input, options) =
        (noise(Shape::d2(24, 12)?, plain.unwrap_or(format))?, Options::default());
    let blocks = rig.generator.encode_chain(&rig.queue, &input, format, &options).await?;
    let on_cpu = input.convert_with(format, &options.clone().with_quality(Quality::Realtime))?;
    let [found, allowed] = [error(&blocks, &input)?, 1.12 * error(&on_cpu, &input)?];
    if found > allowed {
        return Err(Miss::Wrong(format!("{found:.2} codes of error, where {allowed:.2} would do")));
    }

    // Where blocks can be a texture and be read back, the same ones have to arrive there.
    if let Ok(texture) = MipTexture::new(&rig.device, input.shape(), format)
        && rig.adapter.get_info().backend != mipchain::wgpu::Backend::Gl
    {
        let source = MipTexture::upload(&rig.device, &rig.queue, &input)?;
        rig.submit(|encoder| rig.generator.encode_blocks(encoder, &source, &texture, &options))?;
        if rig.read_back(&texture).await? != blocks {
            return Err(Miss::Wrong("the blocks change on their way to the texture".into()));
        }
    }
    Ok(found)
}

/// Level 0 is decoded again by the device, which is how OpenGL can read it.
pub async fn loaded(rig: &Rig) -> Verdict {
    let input = noise(Shape::d2(24, 12)?.with_levels(1)?, TextureFormat::R8Unorm)?;
    let options = LoadOptions::data().with_compression(Compression::Auto);
    let texture = rig.generator.load(&rig.queue, &input, &options)?;
    let top = MipTexture::new(&rig.device, input.shape(), input.format())?;
    rig.submit(|encoder| {
        rig.generator.generate_from(encoder, texture.texture(), &top, &Options::data())
    })?;
    // Eight steps span a block's values, which are up to 153 codes apart.
    match error(&rig.read_back(&top).await?, &input)? {
        found @ ..8.0 => Ok(found),
        found => Err(Miss::Wrong(format!("{found:.2} codes of error, where 8 would do"))),
    }
}

fn error(blocks: &HostChain, input: &HostChain) -> mipchain::Result<f64> {
    let (decoded, mut squares) = (blocks.convert(input.format())?, Vec::<f64>::new());
    for level in 0..input.shape().level_count() {
        for position in positions(input.shape(), level)? {
            let (found, wanted) = (decoded.texel(level, position)?, input.texel(level, position)?);
            // BC1 is opaque.
            let channels = if blocks.format().block_copy_size(None) == Some(8) { 3 } else { 4 };
            squares.extend(
                (0..channels.min(input.format().components().into()))
                    .map(|c: usize| (found[c] - wanted[c]).powi(2)),
            );
        }
    }
    Ok(255.0 * (squares.iter().sum::<f64>() / squares.len() as f64).sqrt())
}
