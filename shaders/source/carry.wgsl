// The level before, unrounded, as `store/carry.wgsl` left it.
//
// Gives: fetch

@group(0) @binding(1) var source: texture_2d_array<u32>;

fn fetch(p: vec3i) -> vec4f {
    return bitcast<vec4f>(textureLoad(source, p.xy, p.z, 0));
}
