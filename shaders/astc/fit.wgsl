// The ends and weights of an ASTC block in one form.
//
// Needs: cloud_of, filled, fit_line, fit_ramp, ideal_line, params, row_of, turns, widened, Form
// Needs: Grid, Plane, Planes, Rungs, Shares
// Gives: Fitted, fit_form, scaled_ends, scaled_start

struct Fitted {
    // The codes of the ends, a byte each, in the order in which they are stored.
    ends: vec2u,
    // How many steps each texel is along the line, and along the ramp of the channel that is apart.
    line: Plane,
    ramp: Plane,
    error: f32,
}

// The codes of the nearest ends that both have the hue of the mean. The first is the scale, in red.
fn scaled_ends(shares: Shares, top: vec4f) -> mat2x4f {
    let hue = shares.mean * inverseSqrt(max(dot(shares.mean, shares.mean), 1e-3));
    let ideal = hue * ideal_line(shares);
    let bright = round(saturate(hue * ((ideal.x + max(ideal.y, 0.0)) / 255.0)) * top);
    let scale = (ideal.x + min(ideal.y, 0.0)) * (256.0 / 255.0) / max(dot(widened(bright, top), hue), 1.0);
    return mat2x4f(vec4f(round(saturate(scale) * top.r), 0.0, 0.0, 0.0), bright);
}

fn scaled_start(codes: mat2x4f, top: vec4f) -> vec4f {
    return floor(widened(codes[1], top) * (widened(codes[0], top).r / 256.0));
}

// An error that rules a line out if a decoder might take any texel across the alpha test, show a clear
// one, or let an opaque one be seen through. The steps are uneven by less than a 64th.
fn alpha_error(alpha: Plane, places: Plane, ends: vec2f, steps: f32) -> f32 {
    var worst = vec4f(0.0);
    for (var y = 0u; y < turns(4u); y++) {
        let row = row_of(alpha, y);
        let place = row_of(places, y);
        let found = ends.x + place * ((ends.y - ends.x) / steps);
        let slack = min(min(place, steps - place), vec4f(1.0)) * (abs(ends.y - ends.x) / 64.0);
        let passes = step(vec4f(params.passing), row);
        let lowest = max(passes * params.passing, step(vec4f(255.0), row) * 255.0);
        let highest = mix(vec4f(params.passing - 1.0), vec4f(255.0), passes) * min(row, vec4f(1.0));
        worst = max(worst, max(lowest - found, found - highest) + slack);
    }
    return 1e9 * f32(any(worst > vec4f(0.01)));
}

// `apart` is 1 for the channel that has a ramp, if there is one. The line goes through the other `channels`.
fn fit_form(texels: Planes, form: Form, channels: vec4f, apart: vec4u) -> Fitted {
    let grid = Grid(vec4f(f32(form.ends - 1u)), f32(form.weights - 1u), 0u, form.is_scaled);
    let cloud = cloud_of(texels, filled(1.0), channels * vec4f(1u - apart));
    let line = fit_line(cloud, grid);
    let ends = mat2x4f(widened(line.first, grid.top) * cloud.channels, widened(line.second, grid.top) * cloud.channels);
    // The darker end comes first. A decoder would take the other order as a request to change their blue.
    let is_turned = !form.is_scaled & (dot(ends[1].rgb - ends[0].rgb, vec3f(1.0)) < 0.0);
    let first = select(line.first, line.second, is_turned) * cloud.channels;
    let second = select(line.second, line.first, is_turned) * cloud.channels;
    var fitted = Fitted(vec2u(0u), select(line.places, filled(grid.steps) - line.places, is_turned), Plane(), line.error);
    if cloud.channels.a == 1.0 {
        fitted.error += alpha_error(texels.a, line.places, vec2f(ends[0].a, ends[1].a), grid.steps);
    }
    var pairs = first + 256.0 * second;
    if form.is_dual {
        let values = texels.r * apart.r + texels.g * apart.g + texels.b * apart.b + texels.a * apart.a;
        let ramp = fit_ramp(values, filled(1.0), Rungs(grid.steps, 255.0, grid.top.r), params.passing * f32(apart.a), 1u);
        pairs += vec4f(apart) * dot(round(ramp.ends * (grid.top.r / 255.0)), vec2f(1.0, 256.0));
        fitted.ramp = ramp.places;
        fitted.error += ramp.error;
    }
    let halves = vec4u(select(pairs, vec4f(second.rb + 256.0 * vec2f(second.g, first.r), pairs.a, 0.0), form.is_scaled));
    fitted.ends = halves.xz | (halves.yw << vec2u(16u));
    return fitted;
}
