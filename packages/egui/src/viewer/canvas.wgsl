// Draws a view of the virtual texture `picture` in egui's colours, which are in gamma space and
// premultiplied. `canvas.rs` declares IS_GREY, IS_LINEAR and IS_PREMULTIPLIED.

struct View {
    // The view's corner is `origin + offset`, in texels.
    @location(0) @interpolate(flat, either) origin: vec2i,
    @location(1) @interpolate(flat, either) offset: vec2f,
    @location(2) @interpolate(flat, either) grey_range: vec2f,
    @location(3) @interpolate(flat, either) texels_per_pixel: f32,
}

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat, either) origin: vec2i,
    @location(1) @interpolate(flat, either) offset: vec2f,
    @location(2) @interpolate(flat, either) grey_range: vec2f,
    @location(3) @interpolate(flat, either) texels_per_pixel: f32,
}

@vertex fn vertex(@builtin(vertex_index) i: u32, view: View) -> Corner {
    let position = vec4f(vec2f(vec2u(i & 1, i >> 1)) * 4 - 1, 0, 1);
    return Corner(position, view.origin, view.offset, view.grey_range, view.texels_per_pixel);
}

fn gamma(light: vec3f) -> vec3f {
    return select(1.055 * pow(light, vec3f(1.0 / 2.4)) - 0.055, 12.92 * light, light <= vec3f(0.0031308));
}

@fragment fn fragment(@builtin(position) pixel: vec4f, view: View) -> @location(0) vec4f {
    let offset = view.offset + pixel.xy * view.texels_per_pixel;
    var color = picture_at_2d(view.origin, offset, 0.0);
    if IS_GREY {
        // NaN marks a height that was not measured.
        let is_known = (bitcast<u32>(color.r) & 0x7fffffffu) <= 0x7f800000u;
        let grey = saturate((color.r - view.grey_range.x) / (view.grey_range.y - view.grey_range.x));
        color = select(vec4f(0.0), vec4f(vec3f(grey), 1.0), is_known);
    } else if IS_LINEAR {
        let straight = color.rgb / select(1.0, max(color.a, 1e-6), IS_PREMULTIPLIED);
        color = vec4f(gamma(saturate(straight)) * color.a, color.a);
    } else if !IS_PREMULTIPLIED {
        color = vec4f(color.rgb * color.a, color.a);
    }
    let is_inside = all(offset >= -vec2f(view.origin)) && all(offset <= picture_size() - vec2f(view.origin));
    return select(vec4f(0.0), color, is_inside);
}
