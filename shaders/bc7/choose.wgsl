// The best of four of BC7's eight modes.
//
// Needs: at_least, better, cloud_of, filled, mode_1, mode_6, modes_4_and_5, positions_along
// Needs: principal_axis, Planes
// Gives: encode_block

fn encode_block(texels: Planes) -> vec4u {
    let cloud = cloud_of(texels, filled(1.0), vec4f(1.0));
    let is_opaque = cloud.mean.a == 255.0;
    var best = mode_6(cloud, texels.a);

    // The spread that one line leaves.
    let axis = principal_axis(cloud.covariance);
    let along = cloud.covariance * axis;
    let rest = cloud.covariance - mat4x4f(along * axis.x, along * axis.y, along * axis.z, along * axis.w);

    // Alpha has a ramp to itself if it varies, and otherwise the channel that strays most does.
    var apart = vec4f(0.0, 0.0, 0.0, 1.0);
    if is_opaque || cloud.mean.a == 0.0 {
        let strays = vec3f(rest[0].r, rest[1].g, rest[2].b) / max(1.0 - axis.rgb * axis.rgb, vec3f(1e-3));
        let is_red = strays.r >= max(strays.g, strays.b);
        let is_green = !is_red && strays.g >= strays.b;
        apart = vec4f(vec4(is_red, is_green, !is_red && !is_green, false));
    }
    best = better(best, modes_4_and_5(texels, apart));

    // Two lines are tried end to end, and side by side.
    for (var turn = 0; is_opaque && turn < 2; turn++) {
        let across = select(axis, principal_axis(rest), turn == 1);
        best = better(best, mode_1(texels, at_least(positions_along(texels, across), dot(cloud.mean, across))));
    }
    return best.block;
}
