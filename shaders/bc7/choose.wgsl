// The best of four of BC7's eight modes.
//
// Needs: cloud_of, filled, mode_1, mode_4_or_5, mode_6, nearest_partitions, principal_axis
// Needs: rows_of, spread_off, stray_color, turns, write_form, Cloud, Planes, Written
// Gives: encode_block

// For each of two axes, a bit for each texel that lies past the mean.
fn far_sides(cloud: Cloud, axes: mat2x4f) -> vec2u {
    let middle = cloud.mean * axes;
    var bits = vec2u(0u);
    for (var y = 0u; y < turns(4u); y++) {
        let positions = rows_of(cloud.texels, cloud.mask, y) * axes;
        let sides = mat2x4f(step(middle.xxxx, positions[0]), step(middle.yyyy, positions[1]));
        bits |= vec2u(vec4f(1.0, 2.0, 4.0, 8.0) * sides) << vec2u(4u * y);
    }
    return bits;
}

fn encode_block(texels: Planes) -> vec4u {
    let cloud = cloud_of(texels, filled(1.0), vec4f(1.0));
    let is_opaque = cloud.mean.a == 255.0;

    let axis = principal_axis(cloud.covariance);
    let rest = spread_off(cloud, axis);
    // Alpha has a ramp to itself if it varies, and otherwise the colour that strays most does.
    let rotation = select(0u, stray_color(rest, axis) + 1u, is_opaque | (cloud.mean.a == 0.0));

    // Two lines are tried end to end, and side by side.
    var chosen = vec2u(0u);
    if is_opaque {
        chosen = nearest_partitions(far_sides(cloud, mat2x4f(axis, principal_axis(rest))));
    }

    // Every line goes through one loop, so that a compiler meets the fitting only once.
    var best = Written(vec4u(0u), 1e30);
    var written: Written;
    for (var turn = 0u; turn < turns(select(4u, 8u, is_opaque)); turn++) {
        var form = mode_6(cloud.mean.a);
        if turn >= 4u {
            form = mode_1(select(chosen.x, chosen.y, turn >= 6u), turn & 1u);
        } else if turn >= 1u {
            form = mode_4_or_5(turn - 1u, rotation);
        }
        let line = write_form(texels, form);
        let is_second_part = form.anchors.x > 0u;
        written = Written(line.block | (written.block * u32(is_second_part)), line.error + select(0.0, written.error, is_second_part));
        if (form.anchors.x == form.anchors.y) & (written.error < best.error) {
            best = written;
        }
    }
    return best.block;
}
