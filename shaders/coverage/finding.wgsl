// What is known of one layer. It lives in an Rgba32Uint texel, which both routes can write.
//
// Needs: params, ALPHA_STEPS
// Gives: Finding, read_finding, finding_bits, new_finding, texels_per_layer, consider

struct Finding {
    // The best threshold so far, and by how many texels it misses.
    threshold: u32,
    miss: f32,
    // The share of level 0 that passes.
    share: f32,
    // The thresholds that a search has yet to rule out.
    low: u32,
    high: u32,
}

@group(0) @binding(4) var findings: texture_2d<u32>;

fn read_finding(layer: i32) -> Finding {
    let bits = textureLoad(findings, vec2i(layer, 0), 0);
    return Finding(bits.x, bitcast<f32>(bits.y), bitcast<f32>(bits.z), bits.w & 0xffffu, bits.w >> 16u);
}

fn finding_bits(finding: Finding) -> vec4u {
    let range = finding.low | (finding.high << 16u);
    return vec4u(finding.threshold, bitcast<u32>(finding.miss), bitcast<u32>(finding.share), range);
}

fn new_finding(share: f32) -> Finding {
    return Finding(params.cutoff_step, 1e30, share, 1u, ALPHA_STEPS + 1u);
}

fn texels_per_layer() -> f32 {
    return f32(params.spans[0].size.x * params.spans[0].size.y) * f32(params.slices_per_layer);
}

// Takes `threshold` if it misses the share by less, or by as much with less scaling.
fn consider(finding: Finding, threshold: u32, passing: u32) -> Finding {
    let miss = abs(f32(passing) - finding.share * texels_per_layer());
    let scaling = abs(vec2i(vec2u(threshold, finding.threshold)) - i32(params.cutoff_step));
    if miss < finding.miss || (miss == finding.miss && scaling.x < scaling.y) {
        return Finding(threshold, miss, finding.share, finding.low, finding.high);
    }
    return finding;
}
