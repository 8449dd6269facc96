// Fits the endpoints and weights of an ASTC block for one block configuration.
//
// Needs: bytes_of, channel_of, filled, fit_channel, fit_line, ideal_line, loop_count, params, row_of
// Needs: texel_stats, unquantize, word_of, BlockConfig, ChannelQuantization, Plane, Planes
// Needs: Quantization, WeightSums
// Gives: BlockFit, fit_config, base_scale_endpoints, base_scale_start

struct BlockFit {
    // The quantised endpoint values, one per byte, in storage order.
    endpoints: vec2u,
    // Each texel's quantised interpolation weight in the low 5 bits of its byte, and in dual-plane
    // mode its second weight in the top 3.
    weights: Plane,
    error: f32,
}

// Fits quantised endpoints for the base+scale modes, where both have the hue of the block's mean.
// Returns the scale in the first word, and the base colour's bytes in the second.
fn base_scale_endpoints(weight_sums: WeightSums, max_code: vec4f) -> vec2u {
    let hue = weight_sums.mean * inverseSqrt(max(dot(weight_sums.mean, weight_sums.mean), 1e-3));
    let ideal = hue * ideal_line(weight_sums);
    let bright = round(saturate(hue * ((ideal.x + max(ideal.y, 0.0)) / 255.0)) * max_code);
    let scale = (ideal.x + min(ideal.y, 0.0)) * (256.0 / 255.0) / max(dot(unquantize(bright, max_code), hue), 1.0);
    return vec2u(u32(round(saturate(scale) * max_code.r)), word_of(bright));
}

// Returns the decoded first endpoint of a base+scale mode: the base colour times the scale.
fn base_scale_start(codes: vec2u, max_code: vec4f) -> vec4f {
    return floor(unquantize(bytes_of(codes.y), max_code) * (unquantize(bytes_of(codes.x), max_code).r / 256.0));
}

// Returns a huge error if a decoder might move any texel across the alpha test cutoff, or change an
// alpha of 0 or 255. `slack` allows for ASTC's interpolation weights, which are up to 1/64 from
// evenly spaced.
fn alpha_error(alpha: Plane, indices: Plane, endpoints: vec2f, steps: f32) -> f32 {
    var worst = vec4f(0.0);
    for (var y = 0u; y < loop_count(4u); y++) {
        let row = row_of(alpha, y);
        let index = row_of(indices, y);
        let found = endpoints.x + index * ((endpoints.y - endpoints.x) / steps);
        let slack = min(min(index, steps - index), vec4f(1.0)) * (abs(endpoints.y - endpoints.x) / 64.0);
        let passes = step(vec4f(params.passing), row);
        let lowest = max(passes * params.passing, step(vec4f(255.0), row) * 255.0);
        let highest = mix(vec4f(params.passing - 1.0), vec4f(255.0), passes) * min(row, vec4f(1.0));
        worst = max(worst, max(lowest - found, found - highest) + slack);
    }
    return 1e9 * f32(any(worst > vec4f(0.01)));
}

// Fits the endpoints and weights of `config` to the channels that are 1 in `channels`. In
// dual-plane mode, `dual_channel` uses the second weight plane, and the other channels share the
// first.
fn fit_config(texels: Planes, config: BlockConfig, channels: vec4f, dual_channel: u32) -> BlockFit {
    let quant = Quantization(vec4f(f32(config.endpoint_levels - 1u)), f32(config.weight_levels - 1u), 0u, config.is_base_scale);
    let in_first_plane = (vec4u(dual_channel) != vec4u(0u, 1u, 2u, 3u)) | vec4(!config.is_dual_plane);
    let stats = texel_stats(texels, filled(1.0), channels * vec4f(in_first_plane));
    let line = fit_line(stats, quant);
    let endpoints = mat2x4f(unquantize(line.first, quant.max_code) * stats.channels, unquantize(line.second, quant.max_code) * stats.channels);
    // The darker endpoint comes first. The other order makes a decoder apply blue contraction,
    // which moves red and green towards blue.
    let is_swapped = !config.is_base_scale & (dot(endpoints[1].rgb - endpoints[0].rgb, vec3f(1.0)) < 0.0);
    let first = select(line.first, line.second, is_swapped) * stats.channels;
    let second = select(line.second, line.first, is_swapped) * stats.channels;
    let pairs = first + 256.0 * second;
    let halves = vec4u(select(pairs, vec4f(second.rb + 256.0 * vec2f(second.g, first.r), pairs.a, 0.0), config.is_base_scale));
    var fitted = BlockFit(halves.xz | (halves.yw << vec2u(16u)), select(line.indices, filled(quant.steps) - line.indices, is_swapped), line.error);
    if stats.channels.a == 1.0 {
        fitted.error += alpha_error(texels.a, line.indices, vec2f(endpoints[0].a, endpoints[1].a), quant.steps);
    }
    if config.is_dual_plane {
        let dual = fit_channel(channel_of(texels, dual_channel), filled(1.0), ChannelQuantization(quant.steps, 255.0, quant.max_code.r), params.passing * f32(dual_channel == 3u), 1u);
        let pair = u32(dot(round(dual.endpoints * (quant.max_code.r / 255.0)), vec2f(1.0, 256.0)));
        // Base+scale stores a colour in two pairs of values, so alpha's pair comes one earlier.
        let place = dual_channel - u32(config.is_base_scale);
        fitted.endpoints |= (pair << (16u * (place & 1u))) * vec2u(vec2u(place >> 1u) == vec2u(0u, 1u));
        fitted.weights |= dual.indices << vec4u(5u);
        fitted.error += dual.error;
    }
    return fitted;
}
