// The ways in which we use an ASTC block: one partition, and a weight or two for each texel.
//
// Gives: Form, form_of, widened

// A decoder gives the ends the most levels that fit beside the weights, so `ends` is no free choice.
struct Form {
    // The format's block mode, which says how many planes and levels the weights have.
    mode: u32,
    // The levels of a weight, and of an end.
    weights: u32,
    ends: u32,
    // Whether one channel has weights of its own.
    is_dual: bool,
    // Whether the first colour is stored as a share of the second, which saves two numbers.
    is_scaled: bool,
}

// Five for an opaque block, then five for any other.
const forms = array<vec4u, 10>(
    vec4u(0x242u, 16u, 192u, 0u),
    vec4u(0x442u, 4u, 160u, 0u),
    vec4u(0x452u, 5u, 48u, 0u),
    vec4u(0x443u, 6u, 16u, 0u),
    vec4u(0x253u, 32u, 192u, 1u),

    vec4u(0x053u, 8u, 192u, 0u),
    vec4u(0x442u, 4u, 48u, 0u),
    vec4u(0x452u, 5u, 16u, 0u),
    vec4u(0x443u, 6u, 16u, 1u),
    vec4u(0x442u, 4u, 160u, 1u),
);

fn form_of(number: u32, has_alpha: bool) -> Form {
    let row = forms[number + 5u * u32(has_alpha)];
    return Form(row.x, row.y, row.z, row.x >= 0x400u, row.w == 1u);
}

// The value of a code. The upper half of the levels mirrors the lower.
fn widened(code: vec4f, top: vec4f) -> vec4f {
    let span = select(select(256.0, 260.0, top.r == 47.0), 272.0, top.r == 15.0);
    let lower = floor(min(code, top - code) * (span / (top.r + 1.0)) + 0.17);
    return select(255.0 - lower, lower, code < top - code);
}
