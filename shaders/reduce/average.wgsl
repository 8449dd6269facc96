// A weighted mean with every rule of `src/reference/reduce.rs`. The constants fold away the parts
// that a variant does not use.
//
// Needs: BITS, CROSS_FACES, ENCODING, ENCODING_UNORM, HIGHEST, IS_FLOAT, LOWEST, NORMALS, SHARP
// Needs: STRAIGHT_ALPHA
// Gives: Sum, begin, add, add_built, merge, finish

// Rounding to a small float hides the error of a sum, so its constants stay exact unaided.
const HOLDS_RANGE: bool = IS_FLOAT && (SHARP || BITS.x == 32u);
// Only where taps are left out can negative lobes cancel the plain weights.
const PLAIN_CANCELS: bool = SHARP && (IS_FLOAT || CROSS_FACES);
// The weight of an invisible texel. It is too faint to show beside any other, and gives a wholly
// transparent footprint its plain average. Floats could underflow, and keep that average apart.
const FAINTEST: f32 = select(1e-20, 0.0, IS_FLOAT);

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

fn merge_means(mean: Mean, part: Mean, weight: f32) -> Mean {
    return Mean(
        mean.sum + part.sum * weight,
        mean.weight + part.weight * weight,
        mean.magnitude_sum + part.magnitude_sum * abs(weight),
        mean.magnitude + part.magnitude * abs(weight),
    );
}

fn finish_mean(mean: Mean, cancels: bool, if_empty: vec4f) -> vec4f {
    if !cancels {
        return select(if_empty, mean.sum / mean.weight, mean.weight > 0.0 || !IS_FLOAT);
    }
    // Keeps negative lobes from cancelling the divisor.
    let lift = max(0.25 - mean.weight / mean.magnitude, 0.0);
    let value = (mean.sum + lift * mean.magnitude_sum) / (mean.weight + lift * mean.magnitude);
    return select(if_empty, value, mean.magnitude > 0.0 || !IS_FLOAT);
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

// Adds a texel that `finish` gave, which is finite.
fn add_built(sum: Sum, stored: vec4f, weight: f32) -> Sum {
    var texel = stored;
    var next = sum;
    if HOLDS_RANGE {
        next.lowest = select(sum.lowest, min(sum.lowest, texel), weight != 0.0);
        next.highest = select(sum.highest, max(sum.highest, texel), weight != 0.0);
    }
    if NORMALS {
        texel = decode_normal(texel);
    }
    next.plain = add_to_mean(sum.plain, texel, weight);
    if STRAIGHT_ALPHA {
        let visibility = select(max(texel.a, FAINTEST), saturate(texel.a), IS_FLOAT);
        next.visible = add_to_mean(sum.visible, texel, weight * visibility);
    }
    return next;
}

fn add(sum: Sum, texel: vec4f, weight: f32) -> Sum {
    if !IS_FLOAT {
        return add_built(sum, texel, weight);
    }
    // Fast math assumes that what it computes is finite, so test and drop the bits as they were loaded.
    let bits = bitcast<vec4u>(texel);
    let exponents = bits & vec4u(0x7f800000u);
    let counts = max(max(exponents.r, exponents.g), max(exponents.b, exponents.a)) != 0x7f800000u;
    return add_built(sum, bitcast<vec4f>(select(vec4u(0u), bits, counts)), select(0.0, weight, counts));
}

// Adds every tap of `part`, with its weight times this one.
fn merge(sum: Sum, part: Sum, weight: f32) -> Sum {
    return Sum(
        merge_means(sum.plain, part.plain, weight),
        merge_means(sum.visible, part.visible, weight),
        select(sum.lowest, min(sum.lowest, part.lowest), weight != 0.0),
        select(sum.highest, max(sum.highest, part.highest), weight != 0.0),
    );
}

fn finish(sum: Sum) -> vec4f {
    var mean = finish_mean(sum.plain, PLAIN_CANCELS, vec4f(0.0));
    if STRAIGHT_ALPHA {
        mean = vec4f(finish_mean(sum.visible, SHARP, mean).rgb, mean.a);
    }
    if HOLDS_RANGE && sum.lowest.x <= sum.highest.x {
        // A mean lies between its inputs, and holding it there keeps a constant exact. Only
        // ringing may leave that range, and only upward.
        let rings = vec4<bool>(SHARP) & (sum.lowest != sum.highest);
        let held = clamp(mean, sum.lowest, select(sum.highest, HIGHEST, rings));
        mean = select(held, mean, NORMALS);
    }
    if NORMALS {
        mean = encode_normal(mean);
    }
    // Any other mean is out by no more than rounding to the format takes back.
    return select(mean, clamp(mean, LOWEST, HIGHEST), SHARP || HOLDS_RANGE);
}
