// The Kaiser and Lanczos filters along one axis. Each output starts as a box average. It is then
// sharpened by moving an amount, called a flow, to or from each of its two neighbours. Flows are
// limited to prevent ringing.
// `src/reference/sharp.rs` describes the method.
//
// Needs: decode_normal, encode_normal, is_finite, read_tap, Boundary
// Needs: FILL_I, FLOW_I, HIGHEST, HOLDS_RANGE, IS_FLOAT, LOWEST, NORMALS, ODD, STRAIGHT_ALPHA
// Gives: LEAD, TAPS, Flow, sharp_tap, flow_across, sharp_output, filter_taps, finish_sharp

// Output i reads TAPS source texels, from 2i - LEAD on.
const LEAD: i32 = 5;
const TAPS: i32 = 12 + i32(ODD);

// The value that stands for 1 during filtering. Floats are scaled down so that sums stay finite.
const ONE: f32 = select(1.0, 0.25, IS_FLOAT);
// Stands for a texel with a NaN or infinite channel. No real texel's alpha is this large once it is
// scaled by ONE.
const MISSING: vec4f = vec4f(0.0, 0.0, 0.0, 2e38);
// The weight of a transparent texel's colour. It only matters where no texel is visible.
const LEAST_VISIBILITY: f32 = 1e-20;
// A flow (a transfer between neighbouring outputs) may reach only this fraction of its anti-ringing
// limit. At 1, a texel could lose all its alpha but rounding error, leaving its colour undefined.
const LIMIT_FRACTION: f32 = 63.0 / 64.0;

// The amount of each channel that the filter moves from one output texel to its neighbour, toward
// the higher index.
struct Flow {
    values: vec4f,
    // The colour that moves along with the alpha in `values.a`. `values.rgb` moves further colour.
    @if(STRAIGHT_ALPHA) carried: vec3f,
}

fn sharp_tap(p: vec3i) -> vec4f {
    let loaded = read_tap(p).texel;
    @if(IS_FLOAT) let counts = is_finite(bitcast<vec4u>(loaded));
    @if(IS_FLOAT) var texel = bitcast<vec4f>(select(vec4u(0u), bitcast<vec4u>(loaded), counts));
    @if(!IS_FLOAT) var texel = loaded;
    @if(NORMALS) texel = decode_normal(texel);
    @if(IS_FLOAT) texel = select(MISSING, texel * ONE, counts);
    return texel;
}

fn finish_sharp(filtered: vec4f) -> vec4f {
    var texel = select(filtered, vec4f(0.0), is_missing(filtered)) * (1.0 / ONE);
    @if(NORMALS) texel = encode_normal(texel);
    return clamp(texel, LOWEST, HIGHEST);
}

fn is_missing(texel: vec4f) -> bool {
    @if(IS_FLOAT) return texel.a > 1e38;
    @if(!IS_FLOAT) return false;
}

fn weight_of(texel: vec4f, weight: f32) -> f32 {
    return select(weight, 0.0, is_missing(texel));
}

// With straight alpha, replaces alpha by the weight that it gives the texel's colour.
fn with_visibility(texel: vec4f) -> vec4f {
    @if(STRAIGHT_ALPHA) return vec4f(texel.rgb, clamp(texel.a, LEAST_VISIBILITY, ONE));
    @if(!STRAIGHT_ALPHA) return texel;
}

// Returns `texel` times `weight`. With straight alpha, its colour is also multiplied by its alpha.
fn weighted(texel: vec4f, weight: f32) -> vec4f {
    @if(STRAIGHT_ALPHA) return vec4f(texel.rgb, 1.0) * (texel.a * weight);
    @if(!STRAIGHT_ALPHA) return texel * weight;
}

// Returns the weighted mean of two texels. It starts from the heavier texel, so it is exact if the
// two are equal or one has no weight.
fn blend(a: vec4f, b: vec4f, weights: vec2f) -> vec4f {
    let is_b = weights.y > weights.x;
    return select(a, b, is_b) + (b - a) * (select(weights.y, -weights.x, is_b) / max(weights.x + weights.y, 1e-37));
}

// Returns the mean of a one-texel-wide interval of the source, which starts `phase` into texel `a`
// and ends in texel `b`.
fn span(a: vec4f, b: vec4f, phase: f32) -> vec4f {
    let first = with_visibility(a);
    let second = with_visibility(b);
    var mean = first;
    @if(ODD) mean = select(first, second, phase > 0.5) + (second - first) * (phase - f32(phase > 0.5));
    if ODD && STRAIGHT_ALPHA {
        mean = vec4f(blend(first, second, vec2f(1.0 - phase, phase) * vec2f(first.a, second.a)).rgb, mean.a);
    }
    return mean;
}

// Returns the flow across the boundary between two outputs, limited to prevent ringing. The
// boundary's taps start at `taps[first]`.
fn flow_across(taps: array<vec4f, TAPS>, first: i32, boundary: Boundary) -> Flow {
    let phase = boundary.phase;
    let outer_before = span(taps[first + 3], taps[first + 4], phase);
    let inner_before = with_visibility(taps[first + 4]);
    let before = span(taps[first + 4], taps[first + 5], phase);
    let after = span(taps[first + 5], taps[first + 6], phase);
    let inner_after = with_visibility(taps[first + 6]);
    let outer_after = span(taps[first + 6], taps[first + 7], phase);

    // The flow before the anti-ringing limit. Subtracting the value at the boundary from each tap
    // makes the flow zero for a constant image. At an even size with every tap finite, the weights
    // already sum to 0.
    var wanted = vec4f(0.0);
    var total = 0.0;
    let weight_FLOW_I = weight_of(taps[first + FLOW_I], boundary.weights[FLOW_I / 4][FLOW_I % 4]);
    wanted += weighted(with_visibility(taps[first + FLOW_I]), weight_FLOW_I);
    total += weight_FLOW_I;
    if ODD || IS_FLOAT {
        wanted -= weighted(before, 0.5 * total) + weighted(after, 0.5 * total);
    }

    // The anti-ringing limit: a flow may at most swap the values on the boundary's two sides. A
    // flow that widens the difference between the sides must also keep each side within the range
    // of the texels behind it.
    let drop = before - after;
    let forward = min(before - min(outer_before, inner_before), max(outer_after, inner_after) - after);
    let back = max(before - max(outer_before, inner_before), min(outer_after, inner_after) - after);
    let most = max(max(min(forward, -drop), drop), vec4f(0.0));
    let least = min(min(max(back, -drop), drop), vec4f(0.0));

    // Flowing alpha takes the colour of the side that it leaves. The separate flow of colour is
    // limited by the lowest alpha nearby, so the colour of a transparent texel never shows.
    var flow = Flow();
    var scale = vec4f(LIMIT_FRACTION);
    @if(STRAIGHT_ALPHA) flow.carried = select(after.rgb, before.rgb, wanted.a > 0.0);
    @if(STRAIGHT_ALPHA) wanted -= vec4f(flow.carried * wanted.a, 0.0);
    @if(STRAIGHT_ALPHA) scale *= vec4f(vec3f(min(min(min(outer_before.a, inner_before.a), min(before.a, after.a)), min(inner_after.a, outer_after.a))), 1.0);
    flow.values = min(max(wanted, least * scale), most * scale);

    @if(IS_FLOAT) let beside = max(max(taps[first + 4].a, taps[first + 5].a), taps[first + 6].a);
    @if(IS_FLOAT) let beyond = max(taps[first + 3].a * f32(phase < 1.0), taps[first + 7].a * f32(phase > 0.0));
    @if(IS_FLOAT) flow.values = select(flow.values, vec4f(0.0), is_missing(vec4f(max(beside, beyond))));
    return flow;
}

// Returns the box average of an output's own taps, plus `inflow` and minus `outflow`. `phases`
// holds how far into a source texel each of the output's two boundaries lies.
fn sharp_output(taps: array<vec4f, TAPS>, phases: vec2f, inflow: Flow, outflow: Flow) -> vec4f {
    let areas = vec3f(weight_of(taps[5], 1.0 - phases.x), weight_of(taps[6], 1.0), weight_of(taps[7], phases.y));
    let area = areas.x + areas.y + areas.z;
    var texel = blend(taps[5], taps[6], areas.xy);
    @if(ODD) texel = blend(texel, taps[7], vec2f(areas.x + areas.y, areas.z));
    let scale = 1.0 / (2.0 + phases.y - phases.x);
    let gained = (inflow.values - outflow.values) * scale;
    texel += gained;

    @if(STRAIGHT_ALPHA) let seen = areas * clamp(vec3f(taps[5].a, taps[6].a, taps[7].a), vec3f(LEAST_VISIBILITY), vec3f(ONE)) / max(area, 1e-6);
    @if(STRAIGHT_ALPHA) let carried = (inflow.carried * inflow.values.a - outflow.carried * outflow.values.a) * scale;
    @if(STRAIGHT_ALPHA) let own = taps[5].rgb * seen.x + taps[6].rgb * seen.y + select(vec3f(0.0), taps[7].rgb * seen.z, ODD);
    @if(STRAIGHT_ALPHA) let mixed = (own + carried + gained.rgb) * (1.0 / max(seen.x + seen.y + seen.z + gained.a, 1e-37));
    // Keep a constant colour exact. Only 32-bit floats would show the division's rounding error.
    @if(STRAIGHT_ALPHA) let change = abs(taps[5].rgb - taps[6].rgb) + abs(taps[7].rgb - taps[6].rgb) * areas.z + abs(gained.rgb) + abs(vec3f(inflow.values.a)) + abs(vec3f(outflow.values.a));
    @if(STRAIGHT_ALPHA) texel = vec4f(select(mixed, taps[6].rgb, vec3(HOLDS_RANGE) & (change == vec3f(0.0))), texel.a);

    // An output with no finite texel of its own takes the nearest tap that is finite.
    @if(IS_FLOAT) texel = or_else(or_else(texel, taps[4 - FILL_I]), select(taps[7 + FILL_I], taps[8 + FILL_I], ODD && phases.y > 0.0));
    return texel;
}

fn or_else(texel: vec4f, other: vec4f) -> vec4f {
    return select(texel, other, is_missing(texel));
}

fn filter_taps(taps: array<vec4f, TAPS>, before: Boundary, after: Boundary) -> vec4f {
    return sharp_output(taps, vec2f(before.phase, after.phase), flow_across(taps, 0, before), flow_across(taps, 2, after));
}
