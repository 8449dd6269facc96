// The footprint of the triangle (tent) filter, centred on the output texel and scaled to its size.
//
// Needs: add, begin, finish, params, read_tap, RADIUS
// Gives: window_weights, window_bounds, filter_at

// Returns the weight of source texel j in output i, for four cases at once. `size` and `smaller`
// are the lengths of the source and output axes. The weights along an axis sum to about 1.
fn window_weights(size: vec4i, smaller: vec4i, i: vec4i, j: vec4i) -> vec4f {
    let t = vec4f(abs((2 * j + 1) * smaller - (2 * i + 1) * size)) / vec4f(2 * size);
    let weights = max(1.0 - t, vec4f(0.0)) * vec4f(smaller) / vec4f(size);
    return select(weights, vec4f(1.0), size == smaller);
}

// Returns the positions of the first and last source texels that output `p` reads.
fn window_bounds(p: vec3i) -> array<vec3i, 2> {
    // Texel j is inside the window if |(2j + 1) smaller - (2p + 1) size| < 2 RADIUS size.
    // The offset of 16 keeps the dividend positive, so that the division rounds down.
    let size = params.source_size;
    let smaller = params.spans[0].size;
    let before = ((2 * (p - RADIUS) + 1) * size + (2 * 16 - 1) * smaller) / (2 * smaller) - 16;
    let last = ((2 * (p + RADIUS) + 1) * size - smaller - 1) / (2 * smaller);
    return array(select(before + 1, p, size == smaller), select(last, p, size == smaller));
}

fn filter_at(p: vec3i) -> vec4f {
    let size = params.source_size;
    let smaller = params.spans[0].size;
    let bounds = window_bounds(p);
    let first = bounds[0];
    let last = bounds[1];
    // An axis shrinks by a factor of 3 at most, from 3 texels to 1, so a row has at most 7 taps.
    // Their weights are in vectors, because indexing an array would put it in memory on NVIDIA.
    let taps = first.x + vec4i(0, 1, 2, 3);
    let left = window_weights(size.xxxx, smaller.xxxx, p.xxxx, taps);
    let right = window_weights(size.xxxx, smaller.xxxx, p.xxxx, taps + 4);
    var sum = begin();
    // One loop covers both rows and slices, because FXC's compile time doubles with each nested
    // loop.
    var row = first;
    while row.z <= last.z {
        let weights = window_weights(size.yzzz, smaller.yzzz, p.yzzz, row.yzzz);
        // The factor 0.25 keeps sums of the largest floats finite. `finish` divides it out.
        let row_weight = 0.25 * weights.x * weights.y;
        for (var i = 0; i <= last.x - first.x; i++) {
            let tap = read_tap(row + vec3i(i, 0, 0));
            sum = add(sum, tap.texel, tap.share * row_weight * select(left, right, i >= 4)[i & 3]);
        }
        row = select(row + vec3i(0, 1, 0), vec3i(first.xy, row.z + 1), row.y == last.y);
    }
    return finish(sum);
}
