// The level of detail, by the rules of Vulkan and Direct3D 11.
//
// Needs: MipchainSampler
// Gives: mipchain_bias, mipchain_final_lod, mipchain_chosen_level, mipchain_probes, mipchain_probe_offset
// Gives: mipchain_tint, MipchainProbes

// Returns the sampler's LOD bias plus the call's. The sum is clamped here because not every back
// end clamps it.
fn mipchain_bias(state: MipchainSampler, bias: f32) -> f32 {
    return clamp(state.bias + bias, -16.0, 15.99);
}

fn mipchain_final_lod(state: MipchainSampler, lod: f32, bias: f32) -> f32 {
    return clamp(lod + mipchain_bias(state, bias), state.min_lod, state.max_lod);
}

// Returns the level that the mip filter selects for `lod`. The fractional part is the weight of the
// next level.
fn mipchain_chosen_level(state: MipchainSampler, lod: f32, last: u32) -> f32 {
    let wanted = select(select(0.0, floor(lod + 0.5), state.mip_filter == 1u), lod, state.mip_filter == 2u);
    return clamp(wanted, 0.0, f32(last));
}

// The probes of anisotropic filtering: `count` samples in a line across the pixel's footprint, all
// at one LOD.
struct MipchainProbes {
    lod: f32,
    count: i32,
    along_x: bool,
}

// Chooses the LOD and the probes (anisotropic samples). `lengths` holds the lengths of ddx and ddy,
// in texels.
fn mipchain_probes(state: MipchainSampler, lengths: vec2f, bias: f32) -> MipchainProbes {
    let longer = max(max(lengths.x, lengths.y), 1e-18);
    let ratio = min(longer / max(min(lengths.x, lengths.y), 1e-18), state.anisotropy);
    // Subtract 1/64 so that rounding error in a whole-number ratio does not add a probe.
    let count = clamp(i32(ceil(ratio - 1.0 / 64.0)), 1, 16);
    return MipchainProbes(mipchain_final_lod(state, log2(longer / ratio), bias), count, lengths.x >= lengths.y);
}

// Returns an anisotropic probe's offset from the pixel's centre, as a multiple of the longer
// derivative. Probes are numbered from 1.
fn mipchain_probe_offset(probes: MipchainProbes, number: i32) -> f32 {
    return f32(2 * number - probes.count - 1) / f32(2 * probes.count + 2);
}

// Returns a level's debug colour: red, orange, yellow, green, cyan, blue, violet, then repeating.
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

// Returns `color` tinted by the level nearest to `lod`, for debugging.
fn mipchain_tint(color: vec4f, lod: f32) -> vec4f {
    let brightness = dot(color.rgb, vec3f(0.2126, 0.7152, 0.0722));
    return vec4f(mipchain_level_color(lod) * (0.12 + 0.88 * brightness), color.a);
}
