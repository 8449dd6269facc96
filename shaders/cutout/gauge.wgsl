// From the survey to each level's findings: all of its curve but the threshold, and the count of points to aim at.
//
// Needs: bundles_of, fetch, is_one_bit, odds_at, points_of, BUNDLES, NATURAL
// Gives: texel_at

fn means_of(level: i32, layer: i32) -> vec4f {
    var sums = vec4f(0.0);
    let bundles = bundles_of(level);
    for (var i = bundles.x; i < bundles.y; i++) {
        sums += fetch(vec3i(i % BUNDLES, i / BUNDLES, layer));
    }
    return sums / max(points_of(level), 1.0);
}

// The variance of alpha, over that of a black and white mask with the same mean.
fn contrast(means: vec4f) -> f32 {
    let most = means.x * (1.0 - means.x);
    return select(1.0, 1.0 - means.y / most, most > 1e-6);
}

fn texel_at(p: vec3i) -> vec4u {
    // This is level 0, in a form that no driver compiles again for each size.
    let top = means_of(min(p.y, 0), p.z);
    let own = means_of(p.y, p.z);
    let finer = means_of(select(0, max(p.y - 1, 0), points_of(max(p.y - 1, 0)) > 0.0), p.z);
    let has_shapes = contrast(top) > 1e-4 && top.w > 0.0 && top.w < 1.0;
    let blur = select(0.0, saturate(1.0 - contrast(own) / (0.9 * contrast(top))), has_shapes);
    let thin = max(1.0 - 2.0 * top.w, 0.0);
    let sparse = thin * thin * thin * thin;
    let odds = odds_at(NATURAL);

    let steepness = 1.0 + 24.0 * blur * thin * min(odds, 1.0);
    let lift = min(1.8 * blur * sparse * (1.0 - 0.9 * finer.z) * min(odds, 1.25), 1.0);
    let curve = vec4f(odds, steepness, lift, select(blur * blur, blur, is_one_bit()));
    let surplus = min(2.0 * blur, 1.0) * min(select(0.125 * sparse * odds * odds, 0.5 * thin, is_one_bit()), 0.15);
    let aim = top.w * (1.0 + surplus) * points_of(p.y);
    return select(vec4u(0u, bitcast<u32>(aim), 0u, 0u), bitcast<vec4u>(curve), p.x == 0);
}
