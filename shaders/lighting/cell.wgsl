// A cell of the pyramid, which takes two texels side by side. Even levels share one texture and odd
// levels another, so that no pass reads what it writes.
//
// Needs: params
// Gives: Cell, load_cell, cell_texel

// For each channel: the light times its share of the sphere, and where in the cell its centre is.
struct Cell {
    light: vec4f,
    x: vec4f,
    y: vec4f,
}

fn load_cell(cells: texture_2d_array<u32>, level: i32, p: vec3i) -> Cell {
    let at = vec2i(2 * p.x, params.tops[level].x + p.y);
    let centres = textureLoad(cells, at + vec2i(1, 0), p.z, 0);
    let light = bitcast<vec4f>(textureLoad(cells, at, p.z, 0));
    return Cell(light, vec4f(centres & vec4u(0xffffu)) / 65536.0, vec4f(centres >> vec4u(16u)) / 65536.0);
}

fn cell_texel(cell: Cell, is_second: bool) -> vec4u {
    let x = min(vec4u(round(cell.x * 65536.0)), vec4u(0xffffu));
    let y = min(vec4u(round(cell.y * 65536.0)), vec4u(0xffffu));
    return select(bitcast<vec4u>(cell.light), x | (y << vec4u(16u)), is_second);
}
