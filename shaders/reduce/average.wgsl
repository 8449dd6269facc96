// A weighted mean with every rule of `src/reference/reduce.rs`. The constants fold away the parts
// that a variant does not use.
//
// Needs: BITS, ENCODING, ENCODING_UNORM, HIGHEST, IS_FLOAT, LOWEST, NORMALS, SHARP, STRAIGHT_ALPHA
// Gives: Sum, begin, add, finish

// A mean in progress, under the weights and under their magnitudes.
struct Mean {
    sum: vec4f,
    weight: f32,
    magnitude_sum: vec4f,
    magnitude: f32,
}

struct Sum {
    plain: Mean,
    visible: Mean,
    lowest: vec4f,
    highest: vec4f,
}

fn begin() -> Sum {
    return Sum(Mean(), Mean(), HIGHEST, LOWEST);
}

fn add_to_mean(mean: Mean, texel: vec4f, weight: f32) -> Mean {
    return Mean(
        mean.sum + texel * weight,
        mean.weight + weight,
        mean.magnitude_sum + texel * abs(weight),
        mean.magnitude + abs(weight),
    );
}

fn finish_mean(mean: Mean, if_empty: vec4f) -> vec4f {
    if !SHARP {
        return select(if_empty, mean.sum / mean.weight, mean.weight > 0.0);
    }
    // Keeps negative lobes from cancelling the divisor.
    let lift = max(0.25 - mean.weight / mean.magnitude, 0.0);
    let value = (mean.sum + lift * mean.magnitude_sum) / (mean.weight + lift * mean.magnitude);
    return select(if_empty, value, mean.magnitude > 0.0);
}

fn decode_normal(texel: vec4f) -> vec4f {
    var normal = select(texel.xyz, texel.xyz * 2.0 - 1.0, ENCODING == ENCODING_UNORM);
    if BITS.z == 0u {
        normal.z = sqrt(max(1.0 - dot(normal.xy, normal.xy), 0.0));
    }
    return vec4f(normal, texel.a);
}

fn encode_normal(mean: vec4f) -> vec4f {
    var normal = vec3f(0.0, 0.0, 1.0);
    if length(mean.xyz) >= 0.01 {
        // Scaled first, so that the squares of large floats do not overflow.
        let size = abs(mean.xyz);
        normal = normalize(mean.xyz / max(size.x, max(size.y, size.z)));
    }
    return vec4f(select(normal, normal * 0.5 + 0.5, ENCODING == ENCODING_UNORM), mean.a);
}

fn add(sum: Sum, stored: vec4f, tap_weight: f32) -> Sum {
    var texel = stored;
    var weight = tap_weight;
    var next = sum;
    if IS_FLOAT {
        // Compilers may assume that floats are finite, so look at the bits.
        let exponent = vec4u(0x7f800000u);
        let counts = all((bitcast<vec4u>(texel) & exponent) != exponent) && weight != 0.0;
        texel = select(vec4f(0.0), texel, counts);
        weight = select(0.0, weight, counts);
        next.lowest = select(sum.lowest, min(sum.lowest, texel), counts);
        next.highest = select(sum.highest, max(sum.highest, texel), counts);
    }
    if NORMALS {
        texel = decode_normal(texel);
    }
    next.plain = add_to_mean(sum.plain, texel, weight);
    if STRAIGHT_ALPHA {
        next.visible = add_to_mean(sum.visible, texel, weight * saturate(texel.a));
    }
    return next;
}

fn finish(sum: Sum) -> vec4f {
    var mean = finish_mean(sum.plain, vec4f(0.0));
    if STRAIGHT_ALPHA {
        mean = vec4f(finish_mean(sum.visible, mean).rgb, mean.a);
    }
    if IS_FLOAT && sum.lowest.x <= sum.highest.x {
        // A mean lies between its inputs, and holding it there keeps a constant exact. Only
        // ringing may leave that range, and never from above zero to below it.
        let rings = vec4<bool>(SHARP) & (sum.lowest != sum.highest);
        let low = select(sum.lowest, min(sum.lowest, vec4f(0.0)), rings);
        let held = clamp(mean, low, select(sum.highest, HIGHEST, rings));
        mean = select(held, mean, NORMALS);
    }
    if NORMALS {
        mean = encode_normal(mean);
    }
    return clamp(mean, LOWEST, HIGHEST);
}
