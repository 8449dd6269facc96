// Reads a layer's histogram: for level 0's share, or for the threshold that keeps it.
//
// Needs: consider, finding_bits, layer_of, new_finding, params, read_finding, texels_per_layer
// Needs: ALPHA_STEPS, MEASURE
// Gives: main

@group(0) @binding(3) var<storage, read_write> histograms: array<u32>;
@group(0) @binding(10) var next_findings: texture_storage_2d<rgba32uint, write>;

@compute @workgroup_size(1)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let layer = layer_of(params.spans[0].start) + i32(id.x);
    var finding = consider(new_finding(read_finding(layer).share), ALPHA_STEPS + 1u, 0u);
    var passing = 0u;
    for (var threshold = ALPHA_STEPS; threshold > 0u; threshold--) {
        passing += histograms[u32(layer) * ALPHA_STEPS + threshold - 1u];
        if !MEASURE {
            finding = consider(finding, threshold, passing);
        } else if threshold == params.cutoff_step {
            finding = new_finding(f32(passing) / texels_per_layer());
        }
    }
    textureStore(next_findings, vec2i(layer, 0), finding_bits(finding));
}
