// The level of detail, by the rules of Vulkan and Direct3D 11.
//
// Needs: MipchainSampler
// Gives: mipchain_bias, mipchain_final_lod, mipchain_chosen_level, mipchain_probes, mipchain_probe_offset
// Gives: mipchain_tint

// The sampler's bias plus a call's. Not every back end clamps it, so this does.
fn mipchain_bias(state: MipchainSampler, bias: f32) -> f32 {
    return clamp(state.bias + bias, -16.0, 15.99);
}

fn mipchain_final_lod(state: MipchainSampler, lod: f32, bias: f32) -> f32 {
    return clamp(lod + mipchain_bias(state, bias), state.min_lod, state.max_lod);
}

// The level that the mip filter makes of a LOD. A fraction is the share of the next.
fn mipchain_chosen_level(state: MipchainSampler, lod: f32, last: u32) -> f32 {
    let wanted = select(select(0.0, floor(lod + 0.5), state.mip_filter == 1u), lod, state.mip_filter == 2u);
    return clamp(wanted, 0.0, f32(last));
}

// The line of probes that stands for one pixel, and the LOD that they read.
struct MipchainProbes {
    lod: f32,
    count: i32,
    along_x: bool,
}

// `lengths` are those of the derivatives along x and y, in texels.
fn mipchain_probes(state: MipchainSampler, lengths: vec2f, bias: f32) -> MipchainProbes {
    let longer = max(max(lengths.x, lengths.y), 1e-18);
    let ratio = min(longer / max(min(lengths.x, lengths.y), 1e-18), state.anisotropy);
    // The slack keeps a ratio that is whole, give or take rounding, at one count.
    let count = clamp(i32(ceil(ratio - 1.0 / 64.0)), 1, 16);
    return MipchainProbes(mipchain_final_lod(state, log2(longer / ratio), bias), count, lengths.x >= lengths.y);
}

// Where a probe lies along the longer derivative. The first is number 1.
fn mipchain_probe_offset(probes: MipchainProbes, number: i32) -> f32 {
    return f32(2 * number - probes.count - 1) / f32(2 * probes.count + 2);
}

// The colour that stands for a level: red, orange, yellow, green, cyan, blue, violet, and again.
fn mipchain_level_color(level: f32) -> vec3f {
    var colors = array(
        vec3f(1.0, 0.03, 0.03),
        vec3f(1.0, 0.35, 0.0),
        vec3f(0.9, 0.9, 0.0),
        vec3f(0.03, 0.8, 0.03),
        vec3f(0.0, 0.8, 0.9),
        vec3f(0.03, 0.1, 1.0),
        vec3f(0.7, 0.05, 1.0),
    );
    return colors[u32(max(level + 0.5, 0.0)) % 7u];
}

// For debugging: `color` tinted by the level nearest to `lod`.
fn mipchain_tint(color: vec4f, lod: f32) -> vec4f {
    let brightness = dot(color.rgb, vec3f(0.2126, 0.7152, 0.0722));
    return vec4f(mipchain_level_color(lod) * (0.12 + 0.88 * brightness), color.a);
}
