//! A custom material that imports mipchain's WGSL.

use bevy::asset::uuid_handle;
use bevy::image::ImageSampler;
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, TextureFormat};
use bevy::shader::ShaderRef;
use bevy_mipchain::MipchainMaterialPlugin;
use image::RgbaImage;

use crate::support::*;

const SHADER: Handle<Shader> = uuid_handle!("6f1d3c52-8a0e-4b57-9c41-2e7d5b90a3f8");

#[derive(Asset, AsBindGroup, Reflect, Clone)]
struct PixelArt {
    #[texture(0)]
    #[sampler(1)]
    art: Handle<Image>,
}

impl Material for PixelArt {
    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }
}

/// Draws `art` on a square of `side` pixels in the middle of the picture.
fn draw(imports: &str, color: &str, mut art: Image, side: f32) -> RgbaImage {
    let source = format!(
        "import bevy_pbr::render::forward_io::VertexOutput;
        {imports}
        @group(constants::MATERIAL_BIND_GROUP) @binding(0) var art: texture_2d<f32>;
        @group(constants::MATERIAL_BIND_GROUP) @binding(1) var art_sampler: sampler;
        @fragment fn fragment(mesh: VertexOutput) -> @location(0) vec4f {{ return {color}; }}"
    );
    let mut stage = unpipelined("", |app, plugins| {
        let tracking = MipchainMaterialPlugin::<PixelArt>::default();
        // With an anisotropic sampler, Mesa 22 blurs even a magnified texture.
        let plugin = plugin().with_anisotropy(1);
        app.add_plugins((plugins, plugin, MaterialPlugin::<PixelArt>::default(), tracking));
    });
    let shader = Shader::from_wesl(source, "shaders/pixel_art.wesl");
    stage.app.world_mut().resource_mut::<Assets<Shader>>().insert(&SHADER, shader).unwrap();
    art.sampler = ImageSampler::linear();
    let art = stage.add(art);
    let material = stage.add(PixelArt { art });
    let (square, _) = stage.add_square(default(), side);
    let mut square = stage.app.world_mut().entity_mut(square);
    square.remove::<MeshMaterial3d<StandardMaterial>>().insert(MeshMaterial3d(material));
    stage.picture()
}

const SHARP: [&str; 2] = [
    "import bevy_mipchain::sampling::{mipchain_sampler, mipchain_sharp_2d};",
    "mipchain_sharp_2d(art, art_sampler, mipchain_sampler(0.0), mesh.uv, 0.0)",
];

#[test]
fn pixel_art_has_flat_texels_and_smooth_edges() {
    let is_white = |x: u32, y: u32| (x + y / 2).is_multiple_of(2);
    let texel = |x, y| if is_white(x, y) { [255; 4] } else { [0, 0, 0, 255] };
    let picture = draw(SHARP[0], SHARP[1], image(8, TextureFormat::Rgba8UnormSrgb, texel), 100.0);
    save_picture(&picture, "pixel-art");
    // A texel is 12.5 pixels wide, so every other edge runs through the middle of a pixel.
    for (x, y) in (0..100).flat_map(|x| (0..100).map(move |y| (x, y))) {
        let halves =
            [4 * x + 1, 4 * x + 3].map(|quarters| is_white(quarters / 50, (4 * y + 1) / 50));
        let wanted = [0, 188, 255][usize::from(halves[0]) + usize::from(halves[1])];
        let found = picture[(206 + x, 94 + y)][0];
        assert!(found.abs_diff(wanted) <= 2, "{found} at {x}, {y}, not {wanted}");
    }
}

#[test]
fn pixel_art_that_is_drawn_small_uses_its_mips() {
    let picture = draw(SHARP[0], SHARP[1], lines([255; 4]), 27.0);
    assert!(has_middle_color(&picture, [QUARTER_LIGHT; 3]));
}

#[test]
fn blur_and_lighting_can_be_imported_too() {
    let imports =
        "import bevy_mipchain::{lighting::mipchain_level_linear, sampling::mipchain_blur_2d};";
    let color = "mipchain_blur_2d(art, art_sampler, mesh.uv, mipchain_level_linear(1.0, 9u))";
    assert!(has_middle_color(&draw(imports, color, lines([255; 4]), 256.0), [QUARTER_LIGHT; 3]));
}
