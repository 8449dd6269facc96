// The uniforms of one dispatch or draw. In positions, z is a layer or a volume's slice.
//
// `src/generate/chains/pipeline_spec.rs` assembles every mip generation shader from this snippet,
// constants, and snippets from these folders:
//
//   source/     fetch(p): reads a texel of the source level
//   carry/      reads and writes the carry, an unrounded copy of a level
//   reduce/     begin(), add(sum, texel, weight), finish(sum): combines texels into one
//   footprint/  filter_at(p): chooses the texels of an output, and their weights
//   sharp/      for Kaiser and Lanczos, replaces the sum with a box average and limited flows
//   store/      store(span, p, texel): writes a result
//   kernel/     the entry point, which assigns outputs to invocations
//   software/   versions of the above that only software adapters use
//
// STORAGE_FORMAT and the names that end in _I are not constants, but are replaced as text. A line
// with an _I name is repeated, with 0, 1, 2 and so on in place of the name. A line that starts with
// @if(FLAG) or @if(!FLAG) is removed unless its condition is true.
//
// Gives: params, is_written

// The box of texels that a dispatch or draw writes in one level. Span 0 is in the largest level
// that it writes.
struct Span {
    size: vec3i,
    // The byte offset of `start` in the scratch buffer, whose strides are `row_bytes` and
    // `image_bytes`.
    offset: u32,
    start: vec3i,
    row_bytes: u32,
    end: vec3i,
    image_bytes: u32,
}

struct Params {
    source_size: vec3i,
    // For alpha coverage: the cutoff in units of 1 / ALPHA_STEPS, the cutoff itself, and the
    // nearest storable alphas that fail and pass it.
    cutoff_step: u32,
    cutoff: f32,
    failing_alpha: f32,
    passing_alpha: f32,
    slices_per_layer: i32,
    // The size of the block of pixels that counts one layer's passing texels in
    // `coverage/count.wgsl`.
    counters: vec2i,
    // The carry (unrounded copy) of the source level is read where z < `carry_end`, and the
    // output's carry is written where z < `next_carry_end`. 0 means no carry.
    carry_end: i32,
    next_carry_end: i32,
    // The source row at the top of the staging texture, and that texture's rows per layer.
    first_staged_row: i32,
    staged_rows: i32,
    // The level's top-left texel in the atlas that `source/atlas.wgsl` reads.
    atlas_origin: vec2i,
    // The mip level of `spans[0]`, and the first array layer whose mips are being generated.
    first_level: u32,
    first_layer: i32,
    spans: array<Span, 6>,
}

@group(0) @binding(0) var<uniform> params: Params;

fn is_written(span: u32, p: vec3i) -> bool {
    return all(p < params.spans[span].end);
}
