// Builds one level with the Kaiser or Lanczos filter. Each invocation walks down a few columns of
// outputs. It filters each source row along x once, and keeps the latest rows in a sliding window
// to filter along y.
//
// Needs: Boundary, boundary_at, filter_taps, finish_sharp, Flow, flow_across, flush_stores
// Needs: is_written, params, sharp_output, sharp_tap, store, COLUMN_I, COLUMNS, GROUP_HEIGHT
// Needs: GROUP_WIDTH, IS_VOLUME, LEAD, READ_I, ROWS, SHIFT_I, TAP_I, TAPS
// Gives: main

fn push_back(taps: array<vec4f, TAPS>, tap: vec4f) -> array<vec4f, TAPS> {
    return array(
        taps[SHIFT_I + 1],
        tap,
    );
}

fn store_output(p: vec3i, texel: vec4f, top: i32) {
    if p.y >= top && is_written(0u, p) {
        store(0u, p, finish_sharp(texel));
    }
}

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let corner = params.spans[0].start + vec3i(id * vec3u(COLUMNS, ROWS, 1u));
    if !is_written(0u, corner) {
        return;
    }
    let size = params.source_size;
    var across: array<Boundary, COLUMNS + 1>;
    across[0] = boundary_at(size.x, corner.x);
    across[COLUMN_I + 1] = boundary_at(size.x, corner.x + COLUMN_I + 1);
    @if(IS_VOLUME) let front = boundary_at(size.z, corner.z);
    @if(IS_VOLUME) let back = boundary_at(size.z, corner.z + 1);
    // The loop covers TAPS slices. The `min` is always 1, and stops FXC from unrolling the loop.
    @if(IS_VOLUME) let end_slice = 2 * corner.z - LEAD + TAPS * min(size.z, 1);
    var rows_COLUMN_I: array<vec4f, TAPS>;
    var inflow_COLUMN_I: Flow;
    var phase_above = 0.0;

    var row = 2 * corner.y - LEAD;
    let end = min(corner.y + i32(ROWS), params.spans[0].end.y);
    // Start one row above the first output, to find the flow (the amount that the filter moves
    // between neighbours) into that output. The extra row is not stored.
    for (var y = corner.y - 1; y < end; y++) {
        for (; row < 2 * y - LEAD + TAPS; row++) {
            var at = vec3i(2 * corner.x - LEAD, row, corner.z);
            @if(IS_VOLUME) var slices_COLUMN_I: array<vec4f, TAPS>;
            @if(IS_VOLUME) for (at.z = 2 * corner.z - LEAD; at.z < end_slice; at.z++) {
            let loaded = array(
                sharp_tap(at + vec3i(READ_I, 0, 0)),
            );
            var taps_COLUMN_I: array<vec4f, TAPS>;
            taps_COLUMN_I[TAP_I] = loaded[2 * COLUMN_I + TAP_I];
            var flows: array<Flow, COLUMNS + 1>;
            flows[0] = flow_across(taps_0, 0, across[0]);
            flows[COLUMN_I + 1] = flow_across(taps_COLUMN_I, 2, across[COLUMN_I + 1]);
            let texel_COLUMN_I = sharp_output(taps_COLUMN_I, vec2f(across[COLUMN_I].phase, across[COLUMN_I + 1].phase), flows[COLUMN_I], flows[COLUMN_I + 1]);
            @if(IS_VOLUME) slices_COLUMN_I = push_back(slices_COLUMN_I, texel_COLUMN_I);
            @if(IS_VOLUME) }
            @if(IS_VOLUME) let texel_COLUMN_I = filter_taps(slices_COLUMN_I, front, back);
            rows_COLUMN_I = push_back(rows_COLUMN_I, texel_COLUMN_I);
        }
        let below = boundary_at(size.y, y + 1);
        let outflow_COLUMN_I = flow_across(rows_COLUMN_I, 2, below);
        let output_COLUMN_I = sharp_output(rows_COLUMN_I, vec2f(phase_above, below.phase), inflow_COLUMN_I, outflow_COLUMN_I);
        store_output(vec3i(corner.x + COLUMN_I, y, corner.z), output_COLUMN_I, corner.y);
        inflow_COLUMN_I = outflow_COLUMN_I;
        phase_above = below.phase;
    }
    flush_stores(corner);
}
