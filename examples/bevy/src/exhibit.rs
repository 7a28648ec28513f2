//! One STEP file, scaled to fit the view and turning slowly.

use std::path::PathBuf;

use bevy::asset::AssetLoadFailedEvent;
use bevy::prelude::*;

use crate::step_asset::StepAsset;

const DIAGONAL: f32 = 2.4;
/// The height of the model's underside, clear of the waves.
const CLEARANCE: f32 = 0.3;
const RADIANS_PER_SECOND: f32 = 0.2;

pub struct ExhibitPlugin {
    pub path: PathBuf,
}

impl Plugin for ExhibitPlugin {
    fn build(&self, app: &mut App) {
        let server = app.world().resource::<AssetServer>();
        let model = server.load_builder().override_unapproved().load(self.path.clone());
        app.world_mut().spawn((Exhibit(model), Transform::default(), Visibility::default()));
        app.add_systems(Update, (spawn_when_loaded, turn, exit_on_failure));
    }
}

#[derive(Component)]
struct Exhibit(Handle<StepAsset>);

fn spawn_when_loaded(
    mut commands: Commands,
    models: Res<Assets<StepAsset>>,
    mut empty: Query<(Entity, &Exhibit, &mut Transform), Without<Children>>,
) {
    for (entity, exhibit, mut transform) in &mut empty {
        let Some(model) = models.get(&exhibit.0) else { continue };
        let scale = Some(DIAGONAL / model.size.length()).filter(|scale| scale.is_normal());
        transform.scale = Vec3::splat(scale.unwrap_or(1.0));
        transform.translation.y = CLEARANCE + transform.scale.y * model.size.y / 2.0;
        model.spawn(&mut commands, entity);
    }
}

fn turn(time: Res<Time>, mut exhibits: Query<&mut Transform, With<Exhibit>>) {
    for mut transform in &mut exhibits {
        transform.rotation = Quat::from_rotation_y(RADIANS_PER_SECOND * time.elapsed_secs());
    }
}

/// The asset server has logged the reason.
fn exit_on_failure(
    mut failures: MessageReader<AssetLoadFailedEvent<StepAsset>>,
    mut exit: MessageWriter<AppExit>,
) {
    if failures.read().next().is_some() {
        exit.write(AppExit::error());
    }
}
