// Counts each layer's texels by alpha, and stores no level.
//
// Needs: alpha_step, layer_of, ALPHA_STEPS
// Gives: store

@group(0) @binding(3) var<storage, read_write> histograms: array<atomic<u32>>;

fn store(span: u32, p: vec3i, linear: vec4f) {
    // Step 0 is the most common and never passes, so nothing needs its count.
    let bin = alpha_step(linear.a);
    if bin > 0u {
        atomicAdd(&histograms[u32(layer_of(p)) * ALPHA_STEPS + bin - 1u], 1u);
    }
}
