// Spheres and a plane, traced with one ray a pixel and lit only by the prefiltered sky.
// `main.rs` puts the lighting library and LEVELS before this.

@group(0) @binding(0) var trilinear: sampler;
@group(0) @binding(1) var specular: texture_cube<f32>;
@group(0) @binding(2) var diffuse: texture_cube<f32>;
@group(0) @binding(3) var table: texture_2d<f32>;
@group(0) @binding(4) var normals: texture_2d<f32>;
@group(0) @binding(5) var plain_roughness: texture_2d<f32>;
@group(0) @binding(6) var widened_roughness: texture_2d<f32>;

struct Fragment {
    @builtin(position) position: vec4f,
    // From 0 to 1 across and down the picture.
    @location(0) at: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> Fragment {
    let at = vec2f(vec2u(corner & 1u, corner >> 1u)) * 2.0;
    return Fragment(vec4f(at * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0), at);
}

fn sky(direction: vec3f, roughness: f32) -> vec3f {
    return mipchain_specular_linear(specular, trilinear, direction, roughness, LEVELS);
}

fn shade(ray: vec3f, normal: vec3f, roughness: f32, f0: vec3f, albedo: vec3f) -> vec3f {
    let reflected = mipchain_split_sum(table, trilinear, f0, dot(normal, -ray), roughness);
    let scattered = albedo * textureSampleLevel(diffuse, trilinear, normal, 0.0).rgb;
    return reflected * sky(reflect(ray, normal), roughness) + (1.0 - reflected) * scattered;
}

// Seven columns from mirror to matte: metal above, and paint below. The sun is behind the viewer.
fn spheres(at: vec2f) -> vec3f {
    let cell = floor(at * vec2f(7.0, 2.0));
    let p = (fract(at * vec2f(7.0, 2.0)) - 0.5) * vec2f(2.25, -2.25);
    if length(p) >= 1.0 {
        return vec3f(0.012, 0.014, 0.02);
    }
    let normal = vec3f(sqrt(1.0 - dot(p, p)), p.y, -p.x);
    let is_metal = cell.y == 0.0;
    let f0 = select(vec3f(0.04), vec3f(0.95, 0.93, 0.88), is_metal);
    return shade(vec3f(-1.0, 0.0, 0.0), normal, cell.x / 6.0, f0, select(vec3f(0.5, 0.04, 0.03), vec3f(0.0), is_metal));
}

// The same bumpy metal twice, with the sun on the right.
fn planes(at: vec2f) -> vec3f {
    let p = (vec2f(fract(at.x * 2.0), at.y) - vec2f(0.5, 0.3)) * vec2f(1.5, -0.86);
    let ray = normalize(vec3f(1.0, p.y, p.x));
    let uv = ray.xz / max(-ray.y, 1e-4) * 1.5;
    let bump = textureSample(normals, trilinear, uv).xyz * 2.0 - 1.0;
    let plain = textureSample(plain_roughness, trilinear, uv).r;
    let roughness = select(plain, textureSample(widened_roughness, trilinear, uv).r, at.x >= 0.5);
    let ground = shade(ray, normalize(bump.xzy), roughness, vec3f(0.9, 0.6, 0.4), vec3f(0.0));
    return select(sky(ray, 0.0), ground, ray.y < 0.0) * f32(abs(at.x - 0.5) > 0.002);
}

@fragment
fn fragment(fragment: Fragment) -> @location(0) vec4f {
    let above = spheres(fragment.at * vec2f(1.0, 2.0));
    let below = planes(fragment.at * vec2f(1.0, 2.0) - vec2f(0.0, 1.0));
    return vec4f(1.0 - exp(-select(below, above, fragment.at.y < 0.5)), 1.0);
}
