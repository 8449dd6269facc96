//! Writing DDS.

use std::io::Write;

use dds::header::{
    Caps, Caps2, DdsFlags, FourCC, MiscFlags, PixelFormatFlags, RawDx10Header, RawHeader,
    RawPixelFormat,
};

use super::{ALPHA_PREMULTIPLIED, TEXTURE_2D, TEXTURE_3D};
use crate::io::unsupported;
use crate::{HostChain, Kind, Result};

pub(crate) fn write(writer: &mut dyn Write, chain: &HostChain) -> Result<()> {
    let (shape, flipped) = (chain.shape(), chain.flipped_axes());
    if flipped.contains(&true) && (chain.format.is_compressed() || shape.kind().is_cube()) {
        return Err(unsupported(
            "DDS records no orientation, and turning flipped blocks or cube faces round",
        ));
    }
    if chain.is_srgb() && !chain.format.is_srgb() {
        log::warn!("DDS cannot record that these {} texels are sRGB", chain.format.name);
    }
    writer.write_all(b"DDS ")?;
    let mut header = header(chain);
    use_legacy_form(&mut header, chain);
    header.write(&mut &mut *writer)?;
    for layer in 0..shape.layer_count() {
        for level in 0..shape.level_count() {
            let data = chain.level(level, layer)?;
            if flipped.contains(&true) {
                write_upright(writer, data, shape.layer_dims(level), flipped)?;
            } else {
                writer.write_all(data)?;
            }
        }
    }
    Ok(())
}

/// OpenImageIO, among others, reads these two formats only by their masks.
fn use_legacy_form(header: &mut RawHeader, chain: &HostChain) {
    let needs_dx10 =
        |dx10: &RawDx10Header| dx10.array_size > 1 || dx10.resource_dimension == TEXTURE_3D;
    if header.dx10.as_ref().is_some_and(needs_dx10) || chain.is_premultiplied() {
        return;
    }
    let (flags, rgb_bit_count, r_bit_mask, g_bit_mask) = match chain.format() {
        wgpu::TextureFormat::R8Unorm => (PixelFormatFlags::LUMINANCE, 8, 0xff, 0),
        wgpu::TextureFormat::Rg16Unorm => (PixelFormatFlags::RGB, 32, 0xffff, 0xffff_0000),
        _ => return,
    };
    header.pixel_format = RawPixelFormat {
        flags,
        four_cc: FourCC(0),
        rgb_bit_count,
        r_bit_mask,
        g_bit_mask,
        ..header.pixel_format
    };
    header.dx10 = None;
}

/// DDS texels always run right, down and in.
fn write_upright(
    writer: &mut dyn Write,
    data: &[u8],
    size: [u32; 3],
    flipped: [bool; 3],
) -> Result<()> {
    let size = size.map(|side| side as usize);
    let texel = data.len() / size.iter().product::<usize>();
    let along = |axis: usize| {
        (0..size[axis]).map(move |i| if flipped[axis] { size[axis] - 1 - i } else { i })
    };
    for row in along(2).flat_map(|z| along(1).map(move |y| z * size[1] + y)) {
        along(0)
            .try_for_each(|x| writer.write_all(&data[(row * size[0] + x) * texel..][..texel]))?;
    }
    Ok(())
}

fn header(chain: &HostChain) -> RawHeader {
    let (shape, format) = (chain.shape(), chain.format);
    let [width, height, depth] = shape.layer_dims(0);
    let (volume, cube) = (shape.kind() == Kind::D3, shape.kind().is_cube());
    let mut flags = DdsFlags::CAPS
        | DdsFlags::WIDTH
        | DdsFlags::HEIGHT
        | DdsFlags::PIXEL_FORMAT
        | DdsFlags::MIPMAP_COUNT;
    flags |= if format.is_compressed() { DdsFlags::LINEAR_SIZE } else { DdsFlags::PITCH };
    flags.set(DdsFlags::DEPTH, volume);
    let mut caps = Caps::TEXTURE;
    caps.set(Caps::MIPMAP, shape.level_count() > 1);
    caps.set(Caps::COMPLEX, shape.level_count() > 1 || volume || cube);
    let mut caps2 = Caps2::empty();
    caps2.set(Caps2::CUBE_MAP | Caps2::CUBE_MAP_ALL_FACES, cube);
    caps2.set(Caps2::VOLUME, volume);
    RawHeader {
        size: 124,
        flags,
        height,
        width,
        pitch_or_linear_size: format.bytes([
            width,
            if format.is_compressed() { height } else { 1 },
            1,
        ]) as u32,
        depth,
        mipmap_count: shape.level_count(),
        reserved1: [0; 11],
        pixel_format: RawPixelFormat {
            size: 32,
            flags: PixelFormatFlags::FOURCC,
            four_cc: FourCC::DX10,
            rgb_bit_count: 0,
            r_bit_mask: 0,
            g_bit_mask: 0,
            b_bit_mask: 0,
            a_bit_mask: 0,
        },
        caps,
        caps2,
        caps3: 0,
        caps4: 0,
        reserved2: 0,
        dx10: Some(RawDx10Header {
            dxgi_format: format.dxgi,
            resource_dimension: if volume { TEXTURE_3D } else { TEXTURE_2D },
            misc_flag: if cube { MiscFlags::TEXTURE_CUBE } else { MiscFlags::empty() },
            array_size: shape.layer_count() / if cube { 6 } else { 1 },
            misc_flags2: if chain.is_premultiplied() { ALPHA_PREMULTIPLIED } else { 0 },
        }),
    }
}
