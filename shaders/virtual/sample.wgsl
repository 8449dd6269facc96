// Samples a virtual texture. The cache has no mips, so the shader chooses the LOD, places the
// anisotropic probes and blends the levels, by the same rules as exact mode.
//
// Needs: mipchain_chosen_level, mipchain_final_lod, mipchain_probe_offset, mipchain_probes
// Needs: mipchain_virtual_address, mipchain_virtual_bilinear, mipchain_virtual_feedback_bias
// Needs: mipchain_virtual_find, mipchain_virtual_info, mipchain_virtual_locate, mipchain_virtual_Place
// Needs: mipchain_virtual_Point, mipchain_virtual_report, mipchain_virtual_state, mipchain_virtual_whole
// Needs: MipchainProbes, ANISOTROPIC
// Gives: mipchain_virtual_2d, mipchain_virtual_at_2d, mipchain_virtual_grad_2d, mipchain_virtual_level_2d
// Gives: mipchain_virtual_shown_lod

var<private> mipchain_virtual_lod: f32;
// The offset of a probe whose page was not resident, and 1 if there was such a probe.
var<private> mipchain_virtual_miss: vec3f;

// Returns the LOD that the last sample showed. It is higher than the LOD that was asked for while
// pages are loading, or if the cache is too small.
fn mipchain_virtual_shown_lod() -> f32 {
    return mipchain_virtual_lod;
}

// Samples the finest resident level from `first` on.
fn mipchain_virtual_resident(point: mipchain_virtual_Point, first: u32, is_linear: bool) -> vec4f {
    let info = mipchain_virtual_info;
    var place: mipchain_virtual_Place;
    var slot: u32;
    for (var level = first; ; level++) {
        place = mipchain_virtual_locate(point, level);
        slot = mipchain_virtual_find(place.key);
        if slot < (1u << info.bucket_bits) - 1u || level >= info.last_level {
            break;
        }
    }
    mipchain_virtual_lod = f32(i32(place.key >> 26u));
    // A slot is 136 texels a side, with its border of 4.
    let row = slot >> info.column_bits;
    let corner = vec2f(vec2i(vec2u(slot - (row << info.column_bits), row))) * 136.0 + 4.0;
    return mipchain_virtual_bilinear(corner, select(floor(place.position) + 0.5, place.position, is_linear));
}

fn mipchain_virtual_trilinear(origin: vec2i, offset: vec2f, lod: f32) -> vec4f {
    let info = mipchain_virtual_info;
    let state = mipchain_virtual_state();
    let point = mipchain_virtual_address(origin, offset);
    let is_linear = select(state.min_linear, state.mag_linear, lod <= 0.0) != 0u;
    let level = min(mipchain_chosen_level(state, lod, info.last_level) + info.cache_bias, f32(info.last_level));
    let first = mipchain_virtual_whole(floor(level));
    let fraction = level - floor(level);
    let fine = mipchain_virtual_resident(point, first, is_linear);
    let fine_lod = mipchain_virtual_lod;
    mipchain_virtual_miss = select(mipchain_virtual_miss, vec3f(offset, 1.0), fine_lod > level);
    if fraction == 0.0 {
        return fine;
    }
    let coarse = mipchain_virtual_resident(point, first + 1u, is_linear);
    mipchain_virtual_lod = mix(fine_lod, mipchain_virtual_lod, fraction);
    return mix(fine, coarse, fraction);
}

// Each probe finds its own pages, so anisotropy is not limited by the width of a page's border.
fn mipchain_virtual_probes(origin: vec2i, offset: vec2f, axis: vec2f, probes: MipchainProbes) -> vec4f {
    var sum = vec4f(0.0);
    for (var i = 1; i <= probes.count; i++) {
        sum += mipchain_virtual_trilinear(origin, offset + axis * mipchain_probe_offset(probes, i), probes.lod);
    }
    return sum / f32(probes.count);
}

// `offset` and its derivatives are in texels of level 0.
fn mipchain_virtual_filter(origin: vec2i, offset: vec2f, ddx: vec2f, ddy: vec2f, bias: f32) -> vec4f {
    let state = mipchain_virtual_state();
    let probes = mipchain_probes(state, vec2f(length(ddx), length(ddy)), bias + mipchain_virtual_feedback_bias());
    mipchain_virtual_miss = vec3f(0.0);
    @if(!ANISOTROPIC) let color = mipchain_virtual_trilinear(origin, offset, probes.lod);
    @if(ANISOTROPIC) let color = mipchain_virtual_probes(origin, offset, select(ddy, ddx, probes.along_x), probes);
    let level = mipchain_chosen_level(state, probes.lod, mipchain_virtual_info.last_level);
    mipchain_virtual_report(origin, offset, ddx, ddy, mipchain_virtual_whole(floor(level)), mipchain_virtual_miss);
    return color;
}

fn mipchain_virtual_grad_2d(uv: vec2f, ddx: vec2f, ddy: vec2f, bias: f32) -> vec4f {
    let size = mipchain_virtual_info.size;
    return mipchain_virtual_filter(vec2i(0), uv * size, ddx * size, ddy * size, bias);
}

fn mipchain_virtual_2d(uv: vec2f, bias: f32) -> vec4f {
    return mipchain_virtual_grad_2d(uv, dpdx(uv), dpdy(uv), bias);
}

// Samples at `origin + offset`, in texels of level 0, with the full precision of `offset`. `origin`
// must be the same in neighbouring pixels.
fn mipchain_virtual_at_2d(origin: vec2i, offset: vec2f, bias: f32) -> vec4f {
    return mipchain_virtual_filter(origin, offset, dpdx(offset), dpdy(offset), bias);
}

// Samples at `lod`, and reports nothing, so that a vertex shader can call it.
fn mipchain_virtual_level_2d(uv: vec2f, lod: f32) -> vec4f {
    let total = mipchain_final_lod(mipchain_virtual_state(), lod, 0.0);
    return mipchain_virtual_trilinear(vec2i(0), uv * mipchain_virtual_info.size, total);
}
