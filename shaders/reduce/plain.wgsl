// The box filter on independent, normalised channels, whose weights already add up to 1.
//
// Gives: Sum, begin, add, add_built, merge, finish

alias Sum = vec4f;

fn begin() -> Sum {
    return vec4f(0.0);
}

fn add(sum: Sum, texel: vec4f, weight: f32) -> Sum {
    return sum + texel * weight;
}

fn add_built(sum: Sum, texel: vec4f, weight: f32) -> Sum {
    return add(sum, texel, weight);
}

fn merge(sum: Sum, part: Sum, weight: f32) -> Sum {
    return add_built(sum, part, weight);
}

fn finish(sum: Sum) -> vec4f {
    return sum;
}
