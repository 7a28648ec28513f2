//! A component for a surface whose control points move, drawn as an ordinary mesh.

use std::sync::Arc;

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::{NoAutoAabb, VisibilitySystems};
use bevy::math::DVec3;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::extract_component::{ExtractComponent, ExtractComponentPlugin};
use deboor::{BatchError, Surface, cpu};

use crate::{convert, mesher};

pub fn plugin(app: &mut App) {
    app.add_plugins((ExtractComponentPlugin::<GpuSurface>::default(), mesher::plugin))
        .add_systems(PostUpdate, update_bounds.in_set(VisibilitySystems::CalculateBounds));
}

/// Move the control points, and shaders rewrite the vertices of the entity's mesh on the GPU. The
/// [`Mesh`] asset keeps the surface at rest.
#[derive(Component, Clone, ExtractComponent)]
#[extract_app(RenderApp)]
#[require(Aabb, NoAutoAabb)]
pub struct GpuSurface {
    pub control_points: Vec<DVec3>,
    pub grid: Arc<Grid>,
}

/// What stays the same while control points move.
pub struct Grid {
    pub at_rest: Surface,
    pub sizes: [usize; 2],
    pub mesh: AssetId<Mesh>,
    /// What vertices are measured from.
    origin: DVec3,
}

impl GpuSurface {
    /// The components of a surface with `sizes` vertices along u and v. Add a material.
    pub fn bundle(
        at_rest: Surface,
        sizes: [usize; 2],
        meshes: &mut Assets<Mesh>,
    ) -> Result<(Self, Mesh3d, Transform), BatchError> {
        // This gives the triangles, and something to draw until the kernels are warm.
        let deboor::mesh::Mesh { vertices, triangles, origin, .. } =
            cpu::mesh_grid(&at_rest, sizes)?;
        let mesh = meshes.add(convert::triangle_mesh(&vertices, triangles.into_flattened()));
        let control_points = at_rest.control_points_as()?;
        let grid = Arc::new(Grid { at_rest, sizes, mesh: mesh.id(), origin });
        let transform = Transform::from_translation(origin.as_vec3());
        Ok((Self { control_points, grid }, Mesh3d(mesh), transform))
    }
}

/// Bevy never sees the moved vertices, but they lie in the convex hull of the control points.
fn update_bounds(mut surfaces: Query<(&GpuSurface, &mut Aabb), Changed<GpuSurface>>) {
    for (GpuSurface { control_points, grid }, mut bounds) in &mut surfaces {
        let offsets = control_points.iter().map(|point| (point - grid.origin).as_vec3());
        *bounds = Aabb::enclosing(offsets).unwrap_or_default();
    }
}
