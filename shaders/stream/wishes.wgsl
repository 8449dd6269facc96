// Telling the host the finest LOD that is read of each texture.
//
// Needs: GROUP
// Gives: mipchain_wish

@group(GROUP) @binding(1) var<storage, read_write> mipchain_stream_wishes: array<atomic<u32>>;

// A wish counts eighths of a level down from 255, so that a cleared buffer holds none.
fn mipchain_wish(id: u32, lod: f32) {
    let wish = 255u - u32(clamp(lod * 8.0, 0.0, 254.0));
    // Most pixels only read, and so do not queue for the one word.
    if wish > atomicLoad(&mipchain_stream_wishes[id]) {
        atomicMax(&mipchain_stream_wishes[id], wish);
    }
}
