// The bind group of one virtual texture. `src/virtual_texture/bindings.rs` fills it in, and replaces
// the prefix `mipchain_virtual` in this folder's snippets with the texture's own name, if it has one.
//
// Needs: MipchainSampler, GROUP, STATE
// Gives: mipchain_virtual_cache, mipchain_virtual_info, mipchain_virtual_sampler, mipchain_virtual_size
// Gives: mipchain_virtual_state, mipchain_virtual_table

// The Rust struct `Info` describes each field.
struct mipchain_virtual_Info {
    size: vec2f,
    inverse_size: vec2f,
    whole_size: vec2u,
    rounded_up: vec2u,
    cache_texel: vec2f,
    jitter: vec2f,
    last_level: u32,
    cache_bias: f32,
    feedback_bias: f32,
    seed: u32,
    multiplier: u32,
    bucket_bits: u32,
    column_bits: u32,
    unused: u32,
}

@group(GROUP) @binding(0) var mipchain_virtual_cache: texture_2d<f32>;
@group(GROUP) @binding(1) var mipchain_virtual_sampler: sampler;
@group(GROUP) @binding(2) var mipchain_virtual_table: texture_2d<u32>;
@group(GROUP) @binding(3) var<uniform> mipchain_virtual_info: mipchain_virtual_Info;

// The sampler's state is a constant, so that the compiler removes the modes that are not in use.
fn mipchain_virtual_state() -> MipchainSampler {
    return MipchainSampler(STATE);
}

// Returns the width and height of level 0.
fn mipchain_virtual_size() -> vec2f {
    return mipchain_virtual_info.size;
}
