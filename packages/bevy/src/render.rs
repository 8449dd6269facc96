//! The render world's side: keeping each `GpuImage` as the main world asks.

use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;
use bevy::render::Extract;
use bevy::render::render_asset::{ExtractedAssets, RenderAssets};
use bevy::render::render_resource::TextureId;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::texture::GpuImage;
use mipchain::{Compression, Generator, Options};

use crate::MipchainImages;
use crate::chain::{Chain, Recorder, Refusal, Wish};
use crate::materials::{MaterialImages, Replaced};
use crate::role::Role;

/// The images that should have mips.
#[derive(Resource)]
pub(crate) struct Requests {
    images: HashMap<AssetId<Image>, Request>,
    compression: HashMap<AssetId<Image>, Option<Compression>>,
    usual_compression: Option<Compression>,
}

impl Requests {
    pub fn new(usual_compression: Option<Compression>) -> Self {
        Self { images: default(), compression: default(), usual_compression }
    }
}

enum Request {
    Implied(Role),
    Chosen(Options),
}

pub(crate) fn extract_requests(
    materials: Extract<Res<MaterialImages>>,
    images: Extract<Res<MipchainImages>>,
    mut requests: ResMut<Requests>,
) {
    if !materials.is_changed() && !images.is_changed() {
        return;
    }
    requests.images =
        materials.roles.iter().map(|(&id, &role)| (id, Request::Implied(role))).collect();
    requests.compression.clone_from(&images.compression);
    for (&id, choice) in &images.choices {
        match choice {
            Some(options) => requests.images.insert(id, Request::Chosen(options.clone())),
            None => requests.images.remove(&id),
        };
    }
}

/// What has been done on this device.
#[derive(Resource)]
pub(crate) struct Chains {
    pub generator: Generator,
    built: HashMap<AssetId<Image>, Chain>,
    /// The last attempt that failed, which is not made again.
    refused: HashMap<AssetId<Image>, (TextureId, Wish)>,
    warned: HashSet<AssetId<Image>>,
}

impl FromWorld for Chains {
    fn from_world(world: &mut World) -> Self {
        let generator = Generator::new(world.resource::<RenderDevice>().wgpu_device());
        Self { generator, built: default(), refused: default(), warned: default() }
    }
}

pub(crate) fn lend_chains(
    extracted: Res<ExtractedAssets<GpuImage>>,
    mut images: ResMut<RenderAssets<GpuImage>>,
    mut chains: ResMut<Chains>,
) {
    for id in &extracted.removed {
        chains.refused.remove(id);
        chains.warned.remove(id);
    }
    for &(id, _) in &extracted.extracted {
        chains.refused.remove(&id);
        if let (Some(chain), Some(image)) = (chains.built.get(&id), images.get_mut(id)) {
            chain.lend(image);
        }
    }
}

pub(crate) fn build_chains(
    requests: Res<Requests>,
    mut images: ResMut<RenderAssets<GpuImage>>,
    mut chains: ResMut<Chains>,
    (device, queue): (Res<RenderDevice>, Res<RenderQueue>),
    (replaced, assets): (Res<Replaced>, Res<AssetServer>),
) {
    let Chains { generator, built, refused, warned } = &mut *chains;
    let mut recorder = Recorder { device: &device, generator, encoder: None };
    let mut report = |id: AssetId<Image>, outcome: Result<(), Refusal>| match outcome {
        Ok(()) => _ = replaced.lock().insert(id),
        Err(refusal) if refusal.is_harmless() || !warned.insert(id) => {}
        Err(refusal) => {
            let name = assets.get_path(id).map_or(id.to_string(), |path| path.to_string());
            warn!("{name} gets no mips: {refusal}");
        }
    };

    let lost =
        built.extract_if(|&id, chain| !images.get(id).is_some_and(|image| chain.is_in(image)));
    replaced.lock().extend(lost.map(|(id, _)| id));
    let mut unwanted: Vec<_> =
        built.extract_if(|id, _| !requests.images.contains_key(id)).collect();
    for (&id, request) in &requests.images {
        let Some(image) = images.get_mut(id) else { continue };
        let options = match request {
            Request::Implied(role) => role.options(image),
            Request::Chosen(options) => options.clone(),
        };
        let compression =
            requests.compression.get(&id).copied().unwrap_or(requests.usual_compression);
        let attempt = (image.texture.id(), Wish { options, compression });
        if let Some(chain) = built.get_mut(&id) {
            let outcome = chain.refresh(&mut recorder, image, &attempt.1);
            if outcome.is_err() {
                unwanted.extend(built.remove_entry(&id));
            }
            if outcome.is_err() || image.texture.id() != attempt.0 {
                report(id, outcome);
            }
        } else if refused.get(&id) != Some(&attempt) {
            let outcome = Chain::build(&mut recorder, image, &attempt.1);
            if outcome.is_err() {
                refused.insert(id, attempt);
            }
            report(id, outcome.map(|chain| _ = built.insert(id, chain)));
        }
        recorder.submit(&queue);
    }
    for (id, chain) in unwanted {
        if let Some(image) = images.get_mut(id) {
            report(id, chain.remove(&mut recorder, image));
            recorder.submit(&queue);
        }
    }
}
