// Fitting a line of colours to some texels: start along their principal axis, then take turns
// placing the texels on the line and moving its ends by least squares.
//
// Needs: principal_axis, row_of, rows_of, scaled_ends, scaled_start, trace_of, turns, widened
// Needs: with_row, Cloud, Plane, IS_ASTC
// Gives: Grid, Line, Shares, ideal_line, fit_line

// The lines that a block can store.
struct Grid {
    // The greatest code of each channel.
    top: vec4f,
    // The steps from one end to the other.
    steps: f32,
    // The channels of an end may have to share their lowest bit. Bit n is set if the first end may
    // have n & 1 there while the second has n >> 1. If none is set, every bit is free.
    parities: u32,
    // Whether the first end is stored as a share of the second.
    @if(IS_ASTC) is_scaled: bool,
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

// All that least squares needs of a cloud, once each texel has taken a share of a line's second end.
struct Shares {
    count: f32,
    mean: vec4f,
    total: f32,
    squares: f32,
    // The sum of each share times its texel's offset from the mean.
    leaning: vec4f,
}

struct Placing {
    places: Plane,
    shares: Shares,
}

// The least and the greatest position along an axis.
fn reach_of(cloud: Cloud, axis: vec4f) -> vec2f {
    var low = vec4f(1024.0);
    var high = -low;
    for (var y = 0u; y < turns(4u); y++) {
        let positions = rows_of(cloud.texels, cloud.mask, y) * axis;
        let away = 1024.0 - 1024.0 * row_of(cloud.mask, y);
        low = min(low, positions + away);
        high = max(high, positions - away);
    }
    return vec2f(min(min(low.x, low.y), min(low.z, low.w)), max(max(high.x, high.y), max(high.z, high.w)));
}

fn place_on_line(cloud: Cloud, start: vec4f, span: vec4f, steps: f32) -> Placing {
    let along = span * (steps / max(dot(span, span), 1.0));
    let first = dot(start, along) - 0.5;
    var all_places: Plane;
    var sums = vec2f(0.0);
    var products = vec4f(0.0);
    for (var y = 0u; y < turns(4u); y++) {
        let rows = rows_of(cloud.texels, cloud.mask, y);
        let places = clamp(floor(rows * along - first), vec4f(0.0), steps * row_of(cloud.mask, y));
        all_places = with_row(all_places, places);
        sums += vec2f(dot(places, vec4f(1.0)), dot(places, places));
        products += places * rows;
    }
    let leaning = products * cloud.channels - cloud.mean * sums.x;
    return Placing(all_places, Shares(cloud.count, cloud.mean, sums.x / steps, sums.y / (steps * steps), leaning / steps));
}

// What each channel adds to the error that the cloud's own spread would be.
fn errors_of(shares: Shares, start: vec4f, span: vec4f) -> vec4f {
    let offset = shares.mean - start;
    return shares.count * offset * offset + span * (span * shares.squares - 2.0 * (shares.leaning + offset * shares.total));
}

// The best start and span, if they could be anything.
fn ideal_line(shares: Shares) -> mat2x4f {
    let span = shares.leaning / max(max(shares.squares, 1e-3) - shares.total * shares.total / shares.count, 1e-3);
    return mat2x4f(shares.mean - span * shares.total / shares.count, span);
}

// The best ends for those shares. Each channel of the first is tried rounded both ways, and the second
// makes up for that.
fn fit_ends(shares: Shares, channels: vec4f, grid: Grid) -> mat2x4f {
    let total = shares.total;
    let squares = max(shares.squares, 1e-3);
    let ideal = ideal_line(shares)[0] * grid.top / 255.0;

    let stride = select(2.0, 1.0, grid.parities == 0u);
    let last = floor(grid.top / stride);
    var best: mat2x4f;
    var least = 1e30;
    var ends: mat2x4f;
    var errors: vec4f;
    // Each parity has two turns, of which the second rounds up.
    var left = max(grid.parities, 1u);
    for (var up = 0u; left != 0u; up ^= 1u) {
        let choice = firstTrailingBit(left);
        let low_bits = vec2f(vec2u(choice & 1u, choice >> 1u));
        let below = clamp(floor((ideal - low_bits.x) / stride), vec4f(0.0), last - 1.0);
        let first = (below + f32(up)) * stride + low_bits.x;
        let start = widened(first, grid.top);
        let wanted = (start + (shares.leaning + (shares.mean - start) * total) / squares) * grid.top / 255.0;
        let second = clamp(round((wanted - low_bits.y) / stride), vec4f(0.0), last) * stride + low_bits.y;
        let error = errors_of(shares, start, widened(second, grid.top) - start);
        let is_better = (error < errors) | vec4(up == 0u);
        ends = mat2x4f(select(ends[0], first, is_better), select(ends[1], second, is_better));
        errors = select(errors, error, is_better);
        if dot(errors, channels) < least {
            best = ends;
            least = dot(errors, channels);
        }
        left &= left - up;
    }
    return best;
}

fn fit_line(cloud: Cloud, grid: Grid) -> Line {
    let axis = principal_axis(cloud.covariance);
    let reach = reach_of(cloud, axis);
    var start = axis * reach.x;
    var span = axis * (reach.y - reach.x);
    var codes: mat2x4f;
    var placing: Placing;
    for (var turn = 0u; ; turn++) {
        placing = place_on_line(cloud, start, span, grid.steps);
        if turn == turns(2u) {
            break;
        }
        // Texels that are all but the same are best met between two ends, which are coarser than they.
        if (turn == 0u) & (reach.y - reach.x < 128.0 / grid.top.r) {
            let share = round(grid.steps / 3.0) / grid.steps;
            placing.shares = Shares(cloud.count, cloud.mean, cloud.count * share, cloud.count * share * share, vec4f(0.0));
        }
        codes = fit_ends(placing.shares, cloud.channels, grid);
        start = widened(codes[0], grid.top) * cloud.channels;
        @if(IS_ASTC) if grid.is_scaled { codes = scaled_ends(placing.shares, grid.top); start = scaled_start(codes, grid.top); }
        span = widened(codes[1], grid.top) * cloud.channels - start;
    }
    return Line(codes[0], codes[1], placing.places, trace_of(cloud.covariance) + dot(errors_of(placing.shares, start, span), vec4f(1.0)));
}
