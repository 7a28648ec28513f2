//! A tessellated model as plain arrays.

use glam::{DVec3, Vec2, Vec3};

use super::placed::{groups, placed};
use crate::io::error::Result;
use crate::mesh::MeshedModel;

/// The meshes of a model as one, with a copy in its place for each instance.
///
/// Where faces meet, each has its own vertices, with equal positions. The triangles of a mirrored
/// instance are turned over, so that they still run anticlockwise from outside.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshArrays {
    /// The position of each vertex, in the model's coordinates.
    pub positions: Vec<DVec3>,
    /// The unit normal of each vertex.
    pub normals: Vec<Vec3>,
    /// The parameters of each vertex, from 0 to 1 over the domain of its surface.
    pub uvs: Vec<Vec2>,
    /// Three indices into the vertices for each triangle.
    pub triangles: Vec<[usize; 3]>,
    /// For each triangle, the index of its shape in the model.
    pub shapes: Vec<usize>,
    /// For each triangle, the index of its instance in the model.
    pub instances: Vec<usize>,
    /// The curves, in the model's coordinates.
    pub polylines: Vec<Vec<DVec3>>,
}

impl MeshArrays {
    /// The model must have passed the writers' checks.
    pub(super) fn of(model: &MeshedModel) -> Result<Self> {
        let vertices = placed(model).map(|copy| copy.mesh.vertices.len()).sum();
        let triangles = model.triangle_count();
        let mut arrays = Self {
            positions: reserved(vertices)?,
            normals: reserved(vertices)?,
            uvs: reserved(vertices)?,
            triangles: reserved(triangles)?,
            shapes: reserved(triangles)?,
            instances: reserved(triangles)?,
            polylines: Vec::new(),
        };
        for (instance, copy) in placed(model).enumerate() {
            let (mesh, first_vertex) = (copy.mesh, arrays.positions.len());
            arrays.positions.extend(mesh.vertices.iter().map(|vertex| copy.position(vertex)));
            arrays.normals.extend(mesh.vertices.iter().map(|vertex| copy.normal(vertex)));
            arrays.uvs.extend(mesh.vertices.iter().map(|vertex| vertex.uv));
            for group in groups(mesh).iter() {
                let corners = |&triangle| copy.corners(triangle).map(|index| first_vertex + index);
                arrays
                    .triangles
                    .extend(mesh.triangles[group.triangles.clone()].iter().map(corners));
                arrays.shapes.resize(arrays.triangles.len(), group.shape);
            }
            arrays.instances.resize(arrays.triangles.len(), instance);
            let moved = |line: &Vec<DVec3>| line.iter().map(|&point| copy.point(point)).collect();
            arrays.polylines.extend(mesh.polylines.iter().map(moved));
        }
        Ok(arrays)
    }
}

/// Instances can multiply a small file beyond any memory, which must be an error and no abort.
fn reserved<T>(count: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(count).map_err(std::io::Error::from)?;
    Ok(items)
}
