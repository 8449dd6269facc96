//! The manual. Start with [`guide`], which goes from an empty project to a sampled texture.
//!
//! These modules hold no code. They are the pages of the repository's `docs` folder.

macro_rules! pages {
    ($($page:ident)*) => {$(
        #[doc = include_str!(concat!(env!("OUT_DIR"), "/", stringify!($page), ".md"))]
        pub mod $page {}
    )*};
}

pages! {
    architecture bevy ci cli compression cutouts demo direct3d egui files formats generation guide
    images lighting loading performance recipes sampling streaming upgrading versions virtual_textures
    wgsl
}
