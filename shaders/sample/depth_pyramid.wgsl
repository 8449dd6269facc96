// Reads a depth pyramid (Hi-Z) for occlusion culling.
//
// At any size, a texel of a pyramid covers at least its own area of the screen. So the texels that a
// rectangle overlaps, at any one level, cover the rectangle.
//
// Gives: mipchain_farthest_depth_KIND

fn mipchain_farthest_depth_KIND(t: texture_KIND<f32>, levels: u32, corner: vec2f, opposite: vec2f, INDEX: i32, is_reversed: bool) -> f32 {
    // The margin is larger than the rounding error of finding a texel.
    let bounds = saturate(vec4f(min(corner, opposite) - 2e-7, max(corner, opposite) + 2e-7));
    // Negating reversed depth makes the farthest value the greatest in both directions.
    let direction = select(1.0, -1.0, is_reversed);
    let whole = vec2i(textureDimensions(t));
    let count = i32(min(levels, 16u));
    var farthest = 3e38;
    var is_found = false;
    // The loop never ends early, because llvmpipe may read one level for all four pixels of a quad.
    for (var level = 0; level < count; level++) {
        let size = max(whole >> vec2u(u32(level)), vec2i(1));
        let texels = clamp(vec4i(bounds * vec4f(size.xyxy)), vec4i(0), size.xyxy - 1);
        let span = texels.zw - texels.xy + 1;
        // Use the finest level at which 2x2 texels are enough, or up to 16x16 of a short chain's last.
        if !is_found && all(span <= vec2i(select(2, 16, level + 1 == count))) {
            is_found = true;
            farthest = -3e38;
            for (var i = 0; i < span.x * span.y; i++) {
                farthest = max(farthest, direction * textureLoad(t, texels.xy + vec2i(i % span.x, i / span.x), INDEX, level).r);
            }
        }
    }
    return direction * farthest;
}
