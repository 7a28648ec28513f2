//! Triangles and polylines: what tessellation makes, and what writers and renderers take.

mod looks;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec2, Vec3};

pub(crate) use self::looks::Looks;
use crate::model::{Appearance, Assembly, Color, Instance};

/// A mesh vertex. The shaders write the same 32 bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    /// The offset from the mesh's origin. [`Mesh::position`] adds the two.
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
    /// The solid that it bounds, as an index into the part's
    /// [topology](crate::tessellate::Plan::topology).
    pub solid: Option<usize>,
    /// The shape's name.
    pub name: Option<String>,
    /// The shape's colour.
    pub color: Option<Color>,
    /// The shape's transparency.
    pub transparency: f32,
    /// Indices into [`Mesh::triangles`].
    pub triangles: Range<usize>,
    /// Indices into [`Mesh::polylines`].
    pub polylines: Range<usize>,
}

impl Group {
    /// How it looks in an instance.
    pub fn appearance_in(&self, instance: &Instance) -> Appearance {
        instance.appearance(self.shape, Appearance::new(self.color, self.transparency))
    }
}

/// A line of a mesh along which two faces meet, or one ends.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshEdge {
    /// The shape whose vertices it runs through, by its index in the model.
    pub shape: usize,
    /// The shape on its other side. An open border has none.
    pub neighbor: Option<usize>,
    /// The edge of the part's own [topology](crate::model::Part::topology) that it is all or
    /// some of.
    pub shared_edge: Option<usize>,
    /// Whether one surface goes on across it, so that a drawing would leave it out.
    pub is_seam: bool,
    /// Indices into [`Mesh::edge_vertices`].
    pub vertices: Range<usize>,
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
    /// The part's curves. Unlike vertices, these points are not measured from the origin:
    /// [`Mesh::offset`] makes them so.
    pub polylines: Vec<Vec<DVec3>>,
    /// For each point of each polyline, the parameter of its curve.
    pub polyline_parameters: Vec<Vec<f64>>,
    /// The shapes, which together cover every triangle and polyline once.
    pub groups: Vec<Group>,
    /// The edges of the faces, each once. A mesh on a grid has none.
    pub edges: Vec<MeshEdge>,
    /// Indices into the vertices: the polyline of one edge after another.
    pub edge_vertices: Vec<u32>,
}

impl Mesh {
    /// Where a vertex lies in the part's coordinates.
    pub fn position(&self, vertex: &Vertex) -> DVec3 {
        self.origin + vertex.position.as_dvec3()
    }

    /// A point in the part's coordinates, such as a polyline's, measured as vertices are. Use it
    /// to put both into one vertex buffer.
    pub fn offset(&self, point: DVec3) -> Vec3 {
        (point - self.origin).as_vec3()
    }

    /// The group of a triangle, which tells its face and its solid.
    ///
    /// ```
    /// let mesh = deboor::tessellate::surface(&deboor::Surface::sphere(1.0)?, 0.1)?;
    /// let group = mesh.group_of(7).unwrap();
    /// assert_eq!((group.shape, group.solid), (0, Some(0)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[doc(alias = "face_of", alias = "solid_of")]
    pub fn group_of(&self, triangle: usize) -> Option<&Group> {
        let passed = self.groups.partition_point(|group| group.triangles.end <= triangle);
        self.groups.get(passed).filter(|group| group.triangles.contains(&triangle))
    }

    /// Each edge with its polyline, as indices into the vertices. Neighbors in it are the ends of
    /// a side of a triangle.
    #[doc(alias = "wireframe")]
    pub fn edge_polylines(&self) -> impl Iterator<Item = (&MeshEdge, &[u32])> {
        self.edges
            .iter()
            .filter_map(|edge| Some((edge, self.edge_vertices.get(edge.vertices.clone())?)))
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
    /// The product tree that holds the instances.
    pub assemblies: Vec<Assembly>,
    /// The length of the model's unit.
    pub metres_per_unit: Option<f64>,
    /// The largest distance to the model, if the meshes were made to one.
    pub tolerance: Option<f64>,
}

impl MeshedModel {
    /// The number of triangles in the meshes, counting each once however often it is placed.
    pub fn stored_triangle_count(&self) -> usize {
        self.meshes.iter().map(|mesh| mesh.triangles.len()).sum()
    }

    /// The number of triangles, counting each instance: what is drawn, or written to STL.
    pub fn triangle_count(&self) -> usize {
        let meshes = self.instances.iter().filter_map(|instance| self.meshes.get(instance.part));
        meshes.map(|mesh| mesh.triangles.len()).sum()
    }
}
