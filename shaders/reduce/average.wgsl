// A weighted mean with every rule of `src/reference/reduce.rs`. A sum has only the members that its
// variant needs, since the time to compile grows with every copy of one.
//
// Needs: BITS, CANCELS, ENCODING, ENCODING_UNORM, HIGHEST, HOLDS_RANGE, IS_FLOAT, KEEPS_PLAIN, LOWEST
// Needs: NORMALS, PLAIN_CANCELS, SHARP, STRAIGHT_ALPHA, WEIGHS
// Gives: Sum, begin, add, merge, finish

// The visibility of a clear texel. It is too faint to show beside any other, and gives a wholly
// transparent footprint its plain average. Floats could underflow, and keep that average apart.
const FAINTEST: f32 = select(1e-20, 0.0, IS_FLOAT);

struct Sum {
    // Of the texels. With straight alpha, of colour times visibility, and of visibility.
    terms: vec4f,
    // The same under the magnitudes of the weights, where negative lobes could cancel a divisor.
    @if(CANCELS) magnitudes: vec4f,
    // Both again for the texels as they are, where visibility is not alpha itself.
    @if(KEEPS_PLAIN) plain: vec4f,
    @if(KEEPS_PLAIN) plain_magnitudes: vec4f,
    // Of the weights and of their magnitudes. A box that leaves no texel out adds up to 1.
    @if(WEIGHS) weights: vec2f,
    @if(HOLDS_RANGE) lowest: vec4f,
    @if(HOLDS_RANGE) highest: vec4f,
}

fn begin() -> Sum {
    var sum = Sum();
    @if(HOLDS_RANGE) sum.lowest = HIGHEST;
    @if(HOLDS_RANGE) sum.highest = LOWEST;
    return sum;
}

// Adds every tap of `part`, with its weight times this one.
fn merge(sum: Sum, part: Sum, weight: f32) -> Sum {
    return Sum(
        sum.terms + part.terms * weight,
        @if(CANCELS) sum.magnitudes + part.magnitudes * abs(weight),
        @if(KEEPS_PLAIN) sum.plain + part.plain * weight,
        @if(KEEPS_PLAIN) sum.plain_magnitudes + part.plain_magnitudes * abs(weight),
        @if(WEIGHS) sum.weights + part.weights * vec2f(weight, abs(weight)),
        @if(HOLDS_RANGE) select(sum.lowest, min(sum.lowest, part.lowest), weight != 0.0),
        @if(HOLDS_RANGE) select(sum.highest, max(sum.highest, part.highest), weight != 0.0),
    );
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

// Fast math assumes that what it computes is finite, so this tests bits as they were loaded.
fn is_finite(bits: vec4u) -> bool {
    let exponents = bits & vec4u(0x7f800000u);
    return max(max(exponents.r, exponents.g), max(exponents.b, exponents.a)) != 0x7f800000u;
}

// A texel that is not finite is left out.
fn add(sum: Sum, loaded: vec4f, weight: f32) -> Sum {
    @if(IS_FLOAT) let counts = is_finite(bitcast<vec4u>(loaded));
    @if(IS_FLOAT) let stored = bitcast<vec4f>(select(vec4u(0u), bitcast<vec4u>(loaded), counts));
    @if(!IS_FLOAT) let stored = loaded;
    @if(NORMALS) let texel = decode_normal(stored);
    @if(!NORMALS) let texel = stored;
    @if(STRAIGHT_ALPHA) let visibility = select(max(texel.a, FAINTEST), saturate(texel.a), IS_FLOAT);
    @if(STRAIGHT_ALPHA) let terms = vec4f(texel.rgb * visibility, visibility);
    @if(!STRAIGHT_ALPHA) let terms = texel;
    let tap = Sum(
        terms,
        @if(CANCELS) terms,
        @if(KEEPS_PLAIN) texel, texel,
        @if(WEIGHS) vec2f(1.0),
        @if(HOLDS_RANGE) stored, stored,
    );
    @if(IS_FLOAT) return merge(sum, tap, select(0.0, weight, counts));
    @if(!IS_FLOAT) return merge(sum, tap, weight);
}

// Where `cancels`, some of the magnitudes are mixed in, to keep the divisor from nearing zero.
fn divided(terms: vec4f, magnitudes: vec4f, weights: vec2f, cancels: bool, if_empty: vec4f) -> vec4f {
    let lift = select(0.0, max(0.25 - weights.x / weights.y, 0.0), cancels);
    let value = select(terms, terms + lift * magnitudes, cancels) / (weights.x + lift * weights.y);
    return select(if_empty, value, weights.y > 0.0 || !IS_FLOAT);
}

// A mean lies between its inputs, and holding it there keeps a constant exact. Only ringing may
// leave that range, and only upward.
fn held(mean: vec4f, lowest: vec4f, highest: vec4f) -> vec4f {
    let rings = vec4<bool>(SHARP) & (lowest != highest);
    return select(mean, clamp(mean, lowest, select(highest, HIGHEST, rings)), lowest.x <= highest.x);
}

fn finish(sum: Sum) -> vec4f {
    var magnitudes = sum.terms;
    @if(CANCELS) magnitudes = sum.magnitudes;
    var mean = sum.terms;
    var plain_magnitudes = magnitudes;
    @if(KEEPS_PLAIN) mean = sum.plain;
    @if(KEEPS_PLAIN) plain_magnitudes = sum.plain_magnitudes;
    @if(WEIGHS) mean = divided(mean, plain_magnitudes, sum.weights, PLAIN_CANCELS, vec4f(0.0));
    @if(STRAIGHT_ALPHA) mean = vec4f(divided(sum.terms, magnitudes, vec2f(sum.terms.a, magnitudes.a), SHARP, mean).rgb, mean.a);
    @if(HOLDS_RANGE) mean = select(held(mean, sum.lowest, sum.highest), mean, NORMALS);
    @if(NORMALS) mean = encode_normal(mean);
    // Any other mean is out by no more than rounding to the format takes back.
    return select(mean, clamp(mean, LOWEST, HIGHEST), SHARP || HOLDS_RANGE);
}
