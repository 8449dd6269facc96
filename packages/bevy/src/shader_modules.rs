//! mipchain's WGSL library, as WESL modules that a material's shader can import.

use bevy::prelude::*;
use bevy::shader::Source;
use mipchain::wgsl;

/// Keeps the modules loaded.
#[derive(Resource)]
struct ShaderModules {
    _handles: [Handle<Shader>; 2],
}

/// Adds the modules `bevy_mipchain::sampling` and `bevy_mipchain::lighting`.
pub(crate) fn add(app: &mut App) {
    // WESL leaves out what a shader does not use, so WebGL2 never sees the cube arrays.
    let sampling: String = [wgsl::library(), wgsl::cube_array_library()].concat();
    let modules = [("sampling", sampling), ("lighting", wgsl::lighting_library().to_owned())];
    let handles = modules.map(|(name, source)| {
        // Bevy names a module after its embedded path. It would also parse the source now, to find
        // its imports, so give it none until afterwards.
        let empty = Shader::from_wesl("", format!("embedded://bevy_mipchain/{name}.wesl"));
        app.world_mut().add_asset(Shader { source: Source::Wesl(source.into()), ..empty })
    });
    app.insert_resource(ShaderModules { _handles: handles });
}
