// Stores no level, for a step that only carries one on.
//
// Gives: store

fn store(span: u32, p: vec3i, linear: vec4f) {}
