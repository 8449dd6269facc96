// One channel of BC3, BC4 or BC5: two ends of 8 bits, and three bits for each texel.
//
// Needs: at_least, filled, fit_ramp, masked, plane_bits, plane_ends, plane_sum, row_of, turns
// Needs: Plane, Rungs, IS_SIGNED
// Gives: channel_half

// Along a ramp, indices run 0, 2, 3 and so on, and end with 1.
fn ramp_indices(places: Plane, steps: f32) -> Plane {
    return places + at_least(places, 1.0) - at_least(places, steps) * u32(steps);
}

fn sum_of_squares(a: Plane) -> f32 {
    var sum = 0.0;
    for (var y = 0u; y < turns(4u); y++) {
        sum += dot(row_of(a, y), row_of(a, y));
    }
    return sum;
}

fn channel_half(values: Plane, passing: f32) -> vec2u {
    let top = select(255.0, 254.0, IS_SIGNED);
    let all = filled(1.0);
    let eight = fit_ramp(values, all, Rungs(7.0, top, 255.0), passing, 4u);
    var ends = eight.ends.yx;
    var bits = plane_bits(ramp_indices(filled(7.0) - eight.places, 7.0), 3u) * u32(ends.x > ends.y);

    // With the low end first, a ramp has six values, and indices 6 and 7 are 0 and the top.
    let range = plane_ends(values, all);
    let near = floor((range.y - range.x) / 20.0);
    let bottom = all - at_least(values, select(near + 1.0, min(near + 1.0, passing), passing > 0.0));
    let summit = at_least(values, max(top - near, passing));
    let inner = all - bottom - summit;
    if plane_sum(inner) < 16.0 {
        let six = fit_ramp(values, inner, Rungs(5.0, top, 255.0), passing, 4u);
        let misses = masked(values, bottom) + masked(filled(top) - values, summit);
        if six.error + sum_of_squares(misses) < eight.error {
            ends = six.ends;
            bits = plane_bits(ramp_indices(six.places, 5.0) + bottom * 6u + summit * 7u, 3u);
        }
    }
    let codes = vec2u(vec2i(ends - select(0.0, 127.0, IS_SIGNED)) & vec2i(255));
    return vec2u(codes.x | (codes.y << 8u) | (bits.x << 16u), (bits.x >> 16u) | (bits.y << 8u));
}
