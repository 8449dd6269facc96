// ASTC 4x4: the best of five forms, or one colour.
//
// Needs: cloud_of, filled, fit_form, form_of, principal_axis, spread_off, stray_color, turns
// Needs: with_field, write_sequence, Fitted, Form, Plane, Planes, Sequence, Sequenced
// Gives: encode_block

// A "void extent" with no bounds, and four channels of 16 bits.
fn one_color(texels: Planes) -> vec4u {
    return vec4u(0xfffffdfcu, 0xffffffffu, (vec2u(texels.r.x, texels.b.x) & vec2u(0xffffu)) | (vec2u(texels.g.x, texels.a.x) << vec2u(16u)));
}

fn write_block(fitted: Fitted, form: Form, has_alpha: bool, apart: u32) -> vec4u {
    let colors = 8u + 4u * u32(has_alpha) - 2u * u32(form.is_scaled);
    var block = vec4u(form.mode | (colors << 13u), 0u, 0u, 0u);
    var sequence = Sequence(Plane(fitted.ends, 0u, 0u), fitted.ramp, false, (colors >> 2u) * 2u + 2u, form.ends);
    var written: Sequenced;
    // The ends follow the header, and the weights run down from the block's last bit.
    for (var turn = 0u; turn < turns(2u); turn++) {
        written = write_sequence(select(0u, 17u, turn == 0u), sequence);
        block |= select(reverseBits(written.block.wzyx), written.block, turn == 0u);
        sequence = Sequence(fitted.line, fitted.ramp, form.is_dual, 16u << u32(form.is_dual), form.weights);
    }
    return with_field(block, 126u - written.end, apart * u32(form.is_dual));
}

fn encode_block(texels: Planes) -> vec4u {
    let flat = (vec4u(texels.r.x, texels.g.x, texels.b.x, texels.a.x) & vec4u(255u)) * 0x01010101u;
    let is_flat = all(((texels.r ^ flat.rrrr) | (texels.g ^ flat.gggg) | (texels.b ^ flat.bbbb) | (texels.a ^ flat.aaaa)) == Plane());
    let cloud = cloud_of(texels, filled(1.0), vec4f(1.0));
    let has_alpha = cloud.mean.a < 255.0;
    // Alpha has a ramp to itself if it varies, and otherwise the colour that strays most does.
    let axis = principal_axis(cloud.covariance);
    let usual = select(stray_color(spread_off(cloud, axis), axis), 3u, has_alpha & (cloud.mean.a > 0.0));

    var best = Fitted(vec2u(0u), Plane(), Plane(), 1e30);
    var chosen = 0u;
    for (var number = 0u; number < turns(5u * u32(!is_flat)); number++) {
        let form = form_of(number, has_alpha);
        let apart = vec4u(vec4u(select(usual, 3u, form.is_scaled)) == vec4u(0u, 1u, 2u, 3u)) * u32(form.is_dual);
        let fitted = fit_form(texels, form, vec4f(1.0, 1.0, 1.0, f32(has_alpha)), apart);
        if fitted.error < best.error {
            best = fitted;
            chosen = number;
        }
    }
    let form = form_of(chosen, has_alpha);
    return select(write_block(best, form, has_alpha, select(usual, 3u, form.is_scaled)), one_color(texels), is_flat);
}
