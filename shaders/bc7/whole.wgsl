// The modes of BC7 that treat a block as a whole.
//
// Needs: anchored, at_least, better, cloud_of, filled, fit_line, fit_ramp, params, place_on_ramp
// Needs: plane_bits, plane_dot, plane_round, positions_along, widened, with_field, with_indices
// Needs: Cloud, Grid, Line, Plane, Planes, Written
// Gives: mode_6, modes_4_and_5

// What a decoder gives, plus a half, so that comparing it with a code rounds as the decoder does.
fn decoded_ramp(ends: vec2f, places: Plane, steps: f32) -> Plane {
    return filled(ends.x + 0.5) + plane_round(places * (64.0 / steps)) * ((ends.y - ends.x) / 64.0);
}

// An error that rules a mode out if it takes any texel across the alpha test.
fn crossing_error(alpha: Plane, decoded: Plane, passing: f32) -> f32 {
    let crossed = at_least(decoded, passing) - at_least(alpha, passing);
    return 1e9 * plane_dot(crossed, crossed);
}

// The same if a clear texel would show, or an opaque one be seen through. A ramp of its own never does that.
fn leaking_error(alpha: Plane, decoded: Plane) -> f32 {
    let shown = plane_dot(filled(1.0) - at_least(alpha, 1.0), at_least(decoded, 1.0));
    return 1e9 * (shown + plane_dot(at_least(alpha, 255.0), filled(1.0) - at_least(decoded, 255.0)));
}

// Each channel's first end and then its second, in `width` bits.
fn with_ends(block: vec4u, at: u32, first: vec4u, second: vec4u, width: u32) -> vec4u {
    let pairs = first | (second << vec4u(width));
    let halves = pairs.rb | (pairs.ga << vec2u(2u * width));
    return with_field(with_field(block, at, halves.x), at + 4u * width, halves.y);
}

// One fine line through all four channels.
fn mode_6(cloud: Cloud, alpha: Plane) -> Written {
    // Only odd ends reach 255, and only even ones reach 0.
    let parities = select(select(15u, 1u, cloud.mean.a == 0.0), 8u, cloud.mean.a == 255.0);
    let fitted = fit_line(cloud, Grid(vec4f(255.0), 15.0, parities));
    let line = anchored(fitted, fitted.places[0].x, 15.0);
    let first = vec4u(line.first);
    let second = vec4u(line.second);
    var block = with_ends(vec4u(1u << 6u, 0u, 0u, 0u), 7u, first >> vec4u(1u), second >> vec4u(1u), 7u);
    block = with_field(block, 63u, (first.r & 1u) | ((second.r & 1u) << 1u));
    let decoded = decoded_ramp(vec2f(line.first.a, line.second.a), line.places, 15.0);
    let crossing = crossing_error(alpha, decoded, params.passing) + leaking_error(alpha, decoded);
    return Written(with_indices(block, 65u, plane_bits(line.places, 4u), 4u, 0u), line.error + crossing);
}

// Alpha takes the place of the channel that is apart.
fn rotated(end: vec4f, apart: vec4f) -> vec4u {
    return vec4u(vec3u(select(end.rgb, end.aaa, apart.rgb > vec3f(0.0))), 0u);
}

// A line through three channels, and a ramp for the one that is 1 in `apart`. Mode 5 has the finer
// ends, and can always keep an alpha test. Mode 4 has more steps, for either the ramp or the line.
fn modes_4_and_5(texels: Planes, apart: vec4f) -> Written {
    let all = filled(1.0);
    let rest = cloud_of(texels, all, 1.0 - apart);
    let rotation = u32(dot(apart.rgb, vec3f(1.0, 2.0, 3.0)));
    let passing = params.passing * apart.a;

    var best = Written(vec4u(0u), 1e30);
    for (var form = 0u; form < 3u; form++) {
        let is_5 = form == 0u;
        let swaps = form == 2u;
        // Each of these is for the line, and then for the ramp.
        let end_bits = select(vec2u(5u, 6u), vec2u(7u, 8u), is_5);
        let index_bits = 2u + vec2u(vec2(swaps, form == 1u));
        let top = vec2f((vec2u(1u) << end_bits) - 1u);
        let steps = vec2f((vec2u(1u) << index_bits) - 1u);

        let header = select((1u << 4u) | (rotation << 5u) | (u32(swaps) << 7u), (1u << 5u) | (rotation << 6u), is_5);
        // The indices of two bits come first.
        let at = 8u + 6u * end_bits.x + 2u * end_bits.y + select(vec2u(0u, 31u), vec2u(31u, 0u), swaps);

        let fitted = fit_line(rest, Grid(vec4f(top.x), steps.x, 0u));
        let line = anchored(fitted, fitted.places[0].x, steps.x);
        var block = with_ends(vec4u(header, 0u, 0u, 0u), 8u, rotated(line.first, apart), rotated(line.second, apart), end_bits.x);
        block = with_indices(block, at.x, plane_bits(line.places, index_bits.x), index_bits.x, 0u);

        let single = positions_along(texels, apart);
        let codes = round(fit_ramp(single, all, steps.y, 255.0, passing, 1) * top.y / 255.0);
        let ramp = place_on_ramp(single, all, widened(codes.xyxy, vec4f(top.y)).xy, steps.y, passing);
        let scalar = anchored(Line(codes.xxxx, codes.yyyy, ramp.places, ramp.error), ramp.places[0].x, steps.y);
        block = with_field(block, 8u + 6u * end_bits.x, u32(scalar.first.a) | (u32(scalar.second.a) << end_bits.y));
        block = with_indices(block, at.y, plane_bits(scalar.places, index_bits.y), index_bits.y, 0u);

        let crossing = crossing_error(single, decoded_ramp(ramp.ends, ramp.places, steps.y), passing);
        best = better(best, Written(block, line.error + ramp.error + crossing));
    }
    return best;
}
