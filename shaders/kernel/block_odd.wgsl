// One level of any size, 2x4 outputs per invocation. They share taps: 45 loads instead of 72.
//
// Needs: add_three, begin, finish, halving_weights, is_written, load_clamped, params, store, Sum
// Needs: GROUP_HEIGHT, GROUP_WIDTH
// Gives: main

alias Row = array<vec4f, 5>;

fn load_row(first: vec3i, y: i32) -> Row {
    return Row(
        load_clamped(first + vec3i(0, y, 0)),
        load_clamped(first + vec3i(1, y, 0)),
        load_clamped(first + vec3i(2, y, 0)),
        load_clamped(first + vec3i(3, y, 0)),
        load_clamped(first + vec3i(4, y, 0)),
    );
}

// Two outputs side by side.
struct Pair {
    left: Sum,
    right: Sum,
}

fn add_row(pair: Pair, row: Row, x: i32, weight: f32) -> Pair {
    let width = params.source_size.x;
    return Pair(
        add_three(pair.left, row[0], row[1], row[2], weight * halving_weights(width, x)),
        add_three(pair.right, row[2], row[3], row[4], weight * halving_weights(width, x + 1)),
    );
}

// Writes the pair at p from `top` and the two rows under it. Returns the last, the next pair's top.
fn build_pair(p: vec3i, top: Row) -> Row {
    let first = vec3i(2 * p.xy, p.z);
    let down = halving_weights(params.source_size.y, p.y);
    var pair = add_row(Pair(begin(), begin()), top, p.x, down.x);
    pair = add_row(pair, load_row(first, 1), p.x, down.y);
    let bottom = load_row(first, 2);
    pair = add_row(pair, bottom, p.x, down.z);
    if is_written(0u, p) {
        store(0u, p, finish(pair.left));
    }
    if is_written(0u, p + vec3i(1, 0, 0)) {
        store(0u, p + vec3i(1, 0, 0), finish(pair.right));
    }
    return bottom;
}

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let p = params.spans[0].start + vec3i(id) * vec3i(2, 4, 1);
    if is_written(0u, p) {
        var row = build_pair(p, load_row(vec3i(2 * p.xy, p.z), 0));
        row = build_pair(p + vec3i(0, 1, 0), row);
        row = build_pair(p + vec3i(0, 2, 0), row);
        build_pair(p + vec3i(0, 3, 0), row);
    }
}
