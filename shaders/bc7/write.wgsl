// Fits one subset of a BC7 block, and its scalar channel if it has one, and writes their fields.
//
// Needs: anchored, at_least, channel_of, filled, fit_channel, fit_line, loop_count, mask_of, masked
// Needs: params, plane_bits, row_of, texel_stats, with_field, with_indices, with_row
// Needs: ChannelQuantization, Line, Plane, Planes, Quantization, SubsetLayout
// Gives: EncodedBits, fit_subset, encode_subset

struct EncodedBits {
    block: vec4u,
    // The sum of squared errors.
    error: f32,
}

fn max_of_bits(bits: u32) -> f32 {
    return f32((1u << bits) - 1u);
}

// Returns a huge error if decoding would move any texel across the alpha test cutoff, or change an
// alpha of 0 or 255. The endpoints of `line` must be 8-bit values.
fn alpha_error(alpha: Plane, line: Line, steps: f32) -> f32 {
    var decoded: Plane;
    for (var y = 0u; y < loop_count(4u); y++) {
        let weights = floor(row_of(line.indices, y) * (64.0 / steps) + 0.5) / 64.0;
        decoded = with_row(decoded, floor(line.first.a + 0.5 + weights * (line.second.a - line.first.a)));
    }
    let crosses = at_least(alpha, params.passing) ^ at_least(decoded, params.passing);
    let leaks = (~at_least(alpha, 1.0) & at_least(decoded, 1.0)) | (at_least(alpha, 255.0) & ~at_least(decoded, 255.0));
    return 1e9 * f32(any((crosses | leaks) != Plane()));
}

fn header_and_endpoints(subset: SubsetLayout, line: Line) -> vec4u {
    let p_bit_width = vec4u(u32(subset.p_bit_choices != 0u));
    let first = vec4u(line.first);
    let second = vec4u(line.second);
    let pairs = (first >> p_bit_width) | ((second >> p_bit_width) << vec4u(subset.endpoint_bits));
    // If a colour channel has its own indices (a rotation in mode 4 or 5), alpha takes its place.
    let color = select(pairs.aaa, pairs.rgb, subset.channels.rgb > vec3f(0.0));
    var block = with_field(vec4u(subset.header, 0u, 0u, 0u), subset.endpoints_at, color.r);
    block = with_field(block, subset.endpoints_at + subset.endpoints_stride, color.g);
    block = with_field(block, subset.endpoints_at + 2u * subset.endpoints_stride, color.b);
    // Of the modes used here, only mode 6 has alpha on the main indices, and a p-bit per endpoint.
    let has_alpha = u32(all(subset.channels > vec4f(0.0)));
    block = with_field(block, subset.endpoints_at + 3u * subset.endpoints_stride, pairs.a * has_alpha);
    return with_field(block, subset.p_bits_at, (first.r & p_bit_width.r) | ((second.r & has_alpha) << 1u));
}

fn fit_subset(texels: Planes, subset: SubsetLayout) -> Line {
    let max_code = max_of_bits(subset.endpoint_bits + u32(subset.p_bit_choices != 0u));
    let quant = Quantization(vec4f(max_code), max_of_bits(subset.index_bits), subset.p_bit_choices);
    return fit_line(texel_stats(texels, mask_of(subset.texels), subset.channels), quant);
}

// Writes the line that `fit_subset` found, and fits and writes the scalar channel. A block's second
// subset is added to `previous`, which then holds its first.
fn encode_subset(texels: Planes, subset: SubsetLayout, fitted: Line, previous: EncodedBits) -> EncodedBits {
    var steps = max_of_bits(subset.index_bits);
    var line = anchored(fitted, subset.anchors.x, steps);
    let is_second = subset.anchors.x > 0u;
    let fields = header_and_endpoints(subset, line) | (previous.block * u32(is_second));
    let packed_indices = plane_bits(masked(line.indices, mask_of(subset.texels)), subset.index_bits);
    var encoded = EncodedBits(with_indices(fields, subset.indices_at, packed_indices, subset.index_bits, subset.anchors.y), line.error + select(0.0, previous.error, is_second));

    let is_alpha_scalar = subset.channels.a == 0.0;
    if subset.scalar_index_bits > 0u {
        let values = channel_of(texels, u32(dot(1.0 - subset.channels, vec4f(0.0, 1.0, 2.0, 3.0))));
        steps = max_of_bits(subset.scalar_index_bits);
        let scalar = fit_channel(values, filled(1.0), ChannelQuantization(steps, 255.0, max_of_bits(subset.scalar_endpoint_bits)), params.passing * f32(is_alpha_scalar), 1u);
        line = anchored(Line(scalar.endpoints.xxxx, scalar.endpoints.yyyy, scalar.indices, scalar.error), 0u, steps);
        let codes = vec2u(vec2f(line.first.a, line.second.a)) >> vec2u(8u - subset.scalar_endpoint_bits);
        let block = with_field(encoded.block, subset.endpoints_at + 3u * subset.endpoints_stride, codes.x | (codes.y << subset.scalar_endpoint_bits));
        encoded.block = with_indices(block, subset.scalar_indices_at, plane_bits(line.indices, subset.scalar_index_bits), subset.scalar_index_bits, 0u);
        encoded.error += scalar.error;
    }
    // Check the alpha test if `line` now holds alpha: in mode 6, or in modes 4 and 5 with no
    // rotation. Mode 1 and the other rotations are tried only where alpha is all 0 or all 255.
    if is_alpha_scalar == (subset.scalar_index_bits > 0u) {
        encoded.error += alpha_error(texels.a, line, steps);
    }
    return encoded;
}
