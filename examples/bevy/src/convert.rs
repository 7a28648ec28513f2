//! deboor's vertices and appearances as Bevy's meshes and materials.

use bevy::asset::RenderAssetUsages;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use deboor::mesh::Vertex;
use deboor::model::Appearance;

/// The colour of shapes that have none.
const GRAY: [f32; 3] = [0.78; 3];

/// Bevy interleaves these three attributes exactly as [`Vertex`] does, which lets deboor's shaders
/// overwrite them.
pub fn triangle_mesh(vertices: &[Vertex], indices: Vec<u32>) -> Mesh {
    let positions: Vec<Vec3> = vertices.iter().map(|vertex| vertex.position).collect();
    let normals: Vec<Vec3> = vertices.iter().map(|vertex| vertex.normal).collect();
    let uvs: Vec<Vec2> = vertices.iter().map(|vertex| vertex.uv).collect();
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs)
        .with_inserted_indices(Indices::U32(indices))
}

/// `ends` has two points for each segment.
pub fn line_mesh(ends: Vec<Vec3>) -> Mesh {
    Mesh::new(PrimitiveTopology::LineList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, ends)
}

pub fn material(appearance: Appearance) -> StandardMaterial {
    let [red, green, blue] = appearance.color.unwrap_or(GRAY);
    let alpha = 1.0 - appearance.transparency;
    StandardMaterial {
        base_color: Color::srgba(red, green, blue, alpha),
        alpha_mode: if alpha < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque },
        // Open shells show their backs, and a mirrored instance reverses the winding.
        double_sided: true,
        cull_mode: None,
        ..default()
    }
}
