// Keeps the last level unrounded, for the next dispatch to read. It is stored as bits, because
// every device can write a Uint format.
//
// Needs: LEVELS
// Gives: store

@group(0) @binding(10) var carry: texture_storage_2d_array<rgba32uint, write>;

fn store(span: u32, p: vec3i, linear: vec4f) {
    if span == LEVELS - 1u {
        textureStore(carry, p.xy, p.z, bitcast<vec4u>(linear));
    }
}
