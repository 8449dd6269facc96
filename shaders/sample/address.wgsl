// Exact mode: from a coordinate to texels.
//
// Needs: MipchainSampler, MipchainView
// Gives: mipchain_taps, mipchain_address, mipchain_border, mipchain_blend

// The texel before a coordinate, and the weight of the one after it, on each axis.
struct MipchainTaps {
    first: vec3i,
    fraction: vec3f,
}

fn mipchain_taps(texels: vec3f, is_linear: bool) -> MipchainTaps {
    let position = select(floor(texels), texels - 0.5, is_linear);
    return MipchainTaps(vec3i(floor(position)), position - floor(position));
}

// The texel that `tap` addresses. A component is negative where that is the border.
fn mipchain_address(state: MipchainSampler, tap: vec3i, size: vec3i) -> vec3i {
    let period = select(size, 2 * size, state.address == vec3u(2u));
    // GLSL leaves the remainder of a negative number undefined, so count those back from the end.
    let remainder = select(tap, -1 - tap, tap < vec3i(0)) % period;
    let phase = select(remainder, period - 1 - remainder, tap < vec3i(0));
    let clamped = clamp(tap, vec3i(0), size - 1);
    let inside = select(min(phase, 2 * size - 1 - phase), clamped, state.address == vec3u(0u));
    return select(inside, select(vec3i(-1), tap, tap == clamped), state.address == vec3u(3u));
}

// The border has only the channels that the format has.
fn mipchain_border(state: MipchainSampler, view: MipchainView) -> vec4f {
    return select(vec4f(0.0, 0.0, 0.0, 1.0), state.border, vec4u(0u, 1u, 2u, 3u) < vec4u(view.channels));
}

// A texel with no weight must not count, even if it is infinite.
fn mipchain_blend(a: vec4f, b: vec4f, fraction: f32) -> vec4f {
    return select(a * (1.0 - fraction) + b * fraction, a, fraction == 0.0);
}
