// Fitting evenly spaced values to one channel.
//
// Needs: at_least, filled, plane_clamp, plane_dot, plane_ends, plane_product, plane_round
// Needs: plane_sum, Plane
// Gives: place_on_ramp, fit_ramp

struct Ramp {
    // The low end, then the high one.
    ends: vec2f,
    // How many steps each texel is from the low end.
    places: Plane,
    // The sum of squares.
    error: f32,
}

fn place_on_ramp(values: Plane, mask: Plane, ends: vec2f, steps: f32, passing: f32) -> Ramp {
    let stride = (ends.y - ends.x) / steps;
    let per_step = 1.0 / max(stride, 1e-3);
    let above = values - filled(ends.x);
    var places = plane_clamp(plane_round(above * per_step), steps);
    if ends.x < passing && passing <= ends.y {
        // Each texel stays on its side of the test by a whole code, however a decoder rounds. BC7's
        // steps are uneven by up to half of a 64th.
        let slack = (ends.y - ends.x) / 128.0;
        let passes = at_least(values, passing);
        let lowest = min(ceil((passing + slack - ends.x) * per_step), steps);
        let highest = max(floor((passing - 1.0 - slack - ends.x) * per_step), 0.0);
        let raised = plane_clamp(places - filled(lowest), steps) + filled(lowest);
        places = plane_product(raised, passes) + plane_product(plane_clamp(places, highest), filled(1.0) - passes);
    }
    places = plane_product(places, mask);
    let misses = plane_product(above - places * stride, mask);
    return Ramp(ends, places, plane_dot(misses, misses));
}

// Whole-numbered ends from 0 to `top`, for the values under a mask. Least squares finds only the
// nearest good ramp, so there can be up to four `starts`.
fn fit_ramp(values: Plane, mask: Plane, steps: f32, top: f32, passing: f32, starts: i32) -> vec2f {
    let range = clamp(plane_ends(values, mask), vec2f(0.0), vec2f(top));
    let outer = vec2f(min(range.x, range.y), range.y);
    // An end stays on its side of the test. One at 0 or the top stays there, so opaque is opaque.
    let passes = outer >= vec2f(passing);
    let is_fixed = outer == vec2f(0.0, top);
    let lowest = select(select(vec2f(0.0), vec2f(passing), passes), outer, is_fixed);
    let highest = select(select(vec2f(passing - 1.0), vec2f(top), passes), outer, is_fixed);

    let count = max(plane_sum(mask), 1.0);
    let mean = plane_dot(values, mask) / count;
    var best = outer;
    var least = 1e30;
    var ends = outer;
    for (var turn = 0; turn < 2 * starts; turn++) {
        if turn % 2 == 0 {
            let inwards = vec2f(f32(turn / 2 % 2), -f32(turn / 4));
            ends = outer + inwards * (outer.y - outer.x) / steps * 0.5;
        }
        ends = clamp(round(ends), lowest, highest);
        let ramp = place_on_ramp(values, mask, vec2f(min(ends.x, ends.y), ends.y), steps, passing);
        if ramp.error < least {
            best = ramp.ends;
            least = ramp.error;
        }
        let total = plane_sum(ramp.places);
        let slope = (plane_dot(values, ramp.places) - mean * total) / max(plane_dot(ramp.places, ramp.places) - total * total / count, 0.5);
        ends = mean + slope * (vec2f(0.0, steps) - total / count);
    }
    return best;
}
