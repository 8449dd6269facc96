// Fits two endpoints and evenly spaced indices to a single channel.
//
// Needs: loop_count, masked, plane_sum, row_of, unquantize, with_row, Plane
// Gives: ChannelQuantization, plane_range, fit_channel

// How finely a block quantises one channel's endpoints and indices.
struct ChannelQuantization {
    // The interpolation steps between the endpoints, which is also the greatest index.
    steps: f32,
    // The channel's greatest value, and the greatest quantised endpoint. `max_code` is 255 if
    // endpoints are stored unquantised.
    max_value: f32,
    max_code: f32,
}

struct ChannelFit {
    // The low endpoint, then the high endpoint.
    endpoints: vec2f,
    // Each texel's index, counted from the low endpoint.
    indices: Plane,
    // The sum of squared errors.
    error: f32,
    // For least squares: the sums of the indices, of their squares, and of each index times its
    // texel's value.
    sums: vec3f,
}

// Returns the minimum and the maximum of the values that `mask` selects, or (255, 0) if it selects
// none.
fn plane_range(values: Plane, mask: Plane) -> vec2f {
    var low = vec4f(255.0);
    var high = vec4f(0.0);
    for (var y = 0u; y < loop_count(4u); y++) {
        low = min(low, row_of(values | ~(mask * 255u), y));
        high = max(high, row_of(masked(values, mask), y));
    }
    return vec2f(min(min(low.x, low.y), min(low.z, low.w)), max(max(high.x, high.y), max(high.z, high.w)));
}

fn assign_channel_indices(values: Plane, mask: Plane, endpoints: vec2f, steps: f32, passing: f32) -> ChannelFit {
    let stride = (endpoints.y - endpoints.x) / steps;
    let per_step = 1.0 / max(stride, 1e-3);
    // Keep each texel on its side of the alpha test cutoff by a whole 8-bit step, however a decoder
    // rounds. `slack` allows for BC7's and ASTC's interpolation weights, which are up to 1/64 from
    // evenly spaced.
    let slack = (endpoints.y - endpoints.x) / 64.0;
    let is_across = (endpoints.x < passing) & (passing <= endpoints.y);
    let lowest = select(0.0, min(ceil((passing + slack - endpoints.x) * per_step), steps), is_across);
    let highest = select(steps, max(floor((passing - 1.0 - slack - endpoints.x) * per_step), 0.0), is_across);

    var fit = ChannelFit(endpoints, Plane(), 0.0, vec3f(0.0));
    for (var y = 0u; y < loop_count(4u); y++) {
        let row = row_of(values, y);
        let counts = row_of(mask, y);
        let passes = row >= vec4f(passing);
        let nearest = floor((row - endpoints.x) * per_step + 0.5);
        let indices = clamp(nearest, vec4f(passes) * lowest, select(vec4f(highest), vec4f(steps), passes)) * counts;
        let residuals = (row - endpoints.x - indices * stride) * counts;
        fit.indices = with_row(fit.indices, indices);
        fit.error += dot(residuals, residuals);
        fit.sums += indices * mat3x4f(counts, indices, row);
    }
    return fit;
}

// Fits endpoints and indices to the values that `mask` selects. Least squares finds only a local
// optimum, so the fit is repeated from `starts` different initial endpoints, 4 at most.
fn fit_channel(values: Plane, mask: Plane, quant: ChannelQuantization, passing: f32, starts: u32) -> ChannelFit {
    let steps = quant.steps;
    let range = plane_range(values, mask);
    let outer = vec2f(min(range.x, range.y), range.y);
    let count = max(plane_sum(mask), 1.0);
    let mean = plane_sum(masked(values, mask)) / count;
    var best = ChannelFit(outer, Plane(), 1e30, vec3f(0.0));
    var endpoints = outer;
    for (var iteration = 0u; iteration < loop_count(2u * starts); iteration++) {
        if (iteration & 1u) == 0u {
            let inwards = vec2f(f32((iteration >> 1u) & 1u), -f32(iteration >> 2u));
            endpoints = outer + inwards * (outer.y - outer.x) / steps * 0.5;
        }
        // Each endpoint stays on its side of the alpha test cutoff. An endpoint at 0 or the maximum
        // stays there, so that opaque texels stay opaque.
        let passes = outer >= vec2f(passing);
        let is_fixed = outer == vec2f(0.0, quant.max_value);
        let lowest = select(select(vec2f(0.0), vec2f(passing), passes), outer, is_fixed);
        let highest = select(select(vec2f(passing - 1.0), vec2f(quant.max_value), passes), outer, is_fixed);
        let codes = round(clamp(endpoints, lowest, highest) * (quant.max_code / 255.0));
        // If quantising moved an endpoint across the alpha test cutoff, use the next quantised
        // value back.
        let near = unquantize(vec4f(codes, codes + select(vec2f(-1.0), vec2f(1.0), passes)), vec4f(quant.max_code));
        endpoints = select(near.zw, near.xy, (near.xy >= vec2f(passing)) == passes);
        let fit = assign_channel_indices(values, mask, vec2f(min(endpoints.x, endpoints.y), endpoints.y), steps, passing);
        if fit.error < best.error {
            best = fit;
        }
        let total = fit.sums.x;
        let slope = (fit.sums.z - mean * total) / max(fit.sums.y - total * total / count, 0.5);
        endpoints = mean + slope * (vec2f(0.0, steps) - total / count);
    }
    return best;
}
