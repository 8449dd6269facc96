// The render route's twin of `carry/write.wgsl`.
//
// Needs: filter_at, Fragment
// Gives: main

@fragment
fn main(fragment: Fragment) -> @location(0) vec4u {
    return bitcast<vec4u>(filter_at(vec3i(vec2i(fragment.position.xy), fragment.z)));
}
