// The entry of `tile.wgsl` on a device with subgroups, which saves the first barriers.
//
// Needs: build_tile, reduce_four, GROUP_HEIGHT, GROUP_WIDTH
// Gives: reduce_in_subgroup, main

fn reduce_in_subgroup(texel: vec4f, apart: vec2u) -> vec4f {
    let right = subgroupShuffleXor(texel, apart.x);
    let below = subgroupShuffleXor(texel, apart.y);
    return reduce_four(texel, right, below, subgroupShuffleXor(texel, apart.x + apart.y));
}

// Nothing ties local_invocation_index to lanes, so the index comes from the lanes themselves.
@compute @workgroup_size(GROUP_WIDTH * GROUP_HEIGHT)
fn main(
    @builtin(workgroup_id) group: vec3u,
    @builtin(subgroup_id) subgroup: u32,
    @builtin(subgroup_size) lanes: u32,
    @builtin(subgroup_invocation_id) lane: u32,
) {
    build_tile(group, subgroup * lanes + lane);
}
