// One texel, unchanged: for copies that a copy command cannot do.
//
// Gives: Sum, begin, add, finish

alias Sum = vec4f;

fn begin() -> Sum {
    return vec4f(0.0);
}

fn add(sum: Sum, texel: vec4f, weight: f32) -> Sum {
    return texel;
}

fn finish(sum: Sum) -> vec4f {
    return sum;
}
