// Fits two endpoints to a set of texels. Starts from their principal axis, then alternates between
// assigning indices and refitting the endpoints by least squares. An index counts steps from the
// first endpoint, and a code is a quantised endpoint value.
//
// Needs: base_scale_endpoints, base_scale_start, bytes_of, loop_count, principal_axis, row_of
// Needs: rows_of, trace_of, unquantize, with_row, Plane, TexelStats, IS_ASTC
// Gives: Quantization, Line, WeightSums, ideal_line, fit_line

// How finely a block quantises a pair of endpoints and their indices.
struct Quantization {
    // The greatest quantised endpoint value in each channel.
    max_code: vec4f,
    // The interpolation steps between the endpoints, which is also the greatest index.
    steps: f32,
    // A mask of the allowed pairs of BC7 p-bits (the lowest bit, shared by an endpoint's channels).
    // Bit `first + 2 * second` allows those p-bits on the first and second endpoints. 0 means there
    // are no p-bits.
    p_bit_choices: u32,
    // Whether to use ASTC's base+scale mode, in which the first endpoint is a fraction of the
    // second.
    @if(IS_ASTC) is_base_scale: bool,
}

struct Line {
    // The quantised endpoints.
    first: vec4f,
    second: vec4f,
    // Each texel's index, counted from the first endpoint.
    indices: Plane,
    // The sum of squared errors.
    error: f32,
}

// The sums needed to fit two endpoints by least squares. A texel's weight is how far it lies from
// the first endpoint to the second. `total` sums the weights, and `squares` sums their squares.
struct WeightSums {
    count: f32,
    mean: vec4f,
    total: f32,
    squares: f32,
    // The sum of each texel's interpolation weight times its offset from the mean colour.
    weighted_offsets: vec4f,
}

struct IndexAssignment {
    indices: Plane,
    weight_sums: WeightSums,
}

// Returns the minimum and the maximum of the texels' positions along `axis`.
fn extent_along(stats: TexelStats, axis: vec4f) -> vec2f {
    var low = vec4f(1024.0);
    var high = -low;
    for (var y = 0u; y < loop_count(4u); y++) {
        let positions = rows_of(stats.texels, stats.mask, y) * axis;
        let away = 1024.0 - 1024.0 * row_of(stats.mask, y);
        low = min(low, positions + away);
        high = max(high, positions - away);
    }
    return vec2f(min(min(low.x, low.y), min(low.z, low.w)), max(max(high.x, high.y), max(high.z, high.w)));
}

fn assign_line_indices(stats: TexelStats, start: vec4f, span: vec4f, steps: f32) -> IndexAssignment {
    let along = span * (steps / max(dot(span, span), 1.0));
    let first = dot(start, along) - 0.5;
    var all_indices: Plane;
    var sums = vec2f(0.0);
    var products = vec4f(0.0);
    for (var y = 0u; y < loop_count(4u); y++) {
        let rows = rows_of(stats.texels, stats.mask, y);
        let indices = clamp(floor(rows * along - first), vec4f(0.0), steps * row_of(stats.mask, y));
        all_indices = with_row(all_indices, indices);
        sums += vec2f(dot(indices, vec4f(1.0)), dot(indices, indices));
        products += indices * rows;
    }
    let weighted_offsets = products * stats.channels - stats.mean * sums.x;
    return IndexAssignment(all_indices, WeightSums(stats.count, stats.mean, sums.x / steps, sums.y / (steps * steps), weighted_offsets / steps));
}

// Returns each channel's squared error for the line from `start` to `start + span`, minus a term
// that no endpoint affects: the texels' squared distance from their mean.
fn errors_of(weight_sums: WeightSums, start: vec4f, span: vec4f) -> vec4f {
    let offset = weight_sums.mean - start;
    return weight_sums.count * offset * offset + span * (span * weight_sums.squares - 2.0 * (weight_sums.weighted_offsets + offset * weight_sums.total));
}

// Returns the best first endpoint and the vector from it to the second, before quantisation.
fn ideal_line(weight_sums: WeightSums) -> mat2x4f {
    let span = weight_sums.weighted_offsets / max(max(weight_sums.squares, 1e-3) - weight_sums.total * weight_sums.total / weight_sums.count, 1e-3);
    return mat2x4f(weight_sums.mean - span * weight_sums.total / weight_sums.count, span);
}

// Fits one channel of both endpoints. Tries the first endpoint's `ideal` value rounded down and up,
// and refits the second endpoint to compensate. Returns the two codes, and then their error as
// `errors_of` gives it.
fn fit_endpoint_channel(weight_sums: WeightSums, channel: u32, ideal: f32, quant: Quantization, p_bits: vec2f) -> vec3f {
    let sums = WeightSums(weight_sums.count, vec4f(weight_sums.mean[channel]), weight_sums.total, weight_sums.squares, vec4f(weight_sums.weighted_offsets[channel]));
    let max_code = vec4f(quant.max_code[channel]);
    let stride = select(2.0, 1.0, quant.p_bit_choices == 0u);
    let last = floor(max_code / stride);
    // The two tries are in x and y. The helpers take four values, and compilers drop z and w.
    let below = clamp(floor((ideal * max_code / 255.0 - p_bits.x) / stride), vec4f(0.0), last - 1.0);
    let first = (below + vec4f(0.0, 1.0, 0.0, 0.0)) * stride + p_bits.x;
    let start = unquantize(first, max_code);
    let wanted = (start + (sums.weighted_offsets + (sums.mean - start) * sums.total) / max(sums.squares, 1e-3)) * max_code / 255.0;
    let second = clamp(round((wanted - p_bits.y) / stride), vec4f(0.0), last) * stride + p_bits.y;
    let error = errors_of(sums, start, unquantize(second, max_code) - start);
    return select(vec3f(first.x, second.x, error.x), vec3f(first.y, second.y, error.y), error.y < error.x);
}

// Returns the codes of the best two endpoints for `weight_sums`: a word for each endpoint, with a
// byte for each channel. One flat loop takes each channel of each choice of p-bits in turn, because
// fitting four channels at once needs too many registers.
fn fit_endpoints(weight_sums: WeightSums, channels: vec4f, quant: Quantization) -> vec2u {
    let ideal = ideal_line(weight_sums)[0];
    var best: vec2u;
    var least = 1e30;
    var codes: vec2u;
    var error = 0.0;
    var choices = max(quant.p_bit_choices, 1u);
    for (var channel = 0u; choices != 0u; channel = (channel + 1u) & 3u) {
        let choice = firstTrailingBit(choices);
        let fitted = fit_endpoint_channel(weight_sums, channel, ideal[channel], quant, vec2f(vec2u(choice & 1u, choice >> 1u)));
        codes = (codes >> vec2u(8u)) | (bitcast<vec2u>(fitted.xy + 8388608.0) << vec2u(24u));
        error += fitted.z * channels[channel];
        if channel == 3u {
            best = select(best, codes, error < least);
            least = min(least, error);
            error = 0.0;
            choices &= choices - 1u;
        }
    }
    return best;
}

// Decodes the result of `fit_endpoints` to the first endpoint, and the vector from it to the second.
fn decode_line(codes: vec2u, channels: vec4f, quant: Quantization) -> mat2x4f {
    var start = unquantize(bytes_of(codes.x), quant.max_code) * channels;
    @if(IS_ASTC) if quant.is_base_scale { start = base_scale_start(codes, quant.max_code); }
    return mat2x4f(start, unquantize(bytes_of(codes.y), quant.max_code) * channels - start);
}

fn fit_line(stats: TexelStats, quant: Quantization) -> Line {
    let axis = principal_axis(stats.covariance);
    let extent = extent_along(stats, axis);
    let is_nearly_constant = extent.y - extent.x < 128.0 / quant.max_code.r;
    var line = mat2x4f(axis * extent.x, axis * (extent.y - extent.x));
    var codes: vec2u;
    var indices: Plane;
    var error: f32;
    for (var iteration = 0u; ; iteration++) {
        let assignment = assign_line_indices(stats, line[0], line[1], quant.steps);
        var weight_sums = assignment.weight_sums;
        if iteration == loop_count(2u) {
            // Decoding the line again frees its registers while the indices are assigned.
            line = decode_line(codes, stats.channels, quant);
            error = dot(errors_of(weight_sums, line[0], line[1]), vec4f(1.0));
            indices = assignment.indices;
            break;
        }
        // For nearly constant texels, an interpolated colour can be closer than a quantised
        // endpoint, so start every texel about a third of the way between the endpoints.
        if (iteration == 0u) & is_nearly_constant {
            let weight = round(quant.steps / 3.0) / quant.steps;
            weight_sums = WeightSums(stats.count, stats.mean, stats.count * weight, stats.count * weight * weight, vec4f(0.0));
        }
        codes = fit_endpoints(weight_sums, stats.channels, quant);
        @if(IS_ASTC) if quant.is_base_scale { codes = base_scale_endpoints(weight_sums, quant.max_code); }
        line = decode_line(codes, stats.channels, quant);
    }
    return Line(bytes_of(codes.x), bytes_of(codes.y), indices, trace_of(stats.covariance) + error);
}
