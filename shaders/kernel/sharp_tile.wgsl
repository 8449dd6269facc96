// Builds one level of any size with the Kaiser or Lanczos filter. A workgroup builds a tile of
// outputs, one axis at a time, and keeps each axis's results in workgroup memory. So an invocation
// holds the taps of only one axis, which fit in its registers.
//
// Needs: Boundary, boundary_at, filter_taps, finish_sharp, flush_stores, is_written, params
// Needs: sharp_tap, store, store_carry, GROUP_HEIGHT, GROUP_WIDTH, IS_VOLUME, LEAD, ODD, ROWS
// Needs: SHARES_WORDS, TAP_I, TAPS
// Gives: main

const INVOCATIONS: i32 = i32(GROUP_WIDTH * GROUP_HEIGHT);
// The size of the tile, in outputs.
const WIDTH: i32 = i32(GROUP_WIDTH);
const HEIGHT: i32 = i32(GROUP_HEIGHT * ROWS);

// The source rows under the tile, filtered along x and, in a volume, along z.
var<workgroup> rows: array<vec4f, WIDTH * (2 * HEIGHT + TAPS - 2)>;

// A volume is filtered in batches of this many texels of `rows`. `slices` holds the taps of each
// along z.
@if(IS_VOLUME) const BATCH: i32 = 32;
@if(IS_VOLUME) var<workgroup> slices: array<vec4f, BATCH * TAPS>;

// The boundaries between the tile's outputs: along x, then along y, then along z. At even sizes
// they are all the same constant.
const FIRST_BOUNDARY: vec3i = vec3i(0, WIDTH + 1, WIDTH + HEIGHT + 2);
const BOUNDARIES: i32 = FIRST_BOUNDARY.z + 2;
@if(ODD) var<workgroup> boundaries: array<Boundary, BOUNDARIES>;

// Computes boundary `index` of the tile whose first output is at `corner`.
fn find_boundary(corner: vec3i, index: i32) -> Boundary {
    let axis = i32(index >= FIRST_BOUNDARY.y) + i32(index >= FIRST_BOUNDARY.z);
    return boundary_at(params.source_size[axis], (corner + index - FIRST_BOUNDARY)[axis]);
}

// Filters the taps of the output that lies after boundary `index`.
fn filter_after(index: i32, taps: array<vec4f, TAPS>) -> vec4f {
    @if(ODD) return filter_taps(taps, boundaries[index], boundaries[index + 1]);
    @if(!ODD) return filter_taps(taps, boundary_at(0, 0), boundary_at(0, 0));
}

// Filters source slice `z` along x, for texel `index` of `rows`.
fn filter_across(corner: vec3i, index: i32, z: i32) -> vec4f {
    let column = index % WIDTH;
    let first = vec3i(2 * corner.xy + vec2i(2 * column, index / WIDTH) - LEAD, z);
    return filter_after(column, array(
        sharp_tap(first + vec3i(TAP_I, 0, 0)),
    ));
}

@compute @workgroup_size(GROUP_WIDTH, GROUP_HEIGHT)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) invocation: u32) {
    let index = i32(invocation);
    let corner = params.spans[0].start + vec3i(group) * vec3i(WIDTH, HEIGHT, 1);
    @if(ODD) if index < BOUNDARIES { boundaries[index] = find_boundary(corner, index); }
    @if(ODD) workgroupBarrier();

    let needed = WIDTH * (2 * min(HEIGHT, params.spans[0].end.y - corner.y) + TAPS - 2);
    @if(!IS_VOLUME) for (var i = index; i < needed; i += INVOCATIONS) {
    @if(!IS_VOLUME)     rows[i] = filter_across(corner, i, corner.z);
    @if(!IS_VOLUME) }
    @if(!IS_VOLUME) workgroupBarrier();
    @if(IS_VOLUME) for (var first = 0; first < needed; first += BATCH) {
    @if(IS_VOLUME)     for (var i = index; i < BATCH * TAPS; i += INVOCATIONS) {
    @if(IS_VOLUME)         slices[i] = filter_across(corner, first + i % BATCH, 2 * corner.z - LEAD + i / BATCH);
    @if(IS_VOLUME)     }
    @if(IS_VOLUME)     workgroupBarrier();
    @if(IS_VOLUME)     if index < min(BATCH, needed - first) {
    @if(IS_VOLUME)         rows[first + index] = filter_after(FIRST_BOUNDARY.z, array(
    @if(IS_VOLUME)             slices[index + TAP_I * BATCH],
    @if(IS_VOLUME)         ));
    @if(IS_VOLUME)     }
    @if(IS_VOLUME)     workgroupBarrier();
    @if(IS_VOLUME) }

    // Texels that share a 32-bit word of the scratch buffer go to the same invocation. Otherwise,
    // adjacent texels go to adjacent invocations.
    let first = select(index, 4 * index, SHARES_WORDS);
    let end = min(select(WIDTH * HEIGHT, first + 4, SHARES_WORDS), WIDTH * HEIGHT);
    for (var i = first; i < end; i += select(INVOCATIONS, 1, SHARES_WORDS)) {
        let offset = vec3i(i % WIDTH, i / WIDTH, 0);
        if is_written(0u, corner + offset) {
            let texel = finish_sharp(filter_after(FIRST_BOUNDARY.y + offset.y, array(
                rows[offset.x + (2 * offset.y + TAP_I) * WIDTH],
            )));
            store(0u, corner + offset, texel);
            store_carry(corner + offset, texel);
        }
    }
    flush_stores(corner);
}
