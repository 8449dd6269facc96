// Alpha as a whole number of steps, of which those from `cutoff_step` up pass the test unscaled.
//
// Needs: params, ALPHA_STEPS
// Gives: alpha_step, layer_of

fn alpha_step(alpha: f32) -> u32 {
    let nearest = u32(saturate(alpha) * f32(ALPHA_STEPS) + 0.501);
    return select(min(nearest, params.cutoff_step - 1u), max(nearest, params.cutoff_step), alpha >= params.cutoff);
}

// Only a volume has several slices to a layer, and it has one layer.
fn layer_of(p: vec3i) -> i32 {
    return select(p.z, 0, params.slices_per_layer > 1);
}
