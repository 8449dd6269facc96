// What a shader knows of the streamed textures, and which level it reads of one.
//
// Needs: mipchain_bias, MipchainSampler, GROUP
// Gives: mipchain_streamed, mipchain_finest_lod

@group(GROUP) @binding(0) var mipchain_stream_table: texture_2d<f32>;

struct MipchainStreamed {
    // What the resident top level's sides would be over what they are, had halving not rounded them down.
    scale: vec3f,
    // Which level of the whole chain that is.
    first: f32,
    // The finest LOD that shows so far, counted from that level.
    fade: f32,
}

fn mipchain_streamed(id: u32) -> MipchainStreamed {
    let entry = textureLoad(mipchain_stream_table, vec2u(id & 255u, id >> 8u), 0);
    let first = floor(entry.w / 32.0);
    return MipchainStreamed(entry.xyz, first, entry.w - 32.0 * first);
}

// No sampler reads a finer LOD than this. `lengths` are those of the derivatives along x and y, and of their sum.
fn mipchain_finest_lod(state: MipchainSampler, lengths: vec3f, bias: f32) -> f32 {
    // An anisotropic one may go by the short axis of the pixel's ellipse, which on a slant is shorter than both.
    let squares = lengths * lengths;
    let spread = length(vec2f(squares.x - squares.y, squares.z - squares.x - squares.y));
    let shortest = sqrt(max(squares.x + squares.y - spread, 0.0) / 2.0);
    let read = max(shortest, max(lengths.x, lengths.y) / state.anisotropy);
    // Any may measure a derivative by its longer component, which is half a level less at most.
    return log2(max(read, 1e-18)) + mipchain_bias(state, bias) - 0.5;
}
