// One level under a wide filter, which is separable. Each invocation walks down a few columns of
// outputs. It filters every source row across once, and adds that to each output that the row reaches.
//
// Output i reads from texel 2i - LEAD on: 4 RADIUS taps, or one more at odd sizes. That holds while
// the level has at least 2 RADIUS texels each way.
//
// Needs: add_tap, begin, end_stores, finish, is_written, merge, params, read_tap, store, Sum
// Needs: window_bounds, window_weight, COLUMN_I, COLUMNS, GROUP_HEIGHT, GROUP_WIDTH, IS_VOLUME, ODD
// Needs: OPEN_I, RADIUS, READ_I, ROWS, TAP_I
// Gives: main

const LEAD: i32 = 2 * RADIUS - 1;
// The outputs of a column that are under way at once.
const OPEN: i32 = 2 * RADIUS + i32(ODD);

// At even sizes every output has the same weights, which the compiler works out.
fn tap_weight(axis: i32, output: i32, tap: i32) -> f32 {
    if ODD {
        return window_weight(params.source_size[axis], params.spans[0].size[axis], output, 2 * output - LEAD + tap);
    }
    return window_weight(2, 1, 0, tap - LEAD);
}

// The weight of row `first` or the one after it.
fn row_weight_of(output: i32, first: i32, is_second: bool) -> f32 {
    if ODD {
        return tap_weight(1, output, first + i32(is_second));
    }
    return select(tap_weight(1, output, first), tap_weight(1, output, first + 1), is_second);
}

fn store_output(p: vec3i, sum: Sum) {
    if is_written(0u, p) {
        store(0u, p, finish(sum));
    }
}

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let corner = params.spans[0].start + vec3i(id * vec3u(COLUMNS, ROWS, 1u));
    if !is_written(0u, corner) {
        return;
    }
    // The quarter keeps sums of the largest floats finite. `finish` divides it out.
    let across_COLUMN_I_TAP_I = 0.25 * tap_weight(0, corner.x + COLUMN_I, TAP_I);
    let slices = window_bounds(corner);
    // The oldest output is number 0. One more than are open is there to start the newest from.
    var sums: array<array<Sum, OPEN + 1>, COLUMNS>;
    sums[COLUMN_I][OPEN_I] = begin();
    sums[COLUMN_I][OPEN] = begin();

    let end = min(corner.y + i32(ROWS), params.spans[0].end.y);
    for (var oldest = corner.y - OPEN + 1; oldest < end; oldest++) {
        // Two more rows, of each slice that a volume's output reads.
        for (var i = 2 * slices[0].z; i < 2 * slices[1].z + 2; i++) {
            let first = vec3i(2 * corner.x - LEAD, 2 * (oldest + OPEN - 1) - LEAD + (i & 1), i >> 1u);
            var deep = 1.0;
            if IS_VOLUME {
                deep = window_weight(params.source_size.z, params.spans[0].size.z, corner.z, first.z);
            }
            let taps = array(
                read_tap(first + vec3i(READ_I, 0, 0)),
            );
            var row_COLUMN_I = begin();
            row_COLUMN_I = add_tap(row_COLUMN_I, taps[2 * COLUMN_I + TAP_I], across_COLUMN_I_TAP_I);
            let down_OPEN_I = deep * row_weight_of(oldest + OPEN_I, 2 * (OPEN - 1 - OPEN_I), (i & 1) == 1);
            sums[COLUMN_I][OPEN_I] = merge(sums[COLUMN_I][OPEN_I], row_COLUMN_I, down_OPEN_I);
        }
        if oldest >= corner.y {
            store_output(vec3i(corner.x + COLUMN_I, oldest, corner.z), sums[COLUMN_I][0]);
        }
        sums[COLUMN_I][OPEN_I] = sums[COLUMN_I][OPEN_I + 1];
    }
    end_stores(corner);
}
