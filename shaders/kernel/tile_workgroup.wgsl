// The entry of `tile.wgsl` on a device with no subgroups.
//
// Needs: build_tile, GROUP_HEIGHT, GROUP_WIDTH
// Gives: reduce_in_subgroup, main

// With one lane, this is never reached.
fn reduce_in_subgroup(texel: vec4f, apart: vec2u) -> vec4f {
    return texel;
}

@compute @workgroup_size(GROUP_WIDTH * GROUP_HEIGHT)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
    build_tile(group, index, 1u);
}
