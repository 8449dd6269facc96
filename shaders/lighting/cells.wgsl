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
    return Cell(vec4f(texel.rgb, 1.0) * (texel.a * area / 16.0), vec4f(0.5), vec4f(0.5));
}

fn texel_at(p: vec3i) -> vec4u {
    let parts = select(2, 1 << u32(params.level), IS_FINEST);
    let first = vec2i(p.x / 2, p.y) * parts;
    let end = min(first + parts, params.source_size.xy);
    var sum = Cell();
    for (var y = first.y; y < end.y; y++) {
        for (var x = first.x; x < end.x; x++) {
            let part = part_at(vec3i(x, y, p.z));
            sum.light += part.light;
            sum.x += part.light * ((f32(x - first.x) + part.x) / f32(parts));
            sum.y += part.light * ((f32(y - first.y) + part.y) / f32(parts));
        }
    }
    let light = max(sum.light, vec4f(1e-37));
    return cell_texel(Cell(sum.light, sum.x / light, sum.y / light), (p.x & 1) == 1);
}
