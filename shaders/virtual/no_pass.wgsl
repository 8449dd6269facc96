// Stands in for the functions of report_pass.wgsl outside a feedback pass, so that one source can be
// compiled for every mode.
//
// Gives: mipchain_virtual_feedback_bias, mipchain_virtual_feedback_output
// Gives: mipchain_virtual_feedback_position

fn mipchain_virtual_feedback_position(position: vec4f) -> vec4f {
    return position;
}

fn mipchain_virtual_feedback_bias() -> f32 {
    return 0.0;
}

fn mipchain_virtual_feedback_output() -> vec4u {
    return vec4u(0u);
}
