//! Chains whose level 0 does not come from a plain upload.

use mipchain::wgpu::{self, TextureFormat, TextureUsages};
use mipchain::{Edge, HostChain, LoadOptions, MipTexture, Options, Shape, reference};

use super::chains::{judge, noise, positions, within};
use super::{Rig, Verdict};

/// Checks `Generator::load`. The loader may change the format, so the expected chain is built from
/// level 0 in the loaded format.
pub async fn loaded(rig: &Rig, format: TextureFormat) -> Verdict {
    let input = noise(Shape::d2(21, 12)?.with_levels(1)?, format)?;
    let options = LoadOptions::default().with_alpha(mipchain::Alpha::Independent);
    let texture = rig.generator.load(&rig.queue, &input, &options)?;
    let mut expected = input.convert(texture.format())?.with_full_chain()?;
    reference::generate(&mut expected, &Options::default())?;
    judge(&rig.read_back(&texture).await?, &expected, 2.0)
}

/// Checks loading with padding (dilation). The expected result is the device's own unpadded chain,
/// padded by the reference.
pub async fn padded(rig: &Rig, shape: Shape, format: TextureFormat, edge: Edge) -> Verdict {
    let mut input = noise(shape.with_levels(1)?, format)?;
    for position in positions(shape, 0)?.filter(|[x, y, z]| x + 2 * y + z > 8) {
        input.set_texel(0, position, [0.0; 4])?;
    }
    let options = LoadOptions::color().with_edge(edge);
    let mut expected = rig.read_back(&rig.generator.load(&rig.queue, &input, &options)?).await?;
    reference::pad(&mut expected, &Options::default().with_edge(edge))?;
    let actual =
        rig.read_back(&rig.generator.load(&rig.queue, &input, &options.with_padding())?).await?;
    within(&actual, &expected, 1.0)
}

pub async fn drawn(rig: &Rig, format: TextureFormat) -> Verdict {
    let shape = Shape::d2(21, 12)?;
    let texture =
        MipTexture::with_usage(&rig.device, shape, format, TextureUsages::RENDER_ATTACHMENT)?;
    let top = wgpu::TextureViewDescriptor { mip_level_count: Some(1), ..Default::default() };
    rig.submit(|encoder| {
        Rig::begin_drawing(encoder, &texture.texture().create_view(&top), wgpu::Color::RED);
        rig.generator.generate(encoder, &texture, &Options::default())
    })?;
    let mut expected = HostChain::new(shape, format)?;
    positions(shape, 0)?.try_for_each(|p| expected.set_texel(0, p, [1.0, 0.0, 0.0, 1.0]))?;
    reference::generate(&mut expected, &Options::default())?;
    judge(&rig.read_back(&texture).await?, &expected, 0.0)
}
