// What the functions are told of a sampler and a view.
//
// Gives: MipchainSampler, MipchainView, mipchain_sampler, mipchain_view

// A sampler's state, as `Sampler::uniform` holds it. The fields are the library's own: outside it,
// make one with `mipchain_sampler`.
struct MipchainSampler {
    bias: f32,
    min_lod: f32,
    max_lod: f32,
    anisotropy: f32,
    border: vec4f,
    // 0 clamps, 1 repeats, 2 mirrors and 3 reads the border.
    address: vec3u,
    // 0 is none, 1 nearest and 2 linear.
    mip_filter: u32,
    min_linear: u32,
    mag_linear: u32,
}

// What exact mode has to know of a view, and OpenGL ES cannot ask the texture.
struct MipchainView {
    levels: u32,
    channels: u32,
    unused: vec2u,
}

// The default state with this bias, for a shader that binds no state of ours.
fn mipchain_sampler(bias: f32) -> MipchainSampler {
    return MipchainSampler(bias, 0.0, 32.0, 1.0, vec4f(0.0), vec3u(0u), 2u, 1u, 1u);
}

// A view of this many levels, in a format with this many channels.
fn mipchain_view(levels: u32, channels: u32) -> MipchainView {
    return MipchainView(levels, channels, vec2u(0u));
}
