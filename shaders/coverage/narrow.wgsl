// Pixel x adds up the counts of layer x, and halves the thresholds that are left.
//
// Needs: consider, current_finding, finding_bits, Fragment, merge_counts, new_finding, params
// Needs: texels_per_layer, MEASURE, NO_COUNT
// Gives: main

@group(0) @binding(1) var counts: texture_2d<u32>;

@fragment
fn main(fragment: Fragment) -> @location(0) vec4u {
    let layer = i32(fragment.position.x);
    var count = NO_COUNT;
    for (var i = 0; i < params.counters.x * params.counters.y; i++) {
        let counter = vec2i(i % params.counters.x, layer * params.counters.y + i / params.counters.x);
        count = merge_counts(count, textureLoad(counts, counter, 0).xyz);
    }
    if MEASURE {
        return finding_bits(new_finding(f32(count.x) / texels_per_layer()));
    }
    var finding = consider(current_finding(layer), clamp(params.cutoff_step, count.y, count.z), count.x);
    if f32(count.x) >= finding.share * texels_per_layer() {
        finding.low = min(count.z + 1u, finding.high);
    } else {
        finding.high = max(count.y - 1u, finding.low);
    }
    return finding_bits(finding);
}
