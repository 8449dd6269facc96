// The feedback pass: each pixel returns the pages that it samples.
//
// Needs: mipchain_virtual_info, mipchain_virtual_random, mipchain_virtual_request
// Gives: mipchain_virtual_feedback_bias, mipchain_virtual_feedback_output
// Gives: mipchain_virtual_feedback_position, mipchain_virtual_report

var<private> mipchain_virtual_requests: vec4u;
var<private> mipchain_virtual_calls: u32;

// Offsets a vertex's clip position, so that the small pass covers every screen pixel in turn.
fn mipchain_virtual_feedback_position(position: vec4f) -> vec4f {
    return vec4f(position.xy + mipchain_virtual_info.jitter * position.w, position.zw);
}

fn mipchain_virtual_feedback_bias() -> f32 {
    return mipchain_virtual_info.feedback_bias;
}

// A pixel that samples several times reports one of its samples, each with the same probability.
fn mipchain_virtual_report(origin: vec2i, offset: vec2f, ddx: vec2f, ddy: vec2f, level: u32, miss: vec3f) {
    mipchain_virtual_calls++;
    if (mipchain_virtual_random(offset) >> 16u) * mipchain_virtual_calls < 65536u {
        mipchain_virtual_requests = vec4u(
            mipchain_virtual_request(origin, offset, ddx, ddy, level, 0u),
            mipchain_virtual_request(origin, offset, ddx, ddy, level, 1u),
            mipchain_virtual_request(origin, offset, ddx, ddy, level, 2u),
            mipchain_virtual_request(origin, offset, ddx, ddy, level, 3u),
        );
    }
}

// Returns the value that the fragment shader of a feedback pass must write.
fn mipchain_virtual_feedback_output() -> vec4u {
    return mipchain_virtual_requests;
}
