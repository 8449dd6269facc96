// Builds one level of any size. Each invocation walks down four columns of outputs, which share the
// source texels that they load. At odd sizes, that needs about 5 loads per output instead of 9.
//
// Needs: add, add_three, begin, finish, halving_weights, is_written, load_four, merge, params
// Needs: store_four, Sum, COLUMN_I, COLUMNS, GROUP_HEIGHT, GROUP_WIDTH, ODD, ROWS
// Gives: main

// Filters one source row horizontally, for the four outputs that start at column x.
fn filter_row(x: i32, y: i32, z: i32, weights: array<vec3f, 4>) -> array<Sum, 4> {
    let first = vec3i(2 * x, min(y, params.source_size.y - 1), z);
    let left = load_four(first);
    let right = load_four(first + vec3i(4, 0, 0));
    // Fill a `var`: if `Sum` is an alias, naga declares the HLSL constructor for `array(...)`
    // twice.
    var sums: array<Sum, 4>;
    sums[0] = filter_taps(left[0], left[1], left[2], weights[0]);
    sums[1] = filter_taps(left[2], left[3], right[0], weights[1]);
    sums[2] = filter_taps(right[0], right[1], right[2], weights[2]);
    sums[3] = filter_taps(right[2], right[3], load_four(first + vec3i(8, 0, 0))[0], weights[3]);
    return sums;
}

fn filter_taps(a: vec4f, b: vec4f, c: vec4f, weights: vec3f) -> Sum {
    if ODD {
        return add_three(begin(), a, b, c, weights);
    }
    return add(add(begin(), a, 0.5), b, 0.5);
}

fn store_sums(p: vec3i, sums: array<Sum, 4>) {
    store_four(p, array(finish(sums[0]), finish(sums[1]), finish(sums[2]), finish(sums[3])));
}

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let corner = params.spans[0].start + vec3i(id * vec3u(COLUMNS, ROWS, 1u));
    if !is_written(0u, corner) {
        return;
    }
    var across: array<vec3f, 4>;
    across[COLUMN_I] = halving_weights(params.source_size.x, corner.x + COLUMN_I);
    var sums: array<Sum, 4>;
    var down: vec3f;
    // At odd sizes, an output's top source row is also the bottom row of the output above. So each
    // iteration completes the previous output, and the loop runs once more.
    let end = min(corner.y + i32(ROWS), params.spans[0].end.y) + i32(ODD);
    for (var y = corner.y; y < end; y++) {
        let top = filter_row(corner.x, 2 * y, corner.z, across);
        if ODD && y > corner.y {
            sums[COLUMN_I] = merge(sums[COLUMN_I], top[COLUMN_I], down.z);
            store_sums(vec3i(corner.x, y - 1, corner.z), sums);
        }
        down = select(vec3f(0.5), halving_weights(params.source_size.y, y), ODD);
        let next = filter_row(corner.x, 2 * y + 1, corner.z, across);
        sums[COLUMN_I] = merge(merge(begin(), top[COLUMN_I], down.x), next[COLUMN_I], down.y);
        if !ODD {
            store_sums(vec3i(corner.x, y, corner.z), sums);
        }
    }
}
