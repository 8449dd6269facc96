// No feedback, so that a shader has no side effect.
//
// Gives: mipchain_virtual_report

fn mipchain_virtual_report(origin: vec2i, offset: vec2f, ddx: vec2f, ddy: vec2f, level: u32, miss: vec3f) {}
