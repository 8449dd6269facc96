// Codes whose range is a power of two, which are widened to 8 bits by repeating their own.
//
// Gives: widened

fn widened(code: vec4f, top: vec4f) -> vec4f {
    return floor(code * (256.0 * (top + 2.0) / ((top + 1.0) * (top + 1.0))) + 1e-3);
}
