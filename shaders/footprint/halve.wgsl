// The area under a texel of the next level, within one layer.
//
// Needs: add, begin, finish, load, params, Sum, ODD
// Gives: halving_weights, add_three, filter_at

// The weights of texels 2i, 2i + 1 and 2i + 2 in output i, on an axis of `size` texels.
fn halving_weights(size: i32, i: i32) -> vec3f {
    let n = size >> 1u;
    let odd = vec3f(vec3i(n - i, n, i + 1)) * (1.0 / f32(size));
    return select(vec3f(0.5, 0.5, 0.0), odd, (size & 1) == 1);
}

fn add_three(sum: Sum, a: vec4f, b: vec4f, c: vec4f, weights: vec3f) -> Sum {
    return add(add(add(sum, a, weights.x), b, weights.y), c, weights.z);
}

fn load_clamped(p: vec3i) -> vec4f {
    return load(min(p, params.source_size - 1));
}

fn add_source_row(sum: Sum, first: vec3i, weights: vec3f) -> Sum {
    let left = add(sum, load_clamped(first), weights.x);
    let both = add(left, load_clamped(first + vec3i(1, 0, 0)), weights.y);
    if ODD {
        return add(both, load_clamped(first + vec3i(2, 0, 0)), weights.z);
    }
    return both;
}

fn filter_at(p: vec3i) -> vec4f {
    var across = vec3f(0.5, 0.5, 0.0);
    var down = across;
    if ODD {
        across = halving_weights(params.source_size.x, p.x);
        down = halving_weights(params.source_size.y, p.y);
    }
    let first = vec3i(2 * p.xy, p.z);
    var sum = add_source_row(begin(), first, across * down.x);
    sum = add_source_row(sum, first + vec3i(0, 1, 0), across * down.y);
    if ODD {
        sum = add_source_row(sum, first + vec3i(0, 2, 0), across * down.z);
    }
    return finish(sum);
}
