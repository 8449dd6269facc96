//! The main world's side: which images the standard materials use.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;

use crate::role::Role;

#[derive(Resource, Default)]
pub(crate) struct MaterialImages {
    by_material: HashMap<AssetId<StandardMaterial>, Vec<(AssetId<Image>, Role)>>,
    /// An image keeps its last role when no material uses it, so that a material can flip through
    /// images without their chains being built each time.
    pub roles: HashMap<AssetId<Image>, Role>,
}

pub(crate) fn track(
    mut events: MessageReader<AssetEvent<StandardMaterial>>,
    materials: Res<Assets<StandardMaterial>>,
    mut images: ResMut<MaterialImages>,
) {
    for event in events.read() {
        let (AssetEvent::Added { id } | AssetEvent::Modified { id } | AssetEvent::Removed { id }) =
            *event
        else {
            continue;
        };
        // Most changes, such as an animated colour, leave the images alone.
        match materials.get(id).map(Role::all_in).filter(|roles| !roles.is_empty()) {
            roles if roles.as_ref() == images.by_material.get(&id) => {}
            Some(roles) => _ = images.by_material.insert(id, roles),
            None => _ = images.by_material.remove(&id),
        }
    }
    if images.is_changed() {
        let mut roles: HashMap<AssetId<Image>, Role> = HashMap::new();
        for &(image, role) in images.by_material.values().flatten() {
            let greatest = roles.entry(image).or_insert(role);
            if role > *greatest {
                *greatest = role;
            }
        }
        images.roles.extend(roles);
    }
}

/// The images whose textures the render world has replaced. Both worlds hold the one set.
#[derive(Resource, Clone, Default)]
pub(crate) struct Replaced(Arc<Mutex<HashSet<AssetId<Image>>>>);

impl Replaced {
    pub fn lock(&self) -> MutexGuard<'_, HashSet<AssetId<Image>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A material's bind group holds on to a texture until the material is marked as changed.
pub(crate) fn rebind(
    replaced: Res<Replaced>,
    images: Res<MaterialImages>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let replaced = std::mem::take(&mut *replaced.lock());
    if replaced.is_empty() {
        return;
    }
    for (&id, roles) in &images.by_material {
        if roles.iter().any(|(image, _)| replaced.contains(image))
            && let Some(material) = materials.get_mut(id)
        {
            material.into_inner();
        }
    }
}
