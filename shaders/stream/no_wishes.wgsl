// For devices whose fragment shaders cannot write. The application tells the host instead.
//
// Gives: mipchain_wish

fn mipchain_wish(id: u32, lod: f32) {}
