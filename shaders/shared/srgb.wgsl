// The sRGB transfer function (IEC 61966-2-1). Alpha is always linear.

fn srgb_to_linear(texel: vec4f) -> vec4f {
    let curve = pow((texel.rgb + 0.055) / 1.055, vec3f(2.4));
    return vec4f(select(curve, texel.rgb / 12.92, texel.rgb <= vec3f(0.04045)), texel.a);
}

fn linear_to_srgb(texel: vec4f) -> vec4f {
    let curve = 1.055 * pow(max(texel.rgb, vec3f(0.003)), vec3f(1.0 / 2.4)) - 0.055;
    return vec4f(select(curve, texel.rgb * 12.92, texel.rgb <= vec3f(0.0031308)), texel.a);
}
