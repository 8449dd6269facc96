// Two to six levels of even size. Each invocation builds two levels in registers, and the
// workgroup combines those. No workgroup reads what another wrote. Spans that a step does not
// have are empty.
//
// It uses no subgroups. Nothing promises that they are full, and on AMD their shuffles take more
// instructions than the barriers that they save.
//
// Needs: build_1, is_written, params, reduce_four, store, GROUP_HEIGHT, GROUP_WIDTH, LEVELS
// Gives: main

var<workgroup> tile: array<vec4f, GROUP_WIDTH * GROUP_HEIGHT>;

// Invocations lie along a Z curve, so that each square of 2x2, 4x4 ... is a run of indices.
// One bit at a time: FXC folds the usual merging of pairs of bits to a constant in groups of 64.
fn even_bits(index: u32) -> i32 {
    return i32((index & 1u) | ((index >> 1u) & 2u) | ((index >> 2u) & 4u) | ((index >> 3u) & 8u));
}

// Builds `span` from the span before. The first invocation of each square keeps the result.
fn combine(span: u32, index: u32, p: vec3i, texel: vec4f) -> vec4f {
    let stride = 1u << (2u * (span - 2u));
    let apart = select(vec2u(0u), vec2u(stride, 2u * stride), params.spans[span - 1u].size.xy > vec2i(1));
    let keeps = (index & (4u * stride - 1u)) == 0u;
    var combined = texel;
    if (index & (stride - 1u)) == 0u {
        tile[index] = texel;
    }
    workgroupBarrier();
    if keeps {
        let far = index + apart.x + apart.y;
        combined = reduce_four(texel, tile[index + apart.x], tile[index + apart.y], tile[far]);
    }
    let here = vec3i(p.xy >> vec2u(span - 1u), p.z);
    if keeps && is_written(span, here) {
        store(span, here, combined);
    }
    return combined;
}

@compute @workgroup_size(GROUP_WIDTH * GROUP_HEIGHT)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
    let corner = params.spans[1].start + vec3i(group * vec3u(GROUP_WIDTH, GROUP_HEIGHT, 1u));
    let p = corner + vec3i(even_bits(index), even_bits(index >> 1u), 0);
    var texel = vec4f(0.0);
    if is_written(1u, p) {
        texel = build_1(p);
    }
    if LEVELS > 2u {
        texel = combine(2u, index, p, texel);
    }
    if LEVELS > 3u {
        texel = combine(3u, index, p, texel);
    }
    if LEVELS > 4u {
        texel = combine(4u, index, p, texel);
    }
    if LEVELS > 5u {
        texel = combine(5u, index, p, texel);
    }
}
