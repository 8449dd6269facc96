//! Resizing, swizzling, and cutting pictures into layers and faces.

use mipchain::cpu::resize;
use mipchain::wgpu::TextureFormat as T;
use mipchain::{CubeFace, Edge, Filter, HostChain, Kind, Options, Shape, Swizzle};

use super::first_codes;
use crate::support::*;

const FILTERS: [Filter; 6] =
    [Filter::Box, Filter::Triangle, Filter::Kaiser, Filter::Lanczos3, Filter::Min, Filter::Max];

#[test]
fn resizing_to_half_is_the_references_next_level() {
    let mut cases = vec![
        (d2(21, 14), T::Rgba8UnormSrgb, Options::color().with_filter(Filter::Lanczos3)),
        (
            d2(21, 70),
            T::Rgba16Float,
            Options::default().with_filter(Filter::Kaiser).with_edge(Edge::Wrap),
        ),
        (d2(21, 14), T::Rg8Snorm, Options::normal_map()),
        (d2(21, 14), T::Bgra8Unorm, Options::cutout(0.6)),
        (Shape::cube(9).unwrap(), T::Rgba8Unorm, Options::default().with_filter(Filter::Lanczos3)),
    ];
    let array = Shape::d2_array(10, 7, 2).unwrap();
    cases.extend(FILTERS.map(|filter| {
        (array, T::R16Unorm, Options::default().with_filter(filter).with_edge(Edge::Mirror))
    }));
    for (shape, format, options) in cases {
        let (input, size) = (noise(shape, format, 1), shape.extent(1).unwrap());
        let (resized, expected) = (
            resize(&input, size.width, size.height, &options).unwrap(),
            reference(&input, &options),
        );
        for ((position, found), (_, wanted)) in texels(&resized, 0).zip(texels(&expected, 1)) {
            let is_near = |channel: usize| {
                (found[channel] - wanted[channel]).abs() <= 1.01 * code(format, 1.0)[channel]
            };
            assert!(
                (0..4).all(is_near),
                "{input}, {options:?}, {position:?}: {found:?} instead of {wanted:?}"
            );
        }
    }
}

#[test]
fn a_constant_stays_constant_at_any_size() {
    let input = painted(d2(13, 40), T::Rgba8UnormSrgb, |_| [0.2, 0.4, 0.6, 0.8]);
    for (filter, [width, height]) in FILTERS
        .into_iter()
        .flat_map(|filter| [[1, 1], [50, 3], [13, 41], [5, 130]].map(|size| (filter, size)))
    {
        let resized =
            resize(&input, width, height, &Options::default().with_filter(filter)).unwrap();
        assert_eq!(resized.shape(), d2(width, height).with_levels(1).unwrap());
        assert!(
            resized.level(0, 0).unwrap().chunks(4).all(|texel| texel == [51, 102, 153, 204]),
            "{filter:?}"
        );
    }
}

#[test]
fn enlarging_interpolates_by_the_filter() {
    let input = codes(d2(2, 1), T::R8Unorm, &[0, 200]);
    let row = |width, filter| {
        channel(&resize(&input, width, 1, &Options::default().with_filter(filter)).unwrap(), 0, 0)
    };
    assert_eq!(row(4, Filter::Box), [0, 0, 200, 200]);
    assert_eq!(row(3, Filter::Box), [0, 100, 200]);
    assert_eq!(row(4, Filter::Triangle), [0, 50, 150, 200]);
}

#[test]
fn impossible_sizes_are_refused() {
    let (flat, cube) =
        (noise(d2(4, 4), T::Rgba32Float, 1), noise(Shape::cube(4).unwrap(), T::R8Unorm, 1));
    assert_error!(resize(&flat, 0, 4, &Options::default()), ZeroSize);
    assert_error!(resize(&flat, 32_768, 32_768, &Options::default()), TooLarge, "4294967296");
    assert_error!(resize(&cube, 8, 4, &Options::default()), InvalidShape);
    assert_error!(flat.to_tiles(3, 4), Mismatch, "3x4", "4x4");
    assert_error!(flat.to_tiles(0, 4), ZeroSize);
    assert_error!(noise(d2(64, 64), T::R8Unorm, 1).to_tiles(1, 1), TooLarge, "4096", "2048");
    assert_error!(cube.to_tiles(2, 2), Mismatch, "2D");
    assert_error!(flat.to_cube(), Mismatch, "cross", "strip", "4x4");
}

#[test]
fn a_swizzle_moves_and_inverts_stored_values() {
    let swizzled = |chain: &HostChain, letters: &str, options: &Options| {
        chain.swizzle(letters.parse().unwrap(), options).unwrap()
    };
    let (data, color) =
        (Options::data(), painted(d2(2, 2), T::Bgra8UnormSrgb, |_| [0.2, 0.4, 0.6, 0.8]));
    assert_eq!(first_codes(&swizzled(&color, "aG01", &data), 0, 0), [204, 153, 0, 255]);
    assert!(swizzled(&color, "aG01", &data).is_srgb());
    let floats = painted(d2(2, 2), T::Rg16Float, |_| [0.5, 0.25, 0.0, 1.0]);
    let first = |chain: HostChain| (chain.format(), chain.texel(0, [0; 3]).unwrap());
    assert_eq!(first(swizzled(&floats, "rGba", &data)), (T::Rg16Float, [0.5, 0.75, 0.0, 1.0]));
    assert_eq!(
        first(swizzled(&floats, "rG1r", &Options::normal_map())),
        (T::Rgba16Float, [0.5, -0.25, 1.0, 0.5])
    );
    for text in ["rgb", "rgbaa", "xyzw", "rgbé", ""] {
        assert_error!(text.parse::<Swizzle>(), InvalidOptions, "four of");
    }
}

#[test]
fn tiles_never_bleed() {
    let number = |x: u32, y: u32| f64::from(y / 8 * 4 + x / 16) * 17.0 / 255.0;
    let atlas = painted(d2(64, 32), T::Rgba8Unorm, |[x, y, _]| [number(x, y); 4]);
    let layers = atlas.to_tiles(16, 8).unwrap().with_full_chain().unwrap();
    let chain =
        Engine::Cpu.generate(&layers, &Options::default().with_filter(Filter::Lanczos3)).unwrap();
    assert_eq!(chain.shape(), Shape::d2_array(16, 8, 16).unwrap());
    assert!(
        chain
            .subresources()
            .all(|part| part.data.iter().all(|&code| u32::from(code) == part.layer * 17))
    );

    let blocks = atlas.convert(T::Bc4RUnorm).unwrap();
    assert_eq!(
        blocks.to_tiles(16, 8).unwrap().level(0, 1).unwrap()[..32],
        blocks.level(0, 0).unwrap()[32..64]
    );
    assert_eq!(blocks.to_tiles(2, 2).unwrap().format(), T::R8Unorm);
}

/// Neighbours in a cross are neighbours on the cube, so a picture of directions must come out whole.
#[test]
fn crosses_and_strips_fold_into_the_same_cube() {
    let direction = |face: usize, x: u32, y: u32| {
        let [s, t] = [x, y].map(|at| (f64::from(at) - 1.5) / 2.0);
        let [x, y, z] = [
            [1.0, -t, -s],
            [-1.0, -t, s],
            [s, 1.0, t],
            [s, -1.0, -t],
            [s, -t, 1.0],
            [-s, -t, -1.0],
        ][face];
        [x, y, z, 1.0]
    };
    let cube = painted(Shape::cube(4).unwrap(), T::Rgba16Float, |[x, y, face]| {
        direction(face as usize, x, y)
    })
    .with_levels(1)
    .unwrap();
    for (rows, hangs) in [
        (&[".2..", "1405", ".3.."][..], false),
        (&[".2.", "140", ".3.", ".5."], true),
        (&["012345"], false),
        (&["0", "1", "2", "3", "4", "5"], false),
    ] {
        let net = painted(
            d2(4 * rows[0].len() as u32, 4 * rows.len() as u32),
            T::Rgba16Float,
            |[x, y, _]| match rows[y as usize / 4].as_bytes()[x as usize / 4] {
                b'.' => [0.0; 4],
                b'5' if hangs => direction(5, 3 - x % 4, 3 - y % 4),
                face => direction(usize::from(face - b'0'), x % 4, y % 4),
            },
        );
        assert_eq!(net.to_cube().unwrap(), cube, "{rows:?}");
        assert_eq!(net.to_cube().unwrap().shape().kind(), Kind::Cube);
    }
}

#[test]
fn faces_are_known_by_their_names() {
    for names in [
        "px nx py ny pz nz",
        "sky_PosX sky_NegX sky_PosY sky_NegY sky_PosZ sky_NegZ",
        "duskRight duskLeft duskTop duskBottom duskFront duskBack",
        "a-pos-x a-neg-x a-pos-y a-neg-y a-pos-z a-neg-z",
        "top+x top-x top+y top-y top+z top-z",
        "right_2k left_2k up_2k down_2k front_2k back_2k",
    ] {
        let faces =
            names.split(' ').map(|name| CubeFace::from_path(format!("left/{name}.png")).unwrap());
        assert!(faces.eq(CubeFace::ALL), "{names}");
    }
    assert_eq!(CubeFace::from_path("3.png"), None);
}
