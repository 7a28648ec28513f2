//! deboor in Bevy: a STEP file as an asset, and a surface that shaders tessellate in each frame.
//!
//! `cargo run --release --manifest-path examples/bevy/Cargo.toml -- [FILE.step]`

mod convert;
mod exhibit;
mod gpu_surface;
mod mesher;
mod primitives;
mod step_asset;
mod step_loader;
mod wave;

use std::path::PathBuf;

use bevy::asset::UnapprovedPathMode;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::prelude::*;

const BRACKET: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../bracket.step");

fn main() -> std::io::Result<AppExit> {
    let path = std::env::args_os().nth(1).map_or_else(|| BRACKET.into(), PathBuf::from);
    // Bevy would look for a relative path in the assets folder, and refuse one outside it.
    let path = std::path::absolute(path)?;
    let assets = AssetPlugin { unapproved_path_mode: UnapprovedPathMode::Deny, ..default() };
    Ok(App::new()
        .add_plugins(DefaultPlugins.set(assets))
        .add_plugins((step_loader::plugin, gpu_surface::plugin))
        .add_plugins((exhibit::ExhibitPlugin { path }, wave::plugin))
        .add_systems(Startup, spawn_camera_and_light)
        .run())
}

fn spawn_camera_and_light(mut commands: Commands) {
    commands.spawn((
        Camera3d::default(),
        // The default needs the `tonemapping_luts` feature.
        Tonemapping::KhronosPbrNeutral,
        AmbientLight { brightness: 250.0, ..default() },
        Transform::from_xyz(2.2, 2.6, 3.6).looking_at(0.3 * Vec3::Y, Vec3::Y),
    ));
    commands.spawn((
        DirectionalLight { illuminance: 2500.0, shadow_maps_enabled: true, ..default() },
        CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 9.0, ..default() }.build(),
        Transform::from_xyz(-1.5, 3.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
}
