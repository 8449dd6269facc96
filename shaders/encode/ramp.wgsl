// Fitting evenly spaced values to one channel.
//
// Needs: masked, plane_sum, row_of, turns, widened, with_row, Plane
// Gives: Rungs, plane_ends, fit_ramp

// The ramps that a block can store.
struct Rungs {
    // The steps from one end to the other.
    steps: f32,
    // The greatest value, and the greatest code of an end. That is 255 if ends are stored as they are.
    top: f32,
    top_code: f32,
}

struct Ramp {
    // The low end, then the high one.
    ends: vec2f,
    // How many steps each texel is from the low end.
    places: Plane,
    // The sum of squares.
    error: f32,
    // For least squares: the sums of the places, of their squares, and of each times its value.
    sums: vec3f,
}

// The least and the greatest value under a mask. Under an empty one the first is the greater.
fn plane_ends(values: Plane, mask: Plane) -> vec2f {
    var low = vec4f(255.0);
    var high = vec4f(0.0);
    for (var y = 0u; y < turns(4u); y++) {
        low = min(low, row_of(values | ~(mask * 255u), y));
        high = max(high, row_of(masked(values, mask), y));
    }
    return vec2f(min(min(low.x, low.y), min(low.z, low.w)), max(max(high.x, high.y), max(high.z, high.w)));
}

fn place_on_ramp(values: Plane, mask: Plane, ends: vec2f, steps: f32, passing: f32) -> Ramp {
    let stride = (ends.y - ends.x) / steps;
    let per_step = 1.0 / max(stride, 1e-3);
    // Each texel stays on its side of the test by a whole code, however a decoder rounds. The steps
    // of BC7 and ASTC are uneven by less than a 64th.
    let slack = (ends.y - ends.x) / 64.0;
    let is_across = (ends.x < passing) & (passing <= ends.y);
    let lowest = select(0.0, min(ceil((passing + slack - ends.x) * per_step), steps), is_across);
    let highest = select(steps, max(floor((passing - 1.0 - slack - ends.x) * per_step), 0.0), is_across);

    var ramp = Ramp(ends, Plane(), 0.0, vec3f(0.0));
    for (var y = 0u; y < turns(4u); y++) {
        let row = row_of(values, y);
        let counts = row_of(mask, y);
        let passes = row >= vec4f(passing);
        let nearest = floor((row - ends.x) * per_step + 0.5);
        let places = clamp(nearest, vec4f(passes) * lowest, select(vec4f(highest), vec4f(steps), passes)) * counts;
        let misses = (row - ends.x - places * stride) * counts;
        ramp.places = with_row(ramp.places, places);
        ramp.error += dot(misses, misses);
        ramp.sums += places * mat3x4f(counts, places, row);
    }
    return ramp;
}

// The ramp for the values under a mask. Least squares finds only the
// nearest good ramp, so there can be up to four `starts`.
fn fit_ramp(values: Plane, mask: Plane, rungs: Rungs, passing: f32, starts: u32) -> Ramp {
    let steps = rungs.steps;
    let range = plane_ends(values, mask);
    let outer = vec2f(min(range.x, range.y), range.y);
    // An end stays on its side of the test. One at 0 or the top stays there, so opaque is opaque.
    let passes = outer >= vec2f(passing);
    let is_fixed = outer == vec2f(0.0, rungs.top);
    let lowest = select(select(vec2f(0.0), vec2f(passing), passes), outer, is_fixed);
    let highest = select(select(vec2f(passing - 1.0), vec2f(rungs.top), passes), outer, is_fixed);

    let count = max(plane_sum(mask), 1.0);
    let mean = plane_sum(masked(values, mask)) / count;
    var best = Ramp(outer, Plane(), 1e30, vec3f(0.0));
    var ends = outer;
    for (var turn = 0u; turn < turns(2u * starts); turn++) {
        if (turn & 1u) == 0u {
            let inwards = vec2f(f32((turn >> 1u) & 1u), -f32(turn >> 2u));
            ends = outer + inwards * (outer.y - outer.x) / steps * 0.5;
        }
        let codes = round(clamp(ends, lowest, highest) * (rungs.top_code / 255.0));
        // Where the nearest code is across the test, the next is not.
        let near = widened(vec4f(codes, codes + select(vec2f(-1.0), vec2f(1.0), passes)), vec4f(rungs.top_code));
        ends = select(near.zw, near.xy, (near.xy >= vec2f(passing)) == passes);
        let ramp = place_on_ramp(values, mask, vec2f(min(ends.x, ends.y), ends.y), steps, passing);
        if ramp.error < best.error {
            best = ramp;
        }
        let total = ramp.sums.x;
        let slope = (ramp.sums.z - mean * total) / max(ramp.sums.y - total * total / count, 0.5);
        ends = mean + slope * (vec2f(0.0, steps) - total / count);
    }
    return best;
}
