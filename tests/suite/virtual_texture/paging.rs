//! What a virtual texture reads, uploads and evicts, and what it shows meanwhile.

use std::collections::HashSet;
use std::io::ErrorKind;

use super::*;

const SIZE: [u32; 2] = [70_001, 40_000];

fn place(tile: Tile) -> [u32; 3] {
    [tile.level, tile.x, tile.y]
}

#[test]
fn it_draws_at_once_and_sharpens_from_coarse_to_fine_within_the_upload_limit() {
    each_gpu(|gpu| {
        let (noise, view) = (Noise::new(SIZE, [128; 2]), View::new([33_000.0, 21_000.0], 1.0));
        let mut texture = open(gpu, noise.source(), &options(60).with_upload_bytes(3 * PAGE_BYTES));
        assert!(noise.take_reads().iter().all(|tile| tile.level >= 10));
        assert!(noise.steps_off(gpu, &texture, view, 10.0) <= 2.0);

        view.request(&mut texture);
        let painter = view.painter(
            gpu,
            &texture,
            "vec4f(sample.r, mipchain_virtual_shown_lod() / 255.0, 0, 1)",
            T::Rgba8Unorm,
        );
        let (mut levels, mut frames) = (vec![10; (SCREEN[0] * SCREEN[1]) as usize], 0);
        while !texture.is_idle() {
            assert!(step(gpu, &mut texture).uploaded_bytes <= 3 * PAGE_BYTES);
            // Each pixel shows some level of the picture, and never a coarser one than before.
            let picture = painter.picture(gpu);
            for ((pixel, [red, level, ..]), before) in texels(&picture, 0).zip(&mut levels) {
                let level = (level * 255.0).round();
                assert!((red - noise.sample(view.texel_at(pixel), level)[0]).abs() < 2.5 / 255.0);
                assert!(level as u8 <= std::mem::replace(before, level as u8));
            }
            frames += 1;
        }
        assert!(frames > 4 && levels.iter().all(|&level| level == 0));
        let reads = noise.take_reads();
        assert!(reads.is_sorted_by_key(|tile| std::cmp::Reverse(tile.level)));
        assert_eq!(reads.len(), reads.iter().collect::<HashSet<_>>().len());
    });
}

#[test]
fn a_cache_that_is_too_small_makes_the_whole_view_coarser_and_does_not_thrash() {
    each_gpu(|gpu| {
        let (noise, view) = (Noise::new([4096; 2], [256; 2]), View::new([1000.0, 1000.0], 1.5));
        let mut texture = open(gpu, noise.source(), &options(24));
        // A second view takes most of the cache.
        view.request(&mut texture);
        texture.request([0.0; 2], [1500.0, 900.0], 1.0).unwrap();
        settle(gpu, &mut texture);
        let stats = texture.memory_stats();
        assert!(stats.mip_bias >= 2.0 && stats.peak_bytes <= stats.budget_bytes, "{stats:?}");
        assert!(noise.steps_off(gpu, &texture, view, stats.mip_bias.into()) <= 2.0);
        noise.take_reads();
        assert!((0..100).all(|_| step(gpu, &mut texture).uploaded_bytes == 0));
        assert!(noise.take_reads().is_empty());

        let alone = View::new([520.0, 520.0], 1.2);
        alone.request(&mut texture);
        settle(gpu, &mut texture);
        assert!(noise.steps_off(gpu, &texture, alone, 0.0) <= 2.0);
    });
}

/// These are the sizes in the manual, at the scale that needs the most pages.
#[test]
fn the_advised_caches_hold_their_views() {
    each_gpu_of(Tier::Default, |gpu| {
        for (view, mebibytes) in [
            ([1280.0, 720.0], 32),
            ([1920.0, 1080.0], 64),
            ([2560.0, 1440.0], 128),
            ([3840.0, 2160.0], 256),
        ] {
            let options = VirtualOptions::new(mebibytes << 20).with_threads(0);
            let mut texture = open(gpu, Noise::new([1 << 20; 2], [128; 2]).source(), &options);
            for corner in [524_287.0, 523_000.0, 100_095.0] {
                texture.request([corner; 2], view.map(|side| side / 0.501), 0.501).unwrap();
                texture.update(&gpu.queue);
                assert_eq!(texture.memory_stats().mip_bias, 0.0, "{view:?}");
            }
        }
    });
}

#[test]
fn a_long_flight_on_threads_reuses_the_cache_and_ends_exact() {
    each_gpu_of(Tier::Default, |gpu| {
        let noise = Noise::new([1 << 20, 600_001], [256; 2]);
        let mut texture = open(gpu, noise.source(), &options(64).with_threads(3));
        let mut view = View::new([0.0; 2], 1.0);
        for frame in 0..40 {
            view = View::new(
                [f64::from(frame) * 25_000.0, f64::from(frame % 7) * 80_000.0],
                1.0 + f64::from(frame % 3) * 0.7,
            );
            view.request(&mut texture);
            texture.update(&gpu.queue);
            while frame % 13 == 0 && !texture.is_idle() {
                texture.update(&gpu.queue);
                std::thread::sleep(std::time::Duration::from_millis(2));
            }
        }
        assert!(noise.steps_off(gpu, &texture, view, 0.0) <= 2.0);
    });
}

#[test]
fn an_update_does_not_wait_for_a_source_that_blocks() {
    each_gpu_of(Tier::Default, |gpu| {
        let (noise, (release, gate)) =
            (Noise::new(SIZE, [256; 2]), std::sync::mpsc::channel::<()>());
        let mut texture = open(gpu, noise.source(), &options(60).with_threads(2));
        noise.set_trouble(move |_| gate.recv().or(Ok(())));
        View::new([5000.0; 2], 1.0).request(&mut texture);
        assert!(
            (0..50).all(|_| texture.update(&gpu.queue).uploaded_bytes == 0) && !texture.is_idle()
        );
        drop((texture, release));
    });
}

#[test]
fn a_damaged_tile_is_reported_once_and_only_its_own_area_shows_its_parent() {
    each_gpu(|gpu| {
        // The damaged tile is four pages, and the view has its top left corner in the middle.
        let (noise, view) = (Noise::new(SIZE, [256; 2]), View::new([1200.0, 720.0], 1.0));
        let mut texture = open(gpu, noise.source(), &options(80));
        noise.set_trouble(|tile| {
            if place(tile) == [0, 5, 3] {
                Err(std::io::Error::from(ErrorKind::NotFound).into())
            } else {
                Ok(())
            }
        });
        let mut failed = Vec::new();
        for view in [View::new([1400.0, 900.0], 1.0), view] {
            view.request(&mut texture);
            failed.extend(settle(gpu, &mut texture));
        }
        assert!(
            matches!(&failed[..], [(tile, Error::Io(_))] if place(*tile) == [0, 5, 3]),
            "{failed:?}"
        );
        let expected = |pixel: [u32; 3]| {
            noise.sample(view.texel_at(pixel), f64::from(pixel[0] >= 80 && pixel[1] >= 48))
        };
        assert!(steps_off(&view.draw(gpu, &texture), expected) <= 2.0);
        assert_eq!(noise.take_reads().iter().filter(|&&tile| tile == failed[0].0).count(), 1);

        // This view also reads the borders that the damaged tile was missing from.
        noise.set_trouble(|_| Ok(()));
        texture.retry();
        assert!(settle(gpu, &mut texture).is_empty());
        assert!(noise.steps_off(gpu, &texture, View::new([1270.0, 760.0], 0.125), 0.0) <= 2.0);
    });
}

#[test]
fn a_retry_also_covers_failures_that_have_not_been_reported_yet() {
    each_gpu_of(Tier::Default, |gpu| {
        let (noise, view) = (Noise::new(SIZE, [256; 2]), View::new([1270.0, 760.0], 0.125));
        let mut texture = open(gpu, noise.source(), &options(80));
        noise.set_trouble(|tile| {
            if place(tile) == [0, 5, 3] {
                Err(std::io::Error::other("down").into())
            } else {
                Ok(())
            }
        });
        view.request(&mut texture);
        step(gpu, &mut texture);
        noise.set_trouble(|_| Ok(()));
        texture.retry();
        settle(gpu, &mut texture);
        assert!(noise.steps_off(gpu, &texture, view, 0.0) <= 2.0);
    });
}

#[test]
fn a_damaged_tile_of_the_last_level_leaves_a_hole_in_the_generated_ones() {
    each_gpu_of(Tier::Default, |gpu| {
        let noise = Noise { sizes: vec![[512, 256]], ..Noise::new([1, 1], [256; 2]) };
        noise.set_trouble(|tile| {
            if tile.x == 0 { Err(std::io::Error::other("lost").into()) } else { Ok(()) }
        });
        let mut texture = open(gpu, noise.source(), &options(30));
        assert!(matches!(&settle(gpu, &mut texture)[..], [(tile, _)] if place(*tile) == [0, 0, 0]));
        let halves = pollster::block_on(texture.reader().read_region(8, [0, 0], [2, 1])).unwrap();
        assert!(matches!(channel(&halves, 0, 3)[..], [0, 125..=129]));
    });
}

#[test]
fn a_failure_that_may_pass_is_tried_again_before_it_is_reported() {
    each_gpu_of(Tier::Default, |gpu| {
        for (failures, reports) in [(3, 0), (usize::MAX, 1)] {
            let (noise, view) = (Noise::new(SIZE, [256; 2]), View::new([1290.0, 780.0], 0.5));
            let (mut texture, mut left) = (open(gpu, noise.source(), &options(80)), failures);
            noise.set_trouble(move |tile| match place(tile) == [0, 5, 3] && left > 0 {
                true => {
                    left -= 1;
                    Err(std::io::Error::from(ErrorKind::TimedOut).into())
                }
                false => Ok(()),
            });
            view.request(&mut texture);
            assert_eq!(settle(gpu, &mut texture).len(), reports);
            assert!(view.lods(gpu, &texture).iter().all(|&lod| lod == reports as f64));
        }
    });
}

#[test]
fn a_source_that_panics_loses_only_that_tile() {
    each_gpu_of(Tier::Default, |gpu| {
        let (noise, view) = (Noise::new(SIZE, [256; 2]), View::new([1200.0, 720.0], 1.0));
        let mut texture = open(gpu, noise.source(), &options(80).with_threads(2));
        noise.set_trouble(|tile| {
            assert_ne!(place(tile), [0, 5, 3]);
            Ok(())
        });
        view.request(&mut texture);
        let mut failed = Vec::new();
        while !texture.is_idle() {
            failed.extend(texture.update(&gpu.queue).failed);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        assert!(
            matches!(&failed[..], [(_, error)] if error.to_string().contains("panicked")),
            "{failed:?}"
        );
        assert_eq!(view.lods(gpu, &texture).iter().filter(|&&lod| lod > 0.0).count(), 80 * 48);
    });
}
