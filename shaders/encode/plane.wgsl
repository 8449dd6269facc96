// The sixteen texels of a block, as one matrix for each channel. Nothing indexes them with a
// variable, so they stay in registers.
//
// Gives: Plane, Planes, filled, plane_product, plane_sum, plane_dot, plane_round, plane_clamp
// Gives: at_least, plane_ends, plane_bits

// Column y is row y of the block.
alias Plane = mat4x4f;

struct Planes {
    r: Plane,
    g: Plane,
    b: Plane,
    a: Plane,
}

fn filled(value: f32) -> Plane {
    let row = vec4f(value);
    return Plane(row, row, row, row);
}

fn plane_product(a: Plane, b: Plane) -> Plane {
    return Plane(a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]);
}

fn plane_sum(a: Plane) -> f32 {
    return dot(a[0] + a[1] + a[2] + a[3], vec4f(1.0));
}

fn plane_dot(a: Plane, b: Plane) -> f32 {
    return dot(a[0], b[0]) + dot(a[1], b[1]) + dot(a[2], b[2]) + dot(a[3], b[3]);
}

fn plane_round(a: Plane) -> Plane {
    return Plane(floor(a[0] + 0.5), floor(a[1] + 0.5), floor(a[2] + 0.5), floor(a[3] + 0.5));
}

fn plane_clamp(a: Plane, most: f32) -> Plane {
    let low = vec4f(0.0);
    let high = vec4f(most);
    return Plane(clamp(a[0], low, high), clamp(a[1], low, high), clamp(a[2], low, high), clamp(a[3], low, high));
}

// A mask: 1 where a value reaches `least`, and 0 elsewhere.
fn at_least(a: Plane, least: f32) -> Plane {
    let edge = vec4f(least);
    return Plane(step(edge, a[0]), step(edge, a[1]), step(edge, a[2]), step(edge, a[3]));
}

// The least and the greatest value under a mask. Under an empty one the first is the greater.
fn plane_ends(a: Plane, mask: Plane) -> vec2f {
    let away = (filled(1.0) - mask) * 1024.0;
    let up = a + away;
    let down = a - away;
    let low = min(min(up[0], up[1]), min(up[2], up[3]));
    let high = max(max(down[0], down[1]), max(down[2], down[3]));
    return vec2f(min(min(low.x, low.y), min(low.z, low.w)), max(max(high.x, high.y), max(high.z, high.w)));
}

// Whole numbers of `width` bits, packed from the lowest bit up: the top two rows, then the others.
fn plane_bits(a: Plane, width: u32) -> vec2u {
    let rows = vec4u(vec4f(vec4u(1u) << (vec4u(0u, 1u, 2u, 3u) * width)) * a);
    return rows.xz | (rows.yw << vec2u(4u * width));
}
