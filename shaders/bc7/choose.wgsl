// Encodes BC7, as the Khronos Data Format Specification defines it, with the best of modes 1, 4, 5
// and 6.
//
// Needs: encode_subset, filled, fit_subset, loop_count, mode_1, mode_4_or_5, mode_6
// Needs: nearest_partitions, off_axis_color, principal_axis, residual_covariance, rows_of
// Needs: texel_stats, EncodedBits, Planes, SubsetLayout, TexelStats
// Gives: encode_block

// Splits the block's texels at their mean along each of two colour axes. Returns a mask for each
// axis, with a bit set for each texel beyond the mean.
fn split_masks(stats: TexelStats, axes: mat2x4f) -> vec2u {
    let middle = stats.mean * axes;
    var bits = vec2u(0u);
    for (var y = 0u; y < loop_count(4u); y++) {
        let positions = rows_of(stats.texels, stats.mask, y) * axes;
        let sides = mat2x4f(step(middle.xxxx, positions[0]), step(middle.yyyy, positions[1]));
        bits |= vec2u(vec4f(1.0, 2.0, 4.0, 8.0) * sides) << vec2u(4u * y);
    }
    return bits;
}

// Returns subset `number` of those that a block tries: mode 6, three variants of modes 4 and 5, and
// then both subsets of each of mode 1's two `chosen` partitions.
fn subset_to_try(number: u32, mean_alpha: f32, rotation: u32, chosen: vec2u) -> SubsetLayout {
    var subset = mode_6(mean_alpha);
    if number >= 4u {
        subset = mode_1(select(chosen.x, chosen.y, number >= 6u), number & 1u);
    } else if number >= 1u {
        subset = mode_4_or_5(number - 1u, rotation);
    }
    return subset;
}

fn encode_block(texels: Planes) -> vec4u {
    let stats = texel_stats(texels, filled(1.0), vec4f(1.0));
    let is_opaque = stats.mean.a == 255.0;

    let axis = principal_axis(stats.covariance);
    let rest = residual_covariance(stats, axis);
    // In modes 4 and 5, one channel has its own indices. That is alpha, unless alpha is all 0 or
    // all 255. Then it is the colour channel that strays furthest from the principal axis.
    let rotation = select(0u, off_axis_color(rest, axis) + 1u, is_opaque | (stats.mean.a == 0.0));

    // Mode 1 tries two partitions: a split along the principal axis, and a split along the axis of
    // next greatest variance.
    var chosen = vec2u(0u);
    if is_opaque {
        chosen = nearest_partitions(split_masks(stats, mat2x4f(axis, principal_axis(rest))));
    }

    // One loop fits every subset of every mode, so that the fitting code is compiled only once.
    var best = EncodedBits(vec4u(0u), 1e30);
    var encoded: EncodedBits;
    for (var iteration = 0u; iteration < loop_count(select(4u, 8u, is_opaque)); iteration++) {
        let line = fit_subset(texels, subset_to_try(iteration, stats.mean.a, rotation, chosen));
        // Keeping the layout during the fit would take 17 registers, so it is computed again.
        // `loop_count` hides from the compiler that the result is the same.
        let subset = subset_to_try(loop_count(iteration), stats.mean.a, rotation, chosen);
        encoded = encode_subset(texels, subset, line, encoded);
        if (subset.anchors.x == subset.anchors.y) & (encoded.error < best.error) {
            best = encoded;
        }
    }
    return best.block;
}
