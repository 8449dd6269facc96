// Encodes ASTC 4x4, as the Khronos Data Format Specification defines it. Each block uses the best
// of five configurations, or a void-extent block if its colour is constant.
//
// Needs: config_of, filled, fit_config, loop_count, off_axis_color, principal_axis
// Needs: residual_covariance, texel_stats, with_field, write_sequence, BlockConfig, BlockFit
// Needs: EncodedSequence, Plane, Planes, Sequence
// Gives: encode_block

// Encodes ASTC's constant-colour (void-extent) block, with 16 bits per channel and the optional
// extent left unset.
fn void_extent(texels: Planes) -> vec4u {
    return vec4u(0xfffffdfcu, 0xffffffffu, (vec2u(texels.r.x, texels.b.x) & vec2u(0xffffu)) | (vec2u(texels.g.x, texels.a.x) << vec2u(16u)));
}

fn write_block(fitted: BlockFit, config: BlockConfig, has_alpha: bool, dual_channel: u32) -> vec4u {
    let endpoint_mode = 8u + 4u * u32(has_alpha) - 2u * u32(config.is_base_scale);
    var block = vec4u(config.mode | (endpoint_mode << 13u), 0u, 0u, 0u);
    let dual_weights = (fitted.weights >> vec4u(5u)) & filled(7.0);
    var sequence = Sequence(Plane(fitted.endpoints, 0u, 0u), dual_weights, false, (endpoint_mode >> 2u) * 2u + 2u, config.endpoint_levels);
    var written: EncodedSequence;
    // The endpoints follow the header, and the weights are stored downwards from the last bit.
    for (var iteration = 0u; iteration < loop_count(2u); iteration++) {
        written = write_sequence(select(0u, 17u, iteration == 0u), sequence);
        block |= select(reverseBits(written.block.wzyx), written.block, iteration == 0u);
        sequence = Sequence(fitted.weights & filled(31.0), dual_weights, config.is_dual_plane, 16u << u32(config.is_dual_plane), config.weight_levels);
    }
    return with_field(block, 126u - written.end, dual_channel * u32(config.is_dual_plane));
}

fn encode_block(texels: Planes) -> vec4u {
    let flat = (vec4u(texels.r.x, texels.g.x, texels.b.x, texels.a.x) & vec4u(255u)) * 0x01010101u;
    let is_flat = all(((texels.r ^ flat.rrrr) | (texels.g ^ flat.gggg) | (texels.b ^ flat.bbbb) | (texels.a ^ flat.aaaa)) == Plane());
    let stats = texel_stats(texels, filled(1.0), vec4f(1.0));
    let has_alpha = stats.mean.a < 255.0;
    // In dual-plane mode, one channel has its own weights. That is alpha, unless alpha is all 0 or
    // all 255. Then it is the colour channel that strays furthest from the principal axis.
    let axis = principal_axis(stats.covariance);
    let best_dual_channel = select(off_axis_color(residual_covariance(stats, axis), axis), 3u, has_alpha & (stats.mean.a > 0.0));

    var best = BlockFit(vec2u(0u), Plane(), 1e30);
    var chosen = 0u;
    for (var number = 0u; number < loop_count(5u * u32(!is_flat)); number++) {
        let config = config_of(number, has_alpha);
        let fitted = fit_config(texels, config, vec4f(1.0, 1.0, 1.0, f32(has_alpha)), select(best_dual_channel, 3u, config.is_base_scale));
        if fitted.error < best.error {
            best = fitted;
            chosen = number;
        }
    }
    let config = config_of(chosen, has_alpha);
    return select(write_block(best, config, has_alpha, select(best_dual_channel, 3u, config.is_base_scale)), void_extent(texels), is_flat);
}
