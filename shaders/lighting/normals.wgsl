// Moments from a normal map, with no roughness yet. A texel with no direction counts as flat.
//
// Needs: fetch, mean_moments, Moments, moments_texel, params
// Gives: moments_at, texel_at

fn moments_at(p: vec3i) -> Moments {
    let texel = fetch(p).xyz;
    var normal = select(texel, texel * 2.0 - 1.0, params.has_unsigned_normals == 1);
    normal.z = select(normal.z, sqrt(max(1.0 - dot(normal.xy, normal.xy), 0.0)), params.derives_z == 1);
    // The bits of positive floats are in their order, with NaN last.
    let size = bitcast<u32>(dot(normal, normal));
    let has_direction = size >= bitcast<u32>(1e-4f) && size < bitcast<u32>(1e12f);
    return Moments(select(vec3f(0.0, 0.0, 1.0), normalize(normal), has_direction), 0.0, 0.0);
}

fn texel_at(p: vec3i) -> vec4u {
    return moments_texel(mean_moments(p));
}
