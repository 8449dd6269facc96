// Computes one output of the Kaiser or Lanczos filter at any size: along x, then z, then y.
// Hardware runs this only in a draw, which has no workgroup memory for `kernel/sharp_tile.wgsl`.
//
// Each axis has an array of taps, which a loop fills by pushing taps onto the front, last tap
// first. This needs only two copies of the code that loads a tap, and no dynamically indexed array.
//
// Needs: boundary_at, filter_taps, finish_sharp, params, sharp_tap, IS_VOLUME, LEAD, SHIFT_I, TAPS
// Gives: filter_at

fn push_front(taps: array<vec4f, TAPS>, tap: vec4f) -> array<vec4f, TAPS> {
    return array(
        tap,
        taps[SHIFT_I],
    );
}

fn filter_at(p: vec3i) -> vec4f {
    let size = params.source_size;
    let left = boundary_at(size.x, p.x);
    let right = boundary_at(size.x, p.x + 1);
    @if(IS_VOLUME) let front = boundary_at(size.z, p.z);
    @if(IS_VOLUME) let back = boundary_at(size.z, p.z + 1);
    let first = select(vec3i(2 * p.xy - LEAD, p.z), 2 * p - LEAD, IS_VOLUME);
    let last = first + (11 + (size & vec3i(1))) * vec3i(1, 1, i32(IS_VOLUME));
    @if(IS_VOLUME) var slices: array<vec4f, TAPS>;
    var rows: array<vec4f, TAPS>;
    // One loop covers both rows and slices, because FXC's compile time doubles with each nested
    // loop.
    var at = last;
    while at.y >= first.y {
        var columns: array<vec4f, TAPS>;
        for (var x = last.x + (size.x & 1); x > first.x; x -= 2) {
            columns = push_front(push_front(columns, sharp_tap(vec3i(x, at.yz))), sharp_tap(vec3i(x - 1, at.yz)));
        }
        var texel = filter_taps(columns, left, right);
        @if(IS_VOLUME) slices = push_front(slices, texel);
        @if(IS_VOLUME) if at.z == first.z {
            @if(IS_VOLUME) texel = filter_taps(slices, front, back);
            rows = push_front(rows, texel);
        @if(IS_VOLUME) }
        at = select(at - vec3i(0, 0, 1), vec3i(at.x, at.y - 1, last.z), at.z == first.z);
    }
    return finish_sharp(filter_taps(rows, boundary_at(size.y, p.y), boundary_at(size.y, p.y + 1)));
}
