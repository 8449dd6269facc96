// One level of the pyramid, from level 0 of the cube or from the level before.
//
// Needs: Cell, cell_texel, earlier, load_cell, on_face, params, solid_angle, IS_FINEST
// Gives: texel_at

fn part_at(p: vec3i) -> Cell {
    if !IS_FINEST {
        return load_cell(earlier, params.level - 1, p);
    }
    let texel = bitcast<vec4f>(textureLoad(earlier, p.xy, p.z, 0));
    let area = solid_angle(on_face(vec2f(p.xy) + 0.5, params.side), vec2f(2.0 / f32(params.side)));
    return Cell(vec4f(texel.rgb, 1.0) * (texel.a * area / 16.0), vec4f(0.5), vec4f(0.5), vec4f(0.0));
}

fn texel_at(p: vec3i) -> vec4u {
    let parts = select(2, 1 << u32(params.level), IS_FINEST);
    let first = vec2i(p.x / 2, p.y) * parts;
    let end = min(first + parts, params.source_size.xy);
    var sum = Cell();
    for (var y = first.y; y < end.y; y++) {
        for (var x = first.x; x < end.x; x++) {
            let part = part_at(vec3i(x, y, p.z));
            let across = (f32(x - first.x) + part.x) / f32(parts);
            let down = (f32(y - first.y) + part.y) / f32(parts);
            sum.light += part.light;
            sum.x += part.light * across;
            sum.y += part.light * down;
            sum.variance += part.light * (across * across + down * down + part.variance / f32(parts * parts));
        }
    }
    let light = max(sum.light, vec4f(1e-37));
    let x = sum.x / light;
    let y = sum.y / light;
    return cell_texel(Cell(sum.light, x, y, sum.variance / light - x * x - y * y), (p.x & 1) == 1);
}
