// The triangle, Kaiser and Lanczos windows, centred on the output and scaled to it.
//
// Needs: add, begin, finish, load, mipchain_cube_fold, params, Sum, CROSS_FACES, EDGE, EDGE_CLAMP
// Needs: EDGE_MIRROR, FILTER, FILTER_KAISER, FILTER_LANCZOS3, RADIUS
// Gives: window_weight, window_bounds, read_tap, add_tap, filter_at

// An axis shrinks by 3 at most, from 3 texels to 1.
const MOST_TAPS: i32 = 6 * RADIUS + 1;
const PI: f32 = 3.14159265358979;

// WGSL's sin may be off by 2^-11, which 16-bit and float formats would show. This is its series.
fn sinc(t: f32) -> f32 {
    let turns = round(t);
    let x = PI * (t - turns);
    let q = x * x;
    let tail = 1.0 - q / 42.0 * (1.0 - q / 72.0 * (1.0 - q / 110.0));
    let sine_over_x = 1.0 - q / 6.0 * (1.0 - q / 20.0 * tail);
    if turns == 0.0 {
        return sine_over_x;
    }
    return sine_over_x * (t - turns) / t * f32(1 - 2 * (i32(turns) & 1));
}

// I0(4 sqrt(1 - (t / 3)^2)) / I0(4), where I0(x) is the sum of (x^2 / 4)^k / k!^2.
fn kaiser(t: f32) -> f32 {
    let q = 4.0 * (1.0 - t * t / 9.0);
    let tail = 1.0 + q / 36.0 * (1.0 + q / 49.0 * (1.0 + q / 64.0 * (1.0 + q / 81.0)));
    let middle = 1.0 + q / 9.0 * (1.0 + q / 16.0 * (1.0 + q / 25.0 * tail));
    return (1.0 + q * (1.0 + q / 4.0 * middle)) / 11.301922;
}

// The weight of source texel j in output i. An axis's weights add up to about 1.
fn window_weight(size: i32, smaller: i32, i: i32, j: i32) -> f32 {
    if size == smaller {
        return 1.0;
    }
    let t = f32(abs((2 * j + 1) * smaller - (2 * i + 1) * size)) / f32(2 * size);
    var curve = 1.0 - t;
    if FILTER == FILTER_KAISER {
        curve = sinc(t) * kaiser(t);
    } else if FILTER == FILTER_LANCZOS3 {
        curve = sinc(t) * sinc(t / 3.0);
    }
    return select(0.0, curve * f32(smaller) / f32(size), t < f32(RADIUS));
}

// Brings a tap back inside the level. Where a cube has no such texel, z is negative.
fn locate(tap: vec3i) -> vec3i {
    let size = params.source_size;
    if CROSS_FACES {
        let face = tap.z % 6;
        let texel = mipchain_cube_fold(size.x, vec3i(tap.xy, face));
        return vec3i(texel.xy, select(tap.z - face + texel.z, -1, texel.z < 0));
    }
    if EDGE == EDGE_CLAMP {
        return clamp(tap, vec3i(0), size - 1);
    }
    // GLSL leaves the remainder of a negative number undefined, so add whole periods first.
    let period = select(size, 2 * size, EDGE == EDGE_MIRROR);
    let phase = (tap + 16 * period) % period;
    return min(phase, 2 * size - 1 - phase);
}

struct Tap {
    texel: vec4f,
    exists: bool,
}

fn read_tap(p: vec3i) -> Tap {
    let inside = locate(p);
    return Tap(load(select(inside, vec3i(0), inside.z < 0 && CROSS_FACES)), inside.z >= 0 || !CROSS_FACES);
}

fn add_tap(sum: Sum, tap: Tap, weight: f32) -> Sum {
    return add(sum, tap.texel, select(0.0, weight, tap.exists));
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
    for (var i = 0; i < MOST_TAPS; i++) {
        across[i] = window_weight(size.x, smaller.x, p.x, first.x + i);
    }
    var sum = begin();
    for (var z = first.z; z <= last.z; z++) {
        // The quarter keeps sums of the largest floats finite. `finish` divides it out.
        let slice_weight = 0.25 * window_weight(size.z, smaller.z, p.z, z);
        for (var y = first.y; y <= last.y; y++) {
            let row_weight = slice_weight * window_weight(size.y, smaller.y, p.y, y);
            for (var i = 0; i <= last.x - first.x; i++) {
                sum = add_tap(sum, read_tap(vec3i(first.x + i, y, z)), row_weight * across[i]);
            }
        }
    }
    return finish(sum);
}
