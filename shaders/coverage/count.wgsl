// Pixel (x, y) tries the threshold on every COUNTERS-th texel of layer y, from texel x.

@fragment
fn main(fragment: Fragment) -> @location(0) vec4u {
    let layer = i32(fragment.position.y);
    let threshold = probe(current_finding(layer));
    let size = params.slots[0].size;
    var count = NO_COUNT;
    for (var i = i32(fragment.position.x); i < size.x * size.y * params.slices_per_layer; i += COUNTERS) {
        let z = layer * params.slices_per_layer + i / (size.x * size.y);
        let bin = alpha_step(filter_at(vec3i(i % size.x, i / size.x % size.y, z)).a);
        let one = select(vec3u(0u, bin + 1u, NO_COUNT.z), vec3u(1u, NO_COUNT.y, bin), bin >= threshold);
        count = merge_counts(count, one);
    }
    return vec4u(count, 0u);
}
