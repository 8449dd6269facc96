// A cell of the pyramid, which takes two texels side by side. Even levels share one texture and odd
// levels another, so that no pass reads what it writes.
//
// Needs: params
// Gives: Cell, load_cell, cell_texel

// For each channel: the light times its share of the sphere; and in widths of the cell, where its
// centre is and its mean squared distance from there. Those take 13, 13 and 6 bits.
struct Cell {
    light: vec4f,
    x: vec4f,
    y: vec4f,
    variance: vec4f,
}

fn load_cell(cells: texture_2d_array<u32>, level: i32, p: vec3i) -> Cell {
    let at = vec2i(2 * p.x, params.tops[level].x + p.y);
    let words = textureLoad(cells, at + vec2i(1, 0), p.z, 0);
    return Cell(
        bitcast<vec4f>(textureLoad(cells, at, p.z, 0)),
        vec4f(words & vec4u(0x1fffu)) / 8192.0,
        vec4f((words >> vec4u(13u)) & vec4u(0x1fffu)) / 8192.0,
        vec4f(words >> vec4u(26u)) / 128.0,
    );
}

fn cell_texel(cell: Cell, is_second: bool) -> vec4u {
    let x = min(vec4u(round(cell.x * 8192.0)), vec4u(0x1fffu));
    let y = min(vec4u(round(cell.y * 8192.0)), vec4u(0x1fffu));
    let variance = vec4u(clamp(round(cell.variance * 128.0), vec4f(0.0), vec4f(63.0)));
    return select(bitcast<vec4u>(cell.light), x | (y << vec4u(13u)) | (variance << vec4u(26u)), is_second);
}
