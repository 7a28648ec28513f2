//! A bicubic sheet with ripples that spread from its middle.

use bevy::math::DVec3;
use bevy::prelude::*;
use deboor::Surface;
use deboor::model::Appearance;

use crate::convert;
use crate::gpu_surface::GpuSurface;

const SIDE: f64 = 3.6;
/// Control points along each side.
const NET: usize = 20;
/// Vertices along each side.
const GRID: usize = 96;

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn).add_systems(Update, ripple);
}

#[derive(Component)]
struct Wave;

fn spawn(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) -> Result {
    let along = |index: usize| SIDE * (index as f64 / (NET - 1) as f64 - 0.5);
    let flat = (0..NET * NET).map(|index| DVec3::new(along(index % NET), 0.0, along(index / NET)));
    let sheet = Surface::open_uniform_net([3, 3], [NET, NET], &flat.collect::<Vec<_>>())?;
    let blue = convert::material(Appearance::new(Some([0.2, 0.5, 0.7]), 0.0));
    commands.spawn((
        Wave,
        GpuSurface::bundle(sheet, [GRID, GRID], &mut meshes)?,
        MeshMaterial3d(materials.add(StandardMaterial { perceptual_roughness: 0.35, ..blue })),
    ));
    Ok(())
}

fn ripple(time: Res<Time>, mut waves: Query<&mut GpuSurface, With<Wave>>) {
    for mut wave in &mut waves {
        for point in &mut wave.control_points {
            point.y = 0.12 * (6.0 * point.xz().length() - 2.0 * time.elapsed_secs_f64()).sin();
        }
    }
}
