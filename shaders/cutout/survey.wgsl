// What one bundle of points sees: sums of alpha, of its greyness and of the texels that have any, at an
// eighth of them; and for level 0, how many of them are drawn.
//
// Needs: alpha_at, level_of_row, params, point_in, quad_at, BUNDLE, BUNDLES
// Gives: texel_at

fn texel_at(p: vec3i) -> vec4u {
    let level = level_of_row(p.y);
    let bundle = (p.y - params.tops[level].x) * BUNDLES + p.x;
    var sums = vec4f(0.0);
    for (var i = 0; i < BUNDLE / 8; i++) {
        let alpha = alpha_at(vec2i(point_in(level, bundle * (BUNDLE / 8) + i)), p.z, level);
        sums += vec4f(alpha, alpha * (1.0 - alpha), f32(alpha > 0.0), 0.0) * 8.0;
    }
    for (var i = 0; i < select(0, BUNDLE, level == 0); i++) {
        let quad = quad_at(bundle * BUNDLE + i, p.z, 0);
        sums.w += f32(dot(quad.alphas, quad.weights) >= params.cutoff);
    }
    return bitcast<vec4u>(sums);
}
