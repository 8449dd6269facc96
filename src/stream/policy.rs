//! Which levels each texture should have: a pure function of wishes, ages, sizes and room.

/// A level that a texture can start at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stop {
    pub level: u32,
    /// Those of a texture that starts there. The last stop has none, since its texture is always kept.
    pub bytes: u64,
}

/// The parts of a level in which wishes are counted.
pub(super) const WISH_STEPS: u32 = 8;
/// The finer parts in which equal wishes are told apart, so that they do not all lose a level at once.
const STEPS: u32 = 64 * WISH_STEPS;

#[derive(Clone, Copy, Debug)]
pub(super) struct Need<'a> {
    /// From the finest.
    pub stops: &'a [Stop],
    /// The stop that it has, or is on its way to.
    pub held: usize,
    /// The finest LOD that was wanted of it lately, in [`WISH_STEPS`].
    pub wish: Option<u32>,
    /// When it was last wanted. Only the order counts.
    pub last_seen: u32,
    /// Whether its source has failed, so that it could not get back what it gave up.
    pub is_stuck: bool,
}

#[derive(Debug, Default)]
pub(super) struct Targets {
    /// The stop of each texture.
    pub stops: Vec<usize>,
    /// How many levels coarser than its wish each texture is held to.
    pub blur: f32,
}

/// Gives every texture its wish, less one blur for all, which is the least that fits in `room`. What a
/// texture holds beyond that stays while there is room, and goes first from those longest unseen.
pub(super) fn targets(needs: &[Need<'_>], room: u64) -> Targets {
    let stuck = needs.iter().filter(|need| need.is_stuck);
    let keeps_stuck = cost(stuck.map(|need| (need, need.held))) <= room;
    let due = |index: usize, blur: u32| {
        let need = &needs[index];
        match need.wish {
            _ if need.is_stuck && keeps_stuck => need.held,
            Some(wish) if !need.is_stuck => {
                let level = (wish * (STEPS / WISH_STEPS) + index as u32 % 64 + blur) / STEPS;
                need.stops.partition_point(|stop| stop.level <= level).max(1) - 1
            }
            _ => need.stops.len() - 1,
        }
    };
    let counted: Vec<usize> = (0..needs.len())
        .filter(|&index| needs[index].wish.is_some() || needs[index].is_stuck)
        .collect();
    let fits =
        |blur: u32| cost(counted.iter().map(|&index| (&needs[index], due(index, blur)))) <= room;
    // The greatest blur takes every texture to its last stop.
    let (mut blur, mut most) = (0, if fits(0) { 0 } else { 16 * STEPS });
    while blur < most {
        let middle = blur.midpoint(most);
        (blur, most) = if fits(middle) { (blur, middle) } else { (middle + 1, most) };
    }

    let mut stops: Vec<usize> = (0..needs.len()).map(|index| due(index, blur)).collect();
    let (mut bytes, mut spare) = sums(needs.iter().zip(stops.iter().copied()));
    let mut richer: Vec<usize> =
        (0..needs.len()).filter(|&index| needs[index].held < stops[index]).collect();
    richer.sort_by_key(|&index| {
        std::cmp::Reverse((needs[index].wish.is_some(), needs[index].last_seen))
    });
    for index in richer {
        let need = &needs[index];
        let with_it = bytes - need.stops[stops[index]].bytes + need.stops[need.held].bytes;
        let (_, own_spare) = sums([(need, need.held)].into_iter());
        if with_it + spare.max(own_spare) <= room {
            (bytes, spare, stops[index]) = (with_it, spare.max(own_spare), need.held);
        }
    }
    Targets { stops, blur: blur as f32 / STEPS as f32 }
}

fn cost<'a>(chosen: impl Iterator<Item = (&'a Need<'a>, usize)>) -> u64 {
    let (bytes, spare) = sums(chosen);
    bytes + spare
}

/// The bytes of the chosen stops, and the most that one move needs beside them. Whichever way a texture
/// moves, the smaller of its two is no larger than its next stop.
fn sums<'a>(chosen: impl Iterator<Item = (&'a Need<'a>, usize)>) -> (u64, u64) {
    chosen.fold((0, 0), |(bytes, spare), (need, stop)| {
        let next = need.stops.get(stop + 1).map_or(0, |next| next.bytes);
        (bytes + need.stops[stop].bytes, spare.max(next))
    })
}
