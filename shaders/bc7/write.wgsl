// Fitting one line of a BC7 block, with its ramp if it has one, and writing their fields.
//
// Needs: anchored, at_least, cloud_of, fit_line, fit_ramp, mask_of, masked, params, plane_bits
// Needs: row_of, turns, with_field, with_indices, with_row, Form, Grid, Line, Plane, Planes, Rungs
// Gives: Written, write_form

struct Written {
    block: vec4u,
    // The sum of squares.
    error: f32,
}

fn greatest_of(bits: u32) -> f32 {
    return f32((1u << bits) - 1u);
}

// An error that rules a mode out if a decoder would take any texel across the alpha test, show a clear
// one, or let an opaque one be seen through. `line` has its ends in 8 bits.
fn alpha_error(alpha: Plane, line: Line, steps: f32) -> f32 {
    var decoded: Plane;
    for (var y = 0u; y < turns(4u); y++) {
        let shares = floor(row_of(line.places, y) * (64.0 / steps) + 0.5) / 64.0;
        decoded = with_row(decoded, floor(line.first.a + 0.5 + shares * (line.second.a - line.first.a)));
    }
    let crosses = at_least(alpha, params.passing) ^ at_least(decoded, params.passing);
    let leaks = (~at_least(alpha, 1.0) & at_least(decoded, 1.0)) | (at_least(alpha, 255.0) & ~at_least(decoded, 255.0));
    return 1e9 * f32(any((crosses | leaks) != Plane()));
}

fn with_ends(form: Form, line: Line) -> vec4u {
    let parity_bits = vec4u(u32(form.parities != 0u));
    let first = vec4u(line.first);
    let second = vec4u(line.second);
    let pairs = (first >> parity_bits) | ((second >> parity_bits) << vec4u(form.end_bits));
    // Alpha takes the place of the channel that has the ramp.
    let color = select(pairs.aaa, pairs.rgb, form.channels.rgb > vec3f(0.0));
    var block = with_field(vec4u(form.header, 0u, 0u, 0u), form.ends_at, color.r);
    block = with_field(block, form.ends_at + form.ends_stride, color.g);
    block = with_field(block, form.ends_at + 2u * form.ends_stride, color.b);
    // Only mode 6 has alpha on the line, and a lowest bit for each end.
    let has_alpha = u32(all(form.channels > vec4f(0.0)));
    block = with_field(block, form.ends_at + 3u * form.ends_stride, pairs.a * has_alpha);
    return with_field(block, form.parities_at, (first.r & parity_bits.r) | ((second.r & has_alpha) << 1u));
}

fn write_form(texels: Planes, form: Form) -> Written {
    let mask = mask_of(form.texels);
    var steps = greatest_of(form.index_bits);
    let grid = Grid(vec4f(greatest_of(form.end_bits + u32(form.parities != 0u))), steps, form.parities);
    var line = anchored(fit_line(cloud_of(texels, mask, form.channels), grid), form.anchors.x, steps);
    let indices = plane_bits(masked(line.places, mask), form.index_bits);
    var written = Written(with_indices(with_ends(form, line), form.indices_at, indices, form.index_bits, form.anchors.y), line.error);

    let apart = vec4u(form.channels == vec4f(0.0));
    if form.ramp_index_bits > 0u {
        let values = texels.r * apart.r + texels.g * apart.g + texels.b * apart.b + texels.a * apart.a;
        steps = greatest_of(form.ramp_index_bits);
        let ramp = fit_ramp(values, mask, Rungs(steps, 255.0, greatest_of(form.ramp_end_bits)), params.passing * f32(apart.a), 1u);
        line = anchored(Line(ramp.ends.xxxx, ramp.ends.yyyy, ramp.places, ramp.error), 0u, steps);
        let codes = vec2u(vec2f(line.first.a, line.second.a)) >> vec2u(8u - form.ramp_end_bits);
        let block = with_field(written.block, form.ends_at + 3u * form.ends_stride, codes.x | (codes.y << form.ramp_end_bits));
        written.block = with_indices(block, form.ramp_indices_at, plane_bits(line.places, form.ramp_index_bits), form.ramp_index_bits, 0u);
        written.error += ramp.error;
    }
    // If the latest line has alpha. Any other mode is tried only where alpha is all 0 or all 255.
    if apart.a == u32(form.ramp_index_bits > 0u) {
        written.error += alpha_error(texels.a, line, steps);
    }
    return written;
}
