// Draws a 2D view of the virtual texture. The view's corner is split into whole texels and a
// remainder, because one `f32` is too coarse to magnify a picture this large. `viewer.rs`
// declares `shown`.

struct View {
    origin: vec2i,
    offset: vec2f,
    texels_per_pixel: f32,
    is_tinted: u32,
    unused: vec2u,
}

@group(1) @binding(0) var<uniform> view: View;

@fragment fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let offset = view.offset + pixel.xy * view.texels_per_pixel;
    var color = shown(mipchain_virtual_at_2d(view.origin, offset, 0.0));
    color = select(color, mipchain_tint(color, mipchain_virtual_shown_lod()), view.is_tinted != 0u);
    let is_inside = all(offset >= -vec2f(view.origin)) && all(offset <= mipchain_virtual_size() - vec2f(view.origin));
    return vec4f(mix(vec3f(0.02), color.rgb, color.a * f32(is_inside)), 1.0);
}
