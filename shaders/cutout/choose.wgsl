// Adds up a level's tallies, and keeps a sixteenth of its thresholds. The last round chooses one.
//
// A search holds its lowest threshold, its aim, and how many points are drawn at the threshold past its
// highest and at the natural one.
//
// Needs: bundles_of, earlier, is_one_bit, odds_at, params, points_of, BUNDLES, NATURAL
// Gives: texel_at

@group(0) @binding(4) var tallies: texture_2d_array<u32>;

// Column b has byte b of each word, so row by row the thresholds rise.
fn totals_of(level: i32, layer: i32) -> mat4x4f {
    var totals = mat4x4f();
    let bundles = bundles_of(level);
    for (var i = bundles.x; i < bundles.y; i++) {
        let words = textureLoad(tallies, vec2i(i % BUNDLES, i / BUNDLES), layer, 0);
        let byte = vec4u(255u);
        totals += mat4x4f(vec4f(words & byte), vec4f((words >> vec4u(8u)) & byte), vec4f((words >> vec4u(16u)) & byte), vec4f(words >> vec4u(24u)));
    }
    return totals;
}

fn texel_at(p: vec3i) -> vec4u {
    let search = textureLoad(earlier, vec2i(1, p.y), p.z, 0);
    let totals = totals_of(p.y, p.z);
    let natural = select(f32(search.w), totals[0].z, params.shift == 12u);
    let aim = bitcast<f32>(search.y);
    var curve = bitcast<vec4f>(textureLoad(earlier, vec2i(0, p.y), p.z, 0));
    // A level that resolves its shapes is not changed for what the points may have miscounted.
    let fewer = max(min(aim, points_of(p.y) - aim), 0.0);
    let leeway = 0.01 * fewer + saturate(1.0 - 64.0 * curve.w) * sqrt(fewer);
    let wanted = floor(clamp(natural, aim - leeway, aim + leeway) + 0.5);

    // Totals fall as thresholds rise. These are on either side of what is wanted.
    let needed = vec4f(wanted + f32(natural > wanted));
    var enough = vec4f(0.0);
    var least = vec4f(totals[0].x);
    var most = vec4f(f32(search.z));
    for (var column = 0; column < 4; column++) {
        let is_enough = totals[column] >= needed;
        enough += vec4f(is_enough);
        least = select(least, min(least, totals[column]), is_enough);
        most = select(max(most, totals[column]), most, is_enough);
    }
    let low = search.x + (u32(max(dot(enough, vec4f(1.0)) - 1.0, 0.0)) << params.shift);
    let at_low = min(min(least.x, least.y), min(least.z, least.w));
    let past_high = max(max(most.x, most.y), max(most.z, most.w));

    // Threshold 0 counts the points that are never drawn, too. To vanish or turn solid is the last resort.
    let counts = vec3f(natural, past_high, select(1e9, at_low, low > 0u));
    let is_extreme = vec3f(min(counts, abs(counts - points_of(p.y))) == vec3f(0.0)) * vec3f(counts != vec3f(wanted));
    let misses = abs(counts - wanted) + points_of(p.y) * is_extreme;
    let is_natural = misses.x <= min(misses.y, misses.z);
    curve.x = odds_at(select(low + u32(misses.y <= misses.z), NATURAL, is_natural));
    curve.y *= f32(params.shift > 0u || !is_natural || curve.w > 0.0 || is_one_bit());
    return select(vec4u(low, search.y, u32(past_high), u32(natural)), bitcast<vec4u>(curve), p.x == 0);
}
