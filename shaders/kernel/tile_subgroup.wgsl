// The entry of `tile.wgsl` on a device with subgroups, which saves the first barriers.
//
// Needs: build_tile, reduce_four, GROUP_HEIGHT, GROUP_WIDTH
// Gives: reduce_in_subgroup, main

fn reduce_in_subgroup(texel: vec4f, apart: vec2u) -> vec4f {
    let right = subgroupShuffleXor(texel, apart.x);
    let below = subgroupShuffleXor(texel, apart.y);
    return reduce_four(texel, right, below, subgroupShuffleXor(texel, apart.x + apart.y));
}

// Nothing ties local_invocation_index to lanes, so the index comes from the lanes themselves. That
// takes full subgroups, which nothing promises either: they are full only if they have just room
// for the workgroup. Otherwise each invocation stands alone.
@compute @workgroup_size(GROUP_WIDTH * GROUP_HEIGHT)
fn main(
    @builtin(workgroup_id) group: vec3u,
    @builtin(local_invocation_index) index: u32,
    @builtin(num_subgroups) subgroups: u32,
    @builtin(subgroup_id) subgroup: u32,
    @builtin(subgroup_size) lanes: u32,
    @builtin(subgroup_invocation_id) lane: u32,
) {
    let are_full = subgroups * lanes == GROUP_WIDTH * GROUP_HEIGHT;
    build_tile(group, select(index, subgroup * lanes + lane, are_full), select(1u, lanes, are_full));
}
