// The area under a texel at any ratio of sizes, on all three axes.
//
// Needs: add, begin, finish, load, params
// Gives: filter_at

fn filter_at(p: vec3i) -> vec4f {
    // Measured in 1 / (size * smaller) of an axis, every boundary is a whole number.
    let size = params.source_size;
    let smaller = params.spans[0].size;
    let low = p * size;
    let high = low + size;
    let first = low / smaller;
    let last = (high - 1) / smaller;
    var sum = begin();
    // One flat loop: after three nested ones, FXC drops the rounding of the result.
    var tap = first;
    while tap.z <= last.z {
        let overlap = min(high, (tap + 1) * smaller) - max(low, tap * smaller);
        let share = vec3f(overlap) / vec3f(size);
        sum = add(sum, load(tap), share.x * share.y * share.z);
        let ends_row = tap.x == last.x;
        let ends = vec3<bool>(ends_row, ends_row & (tap.y == last.y), false);
        tap = select(tap + vec3i(1, vec2i(ends.xy)), first, ends);
    }
    return finish(sum);
}
