// One level of any size. Each invocation walks down four columns of outputs, which share their taps:
// at odd sizes about 5 loads for each, instead of 9.
//
// Needs: add, add_three, begin, finish, halving_weights, is_written, load_four, params, store_four
// Needs: Sum, COLUMN_I, COLUMNS, GROUP_HEIGHT, GROUP_WIDTH, ODD, ROWS
// Gives: main

fn load_row(p: vec3i) -> array<vec4f, 9> {
    let first = vec3i(p.x, min(p.y, params.source_size.y - 1), p.z);
    let left = load_four(first);
    let right = load_four(first + vec3i(4, 0, 0));
    let last = load_four(first + vec3i(8, 0, 0))[0];
    return array(left[0], left[1], left[2], left[3], right[0], right[1], right[2], right[3], last);
}

fn add_taps(sum: Sum, a: vec4f, b: vec4f, c: vec4f, weights: vec3f) -> Sum {
    if ODD {
        return add_three(sum, a, b, c, weights);
    }
    return add(add(sum, a, 0.25), b, 0.25);
}

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let corner = params.spans[0].start + vec3i(id * vec3u(COLUMNS, ROWS, 1u));
    if !is_written(0u, corner) {
        return;
    }
    let across_COLUMN_I = halving_weights(params.source_size.x, corner.x + COLUMN_I);
    var sum_COLUMN_I = begin();
    var bottom_weight = 0.0;
    // At odd sizes an output's top row is the bottom row of the one above, which it completes.
    let end = min(corner.y + i32(ROWS), params.spans[0].end.y) + i32(ODD);
    for (var y = corner.y; y < end; y++) {
        let top = load_row(vec3i(2 * corner.x, 2 * y, corner.z));
        if ODD && y > corner.y {
            sum_COLUMN_I = add_taps(sum_COLUMN_I, top[2 * COLUMN_I], top[2 * COLUMN_I + 1], top[2 * COLUMN_I + 2], bottom_weight * across_COLUMN_I);
            store_four(vec3i(corner.x, y - 1, corner.z), array(finish(sum_0), finish(sum_1), finish(sum_2), finish(sum_3)));
        }
        let down = halving_weights(params.source_size.y, y);
        sum_COLUMN_I = add_taps(begin(), top[2 * COLUMN_I], top[2 * COLUMN_I + 1], top[2 * COLUMN_I + 2], down.x * across_COLUMN_I);
        let next = load_row(vec3i(2 * corner.x, 2 * y + 1, corner.z));
        sum_COLUMN_I = add_taps(sum_COLUMN_I, next[2 * COLUMN_I], next[2 * COLUMN_I + 1], next[2 * COLUMN_I + 2], down.y * across_COLUMN_I);
        bottom_weight = down.z;
        if !ODD {
            store_four(vec3i(corner.x, y, corner.z), array(finish(sum_0), finish(sum_1), finish(sum_2), finish(sum_3)));
        }
    }
}
