// Fitting a line of colours to some texels: start along their principal axis, then take turns
// placing the texels on the line and moving its ends by least squares.
//
// Needs: filled, plane_clamp, plane_dot, plane_ends, plane_product, plane_round, plane_sum, Plane
// Needs: Planes
// Gives: Cloud, Grid, Line, cloud_of, positions_along, principal_axis, widened, fit_line

// The texels under a mask, in some of their channels. The sums are zero in the others.
struct Cloud {
    texels: Planes,
    mask: Plane,
    channels: vec4f,
    count: f32,
    mean: vec4f,
    covariance: mat4x4f,
}

// The lines that a block can store.
struct Grid {
    // The greatest code of each channel.
    top: vec4f,
    // The steps from one end to the other.
    steps: f32,
    // The channels of an end may have to share their lowest bit. Bit n is set if the first end may
    // have n & 1 there while the second has n >> 1. If none is set, every bit is free.
    parities: u32,
}

struct Line {
    // The codes of the ends.
    first: vec4f,
    second: vec4f,
    // How many steps each texel is from the first.
    places: Plane,
    // The sum of squares.
    error: f32,
}

fn channel_dots(planes: Planes, weights: Plane) -> vec4f {
    return vec4f(plane_dot(planes.r, weights), plane_dot(planes.g, weights), plane_dot(planes.b, weights), plane_dot(planes.a, weights));
}

fn positions_along(planes: Planes, axis: vec4f) -> Plane {
    return planes.r * axis.r + planes.g * axis.g + planes.b * axis.b + planes.a * axis.a;
}

// The weighted sum of each texel's offset from the mean.
fn leaning_of(texels: Planes, mean: vec4f, weights: Plane) -> vec4f {
    return channel_dots(texels, weights) - mean * plane_sum(weights);
}

// `channels` is 1 for each that counts. The texels are left as they are, so that every cloud of a
// block shares their registers.
fn cloud_of(texels: Planes, mask: Plane, channels: vec4f) -> Cloud {
    let count = max(plane_sum(mask), 1.0);
    let mean = channel_dots(texels, mask) / count * channels;
    let covariance = mat4x4f(
        leaning_of(texels, mean, plane_product(texels.r - filled(mean.r), mask)) * channels * channels.r,
        leaning_of(texels, mean, plane_product(texels.g - filled(mean.g), mask)) * channels * channels.g,
        leaning_of(texels, mean, plane_product(texels.b - filled(mean.b), mask)) * channels * channels.b,
        leaning_of(texels, mean, plane_product(texels.a - filled(mean.a), mask)) * channels * channels.a,
    );
    return Cloud(texels, mask, channels, count, mean, covariance);
}

fn trace_of(m: mat4x4f) -> f32 {
    return m[0].x + m[1].y + m[2].z + m[3].w;
}

// The unit direction of the greatest spread, or zero if there is none. Each column of a high power
// of the covariance lies along it.
fn principal_axis(covariance: mat4x4f) -> vec4f {
    var power = covariance * (1.0 / max(trace_of(covariance), 1e-3));
    power *= power;
    power *= power;
    power *= power;
    let red_or_green = select(power[0], power[1], power[1].y > power[0].x);
    let blue_or_alpha = select(power[2], power[3], power[3].w > power[2].z);
    let axis = select(red_or_green, blue_or_alpha, max(power[2].z, power[3].w) > max(power[0].x, power[1].y));
    return axis * inverseSqrt(max(dot(axis, axis), 1e-20));
}

// A code is widened to 8 bits by repeating its own.
fn widened(code: vec4f, top: vec4f) -> vec4f {
    return floor(code * (256.0 * (top + 2.0) / ((top + 1.0) * (top + 1.0))) + 1e-3);
}

// The best ends for texels that take these shares of the second. Each channel of the first is tried
// rounded both ways, and the second makes up for that.
fn fit_ends(cloud: Cloud, shares: Plane, grid: Grid) -> mat2x4f {
    let total = plane_sum(shares);
    let squares = max(plane_dot(shares, shares), 1e-3);
    let leaning = leaning_of(cloud.texels, cloud.mean, shares) * cloud.channels;
    let slope = leaning / max(squares - total * total / cloud.count, 1e-3);
    let ideal = (cloud.mean - slope * total / cloud.count) * grid.top / 255.0;

    let stride = select(2.0, 1.0, grid.parities == 0u);
    let last = floor(grid.top / stride);
    var best: mat2x4f;
    var least = 1e30;
    for (var left = max(grid.parities, 1u); left != 0u; left &= left - 1u) {
        let choice = firstTrailingBit(left);
        let low_bits = vec2f(vec2u(choice & 1u, choice >> 1u));
        let below = clamp(floor((ideal - low_bits.x) / stride), vec4f(0.0), last - 1.0);
        var ends: mat2x4f;
        var errors = vec4f(1e30);
        for (var up = 0.0; up < 2.0; up += 1.0) {
            let first = (below + up) * stride + low_bits.x;
            let start = widened(first, grid.top);
            let offset = cloud.mean - start;
            let pull = leaning + offset * total;
            let wanted = (start + pull / squares) * grid.top / 255.0;
            let second = clamp(round((wanted - low_bits.y) / stride), vec4f(0.0), last) * stride + low_bits.y;
            let span = widened(second, grid.top) - start;
            let error = cloud.count * offset * offset + span * (span * squares - 2.0 * pull);
            ends = mat2x4f(select(ends[0], first, error < errors), select(ends[1], second, error < errors));
            errors = min(errors, error);
        }
        let error = dot(errors, cloud.channels);
        if error < least {
            best = ends;
            least = error;
        }
    }
    return best;
}

fn fit_line(cloud: Cloud, grid: Grid) -> Line {
    let positions = positions_along(cloud.texels, principal_axis(cloud.covariance));
    let ends = plane_ends(positions, cloud.mask);
    let reach = ends.y - ends.x;
    var shares = plane_round((positions - filled(ends.x)) * (grid.steps / max(reach, 1.0))) * (1.0 / grid.steps);
    // Texels that are all but the same are best met between two ends, which are coarser than they.
    if reach < 128.0 / grid.top.r {
        shares = filled(round(grid.steps / 3.0) / grid.steps);
    }

    var line: Line;
    for (var turn = 0; turn < 2; turn++) {
        let codes = fit_ends(cloud, plane_product(shares, cloud.mask), grid);
        let start = widened(codes[0], grid.top) * cloud.channels;
        let span = widened(codes[1], grid.top) * cloud.channels - start;
        let offset = cloud.mean - start;
        let length = dot(span, span);
        let along = plane_product(positions_along(cloud.texels, span) - filled(dot(start, span)), cloud.mask);
        shares = plane_clamp(plane_round(along * (grid.steps / max(length, 1.0))), grid.steps) * (1.0 / grid.steps);
        line.first = codes[0];
        line.second = codes[1];
        line.error = trace_of(cloud.covariance) + cloud.count * dot(offset, offset) + plane_dot(shares, shares * length - along * 2.0);
    }
    line.places = plane_round(shares * grid.steps);
    return line;
}
