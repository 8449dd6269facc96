// The footprint of the triangle (tent) filter, centred on the output texel and scaled to its size.
// It works at any ratio of sizes. When it enlarges, it is scaled to a source texel instead.
//
// Needs: add, begin, finish, params, read_tap, RADIUS
// Gives: window_weights, window_bounds, filter_at

// Returns the weight of source texel j in output i, for four cases at once. `size` and `smaller`
// are the lengths of the source and output axes. The weights along an axis sum to about 1.
fn window_weights(size: vec4i, smaller: vec4i, i: vec4i, j: vec4i) -> vec4f {
    let reach = 2 * max(size, smaller);
    let height = max(reach - abs((2 * j + 1) * smaller - (2 * i + 1) * size), vec4i(0));
    let weights = vec4f(height) * (vec4f(min(size, smaller)) / (vec4f(size) * vec4f(reach)));
    return select(weights, vec4f(1.0), size == smaller);
}

// Returns the positions of the first and last source texels that output `p` reads.
fn window_bounds(p: vec3i) -> array<vec3i, 2> {
    // Texel j is inside the window if |(2j + 1) smaller - (2p + 1) size| < reach.
    // The offset of 16 keeps the dividend positive, so that the division rounds down.
    let size = params.source_size;
    let smaller = params.spans[0].size;
    let reach = 2 * RADIUS * max(size, smaller);
    let before = ((2 * p + 1) * size - reach + (2 * 16 - 1) * smaller) / (2 * smaller) - 16;
    let last = ((2 * p + 1) * size + reach - smaller - 1) / (2 * smaller);
    return array(select(before + 1, p, size == smaller), select(last, p, size == smaller));
}

fn filter_at(p: vec3i) -> vec4f {
    let size = params.source_size;
    let smaller = params.spans[0].size;
    let bounds = window_bounds(p);
    let first = bounds[0];
    let last = bounds[1];
    var sum = begin();
    // One loop covers both rows and slices, because FXC's compile time doubles with each nested
    // loop.
    var row = first;
    while row.z <= last.z {
        let weights = window_weights(size.yzzz, smaller.yzzz, p.yzzz, row.yzzz);
        // The factor 0.25 keeps sums of the largest floats finite. `finish` divides it out.
        let row_weight = 0.25 * weights.x * weights.y;
        for (var x = first.x; x <= last.x; x++) {
            let tap = read_tap(vec3i(x, row.yz));
            let column_weight = window_weights(size.xxxx, smaller.xxxx, p.xxxx, vec4i(x)).x;
            sum = add(sum, tap.texel, tap.share * row_weight * column_weight);
        }
        row = select(row + vec3i(0, 1, 0), vec3i(first.xy, row.z + 1), row.y == last.y);
    }
    return finish(sum);
}
