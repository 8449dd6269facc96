// For every store but the histogram's: nothing is held back until the end of a column.
//
// Gives: end_column

fn end_column(p: vec3i) {}
