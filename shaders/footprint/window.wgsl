// The triangle, Kaiser and Lanczos windows, centred on the output and scaled to it.
//
// Needs: add, begin, finish, load, mipchain_cube_fold, params, CROSS_FACES, EDGE, EDGE_MIRROR
// Needs: IS_KAISER, IS_LANCZOS, RADIUS, REPEATS
// Gives: window_weights, window_bounds, read_tap, filter_at

// An axis shrinks by 3 at most, from 3 texels to 1. This is rounded up to whole fours.
const MOST_TAPS: i32 = (6 * RADIUS + 4) / 4 * 4;
const PI: f32 = 3.14159265358979;

// WGSL's sin may be off by 2^-11, which 16-bit and float formats would show. This is its series.
fn sinc(t: vec4f) -> vec4f {
    let turns = round(t);
    let x = PI * (t - turns);
    let q = x * x;
    let tail = 1.0 - q / 42.0 * (1.0 - q / 72.0 * (1.0 - q / 110.0));
    let sine_over_x = 1.0 - q / 6.0 * (1.0 - q / 20.0 * tail);
    let signs = vec4f(1 - 2 * (vec4i(turns) & vec4i(1)));
    return sine_over_x * select((t - turns) / max(t, vec4f(0.5)) * signs, vec4f(1.0), turns == vec4f(0.0));
}

// I0(4 sqrt(1 - (t / 3)^2)) / I0(4), where I0(x) is the sum of (x^2 / 4)^k / k!^2.
fn kaiser(t: vec4f) -> vec4f {
    let q = 4.0 * (1.0 - t * t / 9.0);
    let tail = 1.0 + q / 36.0 * (1.0 + q / 49.0 * (1.0 + q / 64.0 * (1.0 + q / 81.0)));
    let middle = 1.0 + q / 9.0 * (1.0 + q / 16.0 * (1.0 + q / 25.0 * tail));
    return (1.0 + q * (1.0 + q / 4.0 * middle)) / 11.301922;
}

// Four weights, each of source texel j in output i. An axis's weights add up to about 1.
fn window_weights(size: vec4i, smaller: vec4i, i: vec4i, j: vec4i) -> vec4f {
    let t = vec4f(abs((2 * j + 1) * smaller - (2 * i + 1) * size)) / vec4f(2 * size);
    var curve = 1.0 - t;
    @if(IS_KAISER) curve = sinc(t) * kaiser(t);
    @if(IS_LANCZOS) curve = sinc(t) * sinc(t / 3.0);
    let weights = select(vec4f(0.0), curve * vec4f(smaller) / vec4f(size), t < vec4f(f32(RADIUS)));
    return select(weights, vec4f(1.0), size == smaller);
}

// Where a cube has no such texel, z is negative.
fn fold_over_faces(tap: vec3i) -> vec3i {
    let face = i32(u32(tap.z) % 6u);
    let texel = mipchain_cube_fold(params.source_size.x, vec3i(tap.xy, face));
    return vec3i(texel.xy, select(tap.z - face + texel.z, -1, texel.z < 0));
}

fn repeat_past_edges(tap: vec3i) -> vec3i {
    // GLSL leaves the remainder of a negative number undefined, so add whole periods first.
    let size = params.source_size;
    let period = select(size, 2 * size, EDGE == EDGE_MIRROR);
    let phase = vec3i(vec3u(tap + 16 * period) % vec3u(period));
    return min(phase, 2 * size - 1 - phase);
}

struct Tap {
    texel: vec4f,
    // 1, or 0 past a cube's corner.
    share: f32,
}

fn read_tap(p: vec3i) -> Tap {
    var inside = clamp(p, vec3i(0), params.source_size - 1);
    @if(REPEATS) inside = repeat_past_edges(p);
    @if(CROSS_FACES) inside = fold_over_faces(p);
    let exists = inside.z >= 0 || !CROSS_FACES;
    return Tap(load(select(vec3i(0), inside, exists)), f32(exists));
}

// The first and last taps of an output.
fn window_bounds(p: vec3i) -> array<vec3i, 2> {
    // Texel j is inside the window if |(2j + 1) smaller - (2p + 1) size| < 2 RADIUS size.
    // The 16 keeps the dividend positive, where division rounds down.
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
    var across: array<f32, MOST_TAPS>;
    for (var i = 0; i <= last.x - first.x; i += 4) {
        let weights = window_weights(size.xxxx, smaller.xxxx, p.xxxx, first.x + i + vec4i(0, 1, 2, 3));
        across[i] = weights.x;
        across[i + 1] = weights.y;
        across[i + 2] = weights.z;
        across[i + 3] = weights.w;
    }
    var sum = begin();
    // One loop takes the rows of every slice: FXC's time doubles with each that is nested.
    var row = first;
    while row.z <= last.z {
        let weights = window_weights(size.yzzz, smaller.yzzz, p.yzzz, row.yzzz);
        // The quarter keeps sums of the largest floats finite. `finish` divides it out.
        let row_weight = 0.25 * weights.x * weights.y;
        for (var i = 0; i <= last.x - first.x; i++) {
            let tap = read_tap(row + vec3i(i, 0, 0));
            sum = add(sum, tap.texel, tap.share * row_weight * across[i]);
        }
        row = select(row + vec3i(0, 1, 0), vec3i(first.xy, row.z + 1), row.y == last.y);
    }
    return finish(sum);
}
