// How the faces of a cube join. Applications include this too, hence the prefix.
//
// Gives: mipchain_cube_face, mipchain_cube_axes, mipchain_cube_direction, mipchain_cube_fold

// The face that a direction points at. Ties go to z, then y.
fn mipchain_cube_face(direction: vec3f) -> i32 {
    let size = abs(direction);
    if size.z >= size.x && size.z >= size.y {
        return 4 + i32(direction.z < 0.0);
    }
    if size.y >= size.x {
        return 2 + i32(direction.y < 0.0);
    }
    return i32(direction.x < 0.0);
}

// Columns: the face's right, down and outward directions.
fn mipchain_cube_axes(face: i32) -> mat3x3f {
    let side = f32(1 - 2 * (face & 1));
    if face < 2 {
        return mat3x3f(0.0, 0.0, -side, 0.0, -1.0, 0.0, side, 0.0, 0.0);
    }
    if face < 4 {
        return mat3x3f(1.0, 0.0, 0.0, 0.0, 0.0, side, 0.0, side, 0.0);
    }
    return mat3x3f(side, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.0, side);
}

// The direction through the centre of a texel, given as (x, y, face).
fn mipchain_cube_direction(side: i32, texel: vec3i) -> vec3f {
    return mipchain_cube_axes(texel.z) * vec3f(vec2f(2 * texel.xy + 1 - side), f32(side));
}

// The texel at (x, y, face), following the surface over an edge. Past a corner, or past the far
// side of a neighbour, there is none and z is negative.
fn mipchain_cube_fold(side: i32, texel: vec3i) -> vec3i {
    // The cube spans -side..side, so that texel centres are whole numbers.
    let centre = 2 * texel.xy + 1 - side;
    let past = max(abs(centre) - side, vec2i(0));
    if all(past == vec2i(0)) {
        return texel;
    }
    if all(past > vec2i(0)) || past.x + past.y > 2 * side {
        return vec3i(0, 0, -1);
    }
    let folded = vec3i(clamp(centre, vec2i(-side), vec2i(side)), side - past.x - past.y);
    let spot = mipchain_cube_axes(texel.z) * vec3f(folded);
    let face = mipchain_cube_face(spot);
    return vec3i((vec2i(round((spot * mipchain_cube_axes(face)).xy)) + side) / 2, face);
}
