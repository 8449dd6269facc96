// A weighted mean that follows every rule of `src/reference/reduce.rs`. `Sum` has only the members
// that this shader variant needs, since compile time grows with every copy of the struct.
//
// Needs: decode_normal, encode_normal, is_finite
// Needs: HIGHEST, HOLDS_RANGE, IS_FLOAT, KEEPS_PLAIN, LOWEST, NORMALS, STRAIGHT_ALPHA
// Needs: SUPPRESSES_FIREFLIES, WEIGHS
// Gives: Sum, begin, add, merge, finish

// The weight of a transparent texel's colour. It is too small to show beside any visible texel, and
// gives a wholly transparent footprint its plain average. Float formats could underflow, so they
// use 0 and keep the plain average in `Sum.plain`.
const LEAST_VISIBILITY: f32 = select(1e-20, 0.0, IS_FLOAT);

struct Sum {
    // The weighted sum of the texels. With straight alpha, rgb sums colour times visibility (alpha
    // as a weight), and a sums visibility.
    terms: vec4f,
    // The sum without alpha weighting, for formats in which the alpha weight can differ from alpha.
    @if(KEEPS_PLAIN) plain: vec4f,
    // The sum of the weights. A box filter that skips no texel omits this, as its weights sum to 1.
    @if(WEIGHS) weight: f32,
    @if(HOLDS_RANGE) lowest: vec4f,
    @if(HOLDS_RANGE) highest: vec4f,
}

fn begin() -> Sum {
    var sum = Sum();
    @if(HOLDS_RANGE) sum.lowest = HIGHEST;
    @if(HOLDS_RANGE) sum.highest = LOWEST;
    return sum;
}

// Adds the partial sum `part` to `sum`, scaled by `weight`.
fn merge(sum: Sum, part: Sum, weight: f32) -> Sum {
    return Sum(
        sum.terms + part.terms * weight,
        @if(KEEPS_PLAIN) sum.plain + part.plain * weight,
        @if(WEIGHS) sum.weight + part.weight * weight,
        @if(HOLDS_RANGE) select(sum.lowest, min(sum.lowest, part.lowest), weight != 0.0),
        @if(HOLDS_RANGE) select(sum.highest, max(sum.highest, part.highest), weight != 0.0),
    );
}

// Adds one weighted texel to `sum`. A texel with a NaN or infinite channel is skipped.
fn add(sum: Sum, loaded: vec4f, weight: f32) -> Sum {
    @if(IS_FLOAT) let counts = is_finite(bitcast<vec4u>(loaded));
    @if(IS_FLOAT) let stored = bitcast<vec4f>(select(vec4u(0u), bitcast<vec4u>(loaded), counts));
    @if(!IS_FLOAT) let stored = loaded;
    @if(NORMALS) let texel = decode_normal(stored);
    @if(!NORMALS) let texel = stored;
    @if(STRAIGHT_ALPHA) let visibility = select(max(texel.a, LEAST_VISIBILITY), saturate(texel.a), IS_FLOAT);
    @if(STRAIGHT_ALPHA) let terms = vec4f(texel.rgb * visibility, visibility);
    @if(!STRAIGHT_ALPHA) let terms = texel;
    let tap = Sum(
        terms,
        @if(KEEPS_PLAIN) texel,
        @if(WEIGHS) 1.0,
        @if(HOLDS_RANGE) stored, stored,
    );
    var share = weight;
    // This is the weight of Karis's average. The cap keeps it from underflowing.
    @if(SUPPRESSES_FIREFLIES) share /= 1.0 + clamp(max(texel.r, max(texel.g, texel.b)), 0.0, 1e12);
    @if(IS_FLOAT) share = select(0.0, share, counts);
    return merge(sum, tap, share);
}

fn divide_or(terms: vec4f, weight: f32, if_empty: vec4f) -> vec4f {
    return select(if_empty, terms / weight, weight > 0.0 || !IS_FLOAT);
}

// Clamps a mean to the range of its inputs, which keeps a constant image exact.
fn clamp_to_inputs(mean: vec4f, lowest: vec4f, highest: vec4f) -> vec4f {
    return select(mean, clamp(mean, lowest, highest), lowest.x <= highest.x);
}

fn finish(sum: Sum) -> vec4f {
    var mean = sum.terms;
    @if(KEEPS_PLAIN) mean = sum.plain;
    @if(WEIGHS) mean = divide_or(mean, sum.weight, vec4f(0.0));
    @if(STRAIGHT_ALPHA) mean = vec4f(divide_or(sum.terms, sum.terms.a, mean).rgb, mean.a);
    @if(HOLDS_RANGE) mean = select(clamp_to_inputs(mean, sum.lowest, sum.highest), mean, NORMALS);
    @if(NORMALS) mean = encode_normal(mean);
    // Only 32-bit floats need this clamp. In other formats, rounding removes any overshoot.
    return select(mean, clamp(mean, LOWEST, HIGHEST), HOLDS_RANGE);
}
