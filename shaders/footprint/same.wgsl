// The texel at the same place, unchanged: for copies that a copy command cannot do, and for counts.
//
// Needs: load
// Gives: filter_at

fn filter_at(p: vec3i) -> vec4f {
    return load(p);
}
