// For every store but the histogram's: nothing is held back for an invocation's end.
//
// Gives: end_stores

fn end_stores(p: vec3i) {}
