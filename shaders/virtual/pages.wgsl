// Finds the page that holds a point, and that page's slot in the cache.
//
// Needs: mipchain_virtual_info, mipchain_virtual_state, mipchain_virtual_table
// Gives: mipchain_virtual_address, mipchain_virtual_find, mipchain_virtual_locate, mipchain_virtual_Point
// Gives: mipchain_virtual_Place, mipchain_virtual_whole

// A position in texels of level 0, as the sum of two parts. At the largest size, one `f32` would
// move in steps of a sixteenth of a texel.
struct mipchain_virtual_Point {
    whole: vec2i,
    rest: vec2f,
}

// A page, as in `Page::key`, and a position in its texels.
struct mipchain_virtual_Place {
    key: u32,
    position: vec2f,
}

// Converts a whole number from 0 to 2^23. This is much quicker than `u32()` on lavapipe.
fn mipchain_virtual_whole(number: f32) -> u32 {
    return bitcast<u32>(number + 8388608.0) & 0x7fffffu;
}

// Applies the address modes, which bring any point inside the picture.
fn mipchain_virtual_address(origin: vec2i, offset: vec2f) -> mipchain_virtual_Point {
    let info = mipchain_virtual_info;
    let mode = mipchain_virtual_state().address;
    let size = vec2i(info.whole_size);
    // Chromium on SwiftShader finds `mode.xy == vec2u(0u)` false, so compare one axis at a time.
    let is_clamped = vec2(mode.x == 0u, mode.y == 0u);
    let turns = select(vec2i(floor((vec2f(origin) + offset) * info.inverse_size)), vec2i(0), is_clamped);
    let whole = origin - turns * size;
    let is_mirrored = select(vec2i(0), turns & vec2i(1), vec2(mode.x == 2u, mode.y == 2u)) == vec2i(1);
    let rest = select(offset, clamp(offset, -vec2f(origin), vec2f(size - origin)), is_clamped);
    return mipchain_virtual_Point(select(whole, size - whole, is_mirrored), select(rest, -rest, is_mirrored));
}

// Returns where `point` lies in `level`. Pages are 128 texels a side.
fn mipchain_virtual_locate(point: mipchain_virtual_Point, level: u32) -> mipchain_virtual_Place {
    let info = mipchain_virtual_info;
    let shift = vec2u(level);
    let scale = bitcast<f32>((127u - level) << 23u);
    let size = vec2f(vec2i((info.whole_size >> shift) + ((info.rounded_up >> shift) & vec2u(1u))));
    // Scaling by a power of two is exact. Where the level's size was rounded, it is then stretched
    // by less than a texel, which needs little precision.
    let stretch = (size - info.size * scale) * info.inverse_size;
    let whole = point.whole >> shift;
    let dropped = vec2f(point.whole - (whole << shift));
    let rest = (dropped + point.rest) * scale + (vec2f(point.whole) + point.rest) * stretch;
    // Rounding may choose the page beside the right one. Its border has the same texels.
    let grid = floor(clamp(vec2f(whole) + rest, vec2f(0.0), size - 0.5) / 128.0);
    let page = vec2u(mipchain_virtual_whole(grid.x), mipchain_virtual_whole(grid.y));
    let key = (level << 26u) | (page.y << 13u) | page.x;
    return mipchain_virtual_Place(key, vec2f(whole - vec2i(page << vec2u(7u))) + rest);
}

// Returns a page's slot, or a number that is `(1 << bucket_bits) - 1` or more if the page is not
// resident. `src/virtual_texture/table.rs` describes the page table.
fn mipchain_virtual_find(key: u32) -> u32 {
    let info = mipchain_virtual_info;
    let hash = key * info.multiplier;
    let bucket = hash >> (32u - info.bucket_bits);
    let entries = textureLoad(mipchain_virtual_table, vec2u(bucket & 255u, bucket >> 8u), 0);
    let slots = (entries ^ vec4u(hash << info.bucket_bits)) - vec4u(1u);
    return min(min(slots.x, slots.y), min(slots.z, slots.w));
}
