// A tiled wall and a lamp, in high dynamic range. A few lone pixels on the right are far brighter
// than the lamp, as specular highlights can be.

const LAMP: vec2f = vec2f(790.0, 130.0);

@fragment
fn fragment(pixel: Pixel) -> @location(0) vec4f {
    let p = pixel.position.xy;
    let tile = floor(p / 45.0);
    let hue = fract(dot(tile, vec2f(0.382, 0.618)) + tile.x * tile.y * 0.17);
    let glaze = 0.5 + 0.45 * cos(6.283 * (hue + vec3f(0.0, 0.33, 0.67)));
    let is_grout = any(p - tile * 45.0 < vec2f(4.0));
    let wall = select(glaze * glaze, vec3f(0.02), is_grout) * (0.25 + 90.0 / (90.0 + distance(p, LAMP))) * 0.6;

    let bulb = saturate(22.5 - distance(p, LAMP)) * vec3f(60.0, 42.0, 20.0);
    let is_firefly = all(vec2i(p) % vec2i(90) == vec2i(46)) && p.x > 720.0 && p.y > 300.0;
    return vec4f(select(wall + bulb, vec3f(10000.0), is_firefly), 1.0);
}
