//! Triangles and polylines: what tessellation makes, and what writers and renderers take.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec2, Vec3};

use crate::model::{Color, Instance};

/// A mesh vertex. The shaders write the same 32 bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    /// The offset from the mesh's origin.
    pub position: Vec3,
    /// The unit normal, on the side from which the triangles run anticlockwise.
    pub normal: Vec3,
    /// The surface's parameters, scaled to run from 0 to 1 over its domain.
    pub uv: Vec2,
}

/// The triangles and polylines that came from one shape.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Group {
    /// The shape's index in its model.
    pub shape: usize,
    /// The shape's name.
    pub name: Option<String>,
    /// The shape's colour.
    pub color: Option<Color>,
    /// Indices into [`Mesh::triangles`].
    pub triangles: Range<usize>,
    /// Indices into [`Mesh::polylines`].
    pub polylines: Range<usize>,
}

/// The tessellation of one part.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The part's name.
    pub name: Option<String>,
    /// What vertex positions are measured from. It is zero unless the part lies so far away
    /// that f32 coordinates would lose its detail.
    pub origin: DVec3,
    /// The vertices. Where faces meet, each has its own, with bit-identical positions.
    pub vertices: Vec<Vertex>,
    /// Three indices into the vertices for each triangle.
    pub triangles: Vec<[u32; 3]>,
    /// The part's curves. These points are not measured from the origin.
    pub polylines: Vec<Vec<DVec3>>,
    /// The shapes, which together cover every triangle and polyline once.
    pub groups: Vec<Group>,
}

impl Mesh {
    /// Where a vertex lies in the part's coordinates.
    pub fn position(&self, vertex: &Vertex) -> DVec3 {
        self.origin + vertex.position.as_dvec3()
    }
}

/// The tessellation of a model: a mesh for each part, and the model's instances.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshedModel {
    /// The meshes, in the order of the model's parts.
    pub meshes: Vec<Mesh>,
    /// Where they stand.
    pub instances: Vec<Instance>,
    /// The length of the model's unit.
    pub metres_per_unit: Option<f64>,
    /// The largest distance to the model, if the meshes were made to one.
    pub tolerance: Option<f64>,
}

impl MeshedModel {
    /// The number of triangles, counting each instance.
    pub fn triangle_count(&self) -> usize {
        let meshes = self.instances.iter().filter_map(|instance| self.meshes.get(instance.part));
        meshes.map(|mesh| mesh.triangles.len()).sum()
    }
}
